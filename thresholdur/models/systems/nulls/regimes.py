"""Tests of the number of regimes, and the likelihood ratio of the estimated thresholds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...._ext.search import fastest
from ...._ext.search.plan import Plan, Search
from ...._types import FloatArray, IndexArray
from ....dynamics.rebuilding import rebuilt_system
from ....estimation.equilibrium import relations
from ....estimation.estimates import ThresholdStructure
from ....estimation.least_squares import residuals_on
from ....estimation.search import Problem, check_search_size
from ....estimation.terms import from_first_value, shifted, trend_basis
from ....estimation.volatility import fit_null_along
from ....resampling.null_models import FIXED_REGRESSOR_POWER, NullModel, WildSystem
from ....resampling.replications import FLOAT_WORK, Bootstrap, Replications, Statistic
from ..specs.base import SwitchingSystem
from ..specs.var import AutoregressionRegimes
from .rotation import Arrays, InEachRegime, OfColumns, Rotated, in_each_regime, without_regimes

_SUMMARY_BUDGET = 4e7  # the work allowed to a test of regimes, which grows dear with the lags

# Above the 1% points of Johansen's largest-root statistic, which grow by about six a unit root.
_DECISIVE, _PER_ROOT = 12.0, 7.0


@dataclass(frozen=True)
class Searches:
    """A problem's search on other columns and keys: the data's, or those of replications."""

    plan: Plan
    sqrt_weights: FloatArray | None

    @classmethod
    def of(cls, problem: Problem) -> Searches:
        check_search_size(problem)
        return cls(problem.plan, problem.design.sqrt_weights)

    def work(self, nobs: int) -> float:
        width = self.plan.switching + self.plan.common + self.plan.responses
        return self.plan.search_size(nobs) * width / 4 * (1 + 3 * self.plan.own_covariances)

    def best(self, columns: Arrays, keys: Arrays) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The least determinant ratio over all keys, the key that gives it, and the cuts."""
        plan, sqrt_weights = self.plan, self.sqrt_weights
        records = np.array([fastest.search_samples(plan, columns, k, sqrt_weights) for k in keys])
        best = np.nan_to_num(records[:, 0], nan=np.inf).argmin(axis=0)
        ratio, _, *cuts = np.take_along_axis(records, best[None, None], axis=0)[0]
        chosen = keys[0].reshape(len(keys[0]), -1)
        for number, key in enumerate(keys[1:], 1):
            chosen = np.where(best == number, key.reshape(len(key), -1), chosen)
        return ratio, chosen, np.array(cuts[: plan.regimes - 1])

    def scores(
        self, columns: Arrays, key: FloatArray, taken: IndexArray | None = None
    ) -> FloatArray:
        """The largest robust LM statistic of one cut."""
        plan = self.plan
        common = len(columns) - plan.switching - plan.responses
        plan = plan._replace(
            search=Search.SCORE, regimes=2, common=common, inner_rows=plan.min_rows
        )
        return fastest.search_samples(plan, columns, key, self.sqrt_weights, taken)[1]


@dataclass(frozen=True)
class RegimeStatistic:
    """The statistic of the regimes of `fewer`, or of one regime, against those of `more`."""

    robust: bool  # the LM statistic of one further cut, or else the likelihood ratio
    fewer: Searches | None
    more: Searches

    def work(self, nobs: int) -> float:
        plan = self.more.plan
        scores = nobs * (plan.switching * plan.responses) ** 2 / 16
        return scores if self.robust else self.more.work(nobs)

    def __call__(self, columns: Arrays, keys: Arrays) -> FloatArray:
        if not self.robust:
            null = 1.0 if self.fewer is None else self.fewer.best(columns, keys)[0]
            # Trimming can keep the models from nesting.
            return len(keys[0]) * np.log(np.maximum(null / self.more.best(columns, keys)[0], 1))
        if self.fewer is None:
            return np.fmax.reduce([self.more.scores(columns, key) for key in keys])
        _, key, (cut,) = self.fewer.best(columns, keys)
        below, switching = key <= cut, self.more.plan.switching
        split = [values.reshape(len(key), -1) * below for values in columns[:switching]]
        columns = columns[:switching] + split + columns[switching:]
        return self.more.scores(columns, key, below.sum(axis=0))


