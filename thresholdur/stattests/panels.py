"""What the tests of a panel's units say together, if their draws are in step."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from .._types import FloatArray
from ..resampling import stepdown
from ..resampling.hypothesis import WITHOUT_OUTLIERS, Hypotheses, HypothesisTest
from .cips import CADF
from .series import STATIONARY

_ANY, _SHARE = "the chance of any false rejection", "the false discovery rate"
ADJUSTMENTS = {
    "stepdown": ("Romano and Wolf", 2005, "step-down", _ANY),
    "fdr_stepdown": ("Romano, Shaikh and Wolf", 2008, "step-down", _SHARE),
    "holm": ("Holm", 1979, "method", _ANY),
    "fdr_bh": ("Benjamini and Hochberg", 1995, "method", _SHARE),
}
STEP_DOWNS = {"stepdown": stepdown.step_down, "fdr_stepdown": stepdown.step_down_by_discoveries}
_WORDS = {
    False: ("every unit has a unit root", "some units are stationary"),
    True: ("every unit is stationary", "some units have a unit root"),
}
_CIPS_WORDS = (
    "every unit has a unit root of its own",
    "some are stationary, or cointegrated with the cross-section mean",
)
_SPAN, _SIGNINGS = 5, 20
_LEAST_OVERLAP = 4  # dates, for the correlation of two units to count


def adjustment(method: str, cited: bool = False) -> str:
    authors, year, kind, bound = ADJUSTMENTS[method]
    name = f"the {kind} of {authors} ({year})" if cited else f"{authors}'s {kind}"
    return f"{name}, which bounds {bound}"


def _excesses(tests: Sequence[HypothesisTest]) -> FloatArray:
    """By how much each draw exceeds its unit's statistic, in the replications that all have."""
    excesses = np.empty((min(test.reps or 0 for test in tests), len(tests)), order="F")
    for own, test in zip(excesses.T, tests, strict=True):
        assert test.null_distribution is not None
        own[:] = test.null_distribution[: len(own)] - test.statistic
        own[np.abs(own) <= 1e-10 * abs(test.statistic)] = 0  # equal up to rounding
        ranked = test.details.get(WITHOUT_OUTLIERS, 0)
        if test.tail == "upper" and ranked * test.statistic:
            own *= abs(ranked / test.statistic)  # an outlier must not add to its unit's weight
    return excesses


def _squared_correlation(resid: FloatArray, span: int) -> float:
    """The mean, over all pairs of units, for sums over `span` dates."""
    totals = np.pad(resid, ((span, span), (0, 0))).cumsum(axis=0)
    sums = totals[span:] - totals[:-span]
    sums /= np.linalg.norm(sums, axis=0)
    moments = sums.T @ sums if len(sums) > sums.shape[1] else sums @ sums.T  # their norms are equal
    return float(np.sum(moments**2)) / sums.shape[1] ** 2


def widening(resid: FloatArray) -> float:
    """By how much the mean statistic varies more than its draws, given the units' residuals.

    Its variance goes with the squared correlation of the units' shocks over several periods. Signs
    by date keep that of one period, and lose what a shock to one unit says of the next to another.
    """
    resid, rng = np.nan_to_num(resid), np.random.default_rng(0)
    signed = (resid * rng.choice([-1, 1], (len(resid), 1)) for _ in range(_SIGNINGS))
    kept = np.mean([_squared_correlation(own, _SPAN) for own in signed])
    lost = max(_squared_correlation(resid, _SPAN) - kept, 0)
    return math.sqrt(1 + lost / _squared_correlation(resid, 1))


def joint_test(tests: Sequence[HypothesisTest], name: str, resid: FloatArray) -> HypothesisTest:
    """The mean of the units' statistics, ranked among the means of their draws. `resid` is as in
    `cross_dependence`."""
    if tests[0].name == CADF:  # the mean's lags are in each regression
        words, wider = _CIPS_WORDS, 1.0
    else:
        words, wider = _WORDS[tests[0].null.startswith(STATIONARY)], widening(resid)
    statistic, excesses = np.mean([test.statistic for test in tests]), _excesses(tests).mean(axis=1)
    draws = statistic + excesses + (wider - 1) * (excesses - excesses.mean())
    hypotheses = Hypotheses(name, *words, tests[0].tail)
    return hypotheses.against_draws(statistic, draws, "bootstrap", {"widening": wider})


def adjusted(tests: Sequence[HypothesisTest], method: str) -> FloatArray:
    """The units' p-values, adjusted for their number by one of the `ADJUSTMENTS`, or "none"."""
    pvalues = np.array([test.pvalue for test in tests])
    if method == "none" or len(tests) < 2:
        return pvalues
    if method not in STEP_DOWNS:
        return multipletests(pvalues, method=method)[1]
    excesses = _excesses(tests) * (-1 if tests[0].tail == "lower" else 1)
    # Among many discoveries the rate has room for a false one, which is no evidence for it.
    return np.maximum(
        STEP_DOWNS[method](*stepdown.balanced(np.zeros(len(tests)), excesses)), pvalues
    )


def cross_dependence(resid: FloatArray) -> HypothesisTest | None:
    """Pesaran's (2021) CD of residuals as (dates, units), with NaN where a unit has none. None if
    no two units overlap.

    Its variance is one unless the units' volatilities move together, and so is estimated.
    """
    correlations = pd.DataFrame(resid).corr(min_periods=_LEAST_OVERLAP).to_numpy()
    pairs = np.triu(np.isfinite(correlations), 1)
    if not pairs.any():
        return None
    present = np.isfinite(resid).astype(float)
    squares = np.nan_to_num((resid - np.nanmean(resid, axis=0)) / np.nanstd(resid, axis=0)) ** 2
    overlap, spread = (present.T @ present)[pairs], squares.T @ present
    variances = (
        overlap**2 / (overlap - 1) * (squares.T @ squares)[pairs] / (spread * spread.T)[pairs]
    )
    statistic = np.sqrt(overlap) @ correlations[pairs] / math.sqrt(pairs.sum())
    words = "the units' shocks are uncorrelated", "they are correlated"
    law = stats.norm(scale=math.sqrt(variances.mean()))
    details = {"mean correlation": float(correlations[pairs].mean())}
    return Hypotheses("Pesaran's CD", *words, "both").against_scipy(statistic, law, details)
