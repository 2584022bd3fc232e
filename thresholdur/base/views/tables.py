"""The summary and the frames of Fitted."""

from typing import Any

import pandas as pd

from ... import _options
from ...report.cells import Symbol, format_fixed, runs_of
from ...report.columns import Fit
from ...report.formats import Summary
from ...report.tables import TRENDS, Report, coefficient_table, facts_table
from .. import entries
from ..battery import Tests


def _estimates_table(self: Any, tidy: pd.DataFrame, alpha: float, tests: Tests) -> Report:
    """A system has a column for each equation."""
    words, terms = self._words, self._terms()
    if len(self._spec.names) == 1:
        pairs = zip(tidy.index, terms, strict=True)
        names = [Symbol.of(name, runs_of(words.term(term))) for name, (_, term) in pairs]
        return Report(tables=[coefficient_table(names, tidy, "zt"[self.use_t], alpha)])
    own = entries.coefficient_entries(tidy, terms) + self._residual_entries()
    own += [placed.entry for placed in self._placed(tests) if placed.equation]
    return entries.system_report(Fit("", self._spec.names, own, words))


def tidy(
    self: Any,
    what: str = "coefficients",
    *,
    alpha: float = 0.05,
    identified: bool = False,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """
    The coefficients or the tests as a frame of numbers.

    Parameters
    ----------
    what : {"coefficients", "tests"}
        Which of the two.
    alpha, identified, reps, rng, n_jobs, progress
        As in :meth:`summary`.

    Returns
    -------
    DataFrame
        By term: ``estimate``, ``std_error``, ``statistic``, ``pvalue``, ``lower`` and
        ``upper``, of which the last three are NaN where they would not be valid. By test:
        ``statistic``, ``pvalue``, the three critical values and ``reps``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> list(results.tidy("tests").index)
    ['Unit root, Phi', 'Symmetry, F']
    """
    options = {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
    if _options.choice(what, "what", ("coefficients", "tests")) == "coefficients":
        return self._coefficients(alpha, identified, **options)
    tests, failures = self._run_tests(**options)
    for failure in failures:
        _options.warn(failure)
    return entries.tidy_tests(self._with_further(tests, **options))


def summary(
    self: Any,
    alpha: float = 0.05,
    *,
    tests: bool = True,
    identified: bool = False,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Summary:
    """
    The table for a paper: specification, estimates, valid tests, diagnostics and caveats.

    Parameters
    ----------
    alpha : float
        One minus the level of the confidence intervals.
    tests : bool
        Whether to run the model's tests, each by its default method and by its paper's.
    identified : bool
        For ThresholdAR, AsymmetricECM, ThresholdVECM and ThresholdVAR: take as given that the
        regimes differ and that there is no unit root, as the tests must have shown. Every
        coefficient then gets a p-value and an interval, where need be from 999 bootstrap
        samples that repeat the search, widened over the threshold's confidence set.
    reps, rng, n_jobs, progress
        Passed to the tests, and to the bootstrap of `identified`.

    Returns
    -------
    statsmodels.iolib.summary.Summary
        With ``as_latex``, ``as_markdown``, ``save`` and the other formats of
        :class:`Comparison`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
    >>> results.summary().as_latex().splitlines()[0]
    '\\\\begin{center}'
    """
    options = {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
    if self.nobs < 5:  # estimates may be applied to a single row
        raise ValueError(f"Too few rows: a summary needs 5 residuals, and has {self.nobs}.")
    sample, residuals, own = self._spec.sample, self._residuals(), self._report()
    own += self._terms_report() + self._volatility_report()
    facts = [
        ("Dep. Variable", ", ".join(self._spec.names)),
        ("Model", type(self.model).__name__),
        ("Trend", TRENDS[self._spec.trend]),
        *own.facts,
        ("Covariance Type", self.cov_type),
        ("Sample start", sample.date(self._rows.start)),
        ("Sample end", sample.date(self._rows.stop - 1)),
        ("No. Observations", format_fixed(self.nobs, 0)),
        ("Log Likelihood", format_fixed(self.llf)),
        *((name, format_fixed(getattr(self, name.lower()))) for name in ("AIC", "BIC", "HQIC")),
    ]
    tidy = self._coefficients(alpha, identified, **options)
    outcomes, failures = self._run_tests(**options) if _options.flag(tests, "tests") else ({}, [])
    tested = self._test_report(outcomes, failures, residuals, **options)
    coefs = _estimates_table(self, tidy, alpha, outcomes)
    tables = [facts_table(facts), *coefs.tables, *own.tables, *tested.tables, residuals.table()]
    notes = [
        *tested.notes,
        *own.notes,
        *coefs.notes,
        *self._pvalue_notes(identified, outcomes, reps),
    ]
    if sample.dropped:
        notes.append(
            f"{sample.dropped} rows with missing values were dropped, and the rest treated as "
            "consecutive."
        )
    return Summary(self._title, tables, notes)
