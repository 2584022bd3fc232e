"""Two-step models: find the equilibrium, then regress the gap's change on the gap, by regime."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, cast

import numpy as np
from scipy import stats

from ..._ext.search.plan import Plan, Search
from ..._types import Columns, FloatArray, Self
from ...data.encoding import encode_index
from ...data.sample import Sample
from ..equilibrium import Equilibrium
from ..estimates import Estimates, GapStructure, GapT, Structure
from ..least_squares import Design
from ..search import Problem, tie_tolerance
from ..terms import by_sign, change, dickey_fuller_terms, lag_names, on_rows, shifted
from .base import Equations, Reverting
from .threshold import ThresholdSpec


@dataclass(frozen=True)
class GapRegression(ThresholdSpec[GapT]):
    """A regression of the gap's change, in regimes set by the lagged gap, its change or an outside
    variable. Regressors that are not in the equilibrium enter this regression."""

    equilibrium: Equilibrium
    centres: FloatArray | None = field(default=None, kw_only=True)  # a fit's control means
    split: bool = field(default=False, kw_only=True)  # whether lagged changes split by sign

    structure_type: ClassVar[type[Structure]] = GapStructure

    def as_fitted(self, structure: GapT) -> Self:
        if structure.centres is None and structure.break_row is None:
            return self
        equilibrium = replace(self.equilibrium, held_row=structure.break_row)
        return replace(self, centres=structure.centres, equilibrium=equilibrium)

    @property
    def relates(self) -> bool:
        return self.equilibrium.integrated

    @property
    def selects(self) -> bool:
        return self.rule.searches or self.equilibrium.searched

    @property
    def extra_parameters(self) -> int:
        return self.selects + self.equilibrium.estimated + self.equilibrium.searches_break

    @property
    def root_regimes(self) -> tuple[str, ...]:
        """The regimes that have a coefficient on the gap, in the order of `params`."""
        return self.rule.names[::-1]

    @property
    def root_names(self) -> list[str]:
        """Those coefficients, in the order of the regimes."""
        return [self.rule.named("rho", r) for r in self.rule.names if r in self.root_regimes]

    def coefficients_per_lag(self) -> int:
        return 1 + self.split

    @property
    def needed_lags(self) -> int:
        return int(self.split)

    def name_groups(self, lags: int) -> list[list[str]]:
        # The tests add a constant even where the fit has none.
        lagged = lag_names(lags)
        if self.split:
            lagged = [name + sign for name in lagged for sign in (".pos", ".neg")]
        controls = [name for name, _ in self.own_regressors]
        return [["const", *lagged, *controls, *self.sample.season_names]]

    def lag_coefs(self, coefs: Any, lags: int) -> tuple[FloatArray, FloatArray]:
        """The lagged changes' coefficients, and what their rises add, from `coefs` by name."""
        signs = (".pos", ".neg") if self.split else ("", "")
        rises, falls = (np.array([coefs[name + s] for name in lag_names(lags)]) for s in signs)
        return falls, (rises - falls if self.split else np.empty(0))

    def lag_series(self) -> FloatArray:
        return self.equilibrium.gap()

    @property
    def lag_trend(self) -> str:
        return self.equilibrium.detrending

    @property
    def lag_regressors(self) -> int:
        return self.equilibrium.slow_terms

    @property
    def own_regressors(self) -> Columns:
        return self.sample.columns("fixed") if self.relates else super().own_regressors

    def control_centres(self) -> FloatArray | None:
        """The controls' centres. The regression has no constant, so their origin would matter."""
        sample, known = self.sample, slice(self.sample.fixed_start, None)
        if self.centres is not None or sample.fixed is None:
            return self.centres
        weights = None if sample.weights is None else sample.weights[known]
        means = np.average(sample.fixed[known], 0, weights)
        return np.zeros_like(means) if self.trend == "n" else means

    def fixed_terms(self, rows: slice) -> dict[str, Any]:
        """Regressors of the gap's regression that replications keep as they are."""
        sample = self.sample
        columns = [] if self.equilibrium.integrated else sample.columns("exog")
        if (centres := self.control_centres()) is not None:
            centred = (cast(FloatArray, sample.fixed) - centres).T
            columns += zip(sample.fixed_names, centred, strict=True)
        terms = dict(on_rows(columns + sample.season_columns, rows))
        # Under momentum the gap's mean is not the attractor, so its regression needs a constant.
        if self.rule.momentum and self.equilibrium.searched:
            terms["const"] = 1.0
        return terms

    def threshold_values(self, structure: GapT, rows: slice) -> FloatArray:
        if self.outside:
            return super().threshold_values(structure, rows)
        gap = self.equilibrium.gap(structure.long_run)
        return self.rule.own_keys(gap, self.rule.delays[0], rows)

    def label(self, delay: int) -> str:
        if self.outside:
            return super().label(delay)
        return f"diff(gap)(-{delay})" if self.rule.momentum else f"gap(-{delay})"

    def split_label(self) -> str:
        if self.sample.weights is None or self.outside or self.rule.momentum:
            return super().split_label()
        return super().split_label() + ", measured from the weighted equilibrium,"

    def profile_label(self, delay: int) -> str:
        return "Attractor" if self.equilibrium.searched else super().profile_label(delay)

    def widened(self, intervals: FloatArray, structure: GapT, alpha: float) -> FloatArray:
        """Add the equilibrium's error, since a level of the gap is no better known than that."""
        if self.rule.split_on != "level" or self.equilibrium.attractor is not None:
            return intervals
        error = self.equilibrium.standard_error(structure.long_run)
        return intervals + error * stats.norm.ppf([alpha / 2, 1 - alpha / 2])

    def linear_design(self, gap: FloatArray, lags: int, rows: slice) -> Design:
        """The Dickey-Fuller regression of the gap."""
        level, *lagged = dickey_fuller_terms(gap, lags, rows).items()
        columns = [level, *(by_sign(lagged) if self.split else lagged)]
        columns += self.fixed_terms(rows).items()
        return Design.of(columns, change(gap, 0, rows), self.sample.sqrt_weights(rows))

    def without_level(self, linear: Design) -> Design:
        """Drop the level by its position, since a control may be called rho too."""
        return linear.with_columns(linear.columns[1:])

    @property
    def nests_walk(self) -> bool:
        """False with regressors, whose changes reach the series even if the gap never closes."""
        return not self.equilibrium.regressors

    @property
    def nests_linear(self) -> bool:
        return len(self.root_regimes) == self.rule.count

    def first_gap(self, sample: Sample) -> FloatArray:
        """The gap from the first step's equilibrium, over a `sample` that may run on."""
        return self.equilibrium.on(sample).gap(self.equilibrium.first_step)

    def linear_form(self, structure: GapT) -> Equations:
        def equations(sample: Sample) -> list[Design]:
            spec, lags = replace(self, sample=sample, split=False), structure.lags
            return [spec.linear_design(self.first_gap(sample), lags, spec.rows(lags))]

        return equations

    def plan(self, nobs: int, common: int, tolerance: float) -> Plan:
        plan, momentum = self.rule.plan(nobs, 1, common, tolerance), self.rule.momentum
        if not self.equilibrium.searched:
            return plan
        return plan._replace(
            search=Search.MOMENTUM_ATTRACTOR if momentum else Search.ATTRACTOR,
            min_rows=max(self.rule.trimmed(nobs), plan.min_rows),
            cuts=plan.cuts if momentum else (),
        )

    def problem(self, lags: int, rows: slice) -> Problem:
        """The search on the gap from the first step's equilibrium."""
        nobs = rows.stop - rows.start
        common = lags * (1 + self.split) + len(self.fixed_terms(rows))
        self.rule.require_rows(nobs, 1, common)
        gap = self.equilibrium.gap()
        if self.outside:
            (keys,), tolerance = self.keys(rows)
        else:
            keys = self.rule.own_keys(gap, self.rule.delays[0], rows)
            tolerance = tie_tolerance(keys, self.sample.precision, self.equilibrium.rounding)
        plan = self.plan(nobs, common, tolerance)
        return Problem(plan, self.linear_design(gap, lags, rows), [keys])

    def locate(self, lags: int, rows: slice) -> GapT:
        found, coefs = self.search_thresholds(lags, rows), self.equilibrium.first_step
        if self.equilibrium.searched:
            found = replace(found, sorted_keys=found.sorted_keys + coefs[0])
            coefs = np.r_[found.sorted_keys[found.ssr_profile[0].argmin()], coefs[1:]]
        structure = GapStructure(**vars(found), long_run=coefs, centres=self.control_centres())
        if (row := self.equilibrium.break_row) is not None:
            label = encode_index(self.sample.row_labels[[row]])
            structure = replace(structure, break_row=row, break_label=label)
        return cast(GapT, structure)

    def moved(self, structure: GapT, edge: int, value: float) -> GapT:
        if not self.equilibrium.searched:
            return super().moved(structure, edge, value)
        return replace(structure, long_run=np.r_[value, structure.long_run[1:]])

    def redrawn(self, structure: GapT, rng: np.random.Generator) -> GapT:
        """The equilibrium's level is drawn back until no regime has lost most of its rows, since
        the root of a few small gaps is noise."""
        own, long_run = structure.long_run, self.equilibrium.redrawn(structure.long_run, rng)
        if long_run is own:
            return structure
        drawn, rows = replace(structure, long_run=long_run), self.rows(structure.lags)
        if self.rule.split_on != "level" or self.trend == "n" or self.rule.count == 1:
            return drawn
        smallest = self._smallest_regime(structure, rows)
        fewest = max(min(smallest, self.rule.trimmed(rows.stop - rows.start)), smallest / 2)
        shift = self.equilibrium.design.regressors.mean(axis=0) @ (long_run - own)
        for _ in range(4):
            if self._smallest_regime(drawn, rows) >= fewest:
                break
            drawn = replace(drawn, long_run=drawn.long_run - shift / 4 * np.eye(len(own))[0])
        return drawn

    def _smallest_regime(self, structure: GapT, rows: slice) -> float:
        return min(mask.sum() for mask in self.masks(structure, rows))

    def reverting(self, structure: GapT) -> Reverting:
        gap = self.equilibrium.gap(structure.long_run)
        return Reverting(gap[:, None], self.equilibrium.fitted_terms)

    def root_columns(self, structure: GapT, rows: slice) -> list[tuple[str, Any]]:
        lagged = shifted(self.equilibrium.gap(structure.long_run), 1, rows)
        columns = dict(self.rule.by_regime("rho", lagged, self.masks(structure, rows)))
        names = (self.rule.named("rho", regime) for regime in self.root_regimes)
        return [(name, columns[name]) for name in names]

    def design(self, structure: GapT, rows: slice) -> Design:
        gap = self.equilibrium.gap(structure.long_run)
        linear = self.linear_design(gap, structure.lags, rows)
        roots = self.root_columns(structure, rows)
        return linear.with_columns(roots + linear.columns[1:])

    def root_weights(self, estimates: Estimates) -> FloatArray:
        return 1.0 * np.equal.outer(self.root_names, estimates.names)

    def speeds(self, coefs: Estimates | dict[str, float]) -> list[float]:
        """Each regime's coefficient on the gap, or zero."""
        rule = self.rule
        return [coefs[rule.named("rho", r)] if r in self.root_regimes else 0 for r in rule.names]
