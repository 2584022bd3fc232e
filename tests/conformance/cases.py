"""Every model, as the conformance suite sees it. A new model adds a line to CASES."""

import inspect
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
import pytest

import thresholdur as tur

from ..helpers import ar1, walk


@dataclass(frozen=True)
class Case:
    model: type
    inputs: dict  # argument: column, or list of columns
    options: dict = field(default_factory=dict)
    trends: tuple = ("n", "c", "ct")
    rtol: float = 1e-6  # of statistics, between equivalent data

    def arguments(self, data):
        return {name: data[columns] for name, columns in self.inputs.items()}

    def fit(self, data, convert=lambda values: values, weights=None, **options):
        arguments = {name: convert(values) for name, values in self.arguments(data).items()}
        model = self.model(**arguments, **{**self.options, **options})
        return model.fit() if weights is None else model.fit(weights=weights)

    def from_formula(self, data, **options):
        formula = " + ".join(np.atleast_1d(self.inputs["endog"]))
        if "exog" in self.inputs:
            formula += " ~ " + self.inputs["exog"]
        options.update({k: v for k, v in self.inputs.items() if k not in ("endog", "exog")})
        return self.model.from_formula(formula, data, **{**self.options, **options})

    @property
    def endog(self):
        return np.atleast_1d(self.inputs["endog"])[0].item()

    @property
    def reps(self):
        """A replication that maximises a likelihood is dear."""
        return 19 if "ACR" in self.model.__name__ else 39

    @cached_property
    def conditional(self):
        """Whether forecasts take the regressors as given."""
        return self.model(**self.arguments(make_data()), **self.options)._spec.conditional

    def takes(self, option):
        return option in inspect.signature(self.model).parameters


YX = {"endog": "y", "exog": "x"}
YXZ = {**YX, "threshold_var": "z"}
CASES = {
    "TARSUR": Case(tur.TARSUR, {"endog": "y", "threshold_var": "z"}, {"lags": 1}),
    "TARSUR-exog": Case(tur.TARSUR, YXZ, {"delay": [1, 2], "unit_mean": True}),
    "EndersGranger": Case(tur.EndersGranger, {"endog": "gap"}, {"lags": 1}),
    "EndersGranger-attractor": Case(
        tur.EndersGranger,
        {"endog": "gap", "exog": "z"},
        {"adjustment": "mtar", "attractor": "estimate"},
        ("c", "ct"),
    ),
    "EndersSiklos": Case(tur.EndersSiklos, YX, {"adjustment": "mtar", "threshold": "estimate"}),
    "EndersSiklos-split": Case(tur.EndersSiklos, YX, {"lags": 1, "split": True}),
    "EndersSiklos-break": Case(tur.EndersSiklos, YX, {"break_date": "estimate"}, ("c", "ct")),
    "AsymmetricECM-break": Case(tur.AsymmetricECM, YX, {"break_date": "estimate"}, ("c", "ct")),
    "AsymmetricECM": Case(tur.AsymmetricECM, YX, {"threshold": "estimate", "split": True}),
    "AsymmetricECM-conditional": Case(
        tur.AsymmetricECM,
        {**YXZ, "fixed": "returns"},
        {"threshold": "estimate", "split": True, "conditional": True},
    ),
    "NARDL": Case(tur.NARDL, {**YX, "fixed": "z"}),
    "ThresholdCointegration": Case(tur.ThresholdCointegration, YXZ, {"leads_lags": 1}),
    "QuasiECM": Case(tur.QuasiECM, YXZ, {"lags": 1, "regime_adjustment": True}),
    "MeanBreak": Case(tur.MeanBreak, {"endog": "y"}, {"break_date": "estimate", "lags": 1}),
    "MeanBreak-perron": Case(
        tur.MeanBreak, {"endog": "y"}, {"break_date": "estimate", "form": "perron"}
    ),
    "MeanBreak-fixed": Case(
        tur.MeanBreak, {"endog": "y", "fixed": "z"}, {"break_date": "estimate"}
    ),
    "ThresholdAR": Case(tur.ThresholdAR, {"endog": "gap"}, {"delay": [1, 2]}),
    "ThresholdAR-outside": Case(tur.ThresholdAR, YXZ, {"k_regimes": 3, "trim": 0.25}),
    "TARSUR-three": Case(tur.TARSUR, {"endog": "y", "threshold_var": "z"}, {"k_regimes": 3}),
    "BandTAR": Case(tur.BandTAR, {"endog": "gap"}, {"lags": 1}),
    "BandTAR-free": Case(tur.BandTAR, {"endog": "gap"}, {"symmetric": False, "inner_root": True}),
    "SmoothAR": Case(tur.SmoothAR, YXZ, {"delay": [1, 2]}),
    "SmoothAR-exponential": Case(tur.SmoothAR, {"endog": "gap"}, {"transition": "exponential"}),
    "SmoothAdjustment": Case(tur.SmoothAdjustment, {"endog": "gap"}, {"lags": 1}),
    "SmoothAdjustment-related": Case(
        tur.SmoothAdjustment,
        {**YX, "fixed": "z"},
        {"transition": "logistic", "split_on": "diff", "threshold": "estimate"},
    ),
    "ThresholdVECM": Case(tur.ThresholdVECM, {"endog": ["y", "x"]}, {"search_width": 10.0}),
    "ThresholdVECM-band": Case(
        tur.ThresholdVECM,
        {"endog": ["y", "x"], "fixed": "z"},
        {"coint_vector": [1, -1], "k_regimes": 3, "switch": "adjustment", "inner_root": False},
    ),
    "ThresholdVAR": Case(
        tur.ThresholdVAR, {"endog": ["y", "x"], "threshold_var": "z"}, {"delay": [1, 2]}
    ),
    "ThresholdVAR-covariances": Case(
        tur.ThresholdVAR, {"endog": ["y", "x"], "threshold_var": "z"}, {"covariance": "regime"}
    ),
    "ACR": Case(tur.ACR, {"endog": "gap"}, {}, ("n", "c"), 1e-4),
    "ACR-extended": Case(
        tur.ACR, {"endog": "gap", "exog": "z"}, {"lags": 1, "memory": 3}, ("n", "c"), 1e-4
    ),
    "VectorACR": Case(tur.VectorACR, {"endog": ["y", "x"]}, {"lags": 1}, ("n", "c"), 1e-4),
    "ACRGarch": Case(tur.ACRGarch, {"endog": "returns"}, {}, ("n", "c"), 1e-4),
}


