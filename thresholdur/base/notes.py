"""What a summary says of the data, beside its tests."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from .._types import FloatArray
from ..data.formulas.formula import Formula
from ..data.sample import Sample
from ..estimation.long_run import drifts
from ..estimation.specs.base import Specification
from ..estimation.specs.filters import filter_behind
from ..estimation.volatility import without_pattern
from ..resampling.hypothesis import REVERTING_PART, WITHOUT_OUTLIERS, HypothesisTest
from ..stattests.screens import is_explosive, is_plainly_stationary, looks_integrated


def growth_notes(
    series: FloatArray, trend: str, lags: int, subject: str, takes_trend: bool = True
) -> list[str]:
    """Why `series` may fail to revert, other than a plain unit root."""
    notes = []
    if is_explosive(series, trend, lags):
        notes.append(
            f"The {subject} looks explosive: beside a constant its root is clearly above one, "
            "which is no evidence against a unit root. Advice: if it grows exponentially, take "
            "logs."
        )
    if trend != "ct" and drifts(series[:, None]):
        cure = "use trend='ct'" if takes_trend else "detrend it first"
        notes.append(f"The {subject} drifts. Advice: {cure}.")
    return notes


def stationarity_notes(sample: Sample, controls: str) -> list[str]:
    """Notes on stationary regressors taken as integrated. `controls` names their right argument."""
    if not sample.stochastic_names:
        return []
    levels = without_pattern(sample.stochastic, sample.season_columns)
    return [
        f"The regressor {name} is taken to be integrated, but is plainly stationary, which voids "
        f"the tests. Advice: a control belongs in {controls}=; NARDL takes regressors of either "
        "kind."
        for name, values in zip(sample.stochastic_names, levels.T, strict=True)
        if is_plainly_stationary(values)
    ]


def control_notes(sample: Sample) -> list[str]:
    """Notes on controls that wander, and are too rough for a step, broken trend or slow wave."""
    notes = []
    for name, values in sample.columns("fixed") + sample.columns("fixed_long_run"):
        values = values[~np.isnan(values)]
        slope, bend = (np.median(np.abs(np.diff(values, order))) for order in (1, 2))
        if bend > 0.3 * slope > 0 and looks_integrated(values):
            notes.append(
                f"The control {name} looks integrated, which voids the tests. Advice: use its "
                "change, or make it a regressor of the long-run relation."
            )
    return notes


def dummy_notes(sample: Sample, where: str = "the long-run relation") -> list[str]:
    terms = dict.fromkeys(re.sub(r"\[[^][]*\](?=$|:)", "", name) for name in sample.dummies)
    note = f"Taken as deterministic terms of {where}, and not as integrated"
    return [f"{note}: {', '.join(terms)}."] if terms else []


def outlier_notes(
    spec: Specification, tests: Iterable[HypothesisTest], brief: bool = False
) -> list[str]:
    """A `brief` note has no figures, so that several models can share it."""
    if not (tests := [test for test in tests if WITHOUT_OUTLIERS in test.details]):
        return []
    if brief:
        return [
            f"Outliers in the level: {spec.outlier_dates}. Statistics are those of the data, but a "
            "test counts as rejecting only if it does so with a straight line across them."
        ]
    tested = ", ".join(f"{test.details[WITHOUT_OUTLIERS]:.3f} ({test.name})" for test in tests)
    return [
        f"Outliers in the level: {spec.outlier_dates}. With the data interpolated there, the "
        f"statistics are {tested}, and the bootstrap p-values shown are theirs. The estimates and "
        "statistics shown are of the data as given, and the critical values are moved to match."
    ]


def discount_notes(test: HypothesisTest) -> list[str]:
    """Why a large unit-root statistic may not reject."""
    counted = test.details[REVERTING_PART]
    whole = test.details.get(WITHOUT_OUTLIERS, test.statistic)
    if math.isclose(counted, whole, rel_tol=1e-9):
        return []
    return [
        f"Roots that do not revert are no evidence against a unit root: of {whole:.3f}"
        f", only {counted:.3f} counts, and the critical values are raised by the rest."
    ]


def feedback_notes(sample: Sample, formula: Formula | None) -> list[str]:
    """Say if a threshold variable that is taken as outside is made from the series itself."""
    if sample.threshold_var is None or sample.endog.ndim > 1:
        return []
    said = formula is not None and formula.threshold_from_endog
    if not said and filter_behind(replace(sample, endog=sample.endog[:, None])) is None:
        return []
    return [
        f"{sample.threshold_name} is made from the series' own past, but is taken as an "
        "outside variable: in forecasts, responses and bootstraps, no shock moves it. Advice: "
        "with split_on, ThresholdAR and SmoothAR let a series set its own regime."
    ]
