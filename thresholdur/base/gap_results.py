"""What the results of a gap's own regression have in common."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionResults

from .._types import FloatArray
from ..data.calendars import label
from ..data.encoding import decode_index
from ..data.new_rows.applying import moved_row
from ..data.sample import Sample
from ..dynamics.recursion import Recursion
from ..dynamics.regressions import gap_recursion
from ..dynamics.responses import half_life
from ..estimation.covariance import CLASSICAL, SIEVE
from ..estimation.equilibrium import Equilibrium
from ..estimation.estimates import Estimates, GapStructure
from ..estimation.least_squares import Design
from ..estimation.rivals import rooted_rivals
from ..estimation.specs.gap import GapRegression
from ..estimation.specs.linear import LinearGap
from ..estimation.terms import change
from ..report.columns import Entry
from ..report.tables import Report
from ..resampling.hypothesis import HypothesisTest
from ..resampling.replications import Replications
from ..resampling.roots import OfRoots, each_ratio
from ..stattests.gap_roots import unit_root_bootstrap
from .dynamic_threshold_results import DynamicThresholdResults
from .entries import long_run_entries
from .inference import Roles
from .linear import as_statsmodels
from .linear_models import ONE_REGIME, without_threshold
from .notes import discount_notes, growth_notes
from .regression import LeastSquaresModel
from .unit_root_laws import linear_gap_ratios


class EquilibriumResults(DynamicThresholdResults):
    """Results of a model whose search is on the gap to an equilibrium."""

    _structure: GapStructure

    @property
    def _equilibrium(self) -> Equilibrium:
        return cast(GapRegression, self._search).equilibrium

    @property
    def attractor(self) -> float:
        """The constant of the equilibrium; with a trend, its value one period before the sample."""
        return self._equilibrium.constant(self._structure.long_run)

    @property
    def gap(self) -> Any:
        """The deviation from equilibrium, for every row of the sample."""
        gap = self._equilibrium.gap(self._structure.long_run)
        return self._spec.sample.labelled(gap, slice(None), "gap")

    def _estimates_for(self, sample: Sample) -> Estimates:
        """Any break keeps its date."""
        if (row := self._structure.break_row) is None:
            return self._estimates
        structure = replace(self._structure, break_row=moved_row(self._spec.sample, sample, row))
        return replace(self._estimates, structure=structure)

    def _long_run_entries(self) -> list[Entry]:
        return long_run_entries(self._equilibrium.solved(self._structure.long_run))

    def _regime_sentences(self) -> list[str]:
        how = "given" if self._equilibrium.known else "estimated"
        gap = self._equilibrium.equation(self._structure.long_run)
        return [f"The long run is {how}: {gap}.", *super()._regime_sentences()]

    def _report(self) -> Report:
        equation = self._equilibrium.equation(self._structure.long_run)
        if (labels := decode_index(self._structure.break_label)) is not None:
            equation += f", where break is 1 from {label(labels[0])} on"
        return Report(notes=[equation]) + super()._report()


class GapResults(EquilibriumResults):
    """Results of a model of the gap to an equilibrium."""

    _spec: GapRegression
    _lagged_name = "gap"
    _explains_gap = True
    _kept = (*EquilibriumResults._kept, "_half_lives")

    @property
    def _explained(self) -> FloatArray:
        return change(np.asarray(self.gap), 0, self._rows)

    @property
    def half_lives(self) -> pd.Series:
        """The half-life by the regime in which a shock hits, as in :meth:`half_life_table`."""
        return pd.Series(self._half_lives, self._regime_names, name="half-life", copy=True)

    @cached_property
    def _half_lives(self) -> FloatArray:
        if self._stored_resid is None:  # in a file of an earlier format, they were those of rho
            return np.array([half_life(rho) for rho in self._spec.speeds(self._estimates)])
        lives = self.half_life_table(reps=0, progress=False)["estimate"]
        return lives.reindex(self._regime_names).to_numpy()

    def _linear_model(self) -> LinearAdjustment:
        """It has the first step's gap; a searched attractor would handicap it."""
        relation = self._equilibrium
        return LinearAdjustment._from_sample(
            *without_threshold(self), trend=relation.trend, lags=self.lags,
            attractor=relation.attractor if relation.known else None, vector=relation.vector,
            integrated=relation.integrated, break_date=relation.break_date,
            first_row=self._rows.start,
        )  # fmt: skip

    def _long_run_regression(self) -> RegressionResults:
        self._require_own_estimates()
        sample, design = self._spec.sample, self._equilibrium.design
        name, labels, size = sample.endog_names[0], sample.labels(slice(None)), len(design.names)
        cov_type = "nonrobust" if self.cov_type in CLASSICAL else SIEVE
        fit = as_statsmodels(design, name, labels, weighting=self._weighting, cov_type=cov_type)
        rivals = rooted_rivals(self._equilibrium.rooted_fits, size, size)
        fit._answer(Roles(others=design.names), rivals)
        return fit

    def _dickey_fuller(self) -> Design:
        """The linear design for the first step's gap; a searched attractor would handicap it."""
        held = self._structure.long_run if self._estimates.applied else None
        spec = replace(self._spec, split=False)
        return spec.linear_design(spec.equilibrium.gap(held), self.lags, self._rows)

    def _recursion(self, ahead: Sample) -> Recursion:
        return gap_recursion(self._spec, self._estimates, ahead)

    def _attractor_path(self) -> FloatArray:
        return self._spec.levels - np.asarray(self.gap)

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        spec = self._spec
        roots = spec.root_names
        constant = ["const"] if spec.rule.momentum and spec.equilibrium.searched else []
        return Roles(roots, constant, [roots] if spec.selects else [])

    def _ratios_under_unit_root(self) -> Replications:
        return unit_root_bootstrap(self._spec, self.lags, OfRoots(each_ratio))

    def _regime_columns(self) -> dict[str, Any]:
        return {"1 + rho": 1 + np.array(self._spec.speeds(self._estimates))}

    def _unit_root_notes(self, test: HypothesisTest, subject: str) -> list[str]:
        spec, gap = self._spec, self._fitted_part(self._spec.equilibrium.gap())
        growth = growth_notes(gap, spec.trend, self.lags, subject, not spec.equilibrium.known)
        return discount_notes(test) + growth


