"""The regression behind a fit, its specification tests and its stability, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.stats import diagnostic

import thresholdur as tur
from replication import checks
from replication.stress import stress_set

from ..conformance.cases import make_data
from ..helpers import assert_rate, studied

DATA = make_data()


@pytest.fixture(scope="module")
def nardl():
    return tur.NARDL(DATA.y, DATA.x, lags=1, exog_lags=1).fit()


@pytest.mark.filterwarnings("ignore::FutureWarning")  # of the tuples that statsmodels returns
def test_specification_tests(nardl):
    fit = sm.OLS(nardl.regression.model.endog, nardl.regression.model.exog).fit()
    reset = diagnostic.linear_reset(fit, use_f=True)
    expected = [
        diagnostic.acorr_breusch_godfrey(nardl.regression, 3)[:2],
        diagnostic.het_breuschpagan(fit.resid, fit.model.exog)[:2],
        (reset.statistic, reset.pvalue),
    ]
    assert_allclose(nardl.test_specification(3)[["statistic", "pvalue"]], expected, rtol=1e-7)


def test_the_textbook_s_paths_and_bands(nardl):
    fit = nardl.regression
    errors = (
        sm.RecursiveLS(fit.model.endog, fit.model.exog).fit().resid_recursive[len(fit.params) :]
    )
    top, bottom = nardl.plot_cusum(method="simulation").axes
    assert_allclose(top.lines[0].get_ydata(), errors.cumsum() / errors.std(ddof=1), atol=1e-5)
    assert_allclose(bottom.lines[0].get_ydata(), (errors**2).cumsum() / (errors @ errors), 1e-5)
    # Brown, Durbin and Evans's 0.948 is the limit, from which a finite sample falls a little short.
    test = nardl.test_stability("simulation", statistic="cusum")
    assert 0.9 < test.critical_values["5%"] < 0.948


@pytest.mark.parametrize("shift", [0, 3])
def test_a_path_leaves_its_band_if_its_test_rejects(shift):
    y = DATA.z + shift * (np.arange(len(DATA)) > 80)
    results = tur.ThresholdAR(y, lags=0, k_regimes=1).fit()
    for ax, kind in zip(results.plot_cusum(reps=99).axes, ("cusum", "cusumsq"), strict=True):
        rejects = results.test_stability(reps=99, statistic=kind).pvalue <= 0.05
        assert (len(ax.lines) > 1) == rejects
    assert (results.test_stability(reps=99).pvalue <= 0.05) == bool(shift)


def test_what_has_no_such_check():
    with pytest.raises(ValueError, match="BreakRegression"):
        tur.ThresholdCointegration(DATA.y, DATA.x, DATA.z).fit().test_stability()
    with pytest.raises(ValueError, match="is no regression"):
        tur.ACR(DATA.gap).fit().regression  # noqa: B018


# The errors that are hardest, and the least power of the first row.
HARDEST = {
    "NARDL, stability": ("tbilrate", 0.8),
    "ThresholdAR, stability": ("falls", 0.3),
    "NARDL": ("normal", 0.75),
    "NARDL, bounds F, case II": ("falls", 0.35),
    "ThresholdVAR": ("tbilrate", 0.8),
    "ThresholdVAR, own": ("normal", 0.7),
}


@pytest.mark.parametrize("name", studied(checks.CHECKS, lambda name: name.endswith(("own", "II"))))
def test_size_and_power(name):
    errors, power = HARDEST[name]
    hits = checks.rejections(name, errors, 250)
    for part, column in zip(checks.CHECKS[name][1], hits.T, strict=True):
        if "textbook" in part:
            assert column.mean() > 0.9
        else:
            assert_rate(column, 0.03, stress_set()[errors].limit / 100)
    assert_rate(checks.rejections(name, "normal", 40, True)[:, 0], power, 1)


def test_breusch_pagan_allows_for_a_covariance_by_regime():
    rng = np.random.default_rng(0)
    z = rng.standard_normal(400)
    noise = rng.standard_normal((400, 2)) * np.where(np.roll(z, 1) > 0, 2, 1)[:, None]
    own, common = (
        tur.ThresholdVAR(noise, z, lags=0, threshold=0, covariance=kind).fit().test_specification()
        for kind in ("regime", "common")
    )
    assert common.xs("Breusch-Pagan", level=1)["pvalue"].max() < 0.001
    assert own.xs("Breusch-Pagan", level=1)["pvalue"].min() > 0.01
