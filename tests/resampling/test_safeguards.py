"""Each safeguard of the bootstraps is taken out in turn, and every test that should have it must
then give other draws. A quick study of size is too coarse to notice one that has gone."""

from unittest import mock

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from thresholdur.estimation import long_run, volatility
from thresholdur.estimation.least_squares import Design
from thresholdur.estimation.specs.base import Specification
from thresholdur.resampling.hypothesis import Hypotheses
from thresholdur.resampling.null_models import wild_scales
from thresholdur.resampling.roots import Guarded

from ..conformance.cases import CASES, make_data
from ..helpers import ar1, ols

pytestmark = pytest.mark.filterwarnings("ignore")


def changed(change):
    """The conformance data, with other changes from row to row."""
    data = make_data(120)
    levels = data[["y", "x", "gap"]].diff().fillna(0).apply(lambda own: change(own.to_numpy()))
    return data.assign(**levels.cumsum())


TIME = np.arange(120)
VOLATILE = changed(lambda own: lfilter([1, -0.6], [1], own * np.where(TIME < 40, 4, 1)))
SURGE = changed(lambda own: (1 + 0.02 * own) * 1.08**TIME).assign(x=VOLATILE["x"])
LINKED = changed(lambda own: own * np.where(np.r_[0, own[:-1]] > 0, 5, 1))

ROOTS = [
    *(f"{name}: Unit root" for name in ("EndersGranger", "SmoothAdjustment", "ACR")),
    *(f"{name}: Cointegration" for name in ("ThresholdVECM", "VectorACR")),
]
OTHER_ROOTS = ["TARSUR: Unit root", "MeanBreak: Unit root", "NARDL: No cointegration"]
CHECKED = [
    *(f"{name}: Symmetry" for name in ("EndersGranger", "EndersSiklos", "AsymmetricECM")),
    "TARSUR: Threshold",
    "BandTAR: Linearity",
]
LINEAR = ["ThresholdAR", "SmoothAR", "SmoothAdjustment", "ThresholdVECM", "ThresholdVAR", "ACR"]
GAP, BAND, OWN = "EndersSiklos: No cointegration", "BandTAR: Unit root", "ThresholdAR: Unit root"
LONG_RUN = "ThresholdCointegration: Linearity"

# The function, what stands in for it, data on which it matters, and the tests that have it.
SAFEGUARDS = {
    "leverage": (
        wild_scales,
        lambda resid, leverage, power=0: resid,
        VOLATILE,
        [*CHECKED, *(f"{name}: Linearity" for name in LINEAR), LONG_RUN, OWN, "TARSUR: Unit root"],
    ),
    "robust check": (
        Guarded.__call__,
        lambda self, records: self.classical(records),
        VOLATILE,
        CHECKED,
    ),
    "steady null": (
        volatility.local_variance,
        lambda resid: resid * 0 + 1,
        VOLATILE,
        [*ROOTS, *OTHER_ROOTS, GAP, BAND, OWN, LONG_RUN],
    ),
    "longer null": (
        Specification.null_order,
        lambda self, lags, series=1: lags,
        VOLATILE,
        [*ROOTS, *OTHER_ROOTS, BAND],
    ),
    "no explosion": (
        volatility.not_explosive,
        lambda lag_coefs, nobs: lag_coefs,
        SURGE,
        [*ROOTS, *OTHER_ROOTS, GAP, OWN],
    ),
    "held momentum": (
        volatility.variance_follows,
        lambda resid, keys: False,
        LINKED,
        [GAP, "EndersGranger-attractor: Unit root"],
    ),
}


@pytest.mark.parametrize(
    "safeguard, test", [(name, test) for name, row in SAFEGUARDS.items() for test in row[-1]]
)
def test_a_safeguard_shapes_the_draws(safeguard, test, monkeypatch):
    (function, stand_in, data, _), (model, name) = SAFEGUARDS[safeguard], test.split(": ")
    case, lags = CASES[model], "maic" if safeguard == "longer null" else 1

    def draws():
        results = case.fit(data, **({"lags": lags} if case.takes("lags") else {}))
        return results._battery().methods[name](reps=19).null_distribution

    guarded = draws()
    monkeypatch.setattr(function, "__code__", stand_in.__code__)  # wherever it was imported
    assert not np.allclose(draws(), guarded)


@pytest.mark.parametrize("test", CHECKED)
def test_the_data_s_statistic_is_checked_too(test):
    """Where the robust form is the smaller, it is the one that the draws are ranked beside."""
    model, name = test.split(": ")
    method = CASES[model].fit(VOLATILE, lags=1)._battery().methods[name]
    found, plain = method(reps=19), Hypotheses.against_draws
    with mock.patch.object(
        Hypotheses, "against_guarded", lambda h, s, _, d: plain(h, s, d, "bootstrap")
    ):
        raw = method(reps=19).null_distribution
    smaller = min(found.statistic, found.details["robust statistic"])
    assert_allclose(found.null_distribution, raw * found.statistic / smaller)
    assert found.pvalue == (1 + (raw >= smaller).sum()) / 20


def test_the_steady_null_is_weighted_least_squares():
    changes = np.diff(VOLATILE["gap"])
    response, lagged = changes[1:], changes[:-1]
    squares, apart = ols(response, lagged).resid ** 2, np.abs(np.subtract.outer(*[TIME[:118]] * 2))
    kernel = np.exp(-apart / (0.05 * 118))
    variance = kernel @ squares / kernel.sum(axis=1) + 0.01 * squares.mean()
    expected = sm.WLS(response, lagged, 1 / variance).fit()
    fit = volatility.fit_null(Design.of([("lag", lagged)], response))
    assert_allclose(fit.params, expected.params)
    assert_allclose(fit.resid, expected.resid)


@pytest.mark.parametrize("root", [0.6, 0.99])
def test_the_root_of_kpss_s_errors_is_corrected_and_bounded(root):
    errors = ar1(np.random.default_rng(0), 400, root)
    fitted = long_run.fit_sieve(errors)[0].sum()
    expected = min(fitted + 2 * (2 * fitted + 3 * (1 + fitted)) / 400, 1 - 1 / 20)
    assert long_run.persistent_sieve(errors, 3)[0].sum() == pytest.approx(expected)
