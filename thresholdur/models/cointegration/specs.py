"""The long-run regression, and the error correction towards its equilibria."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from ..._types import Columns, FloatArray
from ...data.sample import Sample
from ...dynamics.recursion import Chain, Recursion
from ...dynamics.regressions import regime_chain
from ...estimation.estimates import Estimates, ThresholdStructure, static_estimates
from ...estimation.least_squares import Design, least_squares, require_rows
from ...estimation.long_run import drifts, fit_sieve
from ...estimation.plausible_roots import RootedFit, draw_long_run, rooted_fits
from ...estimation.regimes import RegimeRule
from ...estimation.search import Problem
from ...estimation.specs.base import Equations, Regression, Reverting
from ...estimation.specs.threshold import ThresholdSpec
from ...estimation.terms import (
    DETERMINISTIC,
    change,
    deterministic_terms,
    lag_names,
    lagged_changes,
    lead_lag_names,
    leads_and_lags,
    on_rows,
    shifted,
)


class LongRun(ThresholdSpec[ThresholdStructure]):
    """Static or dynamic OLS of one integrated series on others, in one regime or two. The lag
    order is the number of leads and lags, or None for static OLS."""

    static = True
    relates = True
    nests_walk = False

    def one_regime(self, sample: Sample) -> "LongRun":
        return replace(self, sample=sample, rule=RegimeRule((), 0, (), self.rule.delays))

    def linear_form(self, structure: ThresholdStructure) -> Equations:
        return lambda sample: [self.one_regime(sample).design_at(structure)]

    def leads(self, lags: int | None) -> int:
        return lags or 0

    @property
    def own_regressors(self) -> Columns:
        return self.sample.deterministic_columns

    def coefficients_per_lag(self) -> int:
        return 2 * len(self.sample.stochastic_names)

    def rows(self, lags: int | None) -> slice:
        first = self.sample.rows(0 if lags is None else lags + 1, self.rule.delays[-1]).start
        return slice(first, max(self.sample.nobs - self.leads(lags), first))

    @property
    def level_names(self) -> list[str]:
        return [*DETERMINISTIC[self.trend], *self.sample.exog_names]

    def name_groups(self, lags: int) -> list[list[str]]:
        names = self.equilibrium_names
        if self.order is not None:
            for variable in self.sample.stochastic_names:
                names += lead_lag_names(variable, lags).values()
        return [self.level_names, names]

    def level_terms(self, rows: slice) -> dict[str, Any]:
        """The terms of the equilibrium; the trend is 1 in the sample's first row."""
        sample = self.sample
        terms = deterministic_terms(self.trend, sample.nobs, sample.elapsed)
        if "trend" in terms:
            terms["trend"] = terms["trend"][rows]
        return {**terms, **dict(zip(sample.exog_names, sample.exog[rows].T, strict=True))}

    def common_terms(self, lags: int | None, rows: slice) -> Columns:
        """The equilibria's terms that do not switch, then leads and lags of the changes."""
        sample = self.sample
        columns = on_rows(sample.long_run_columns, rows)
        if lags is None:
            return columns
        integrated = [*zip(sample.stochastic_names, sample.stochastic.T, strict=True)]
        return columns + leads_and_lags(integrated, lags, rows)

    def common_cure(self, name: str) -> str:
        return "Pass it as fixed_long_run="

    @property
    def equilibrium_names(self) -> list[str]:
        """The names of the equilibria's parameters, which come first."""
        names = self.level_names
        if self.rule.count > 1:
            names = [f"{term}.{regime}" for term in names for regime in self.rule.names]
        return [*names, *self.sample.fixed_long_run_names, *self.sample.season_names]

    @property
    def equilibrium_size(self) -> int:
        return len(self.equilibrium_names)

    def problem(self, lags: int | None, rows: slice) -> Problem:
        nobs, response = rows.stop - rows.start, self.sample.endog[rows]
        if lags is not None:
            require_rows(nobs, (lags + 1) * self.coefficients_per_lag() + 3)
        terms, common = self.level_terms(rows), self.common_terms(lags, rows)
        self.rule.require_rows(nobs, len(terms), len(common))
        for name in self.sample.stochastic_names:  # the tested terms come last
            levels = terms.pop(name)
            terms[name] = levels if self.trend == "n" else levels - levels[0]  # levels cancel badly
        response = response if self.trend == "n" else response - response[0]
        keys, tolerance = self.keys(rows)
        tested = len(self.sample.stochastic_names)
        plan = self.rule.plan(nobs, len(terms), len(common), tolerance, tested=tested)
        design = Design.of([*terms.items(), *common], response, self.sample.sqrt_weights(rows))
        return Problem(plan, design, keys)

    def innovations(self, resid: FloatArray) -> FloatArray:
        return fit_sieve(resid)[1]

    def nested_models(self, lags: int) -> Iterator[Design]:
        if self.rule.count > 1:
            return super().nested_models(lags)
        return iter([self.design_at(ThresholdStructure(lags=lags))])

    def locate(self, lags: int, rows: slice) -> ThresholdStructure:
        if self.rule.count > 1:
            return super().locate(lags, rows)
        require_rows(rows.stop - rows.start, 3)
        return ThresholdStructure(lags=lags)

    def design(self, structure: ThresholdStructure, rows: slice) -> Design:
        columns = [*self.level_terms(rows).items()]
        if self.rule.count > 1:
            masks = self.masks(structure, rows)
            columns = [column for term in columns for column in self.rule.by_regime(*term, masks)]
        columns += self.common_terms(structure.lags, rows)
        return Design.of(columns, self.sample.endog[rows], self.sample.sqrt_weights(rows))

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        structure, design, fit = self.solve()
        return static_estimates(design, fit, structure, cov_type, cov_kwds, use_t), fit.resid

    def rooted_fits(self, structure: ThresholdStructure) -> list[RootedFit]:
        """The equilibria under each root that the errors may have."""
        design = self.design_at(structure)
        levels = design.with_columns(design.columns[: self.equilibrium_size])
        return rooted_fits(levels, self.sample.stochastic[self.rows(structure.lags)], self.trend)

    def coefficients(self, params: FloatArray) -> pd.DataFrame:
        """The coefficients of the equilibria, with a column for each regime."""
        terms, regimes = self.level_names, self.rule.names
        values = params[: len(regimes) * len(terms)].reshape(len(terms), -1)
        return pd.DataFrame(values, terms, regimes)

    def equilibria(self, coefs: FloatArray) -> FloatArray:
        """Each regime's equilibrium value of the series, for every row of the sample."""
        levels = Design.of(self.level_terms(slice(None)).items(), self.sample.endog).regressors
        switching, common = np.split(coefs, [2 * levels.shape[1]])
        shared = Design.of(self.sample.long_run_columns, self.sample.endog).regressors @ common
        return levels @ switching.reshape(-1, 2) + shared[:, None]

    def attractor(self, structure: ThresholdStructure, coefs: FloatArray) -> FloatArray:
        """The equilibrium of each row's regime; NaN while that is unknown."""
        known, path = self.rows(None), np.full(self.sample.nobs, np.nan)
        path[known] = np.choose(self.codes(structure, known), self.equilibria(coefs)[known].T)
        return path

    def recursion(self, estimates: Estimates, ahead: Sample) -> Recursion:
        """The regression is static: a value is its regime's fit plus an error."""
        longer, count = replace(self, sample=ahead), self.rule.count
        rows = longer.rows(estimates.lags)
        terms = longer.level_terms(rows)
        columns = [*terms.items(), *longer.common_terms(estimates.lags, rows)]
        levels, common = np.split(estimates.params, [count * len(terms)])
        coefs = np.vstack([levels.reshape(-1, count), np.repeat(common[:, None], count, axis=1)])
        fitted = np.zeros((rows.stop, count))
        fitted[rows] = Design.of(columns, ahead.endog[rows]).regressors @ coefs
        observed = estimates.structure, self.rows(estimates.lags)
        chain = regime_chain(self, *observed, ahead) if count > 1 else None
        no_dynamics = np.zeros(self.sample.nobs), np.zeros(count), -np.ones(count)
        return Recursion(*no_dynamics, chain=chain, observed_shift=fitted)


