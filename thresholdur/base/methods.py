"""The paragraph that says what was done in a fit."""

from collections.abc import Sequence

from ..data.sample import Sample
from ..estimation.specs.base import Specification
from ..report.methods import interpolated, listed
from ..report.symbols import by_regime
from ..resampling.hypothesis import WITHOUT_OUTLIERS, HypothesisTest

_MOST_NAMED = 4
_WORDS = {"const": "the constant", "trend": "the trend", "rho": "the speed of adjustment (rho)"}


def opening(model: str, sample: Sample, facts: Sequence[tuple[str, str]], nobs: int) -> list[str]:
    """The model, its variables and its sample."""
    known = dict(facts)
    variables = listed([*sample.endog_names])
    if sample.exog_names:
        plural = "s" if sample.exog_names[1:] else ""
        variables += f", with the regressor{plural} {listed([*sample.exog_names])}"
    span = ""
    if sample.index is not None and "Sample start" in known:
        span = f", from {known['Sample start']} to {known['Sample end']}"
    sentences = [f"We fit {model} to {variables}, on {nobs:,} observations{span}."]
    if controls := [*sample.fixed_names, *sample.fixed_long_run_names]:
        sentences.append(f"It controls for {listed(controls)}.")
    if sample.dropped:
        sentences.append(f"{sample.dropped} rows with missing values are left out.")
    return sentences


def switching(terms: Sequence[tuple[str | None, str]], regimes: Sequence[str]) -> list[str]:
    """Which coefficients depend on the regime, unless all or none do."""
    parts = [by_regime(term) for _, term in terms]
    own = [*dict.fromkeys(stem for stem, regime in parts if regime in regimes)]
    if not own or all(regime in regimes for _, regime in parts):
        return []
    if len(own) > _MOST_NAMED:
        common = [*dict.fromkeys(stem for stem, regime in parts if not regime)]
        return [f"The coefficients depend on the regime, but for those of {listed(common)}."]
    words = [_WORDS.get(stem, f"the coefficient of {stem}") for stem in own]
    return [f"The regime sets {listed(words)}."]


def testing(spec: Specification, tests: Sequence[HypothesisTest], scheme: str) -> list[str]:
    if not tests:
        return []
    names = [f'"{test.name}" ({test.reps:,} replications)' for test in tests]
    sentences = [f"The main test{'s are' if tests[1:] else ' is'} {listed(names)}.", scheme]
    if any(WITHOUT_OUTLIERS in test.details for test in tests):
        sentences.append(interpolated(spec.outlier_dates))
    return sentences
