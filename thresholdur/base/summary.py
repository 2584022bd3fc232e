"""The parts of a summary that every model has."""

from dataclasses import replace

from .._types import FloatArray
from ..data.sample import Sample
from ..estimation.criteria import criteria
from ..estimation.estimates import Estimates
from ..estimation.smoothing import Smoother
from ..estimation.specs.base import Specification
from ..report.cells import STARS, format_fixed
from ..report.columns import COEFFICIENTS, TESTS, Fit, equation_heads, side_by_side
from ..report.tables import Report
from ..report.volatility import unweighted_report, weighted_report
from .entries import BRACKETS, UNSTARRED, WHOLE_SYSTEM
from .notes import control_notes, dummy_notes, stationarity_notes


def terms_report(sample: Sample, controls: str) -> Report:
    """The seasons, and notes on the regressors if the model has an argument for `controls`."""
    facts = [("Seasons", str(sample.period))] if sample.period else []
    if not controls:
        return Report(facts)
    notes = dummy_notes(sample) + stationarity_notes(sample, controls) + control_notes(sample)
    return Report(facts, notes=notes)


def volatility_report(spec: Specification, estimates: Estimates, resid: FloatArray) -> Report:
    """What the weights did, or in a plain fit whether they would help."""
    rows = spec.rows(estimates.lags)
    sqrt_weights = spec.sample.sqrt_weights(rows)
    if estimates.weighting is not None and sqrt_weights is not None:
        return weighted_report(estimates.weighting, sqrt_weights)
    errors = spec.fitted_innovations(resid, estimates.structure)
    return unweighted_report(Smoother(errors, spec.sample.endog, rows))


def sample_report(sample: Sample, rows: slice, llf: float, k_params: int) -> Report:
    """The fitted rows and their likelihood."""
    nobs = rows.stop - rows.start
    facts = [
        ("Sample start", sample.date(rows.start)),
        ("Sample end", sample.date(rows.stop - 1)),
        ("No. Observations", format_fixed(nobs, 0)),
        ("Log Likelihood", format_fixed(llf)),
        *((name.upper(), format_fixed(v)) for name, v in criteria(llf, k_params, nobs).items()),
    ]
    if not sample.dropped:
        return Report(facts)
    note = "rows with missing values were dropped, and the rest treated as consecutive."
    return Report(facts, notes=[f"{sample.dropped} {note}"])


def system_report(fit: Fit) -> Report:
    """A system's estimates, tests and fit, with a column for each equation."""
    table = side_by_side([fit], [COEFFICIENTS, TESTS, "rsquared", "sigma"])
    notes = [f"{BRACKETS} {STARS} tidy() has the p-values and intervals."]
    if any(entry.equation is None for entry in fit.entries):
        notes.append(WHOLE_SYSTEM)
    return Report(tables=[replace(table, header=["Equation", *equation_heads(fit)])], notes=notes)


def blank_note(premise: str, system: bool) -> str:
    """The note on t-ratios without a p-value. Given the `premise`, if any, they could have one."""
    note, gain = UNSTARRED, "it one"
    if not system:
        note = "--: the t-ratio has no normal or t law; use the model's own tests."
        gain = "p-values and intervals"
    return f"{note} If {premise}, identified=True gives {gain}." if premise else note


def identified_note(premise: str, borne_out: bool, reps: int) -> str:
    note = (
        f"Where a t-ratio has no normal or t law, its p-value and interval come from {reps} "
        "bootstrap samples that repeat the search, and are widened over the confidence set of any "
        f"searched threshold. They take as given that {premise}."
    )
    return note if borne_out else f"{note} The tests do not bear that out."