class LinearAdjustmentResults(GapResults):
    """Results of the Dickey-Fuller regression of a gap. The p-value and interval of rho allow for a
    unit root, and for the first step."""

    _title = "Linear adjustment results"
    _model_name = "Linear adjustment"

    def _ratios_under_unit_root(self) -> Replications:
        return linear_gap_ratios(self._spec, self.lags)


class LinearAdjustment(LeastSquaresModel[LinearAdjustmentResults]):
    """A gap that closes at one speed, on the rows from `first_row` on. The other options are those
    of its Equilibrium."""

    _results_class = LinearAdjustmentResults
    max_lags = None

    def __init__(
        self, endog: Sample, *, trend: str, lags: int, attractor: float | None, integrated: bool,
        vector: tuple[float, ...] | None, break_date: Any, first_row: int,
    ) -> None:  # fmt: skip
        self.trend, self.lags, self.attractor, self.integrated = trend, lags, attractor, integrated
        self.vector, self.break_date, self.first_row = vector, break_date, first_row
        super().__init__(endog)

    @property
    def _needs_labels(self) -> bool:  # type: ignore[override]
        return self.break_date is not None

    def _specify(self, sample: Sample) -> LinearGap:
        relation = self.attractor, self.integrated, self.vector, self.break_date
        equilibrium = Equilibrium(sample, self.trend, *relation)
        options = self.trend, self.lags, None, ONE_REGIME, equilibrium, self.first_row
        return LinearGap(sample, *options)
