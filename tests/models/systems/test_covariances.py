"""A covariance for each regime, against brute force and Ramey and Zubairy's data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import thresholdur as tur

from ...helpers import ar1, candidates
from .brute_force import by_regime, cointegrated, short_run


def switching(rng, nobs):
    """The second series takes the first's shock if z was positive, and loses it if not."""
    z, shocks = ar1(rng, nobs, 0.5), rng.standard_normal((nobs, 2))
    shocks[1:, 1] += np.where(z[:-1] > 0, 2, -1) * shocks[1:, 0]
    return pd.DataFrame(lfilter([1], [1, -0.5], shocks, axis=0), columns=["a", "b"]), z


DATA, Z = switching(np.random.default_rng(0), 160)


def residuals(changes, regressors):
    return changes - regressors @ np.linalg.lstsq(regressors, changes, rcond=None)[0]


def log_likelihood(resid, codes):
    parts = [resid[codes == code] for code in np.unique(codes)]
    return sum(stats.multivariate_normal(cov=e.T @ e / len(e)).logpdf(e).sum() for e in parts)


def test_the_search_maximises_the_likelihood():
    results = tur.ThresholdVAR(DATA, Z, lags=1, covariance="regime").fit()
    changes, terms = short_run(DATA.to_numpy(), 1)
    terms, keys = np.c_[terms, DATA.to_numpy()[1:-1]], Z[1:-1]
    resid = {
        r: residuals(changes, by_regime(terms, keys, [r])) for r in candidates(keys, 0, 24 + 5)
    }
    llf, threshold = max((log_likelihood(own, keys > r), r) for r, own in resid.items())
    assert results.threshold == pytest.approx(threshold) and results.llf == pytest.approx(llf)
    below = resid[threshold][keys <= threshold]
    assert_allclose(results.regime_sigma_u.loc["below"], below.T @ below / (len(below) - 5))
    common = max(log_likelihood(own, 0 * keys) for own in resid.values())
    linear = log_likelihood(residuals(changes, terms), 0 * keys)
    assert results.test_covariance(reps=19).statistic == pytest.approx(2 * (llf - common))
    assert results.test_linearity(reps=19).statistic == pytest.approx(2 * (llf - linear))
    pooled = tur.ThresholdVAR(DATA, Z, lags=1).fit()
    assert (results.aic + 2 * results.llf) - (pooled.aic + 2 * pooled.llf) == pytest.approx(6)


def test_a_vecm_whose_lags_do_not_switch():
    data = cointegrated(np.random.default_rng(0))
    options = {"coint_vector": [1, -2], "attractor": -10.0, "switching": ["rho"], "lags": 1}
    results = tur.ThresholdVECM(data, covariance="regime", **options).fit()
    (changes, terms), gap = short_run(data.to_numpy(), 1), np.asarray(results.gap)[1:-1]
    llf, threshold = max(
        (log_likelihood(residuals(changes, np.c_[terms, gap, gap * (gap > r)]), gap > r), r)
        for r in candidates(gap, 0, 23 + 2)
    )
    assert results.threshold == pytest.approx(threshold) and results.llf == pytest.approx(llf)


@pytest.mark.parametrize("order", [["a", "b"], ["b", "a"]])
def test_an_impact_is_the_cholesky_factor_of_its_regime(order):
    results = tur.ThresholdVAR(DATA, Z, lags=0, covariance="regime").fit()
    table = results.irf(1, 1.0, ["below", "above"], impulse=order[0], order=order, reps=0)
    for regime in ("below", "above"):
        factor = np.linalg.cholesky(results.regime_sigma_u.loc[regime].loc[order, order])
        assert_allclose(table.loc[0, regime][order], factor[:, 0] / factor[0, 0])


def test_forecasts_have_the_covariance_of_their_regime():
    data, z = switching(np.random.default_rng(1), 3000)
    for last, regime, variance in ((1.0, "above", 5), (-1.0, "below", 2)):
        z[-1] = last
        results = tur.ThresholdVAR(data, z, lags=0, threshold=0, covariance="regime").fit()
        assert results.regime_sigma_u.loc[(regime, "b"), "b"] == pytest.approx(variance, rel=0.12)
        frame = results.get_forecast(1).summary_frame()
        assert frame["b"]["mean_se"].item() ** 2 == pytest.approx(variance, rel=0.15)


def test_the_order_and_units_of_the_series_do_not_matter():
    first, second = (
        tur.ThresholdVAR(data, Z, lags=0, covariance="regime").fit()
        for data in (DATA, DATA[["b", "a"]] * [100, 1])
    )
    tables = [fit.irf(4, impulse="a", regime="above", reps=0, paths=200) for fit in (first, second)]
    assert_allclose(100 * tables[0]["b"], tables[1]["b"])
    assert first.test_covariance(reps=99).pvalue == second.test_covariance(reps=99).pvalue


def test_ramey_and_zubairy(shared):
    data = pd.read_csv(shared / "reference" / "data" / "ramey_zubairy.csv").dropna()
    impacts = {}
    for covariance in ("regime", "common"):
        results = tur.ThresholdVAR.from_formula(
            "newsy + g + y", data, threshold_var="unemp", threshold=6.5, lags=3,
            covariance=covariance,
        ).fit()  # fmt: skip
        table = results.irf(0, regime=["below", "above"], orthogonal=True, reps=0)
        impacts[covariance] = table.xs("y", axis=1, level=1).round(3).to_numpy().ravel().tolist()
    assert impacts == {"regime": [0.062, -0.006], "common": [0.040, 0.040]}