DEAR = (
    "ACR-extended",
    "VectorACR",
    "ACRGarch",
    "ThresholdVECM-band",
    "SmoothAR-exponential",
    "SmoothAdjustment-related",
)


PROFILED = ("VectorACR", "ACRGarch")  # their p-values take seconds


def every(condition=lambda case: True, slow=()):
    """The `slow` cases run with the studies alone."""
    chosen = [
        pytest.param(case, id=name, marks=[pytest.mark.study] * (name in slow))
        for name, case in CASES.items()
        if condition(case)
    ]
    return pytest.mark.parametrize("case", chosen)


def make_data(nobs=160):
    """y and x are cointegrated, and z is stationary. Every value is exact in float32."""
    rng = np.random.default_rng(0)
    x, z = walk(rng, nobs), ar1(rng, nobs, 0.5)
    gap = tur.simulate_acr(nobs, 0.2, -2.5, 0.25, rng=rng)
    frame = pd.DataFrame({"y": x + gap, "x": x, "z": z, "gap": gap})
    frame["returns"] = tur.simulate_acr_garch(nobs, 0.1, 0.05, 0.6, -3, 1.5, rng=rng)
    return (np.round(frame * 1024) / 1024).set_axis(pd.date_range("1990", periods=nobs, freq="MS"))


def default_tests(results, **options):
    return [method(**options) for method in results._battery().methods.values()]


def assert_same(first, second, rtol=1e-9):
    np.testing.assert_allclose(first.params, second.params, rtol=rtol, atol=1e-12)
    np.testing.assert_allclose(first.bse, second.bse, rtol=rtol)
    np.testing.assert_allclose(first.resid, second.resid, rtol=rtol, atol=1e-10)


def future(case, rows, convert=lambda values: values):
    """What a forecast is given."""
    names = {"threshold_var", "fixed"} | ({"exog"} if case.conditional else set())
    return {k: convert(v) for k, v in case.arguments(rows).items() if k in names}
