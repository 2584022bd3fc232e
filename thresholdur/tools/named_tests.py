"""One test of a unit root or of cointegration, by its name."""

from typing import Any

from .. import _options
from ..base.notes import stationarity_notes
from ..data.reading import read_sample, require_regressors, require_variation
from ..resampling.runner import Run, Runner, check_reps
from ..stattests.results import UnitRootTest
from .catalogue import COINTEGRATION_TESTS, TESTS, Request


def _run(method: Any, reps: Any, rng: Any, n_jobs: Any, progress: Any) -> Run:
    methods = ("bootstrap", "simulation")
    method = methods[0] if method is None else _options.choice(method, "method", methods)
    return Run(method, check_reps(reps), Runner.from_options(rng, n_jobs, progress))


def unit_root_test(
    endog: Any,
    test: str = "adf",
    *,
    trend: str | None = None,
    lags: int | str = "maic",
    breaks: int = 1,
    break_in: str = "level",
    trim: float | None = None,
    frequency: Any = "estimate",
    max_lags: int | None = None,
    weights: Any = None,
    missing: str = "raise",
    method: str | None = None,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> UnitRootTest:
    """
    Test one series for a unit root. :doc:`/unit_roots` says which test answers which question.

    Parameters
    ----------
    endog : array_like
        The series.
    test : str
        Without a break: "adf", "dfgls", "pp" or "kpss". With breaks: "zivot_andrews",
        "lee_strazicich" or "narayan_popp". With a smooth curve: "fourier_adf", "fourier_lm",
        "fourier_kpss" or "fourier_kss". Or the test of a model: "tar" and "mtar"
        (:class:`EndersGranger`), "band" (:class:`BandTAR`), "caner_hansen" (:class:`ThresholdAR`,
        split on the change), "break" (:class:`MeanBreak`, with the date estimated), "acr", and
        "kss", "sollis" and "kruse" (:class:`SmoothAdjustment`). The null of the two KPSS tests is
        stationarity.
    trend : {"c", "ct", "n"}, optional
        By default a constant; and a time trend too where the published test has one: in the three
        tests with breaks, in "fourier_lm", and with a break in the slope.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it. For "pp" and the KPSS tests
        a number is the bandwidth, which is otherwise Newey and West's (1994).
    breaks : {1, 2}
        For the tests with breaks. Two make "zivot_andrews" the test of Lumsdaine and Papell (1997).
    break_in : {"level", "slope", "both"}
        What breaks.
    trim : float, optional
        The share of rows at each end in which no break is sought, or a threshold model's `trim`.
        By default 0.15, but 0.1 for two breaks, "lee_strazicich" and "narayan_popp".
    frequency : "estimate", float or list of float
        The cycles that the Fourier terms make in the sample, or those to choose from; they need not
        be whole. "estimate" chooses from 1 to 5.
    max_lags : int, optional
        The largest order that a criterion may choose.
    weights : "volatility" or array_like, optional
        As in :meth:`TARSUR.fit`.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    method : {"bootstrap", "simulation"}, optional
        By default a wild bootstrap that repeats the choice of lags, dates and frequency.
        "simulation" takes Gaussian walks, as printed tables do.
    reps, rng, n_jobs, progress
        As in :meth:`TARSURResults.test_threshold`.

    Returns
    -------
    UnitRootTest

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import thresholdur as tur
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> test = tur.unit_root_test(nile, "zivot_andrews")
    >>> test.break_dates, test.pvalue
    ([1899], 0.0005)
    """
    request = Request.of(
        test, TESTS, trend=trend, lags=lags, max_lags=max_lags, breaks=breaks, break_in=break_in,
        trim=trim, frequency=frequency, weights=weights,
    )  # fmt: skip
    run = _run(method, reps, rng, n_jobs, progress)
    return request.run(request.on(read_sample(endog, missing=missing)), run)


def cointegration_test(
    endog: Any,
    exog: Any,
    test: str = "engle_granger",
    *,
    trend: str = "c",
    lags: int | str = "maic",
    breaks: int = 1,
    break_in: str = "level",
    trim: float = 0.15,
    max_lags: int | None = None,
    weights: Any = None,
    missing: str = "raise",
    method: str | None = None,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> UnitRootTest:
    """
    Test the null of no cointegration, by a unit root in the residuals of a long-run regression.

    Parameters
    ----------
    endog, exog : array_like
        The series that the relation explains, and its integrated regressors without a constant.
        One that is categorical or has two values is a deterministic term, and does not break.
    test : {"engle_granger", "phillips_ouliaris", "gregory_hansen"}
        The last searches for breaks in the relation.
    trend : {"c", "ct"}
        Deterministic terms of the relation.
    lags : int or {"maic", "aic", "bic", "hqic"}
        As in :func:`unit_root_test`; for "phillips_ouliaris" a number is the bandwidth.
    breaks : {1, 2}
        Two make "gregory_hansen" the test of Hatemi-J (2008).
    break_in : {"level", "regime"}
        Whether the constant alone breaks, or the regressors' slopes too.
    trim : float
        The share of rows in which no break is sought, at each end and between two breaks.
    max_lags, weights, missing, method, reps, rng, n_jobs, progress
        As in :func:`unit_root_test`.

    Returns
    -------
    UnitRootTest

    Examples
    --------
    >>> import numpy as np
    >>> import thresholdur as tur
    >>> data = np.log(tur.load_macro()[["realcons", "realdpi"]])
    >>> tur.cointegration_test(data["realcons"], data["realdpi"], "gregory_hansen").break_dates
    [Period('1970Q4', 'Q-DEC')]
    """
    request = Request.of(
        test, COINTEGRATION_TESTS, trend=trend, lags=lags, max_lags=max_lags, breaks=breaks,
        break_in=break_in, trim=None if trim == 0.15 else trim, weights=weights,
    )  # fmt: skip
    run = _run(method, reps, rng, n_jobs, progress)
    sample = read_sample(endog, exog, missing=missing, presample=False)
    require_regressors(sample, "cointegration_test")
    require_variation(sample)
    for note in stationarity_notes(sample, "EndersSiklos's fixed"):
        _options.warn(note)
    return request.run(request.on(sample), run)