def on_responses(problem: Problem, statistic: OfColumns, responses: FloatArray) -> FloatArray:
    """The `statistic` of drawn responses, with the observed regressors and threshold variables."""
    regressors = problem.design.matrix.T[: -problem.plan.responses]
    return statistic([*regressors, *np.moveaxis(responses, -1, 0)], problem.keys)


def cost_of(problem: Problem, search: float) -> float:
    """The work of one replication, given the work of the `search` over one key."""
    return len(problem.keys) * search + FLOAT_WORK * problem.design.matrix.size / 2


@dataclass(frozen=True)
class RegimeTest:
    """A test of the number of regimes: the larger model's `problem`, and the smaller one's `null`.
    That is sampled by random signs, or if the covariances are involved, by rotating each of several
    models."""

    problem: Problem
    statistic: RegimeStatistic
    null: WildSystem | list[InEachRegime]

    @classmethod
    def of(
        cls, spec: SwitchingSystem, lags: int, fewer: int, more: int, robust: bool
    ) -> RegimeTest:
        rows = spec.rows(lags)
        larger = spec.with_regimes(2 if robust else more) if spec.rule.searches else spec
        problem, two = larger.problem(lags, rows).as_search(), spec.with_regimes(2)
        searches = Searches.of(problem)
        smaller = None if fewer == 1 else Searches.of(two.problem(lags, rows))
        found = None if fewer == 1 else two.locate_thresholds(lags, rows)
        statistic = RegimeStatistic(robust, smaller, searches)
        if spec.own_covariances:
            model = without_regimes(problem) if found is None else in_each_regime(two, found, rows)
            return cls(problem, statistic, [model])
        if found is None:
            designs = spec.linear_null_designs(lags, rows)
        else:
            designs = two.bootstrap_designs(found)
        if robust:
            null = WildSystem.of(designs, weighted=False)
        else:
            key = searches.best([*problem.design.matrix.T], problem.keys)[1][:, 0]
            fits = [fit_null_along(design, key) for design in designs]
            null = WildSystem.around(designs, fits, FIXED_REGRESSOR_POWER)
        return cls(problem, statistic, null)

    @classmethod
    def of_covariances(cls, spec: SwitchingSystem, lags: int) -> RegimeTest:
        """The likelihood ratio of one covariance against one for each regime. Both models search,
        among the splits that the larger allows. A fit has a sharper threshold than the truth, so
        the samples of the linear model must be beaten too."""
        rows, own, pooled = spec.rows(lags), replace(spec, own_covariances=True), spec.pooled
        problem = own.as_search(own.problem(lags, rows))
        smaller = Searches.of(problem.with_plan(own_covariances=False))
        statistic = RegimeStatistic(False, smaller, Searches.of(problem))
        fitted = in_each_regime(pooled, pooled.locate_thresholds(lags, rows), rows)
        return cls(problem, statistic, [fitted, without_regimes(problem)])

    @property
    def observed(self) -> float:
        return float(self.statistic([*self.problem.design.matrix.T], self.problem.keys)[0])

    @property
    def _cost(self) -> float:
        return cost_of(self.problem, self.statistic.work(len(self.problem.keys[0])))

    def bootstrap(self, null: NullModel, statistic: Statistic) -> Bootstrap:
        return Bootstrap(null, statistic, self._cost, budget=_SUMMARY_BUDGET)

    def fixed_regressors(self) -> list[Replications]:
        problem, statistic = self.problem, self.statistic
        if isinstance(self.null, WildSystem):
            return [self.bootstrap(self.null, partial(on_responses, problem, statistic))]
        work = self._cost, _SUMMARY_BUDGET
        return [Rotated(problem, statistic, *model, *work) for model in self.null]


