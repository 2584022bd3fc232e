"""Every sentence that a conclusion can print, on a series for which it is true."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import thresholdur as tur
from replication.acr import quiet_fit
from replication.tarsur import markov_sample

from ..conformance.cases import make_data
from ..helpers import any_regressor, ar1, ols, walk, words

N = 600
TIME = np.arange(N)


def noise(seed=0):
    return np.random.default_rng(seed).standard_normal(N)


def tar(above, below, **options):
    return tur.simulate_tar(N, above, below, rng=0, **options)


WALK, OTHER, Z, STATIONARY = noise().cumsum(), noise(1).cumsum(), noise(2), tar(-0.5, -0.5)
EXPLOSIVE, DRIFTING = lfilter([1], [1, -1.01], noise() + 0.1), WALK + 0.5 * TIME
ONE_SIDED = tur.simulate_tar(5000, 0.05, -0.6, adjustment="mtar", rng=0)
SERIAL, VOLATILE = ar1(np.random.default_rng(0), N, 0.6).cumsum(), noise() * (1 + 3 * (TIME < 150))


def said(model, **options):
    return words(quiet_fit(model, **options), reps=19 if isinstance(model, tur.ACR) else 199)


def equilibria(model=tur.ThresholdCointegration, **process):
    return model(*tur.simulate_threshold_cointegration(2000, rng=0, **process).to_numpy().T)


CONCLUSIONS = {
    "cannot reject that the series has a unit root, and without that the symmetry test is void": (
        lambda: tur.EndersGranger(WALK, lags=0)
    ),
    "the series returns to its attractor, and symmetric adjustment is not rejected": (
        lambda: tur.EndersGranger(STATIONARY, lags=0)
    ),
    "the series returns to its attractor, and adjustment is asymmetric": (
        lambda: tur.EndersGranger(tar(-0.2, -0.9, adjustment="mtar"), adjustment="mtar", lags=0)
    ),
    "the gap closes in one regime alone, as rho.above is not negative, and adjustment is "
    "asymmetric": lambda: tur.EndersGranger(ONE_SIDED, adjustment="mtar", lags=0),
    "cannot reject that the series are not cointegrated, and without that the symmetry test is "
    "void": lambda: tur.EndersSiklos(WALK, OTHER, lags=0),
    "the series are cointegrated, and symmetric adjustment is not rejected": (
        lambda: tur.EndersSiklos(OTHER + STATIONARY, OTHER, lags=0)
    ),
    "symmetric adjustment is not rejected. This takes cointegration as given": (
        lambda: tur.AsymmetricECM(OTHER + STATIONARY, OTHER, lags=1)
    ),
    "adjustment is asymmetric. This takes cointegration as given": (
        lambda: tur.AsymmetricECM(
            OTHER + tar(-0.2, -0.9, adjustment="mtar"), OTHER, adjustment="mtar", lags=1
        )
    ),
    "the series reverts outside the band": (
        lambda: tur.BandTAR(tur.simulate_band_tar(N, (-0.8, 0, -0.8), (-2, 2), rng=0), lags=0)
    ),
    "the series reverts outside the band, but a linear autoregression is not rejected": (
        lambda: tur.BandTAR(STATIONARY, lags=0)
    ),
    "a unit root is not rejected, and without that the linearity test is void": (
        lambda: tur.BandTAR(WALK, lags=0)
    ),
    "stationary: the mean root is below one": lambda: tur.TARSUR(STATIONARY, Z, lags=0),
    "stationary: the mean root is below one, and the root differs by regime": (
        lambda: tur.TARSUR(*markov_sample(np.random.default_rng(0), N, (0.2, 0.9), 0.5), lags=0)
    ),
    "a stochastic unit root: a mean root of one is not rejected, a fixed root is": (
        lambda: tur.TARSUR(*markov_sample(np.random.default_rng(0), N, (0.95, 1.05), 0.5), lags=0)
    ),
    "a fixed unit root: neither a mean root of one nor equal roots is rejected": (
        lambda: tur.TARSUR(WALK, Z, lags=0)
    ),
    "the series does not revert": lambda: tur.TARSUR(EXPLOSIVE, Z, lags=0),
    "the series does not revert, and the root differs by regime": (
        lambda: tur.TARSUR(*markov_sample(np.random.default_rng(0), N, (1.0, 1.02), 0.5), lags=0)
    ),
    "linearity is not rejected; a unit root is not rejected": lambda: tur.ThresholdAR(
        OTHER, lags=1
    ),
    "linearity is rejected; a unit root is rejected": lambda: tur.ThresholdAR(
        tar(-0.3, -1.3), lags=1
    ),
    "linearity is rejected; a unit root is rejected, but not every regime reverts (see "
    "rho.above)": (lambda: tur.ThresholdAR(ONE_SIDED, split_on="diff", lags=1)),
    "linearity is rejected; having only two regimes is not rejected; a unit root is rejected": (
        lambda: tur.ThresholdAR(tar(-0.5, -1.5), lags=0, k_regimes=3, trim=0.25)
    ),
    "linearity is rejected; having only two regimes is rejected; a unit root is rejected": (
        lambda: tur.ThresholdAR(
            tur.simulate_band_tar(N, (-1.7, -0.3, -1.7), (-1.2, 1.2), rng=0), lags=0, k_regimes=3
        )
    ),
    "the series is stationary around a mean that breaks": (
        lambda: tur.MeanBreak(STATIONARY + 5 * (TIME >= 300), 300, lags=0)
    ),
    "a unit root is not rejected, so the means may not exist": lambda: tur.MeanBreak(
        WALK, 300, lags=0
    ),
    "no cointegration, even with two regimes, so the other tests are void": (
        lambda: tur.ThresholdCointegration(
            OTHER + 1e-3 * (TIME - 300) ** 2, OTHER, Z, leads_lags=None
        )
    ),
    "neither cointegration nor a single equilibrium is rejected": (
        lambda: equilibria(constants=(1, 1))
    ),
    "several equilibria: cointegration is not rejected, and the regimes differ, though not clearly "
    "in their slopes": lambda: equilibria(constants=(0, 10)),
    "several equilibria: cointegration is not rejected, and equal slopes are": (
        lambda: equilibria(tur.QuasiECM, slopes=(2, 1))
    ),
    "a random walk is not rejected": lambda: tur.ACR(WALK, lags=0),
    "the series reverts to its mean, and a linear autoregression is not rejected": (
        lambda: tur.ACR(STATIONARY, lags=0)
    ),
    "the series has epochs of both mean reversion and random walk": (
        lambda: tur.ACR(tur.simulate_acr(N, 0.0, -8, 0.4, rng=0), lags=0)
    ),
}


@pytest.mark.parametrize("verdict", CONCLUSIONS)
def test_conclusion(verdict):
    assert f"Conclusion at 5%: {verdict}." in said(CONCLUSIONS[verdict]())


UNIVARIATE = {
    "EndersGranger": tur.EndersGranger,
    "BandTAR": tur.BandTAR,
    "ThresholdAR": tur.ThresholdAR,
    "TARSUR": lambda y, **options: tur.TARSUR(y, Z, **options),
    "MeanBreak": lambda y, **options: tur.MeanBreak(y, 300, **options),
    "ACR": tur.ACR,
}
each_model = pytest.mark.parametrize("model", UNIVARIATE.values(), ids=UNIVARIATE)


@each_model
def test_growth_is_named_and_never_called_reversion(model):
    cure = "detrend it first" if model is tur.ACR else "use trend='ct'"
    for y, phrase in (
        (EXPLOSIVE, "series looks explosive"),
        (DRIFTING, f"series drifts. Advice: {cure}."),
    ):
        assert phrase in said(model(y))
        assert quiet_fit(model(y)).test_unit_root(reps=19).pvalue > 0.05
    assert "explosive" not in said(model(DRIFTING))
    if model is not tur.ACR:
        assert "drifts" not in said(model(DRIFTING, trend="ct"))


@each_model
def test_residual_caveats(model):
    assert not any(word in said(model(WALK)) for word in ("residuals look", "explosive", "drifts"))
    cure = (
        "voids the tests and the standard errors. Advice: give lags a higher order, or leave it at"
    )
    assert f"autocorrelated, which {cure}" in said(model(SERIAL, lags=0))
    assert "autocorrelated" not in said(model(SERIAL))
    assert "Some autocorrelation is left" in said(model(SERIAL, max_lags=0))
    classical, volatile = "oim" if model is tur.ACR else "nonrobust", model(VOLATILE.cumsum())
    cure = "the standard errors. Advice: leave cov_type at its default."
    assert cure in said(volatile, cov_type=classical) and cure not in said(volatile)


@any_regressor
def test_caveats_of_models_with_regressors():
    assert "The gap drifts. Advice: use trend='ct'." in said(tur.EndersSiklos(DRIFTING, Z, lags=0))
    assert "The gap looks explosive" in said(tur.EndersSiklos(EXPLOSIVE, Z, lags=0))
    assert "give lags a higher order" in said(tur.AsymmetricECM(SERIAL, OTHER, lags=0))
    volatile = tur.EndersSiklos(OTHER + VOLATILE, OTHER, lags=0)
    classical = said(volatile, cov_type="nonrobust")
    assert "but it voids the paper's p-values and the standard errors." in classical
    assert "but it voids the paper's p-values." in said(volatile)
    assert "heteroskedastic (ARCH-LM; their variance shifts over time)." in said(volatile)
    data = OTHER + STATIONARY, OTHER, Z
    cure = "it voids the standard errors. Advice: leave cov_type at its default."
    assert cure in said(tur.ThresholdCointegration(*data), cov_type="nonrobust")
    assert cure not in said(tur.ThresholdCointegration(*data))
    assert "voids the adjustment and its interval. Advice: give lags a higher order" in said(
        tur.QuasiECM(OTHER + SERIAL, OTHER, Z, lags=0)
    )
    assert "Deviations do not shrink: adjustment is not negative." in said(
        tur.QuasiECM(EXPLOSIVE, OTHER, Z, threshold=0.0, trend="n")
    )


def test_notes_read_the_fitted_rows_and_name_a_cure_that_works():
    y = pd.Series(np.r_[DRIFTING[:400], DRIFTING[400] + STATIONARY[400:]])
    assert "drifts" in said(tur.TARSUR(y, pd.Series(Z)))
    assert "drifts" not in said(tur.TARSUR(y, pd.Series(Z)[400:]))
    known = tur.EndersGranger(DRIFTING, adjustment="mtar", attractor=0.0)
    assert "drifts. Advice: detrend it first." in said(known)


def test_income_does_not_return_to_its_mean():
    results = tur.EndersGranger(tur.load_macro()["realdpi"], adjustment="mtar", lags=0).fit()
    test, text = results.test_unit_root(), words(results)
    assert (results.params > 0).all() and test.pvalue == 1
    assert test.statistic == results.test_unit_root("simulation").statistic > 5
    assert f"of {test.statistic:.3f}, only 0.000 counts" in text
    assert "series returns" not in text and "looks explosive" in text and "drifts" in text


def test_only_the_root_that_reverts_counts():
    results = tur.EndersGranger(ONE_SIDED, adjustment="mtar", lags=0).fit("nonrobust")
    counted = results.test_unit_root(reps=19).details["part from roots that revert"]
    assert results.params[0] > 0 and counted == pytest.approx(results.tvalues[1] ** 2 / 2)


@pytest.mark.parametrize(
    "y, options, sentence",
    [
        (tur.simulate_acr(N, 0.0, -8, 0.4, rng=0), {}, "grows likelier with the distance"),
        (tur.simulate_acr(3000, 0, 3, -2, power=0.5, rng=0), {"power": 0.5}, "as likely at any"),
        (
            1.05 ** np.arange(150) + 0.01 * walk(np.random.default_rng(0), 150),
            {},
            "has no mean rev",
        ),
    ],
)
def test_acr_says_how_reversion_depends_on_distance(y, options, sentence):
    text = words(quiet_fit(tur.ACR(y, trend="n", lags=0, **options)), tests=False)
    assert sentence in text and ("grows likelier" in text) == ("grows" in sentence)


@pytest.mark.parametrize(
    "model, test, method",
    [
        (lambda d: tur.EndersGranger(d.gap), "test_unit_root", "simulation"),
        (lambda d: tur.EndersSiklos(d.y, d.x), "test_symmetry", "asymptotic"),
        (lambda d: tur.AsymmetricECM(d.y, d.x), "test_symmetry", "asymptotic"),
        (lambda d: tur.BandTAR(d.x), "test_unit_root", "simulation"),
        (lambda d: tur.MeanBreak(d.x, "1996-01"), "test_unit_root", "simulation"),
        (lambda d: tur.TARSUR(d.y, d.z), "test_unit_root", "subsampling"),
        (lambda d: tur.TARSUR(d.y, d.z), "test_threshold", "asymptotic"),
        (lambda d: tur.QuasiECM(d.y, d.x, d.z), "test_cointegration", "asymptotic"),
    ],
)
def test_the_papers_figures_stand_beside_ours(model, test, method):
    results = model(make_data()).fit()
    paper = getattr(results.long_run if isinstance(results.model, tur.QuasiECM) else results, test)
    found = paper(method)
    critical = " ".join(f"{found.critical_values[level]:.2f}" for level in ("10%", "5%", "1%"))
    row = f"{found.name} {found.statistic:.3f} {found.pvalue:.3f} {critical} {method}"
    assert row in words(results).partition("As in the paper")[2]


def test_what_the_papers_figures_assume():
    searched, given = (tur.EndersGranger(STATIONARY, threshold=r) for r in ("estimate", 0.0))
    assert "constant variance. Its test of symmetry also ignores the search." in said(searched)
    assert "ignores the search" not in said(given)
    text = said(tur.ThresholdCointegration(DRIFTING + noise(3), DRIFTING, Z))
    assert "A regressor drifts, so KPSS's law is simulated." in text
    assert "takes the threshold as known" in text
    assert "No p-value as in the paper (Unit root). Advice: Only" in said(
        tur.TARSUR(WALK[:28], Z[:28])
    )


@pytest.mark.parametrize("cov_type", ["HC2", "HC3"])
def test_the_advised_covariance_copes_with_a_pulse_dummy(cov_type):
    results = tur.EndersGranger(STATIONARY, 1.0 * (TIME == 100), attractor=0.0).fit(cov_type)
    gap, others = STATIONARY[:-1], TIME[1:] != 100
    columns = (gap * (gap >= 0))[others], (gap * (gap < 0))[others]
    expected = ols(np.diff(STATIONARY)[others], *columns, cov_type=cov_type)
    np.testing.assert_allclose(results.bse[:2], expected.bse)
