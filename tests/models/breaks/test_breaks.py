import numpy as np
import pandas as pd
import pytest
from arch.unitroot import PhillipsPerron
from hypothesis import example, given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize
from statsmodels.tools.numdiff import approx_fprime_cs
from statsmodels.tsa.adfvalues import mackinnonp

import thresholdur as tur
from replication import breaks as paper
from replication.tools import study
from thresholdur._ext.breaks.fitter import Fitter
from thresholdur.models.breaks.nulls import bootstrap
from thresholdur.resampling.innovations import Multipliers

from ...helpers import assert_agree, assert_rate, ols, walk

SPECIFICATIONS = [
    {"trend": "n"},
    {"trend": "n", "reverse": True},
    {"trend": "c"},
    {"trend": "c", "reverse": True},
    {"trend": "ct"},
    {"trend": "ct", "break_in": "slope"},
    {"trend": "ct", "break_in": "both", "reverse": True},
]


def many_starts(y, date, lags=0, trend="c", reverse=False, break_in="level", weights=None):
    """The best of SciPy's fits from a grid of lambdas, with parameters in the model's order."""
    t, time = np.arange(lags + 1, len(y)), np.arange(len(y)) - date + 1
    step = (time > 0) != reverse
    dummies = np.array(
        {"level": [step], "slope": [step * time], "both": [step, step * time]}[break_in]
    )
    terms = np.array(
        [(t - lags) ** power for power in range({"n": 0, "c": 1, "ct": 2}[trend])]
    ).reshape(-1, len(t))

    def resid(params):
        trends, (lam,), sizes, coefs = np.split(params, np.cumsum([len(terms), 1, len(dummies)]))
        v = y - sizes @ dummies
        changes = np.diff(v, prepend=0)
        return (1 if weights is None else np.sqrt(weights[t])) * (
            changes[t]
            - trends @ terms
            - lam * v[t - 1]
            - sum(b * changes[t - 1 - j] for j, b in enumerate(coefs))
        )

    def jacobian(params):
        return approx_fprime_cs(params, resid)

    starts = [
        np.r_[np.zeros(len(terms)), lam, np.zeros(len(dummies) + lags)] for lam in np.r_[-1:0.1:12j]
    ]
    fits = [
        optimize.least_squares(resid, start, jacobian, method="lm", xtol=1e-14, ftol=1e-14)
        for start in starts
    ]
    return min(fits, key=lambda fit: fit.cost), fits


@pytest.mark.parametrize("options", SPECIFICATIONS)
@pytest.mark.parametrize("lags, weights", [(0, None), (2, None), (1, np.exp(np.sin(np.r_[:70])))])
def test_nonlinear_fit_equals_the_best_of_many_starts(options, lags, weights):
    y = tur.simulate_mean_break(70, 30, 3, -0.2, rng=lags)
    results = tur.MeanBreak(y, 30, lags=lags, **options).fit(weights=weights, cov_type="nonrobust")
    best = many_starts(y, 30, lags, **options, weights=weights)[0]
    assert results.ssr == pytest.approx(2 * best.cost, rel=1e-10)
    assert_allclose(results.params, best.x, atol=1e-5)
    assert_allclose(
        results.cov_params(),
        results.scale * np.linalg.inv(best.jac.T @ best.jac),
        rtol=1e-3,
        atol=1e-6,
    )


def test_samples_with_two_local_minima():
    samples, step = walk(np.random.default_rng(0), 51, 5000), 1.0 * (np.arange(51) > 25)
    profiles = []
    for root in np.linspace(0.2, 1.1, 91):
        y, x = samples[1:] - root * samples[:-1], step[1:] - root * step[:-1]
        y, x = y - y.mean(axis=0), x - x.mean()
        profiles.append((y * y).sum(axis=0) - (x @ y) ** 2 / (x @ x))
    minima = (np.diff(np.sign(np.diff(profiles, axis=0)), axis=0) > 0).sum(axis=0)
    assert (minima > 1).sum() >= 3
    for y in samples.T[minima > 1]:
        best = many_starts(y, 26)[0]
        assert tur.MeanBreak(y, 26, lags=0).fit().ssr == pytest.approx(2 * best.cost, rel=1e-10)


