"""Two-step models: find the equilibrium, then regress the gap's change on the gap, by regime."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from ..._ext.search.plan import Plan, Search
from ..._types import FloatArray
from ..equilibrium import Equilibrium
from ..estimates import Estimates, Structure
from ..least_squares import Design
from ..search import Problem, Profile, tie_tolerance
from ..terms import change, lagged_changes, shifted
from .threshold import ThresholdRegression


@dataclass(frozen=True)
class GapRegression(ThresholdRegression):
    """The regime is set by the lagged gap, or its change. Regressors that are not in the
    equilibrium enter the gap's regression."""

    equilibrium: Equilibrium

    @property
    def selects(self) -> bool:
        return self.rule.searches or self.equilibrium.searched

    @property
    def extra_parameters(self) -> int:
        return self.selects + self.equilibrium.estimated

    @property
    def root_regimes(self) -> tuple[str, ...]:
        """The regimes that have a coefficient on the gap, in the order of `params`."""
        return ("above", "below")

    def rows(self, lags: int) -> slice:
        return self.sample.rows(max(lags, self.rule.momentum) + 1)

    def lag_series(self) -> FloatArray:
        return self.equilibrium.gap()

    @property
    def lag_trend(self) -> str:
        return self.equilibrium.detrending

    def fixed_terms(self, rows: slice) -> dict[str, Any]:
        """Regressors of the gap's regression that replications keep as they are."""
        covariates = zip(self.sample.exog_names, self.sample.exog[rows].T, strict=True)
        terms: dict[str, Any] = {} if self.equilibrium.integrated else dict(covariates)
        # Under momentum the gap's mean is not the attractor, so its regression needs a constant.
        if self.rule.momentum and self.equilibrium.searched:
            terms["const"] = 1.0
        return terms

    def threshold_values(self, structure: Structure, rows: slice) -> FloatArray:
        return self.rule.own_keys(self.equilibrium.gap(structure["long_run"]), 1, rows)

    def label(self, delay: int) -> str:
        return "diff(gap)(-1)" if self.rule.momentum else "gap(-1)"

    def profile_label(self, delay: int) -> str:
        return "Attractor" if self.equilibrium.searched else super().profile_label(delay)

    def widened(self, intervals: FloatArray, structure: Structure, alpha: float) -> FloatArray:
        """A level of the gap is no better known than the equilibrium it is measured from."""
        if self.rule.momentum or self.equilibrium.attractor is not None:
            return intervals
        error = self.equilibrium.standard_error(structure["long_run"])
        return intervals + error * stats.norm.ppf([alpha / 2, 1 - alpha / 2])

    def linear_design(self, gap: FloatArray, lags: int, rows: slice) -> Design:
        """The Dickey-Fuller regression of the gap."""
        terms = [*lagged_changes(gap, lags, rows).items(), *self.fixed_terms(rows).items()]
        columns = [("rho", shifted(gap, 1, rows)), *terms]
        return Design.of(columns, change(gap, 0, rows), self.sample.roots(rows))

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
        """From the first step's equilibrium."""
        nobs = rows.stop - rows.start
        common = lags + len(self.fixed_terms(rows))
        self.rule.require_rows(nobs, 1, common)
        gap = self.equilibrium.gap()
        keys = self.rule.own_keys(gap, 1, rows)
        tolerance = tie_tolerance(keys, self.sample.precision, self.equilibrium.rounding)
        plan = self.plan(nobs, common, tolerance)
        return Problem(plan, self.linear_design(gap, lags, rows), [keys])

    def locate(self, lags: int, rows: slice) -> Structure:
        return {"long_run": self.equilibrium.first_step, **super().locate(lags, rows)}

    def structure_of(self, profile: Profile, plan: Plan) -> Structure:
        structure, coefs = super().structure_of(profile, plan), self.equilibrium.first_step
        if self.equilibrium.searched:
            structure["sorted_keys"] = levels = profile.sorted_keys + coefs[0]
            structure["long_run"] = np.r_[levels[profile.below[0]], coefs[1:]]
        return structure

    def root_columns(self, structure: Structure, rows: slice) -> list[tuple[str, Any]]:
        lagged = shifted(self.equilibrium.gap(structure["long_run"]), 1, rows)
        columns = dict(self.rule.by_regime("rho", lagged, self.masks(structure, rows)))
        return [(f"rho.{regime}", columns[f"rho.{regime}"]) for regime in self.root_regimes]

    def design(self, structure: Structure, rows: slice) -> Design:
        gap = self.equilibrium.gap(structure["long_run"])
        linear = self.linear_design(gap, structure["lags"], rows)
        roots = self.root_columns(structure, rows)
        return linear.with_columns(roots + linear.columns[1:])

    def root_weights(self, estimates: Estimates) -> FloatArray:
        fitted = [name for name in self.rule.names if name in self.root_regimes]
        return np.array([np.array(estimates.names) == f"rho.{r}" for r in fitted], dtype=float)

    def speeds(self, estimates: Estimates) -> list[float]:
        """Each regime's coefficient on the gap, or zero."""
        return [estimates[f"rho.{r}"] if r in self.root_regimes else 0 for r in self.rule.names]
