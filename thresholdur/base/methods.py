"""The paragraph that says what was done in a fit."""

from collections.abc import Sequence

from ..data.sample import Sample
from ..estimation.specs.base import Specification
from ..report.methods import listed
from ..resampling.hypothesis import WITHOUT_OUTLIERS, HypothesisTest


def opening(model: str, sample: Sample, facts: Sequence[tuple[str, str]], nobs: int) -> list[str]:
    """The model, its variables and its sample."""
    known = dict(facts)
    variables = listed([*sample.endog_names, *sample.exog_names])
    span = ""
    if sample.index is not None and "Sample start" in known:
        span = f", from {known['Sample start']} to {known['Sample end']}"
    sentences = [f"We fit {model} to {variables}, on {nobs:,} observations{span}."]
    if controls := [*sample.fixed_names, *sample.fixed_long_run_names]:
        sentences.append(f"It controls for {listed(controls)}.")
    if sample.dropped:
        sentences.append(f"{sample.dropped} rows with missing values are left out.")
    return sentences


def testing(spec: Specification, tests: Sequence[HypothesisTest], scheme: str) -> list[str]:
    if not tests:
        return []
    names = [f'"{test.name}" ({test.reps:,} replications)' for test in tests]
    sentences = [f"We report the test{'s' if tests[1:] else ''} {listed(names)}.", scheme]
    if any(WITHOUT_OUTLIERS in test.details for test in tests):
        sentences.append(
            f"The data have outliers at {spec.outlier_dates}, and a test counts as rejecting only "
            "if it does so with a straight line across them."
        )
    return sentences