@dataclass(frozen=True, kw_only=True)
class CorrectionStructure(ThresholdStructure):
    """The structure of a QuasiECM; all but `lags` and `drift` come from its first step."""

    leads_lags: int
    drift: bool
    long_run: FloatArray  # the coefficients of the equilibria


@dataclass(frozen=True)
class QuasiCorrection(Regression[CorrectionStructure]):
    """The change in the series, on its deviation from the current equilibrium of `long_run`."""

    long_run: LongRun
    regime_adjustment: bool
    drift: bool | None

    structure_type = CorrectionStructure
    second_step = True
    relates = True

    @property
    def extra_parameters(self) -> int:
        return self.long_run.extra_parameters + self.long_run.equilibrium_size

    @cached_property
    def first_step(self) -> Estimates:
        return self.long_run.estimate("nonrobust", None, None)[0]

    def rows(self, lags: int) -> slice:
        return self.sample.rows(self.long_run.rows(None).start + lags + 1)

    def require_order(self, lags: int) -> None:
        self.locate(lags, self.rows(lags))

    def name_groups(self, lags: int) -> list[list[str]]:
        sample = self.sample
        carried = [*sample.exog_names, *sample.fixed_long_run_names, *sample.season_names]
        own = [*(f"diff.{name}" for name in carried), *lag_names(lags)]
        return [*self.long_run.name_groups(self.long_run.order_reached), own]

    def volatility_source(self, lags: int) -> tuple[LongRun, int]:
        return self.long_run, self.first_step.lags

    @property
    def lag_regressors(self) -> int:
        return len(self.sample.exog_names) + 1

    def lag_series(self) -> FloatArray:
        return self.gap(self.locate(0, self.rows(0)))

    def locate(self, lags: int, rows: slice) -> CorrectionStructure:
        first, count = self.first_step, self.long_run.equilibrium_size
        require_rows(rows.stop - rows.start, lags + count + 4)
        sample, drift = self.sample, self.drift
        if drift is None:  # the change of a linear trend is a constant already
            steps = (np.diff(values) for _, values in sample.deterministic_columns)
            trending = any(np.ptp(step) < 1e-6 * abs(step[0]) for step in steps)
            drift = drifts(sample.stochastic) and not trending
        return CorrectionStructure(
            **vars(replace(first.structure, lags=lags)), leads_lags=first.lags,
            drift=self.trend == "ct" or drift, long_run=first.params[:count],
        )  # fmt: skip

    def moved(self, structure: CorrectionStructure, edge: int, value: float) -> CorrectionStructure:
        moved = cast(CorrectionStructure, self.long_run.moved(structure, edge, value))
        fit = least_squares(self.long_run.design_at(replace(moved, lags=moved.leads_lags)))
        return replace(moved, long_run=fit.params[: len(moved.long_run)])

    @cached_property
    def _rooted_fits(self) -> dict[tuple[float, ...], list[RootedFit]]:
        """The first step under each plausible root, for every threshold that has been drawn."""
        return {}

    def redrawn(
        self, structure: CorrectionStructure, rng: np.random.Generator
    ) -> CorrectionStructure:
        if structure.cuts not in self._rooted_fits:
            first = replace(structure, lags=structure.leads_lags)
            self._rooted_fits[structure.cuts] = self.long_run.rooted_fits(first)
        if not (fits := self._rooted_fits[structure.cuts]):
            return structure
        return replace(structure, long_run=draw_long_run(fits, rng)[: len(structure.long_run)])

    def reverting(self, structure: CorrectionStructure) -> Reverting:
        terms = [*self.long_run.level_terms(slice(None)).items(), *self.sample.long_run_columns]
        return Reverting(self.gap(structure)[:, None], terms)

    def below(self, structure: CorrectionStructure) -> FloatArray:
        """The indicator of the regime "below" in every row; zero while the regime is unknown."""
        known = self.long_run.rows(None)
        return np.r_[np.zeros(known.start), self.long_run.masks(structure, known)[0]]

    def gap(self, structure: CorrectionStructure) -> FloatArray:
        equilibria = self.long_run.equilibria(structure.long_run)
        return self.sample.endog - np.where(self.below(structure), *equilibria.T)

    def switching_terms(self, below: FloatArray, drift: bool) -> dict[str, FloatArray]:
        """Levels whose changes carry the equilibrium forward."""
        sample = self.sample
        regressors = dict(zip(sample.exog_names, sample.exog.T, strict=True))
        terms = {f"diff.{name}": values for name, values in regressors.items()}
        terms.update({f"switch.{name}": below * values for name, values in regressors.items()})
        if self.trend != "n":
            terms["switch.const"] = below
        time = np.arange(1.0, sample.nobs + 1) + sample.elapsed
        if drift:
            terms["const"] = time
        if self.trend == "ct":
            terms["switch.trend"] = below * time
        terms.update({f"diff.{name}": values for name, values in sample.long_run_columns})
        return terms

    def design(self, structure: CorrectionStructure, rows: slice) -> Design:
        below, gap = self.below(structure), self.gap(structure)
        columns: list[tuple[str, Any]] = [("adjustment", shifted(gap, 1, rows))]
        if self.regime_adjustment:
            columns = self.long_run.rule.by_regime(*columns[0], [below[rows], 1 - below[rows]])
        terms = self.switching_terms(below, structure.drift)
        columns += [(name, change(values, 0, rows)) for name, values in terms.items()]
        columns += lagged_changes(gap, structure.lags, rows).items()
        return self.regression(columns, rows)

    def linear_form(self, structure: CorrectionStructure) -> Equations:
        """Error correction towards one equilibrium."""
        first, lags = self.long_run.one_regime(self.sample), structure.lags
        fit = least_squares(first.design_at(ThresholdStructure(lags=structure.leads_lags)))

        def equations(sample: Sample) -> list[Design]:
            spec, rows = replace(self, sample=sample), slice(self.rows(lags).start, sample.nobs)
            static = [*first.one_regime(sample).level_terms(slice(None)).items()]
            levels = Design.of(static + sample.long_run_columns, sample.endog)
            gap = levels.response - levels.regressors @ fit.params[: len(levels.names)]
            terms = spec.switching_terms(np.zeros(sample.nobs), structure.drift).items()
            columns = [("adjustment", shifted(gap, 1, rows))]
            columns += lagged_changes(gap, lags, rows).items()
            columns += [(n, change(v, 0, rows)) for n, v in terms if not n.startswith("switch.")]
            return [spec.regression(columns, rows)]

        return equations

    def recursion(self, estimates: Estimates, ahead: Sample) -> Recursion:
        """The state is the deviation. Its change depends on the last regime as well as this one,
        so the recursion's regime is the pair, numbered 2 * last + this."""
        longer, structure = replace(self, sample=ahead), estimates.structure
        equilibria = replace(self.long_run, sample=ahead).equilibria(structure.long_run)
        carried = np.empty((ahead.nobs, 2))
        for regime in (0, 1):
            terms = longer.switching_terms(np.full(ahead.nobs, 1.0 - regime), structure.drift)
            carried[:, regime] = sum(estimates[name] * values for name, values in terms.items())
        carried -= equilibria
        offsets = carried[:, None, :] - np.roll(carried, 1, axis=0)[:, :, None]
        single = regime_chain(self.long_run, structure, self.rows(estimates.lags), ahead)
        last = np.r_[-1, single.codes[:-1]]
        pairs = np.where((last >= 0) & (single.codes >= 0), 2 * last + single.codes, -1)
        moves = np.zeros((4, 4))
        moves[::2, :2], moves[1::2, 2:] = single.transition
        speeds = np.resize(estimates.params[: 2 if self.regime_adjustment else 1], 4)
        return Recursion(
            self.gap(structure), offsets, speeds, estimates.lag_coefs, chain=Chain(pairs, moves),
            observed_shift=np.tile(equilibria, 2),
        )  # fmt: skip
