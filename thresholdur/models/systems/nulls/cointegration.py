"""Seo's (2006) test of no cointegration, against adjustment outside a band."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...._ext.search import fastest
from ...._ext.search.plan import LagRule, Search
from ...._types import FloatArray, IndexArray
from ....dynamics.rebuilding import Recursive, rebuilt_system
from ....estimation.criteria import by_order, choose_lags
from ....estimation.long_run import drifts
from ....estimation.search import Problem, check_search_size
from ....estimation.terms import shifted
from ....estimation.volatility import without_pattern
from ....resampling.null_models import WildSystem
from ....resampling.replications import FLOAT_WORK, Bootstrap
from ..specs.vecm import ErrorCorrectionRegimes

_BUDGET = 2.5e7  # the samples are built in NumPy, and a summary must not wait for them


@dataclass(frozen=True)
class BandWald:
    """Seo's statistic on wild samples of a VAR in differences. Each sample estimates what the data
    did: the vector, the relation's other terms, and under the modified AIC the lag order."""

    spec: ErrorCorrectionRegimes
    lags: int
    problem: Problem
    null: Recursive
    rule: LagRule | None

    @classmethod
    def of(cls, fitted: ErrorCorrectionRegimes, lags: int) -> BandWald:
        """The test of a fit. Thresholds are held only if they and the vector were both given."""
        spec = replace(fitted.pooled, switches_lags=False, inner_root=True)
        if spec.rule.count == 1:
            spec = replace(spec, rule=replace(spec.with_regimes(2).rule, threshold="estimate"))
        if spec.order == "maic":  # lags that do not switch leave room for more of them
            lags = spec.chosen_lags()
        rows = spec.rows(lags)
        if spec.coint_vector is None or spec.rule.searches:
            spec = replace(spec, rule=replace(spec.with_regimes(2).rule, threshold="estimate"))
        spec = spec.linear(lags, rows)
        problem, order = spec.problem(lags, rows), spec.null_order(lags, len(spec.names))
        rows = spec.rows(order)
        given = spec.centred_terms(rows)
        if spec.trend != "n":
            del given["const"]
        steady = without_pattern(spec.levels, spec.sample.season_columns)
        columns = [*spec.lagged_changes(spec.levels, order, rows), *given.items()]
        if spec.trend == "ct" or (spec.trend == "c" and drifts(steady)):
            columns.append(("drift", 1.0))
        system = WildSystem.of(spec.equations(columns, rows), weighted=True)
        null, rule = rebuilt_system(system, spec.levels, rows, order), spec.lag_rule()
        test = cls(spec, lags, problem, null, rule if spec.order == "maic" else None)
        check_search_size(test._band_search(lags, test.problem.keys[0]))
        return test

    def _band_search(self, lags: int, gaps: FloatArray) -> Problem:
        plan = self.spec.plan(lags, len(gaps), self.problem.plan.tolerance)
        problem = self.problem._replace(plan=plan, keys=[gaps]).as_search()
        return problem.with_plan(search=Search.OUTER, regimes=3, inner_rows=plan.regimes - 2)

    def bootstrap(self) -> Bootstrap:
        plan, design, (gaps,) = self._band_search(self.lags, self.problem.keys[0])
        work = plan.search_size(len(gaps)) / 8 + FLOAT_WORK * design.matrix.size
        return Bootstrap(self.null, self._at_chosen_lags, work, budget=_BUDGET)

    def _gaps(self, levels: FloatArray, lags: int) -> FloatArray:
        spec = self.spec
        if spec.coint_vector is not None:
            return spec.gaps(levels)
        net = spec.net_of_terms(levels)
        vectors = spec.relations(levels, net, lags, spec.rows(lags)).vectors[..., 0]
        gaps = np.einsum("tsv,sv->ts", net, vectors)
        return gaps * (self.problem.keys[0].std() / gaps.std(axis=0))  # for the tie tolerance

    def statistics(self, levels: FloatArray, lags: int) -> FloatArray:
        """Each sample's sup-Wald. As in tsDyn, the covariance is divided by the series' length."""
        spec, rows = self.spec, self.spec.rows(lags)
        gaps = shifted(self._gaps(levels, lags), 1, rows)
        columns = [gaps, *spec.short_run(levels, lags, rows), *spec.changes(levels, rows)]
        plan, _, (keys,) = self._band_search(lags, gaps)
        wald = fastest.search_samples(plan, columns, keys, spec.sample.sqrt_weights(rows))[1]
        return wald * (len(gaps) + lags + 1) / len(gaps)

    @property
    def observed(self) -> float:
        return float(self.statistics(self.spec.levels[:, None], self.lags)[0])

    def _at_chosen_lags(self, levels: FloatArray) -> FloatArray:
        if self.rule is None:
            return self.statistics(levels, self.lags)

        def at_order(lags: int, chosen: IndexArray) -> FloatArray:
            return self.statistics(levels[:, chosen], lags)

        orders = choose_lags(self.rule, self.spec.lag_gaps(levels))
        return by_order(orders.reshape(levels.shape[1], -1).max(axis=1), at_order)