@pytest.mark.parametrize("trend", ["n", "c"])
def test_perron_form_is_ols(trend):
    y, step = tur.simulate_mean_break(80, 30, 3, -0.2, rng=0), 1.0 * (np.arange(80) >= 30)
    results = tur.MeanBreak(y, 30, form="Perron", trend=trend, lags=0).fit("nonrobust")
    expected = ols(np.diff(y), *[np.ones(79)] * (trend == "c"), y[:-1], step[1:], -step[:-1])
    assert_allclose([results.params, results.bse], [expected.params, expected.bse])
    assert results.test_unit_root().statistic == pytest.approx(expected.tvalues[-3])


@given(
    st.integers(0, 10**6),
    st.sampled_from(SPECIFICATIONS),
    st.sampled_from(paper.FORMS),
    st.integers(0, 2),
    st.sampled_from([1, -30, 1e6]),
)
@example(0, {"trend": "ct", "break_in": "slope"}, "perron", 1, 1e6)
def test_tau_does_not_depend_on_the_height(seed, options, form, lags, height):
    y = walk(np.random.default_rng(seed), 60)
    results = tur.MeanBreak(y, 25, form=form, lags=lags, **options).fit()
    equation = results._spec.form
    broken = y + equation.break_path(dict.fromkeys(equation.sizes, height), 25, 60)
    plain, moved = (
        r.test_unit_root(reps=19)
        for r in (results, results.model._on(tur.MeanBreak(broken, 25)._sample).fit())
    )
    assert (moved.statistic, moved.pvalue) == pytest.approx(
        (plain.statistic, plain.pvalue), rel=1e-5, abs=1e-5
    )


@pytest.mark.parametrize("options", SPECIFICATIONS)
@pytest.mark.parametrize("form", paper.FORMS)
@pytest.mark.parametrize("lags, weights", [(0, None), (2, None), (2, np.exp(np.sin(np.r_[:50])))])
def test_search_and_bootstrap_equal_fits_at_each_date(options, form, lags, weights):
    y, options = (
        tur.simulate_mean_break(50, 20, 2, -0.1, rng=1),
        {"form": form, "lags": lags, **options},
    )
    results = tur.MeanBreak(y, "estimate", **options).fit(weights=weights)
    assert_allclose(
        results.profile,
        [tur.MeanBreak(y, d, **options).fit(weights=weights).ssr for d in results.profile.index],
        rtol=1e-8,
    )
    assert results.break_date == results.profile.idxmin()
    # With every sign positive, the bootstrap gives the data back.
    task = bootstrap(results._spec, lags, results.break_date)
    paths = task.null.simulate(Multipliers(np.ones((*task.null.shape, 1)), 1))
    (tau,), (row,) = Fitter(results._spec.layout(lags)).fit_each(paths.T)
    assert tau == pytest.approx(results.test_unit_root(reps=19).statistic, rel=1e-5)
    assert row + lags + 1 == results.break_date


@pytest.mark.parametrize("form", paper.FORMS)
@pytest.mark.parametrize("reverse", [False, True])
def test_height_and_means(form, reverse):
    errors = 1e-4 * np.random.default_rng(0).standard_normal(100)
    y = tur.simulate_mean_break(100, 40, 3, -0.2, 0.4, slope_change=0.5, initial=9, errors=errors)
    y += 0.1 * np.arange(100)
    results = tur.MeanBreak(
        y, 40, form=form, reverse=reverse, trend="ct", break_in="both", lags=0
    ).fit()
    assert_allclose(results.means, [2 + 4, 2 + 4 + 3.5], atol=1e-3)
    assert results.half_life == pytest.approx(np.log(0.5) / np.log(0.8), rel=1e-3)
    level = tur.MeanBreak(
        tur.simulate_mean_break(100, 40, 3, -0.2, initial=9, errors=errors),
        40,
        form=form,
        reverse=reverse,
    ).fit()
    assert_allclose([level.height, *level.means], [3, 0, 3], atol=1e-3)


def test_dates():
    y = pd.Series(
        tur.simulate_mean_break(120, 60, 9, -0.5, rng=0),
        pd.date_range("2000", periods=120, freq="MS"),
    )
    for series, date in (
        (y, "2005-01"),
        (y, 2005),
        (y, y.index[60]),
        (y.to_period(), pd.Period("2005-01")),
    ):
        assert tur.MeanBreak(series, date).fit().break_date == series.index[60]
    results = tur.MeanBreak(y, "estimate", window=("2004", "2005")).fit()
    assert (results.break_date, len(results.profile)) == (y.index[60], 24)
    assert "the old one holds up to 2004-12-01" in " ".join(str(results.summary(reps=19)).split())
    padded = np.r_[np.nan, np.nan, y]
    assert tur.MeanBreak(padded, "estimate").fit().break_date == 62
    assert tur.MeanBreak(padded, 62).fit().ssr == pytest.approx(results.ssr)
    for date, message in (
        ("1990-01", "outside"),
        (60, "outside"),
        ("soon", "outside"),
        ("2000-02", "edge"),
        ("2009-12", "edge"),
    ):
        with pytest.raises(ValueError, match=message):
            tur.MeanBreak(y, date).fit()