def ratios_at_estimate(spec: SwitchingSystem, structure: ThresholdStructure) -> list[Replications]:
    """The likelihood ratio of the estimated split, in wild samples of the fitted model and of the
    linear one. With so many coefficients that switch, the fit has a far sharper threshold than the
    truth, and its samples alone would give too short an interval."""
    rows = spec.rows(structure.lags)
    problem = spec.problem(structure.lags, rows)
    problem = problem._replace(keys=[spec.threshold_values(structure, rows)])
    given = spec.as_search(problem.with_plan(search=Search.GIVEN, cuts=structure.cuts))
    # The regimes' codes ride along as a second key, so that they are rotated with the first.
    searches, problem = Searches.of(problem), problem._replace(keys=problem.keys + given.keys)
    statistic = partial(_ratio, searches, Searches.of(given))
    fits = spec.designs(structure, rows), spec.linear_designs(structure.lags, rows)
    nulls = [WildSystem.of(designs, weighted=False) for designs in fits]
    cost = cost_of(given, 2 * searches.work(len(problem.keys[0])))
    ratios = partial(on_responses, problem, statistic)
    schemes: list[Replications] = [Bootstrap(null, ratios, cost) for null in nulls]
    if spec.own_covariances:
        models = in_each_regime(spec, structure, rows), without_regimes(problem)
        schemes += [Rotated(problem, statistic, *model, cost) for model in models]
    return schemes


def _ratio(free: Searches, held: Searches, columns: Arrays, keys: Arrays) -> FloatArray:
    return len(keys[0]) * np.log(held.best(columns, keys[1:])[0] / free.best(columns, keys[:1])[0])


def _stationary_relations(spec: AutoregressionRegimes, lags: int, rows: slice) -> FloatArray:
    """The combinations of the series that are stationary beyond doubt, as columns; never all.
    Rows are divided by their volatility, or a few years would decide."""
    size, sqrt_weights = len(spec.names), spec.steady_sqrt_weights(spec.linear_designs(lags, rows))
    columns = spec.kernel_columns(spec.levels, lags, rows)
    terms, changes = dict(columns[:-size]), [values for _, values in columns[-size:]]
    levels, others = [terms.pop(name) for name in spec.level_names], [*terms.values()]
    found = relations(others + levels + changes, size, sqrt_weights)
    ratios = len(sqrt_weights) * np.log1p(found.strengths**2)
    decisive = ratios > _DECISIVE + _PER_ROOT * np.arange(size, 0, -1)
    return found.vectors[:, : int(np.r_[decisive[:-1], False].argmin())]


def walk_bootstrap(test: RegimeTest, spec: AutoregressionRegimes, lags: int) -> Bootstrap:
    """A bootstrap of rebuilt series, with constant drift and each possible unit root imposed."""
    rows = spec.rows(lags)
    vectors, given = _stationary_relations(spec, lags, rows), spec.given_terms(rows)
    gaps: FloatArray = shifted(from_first_value(spec.levels, spec.trend), 1, rows) @ vectors
    if spec.trend == "ct":
        del given["trend"]
        gaps = residuals_on(trend_basis("ct", len(gaps)).T, gaps)
    columns = spec.lagged_changes(spec.levels, lags, rows)
    columns += [(f"gap.{j}", gap) for j, gap in enumerate(gaps.T)] + [*given.items()]
    system = WildSystem.of(spec.equations(columns, rows), weighted=True)
    problem = spec.problem(lags, rows)

    def statistic(levels: FloatArray) -> FloatArray:
        keys = [spec.own_keys(levels, delay, rows) for delay in spec.rule.delays]
        columns = [values for _, values in spec.kernel_columns(levels, lags, rows)]
        return test.statistic(columns, problem._replace(keys=keys).as_search().keys)

    return test.bootstrap(rebuilt_system(system, spec.levels, rows, lags, vectors), statistic)
