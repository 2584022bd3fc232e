"""The models without regimes behind ``results.linear``, for one series and for a gap."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..data.formulas.formula import Formula
from ..data.sample import Sample
from ..dynamics.recursion import Recursion
from ..dynamics.regressions import regime_coefficients
from ..estimation.regimes import RegimeRule
from ..estimation.specs.linear import LinearAutoregression
from ..estimation.terms import DETERMINISTIC, LEVEL
from ..resampling.replications import Replications
from .dynamic_results import DynamicResults
from .inference import Roles
from .regression import LeastSquaresModel
from .unit_root_laws import linear_ratios

ONE_REGIME = RegimeRule((), 0, (), split_on="level")


def without_threshold(results: DynamicResults) -> tuple[Sample, Formula | None]:
    """A fit's sample and formula, without a threshold variable that new rows would then need."""
    sample, formula = results._spec.sample, results.model._formula
    sample = replace(sample, threshold_var=None, threshold_name="", threshold_start=0)
    return sample, formula and replace(formula, threshold_text=None)


class LinearARResults(DynamicResults):
    """Results of an autoregression without regimes."""

    _spec: LinearAutoregression
    _title = "Linear autoregression results"
    _model_name = "Linear AR"
    _test_of_roots = "unit_root_test()"

    def _linear_model(self) -> Any:
        return self.model

    def _recursion(self, ahead: Sample) -> Recursion:
        return regime_coefficients(self._spec, self._estimates, ahead)

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        spec = self._spec
        return Roles() if spec.unit_root else Roles([LEVEL], DETERMINISTIC[spec.trend])

    def _ratios_under_unit_root(self) -> Replications:
        return linear_ratios(self._spec, self.lags)


class LinearAR(LeastSquaresModel[LinearARResults]):
    """An autoregression on the rows from `first_row` on, with any `unit_root` imposed."""

    _results_class = LinearARResults
    _covariates = True
    max_lags = None

    def __init__(
        self, endog: Sample, *, trend: str, lags: int, first_row: int, unit_root: bool
    ) -> None:
        self.trend, self.lags, self.first_row, self.unit_root = trend, lags, first_row, unit_root
        super().__init__(endog)

    @classmethod
    def beside(cls, results: DynamicResults, unit_root: bool = False) -> LinearAR:
        """The one with the terms and rows of these `results`."""
        return cls._from_sample(
            *without_threshold(results), trend=results._spec.trend, lags=results.lags,
            first_row=results._rows.start, unit_root=unit_root,
        )  # fmt: skip

    def _specify(self, sample: Sample) -> LinearAutoregression:
        options = self.trend, self.lags, None, ONE_REGIME, None
        return LinearAutoregression(sample, *options, self.first_row, self.unit_root)
