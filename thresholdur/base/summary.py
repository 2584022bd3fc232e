"""The parts of a summary that every model has."""

from dataclasses import replace
from typing import cast

import numpy as np

from .._types import FloatArray
from ..data.sample import Sample
from ..estimation.estimates import Estimates
from ..estimation.smoothing import Smoother
from ..estimation.specs.base import Specification
from ..report.cells import STARS, format_fixed
from ..report.columns import COEFFICIENTS, TESTS, Fit, equation_heads, side_by_side
from ..report.tables import Report
from .entries import BRACKETS, WHOLE_SYSTEM
from .inference import Roles
from .notes import control_notes, dummy_notes, stationarity_notes

_WASTE = 1.5  # the ratio of variances, plain to weighted, from which weights are worth naming


def terms_report(sample: Sample, controls: str) -> Report:
    """The seasons, and notes on the regressors if the model has an argument for `controls`."""
    facts = [("Seasons", str(sample.period))] if sample.period else []
    if not controls:
        return Report(facts)
    notes = dummy_notes(sample) + stationarity_notes(sample, controls) + control_notes(sample)
    return Report(facts, notes=notes)


def _span(variance: FloatArray) -> str:
    low, high = np.quantile(variance, [0.05, 0.95])
    return f"{np.sqrt(high / low):.1f}-fold between its 5% and 95% points"


def volatility_report(spec: Specification, estimates: Estimates, resid: FloatArray) -> Report:
    """What the weights did; or in a plain fit, advice if the volatility costs much precision."""
    rows, weighting = spec.rows(estimates.lags), estimates.weighting
    if weighting is None:
        errors = spec.fitted_innovations(resid, estimates.structure)
        smoother = Smoother(errors, spec.sample.endog, rows)
        variance = smoother.paths(max(0.06 * len(errors), 8))[1].variance
        note = (
            f"Advice: the residuals' volatility varies {_span(variance)}, so the volatile periods "
            "decide this fit. fit(weights='volatility') usually gives the tests more power."
        )
        return Report(notes=[note] if variance.mean() * (1 / variance).mean() > _WASTE else [])
    if not weighting.estimated:
        return Report([("Weights", "given")], notes=["Diagnostics use weighted residuals."])
    span = _span(1 / cast(FloatArray, weighting.values)[rows])
    note = (
        f"Rows are weighted by their volatility, which varies {span} (bandwidth "
        f"{weighting.bandwidth:.3g} periods). Diagnostics use standardised residuals."
    )
    return Report([("Weights", "volatility")], notes=[note])


def sample_report(sample: Sample, rows: slice, llf: float, criteria: dict[str, float]) -> Report:
    """The fitted rows and their likelihood."""
    nobs = rows.stop - rows.start
    facts = [
        ("Sample start", sample.date(rows.start)),
        ("Sample end", sample.date(rows.stop - 1)),
        ("No. Observations", format_fixed(nobs, 0)),
        ("Log Likelihood", format_fixed(llf)),
        *((name.upper(), format_fixed(v)) for name, v in criteria.items()),
    ]
    if not sample.dropped:
        return Report(facts)
    note = "rows with missing values were dropped, and the rest treated as consecutive."
    return Report(facts, notes=[f"{sample.dropped} {note}"])


def system_report(fit: Fit) -> Report:
    """A system's estimates, tests and fit, with a column for each equation."""
    table = side_by_side([fit], [COEFFICIENTS, TESTS, "rsquared", "sigma"])
    notes = [f"{BRACKETS} {STARS} Advice: tidy() has the p-values and intervals."]
    if any(entry.equation is None for entry in fit.entries):
        notes.append(WHOLE_SYSTEM)
    return Report(tables=[replace(table, header=["Equation", *equation_heads(fit)])], notes=notes)


def inference_notes(roles: Roles, stationary: bool) -> list[str]:
    """Why some p-values and intervals are not those of the t-ratio's usual law."""
    notes = []
    if roles.searched:
        notes.append("P-values and intervals hold over all the fits that the search cannot reject.")
    if roles.roots and stationary:
        notes.append(
            "P-values allow for a root near one, but take as given that there is no unit root."
        )
    elif roles.roots:
        notes.append(
            "A root's p-value is that of its t-ratio in a wild bootstrap under a unit root, and "
            "intervals allow for a root near one."
        )
    return [" ".join(notes)] if notes else []