def test_limit_law_and_phillips_correction():
    y = np.cumsum(np.convolve(np.random.default_rng(0).standard_normal(20_000), [1, 0.6], "same"))
    results = tur.MeanBreak(y, 10_000, lags=0).fit()
    test = results.test_unit_root("asymptotic", correction="phillips", bandwidth=12)
    assert test.pvalue == mackinnonp(test.statistic, "c")
    # In a long sample the break is a pulse, and Z(tau) is the Phillips-Perron statistic.
    expected = PhillipsPerron(y - results.height * (np.arange(20_000) >= 10_000), lags=12).stat
    assert test.statistic == pytest.approx(expected, rel=1e-3)


def test_the_law_follows_the_direction_and_the_initial_value():
    def critical(initial, **options):
        y = initial + tur.simulate_mean_break(51, 1, rng=0)
        y[50 - 1 :] += y[48] - y[49] if options else 0
        results = tur.MeanBreak(y, 49 if options else 26, trend="n", **options).fit()
        return results.test_unit_root("simulation", 49_999).critical_values

    assert critical(0)["5%"] == pytest.approx(-2.228, abs=0.04)
    assert critical(30)["5%"] > -2.0
    assert critical(0, reverse=True)["10%"] == pytest.approx(-1.892, abs=0.04)


def test_tables_i_and_iii():
    assert_agree(paper.critical_values(9999))


@pytest.mark.study
def test_power_tables():
    assert_agree(paper.power(2000))


@pytest.mark.study
@pytest.mark.parametrize("height", [0, 3, 10])
def test_size_with_an_estimated_date(height):
    assert_rate(paper.size_with_estimated_date(height, 400), 0.03, 0.075)


@pytest.mark.parametrize(
    "date, options",
    [(50, SPECIFICATIONS[1]), (50, SPECIFICATIONS[6]), ("estimate", {"form": "perron"})],
)
def test_size_and_power(date, options):
    def rejections(lam, reps):
        def trial(rng):
            y = tur.simulate_mean_break(120, 50, 4, lam, rng=rng) - 4
            return (
                tur.MeanBreak(y, date, lags=0, **options)
                .fit()
                .test_unit_root(reps=99, rng=rng)
                .pvalue
                <= 0.05
            )

        return study(f"{date} {options}", trial, reps)

    assert_rate(rejections(0, 400), 0.03, 0.075)
    assert_rate(rejections(-0.6, 50), 0.95, 1)


@pytest.mark.parametrize("form", ["nonlinear", "perron"])
@pytest.mark.parametrize("reverse", [False, True])
def test_height_of_a_break_in_the_slope(form, reverse):
    y = tur.simulate_mean_break(2000, 1000, 0, -0.3, slope_change=0.5, rng=0)
    options = {"trend": "ct", "break_in": "slope", "reverse": reverse}
    results = tur.MeanBreak(y, 1000, form=form, **options).fit()
    assert_allclose(results.height, 0.5, atol=4 * results.height_se)
    assert_allclose(results.height_se, tur.MeanBreak(y, 1000, **options).fit().height_se, rtol=0.1)


@pytest.mark.parametrize("index", [None, range(150), range(1800, 1950), range(150, 0, -1)])
def test_new_rows_without_dates_keep_an_estimated_break(index):
    y = np.random.default_rng(0).standard_normal(150) + 4 * (np.arange(150) > 70)
    y = y if index is None else pd.Series(y, index)
    results = tur.MeanBreak(y[:140], "estimate").fit()
    for later in (results.append(y[140:]), results.apply(y if index is None else y[20:])):
        assert_allclose(later.resid[-110:-10], results.resid[-100:], atol=1e-9)


@pytest.mark.parametrize("kind", [list, tuple, np.array, pd.DatetimeIndex, set, ", ".join])
def test_two_dates_are_refused_as_two_breaks(kind):
    y = tur.load_macro()["realint"]
    with pytest.raises(ValueError, match="fits one break"):
        tur.MeanBreak(y, kind(["1973-01-01", "1981-01-01"])).fit()
