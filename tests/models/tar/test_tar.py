from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.unitroot import ADF, KPSS
from numpy.testing import assert_allclose

import thresholdur as tur
from replication import tar as paper
from replication.tarsur import markov_sample
from replication.tools import study
from thresholdur.stattests.threshold_ar import linear_series, one_sided, unit_root_replications

from ..._ext import twins
from ...conformance.cases import make_data
from ...helpers import ar1, assert_agree, assert_rate, candidates, draw_weights, ols, studied, walk


@pytest.fixture
def sunspots():
    return 2 * (np.sqrt(1 + sm.datasets.sunspots.load_pandas().data["SUNACTIVITY"]) - 1)


def test_sunspots_match_tsdyn(sunspots):
    """Against R's tsDyn 11.0.5, setar(s, m=2, thDelay=1, trim=0.15)."""
    results = tur.ThresholdAR(sunspots, delay=2, lags=1).fit()
    assert (results.nobs, results.threshold, results.ssr) == pytest.approx(
        (307, 13.2184099038, 1431.067434), abs=1e-6
    )
    expected = [
        [4.0842152819, 1.4898615775, -0.9121548287],
        [0.0853465418, 1.1966749512, -0.3120093623],
    ]
    assert_allclose(results.level_params.T, expected, atol=1e-9)


def test_three_regimes_reach_the_optimum_that_a_sequential_search_misses(sunspots):
    results = tur.ThresholdAR(sunspots, delay=2, k_regimes=3, lags=1).fit()
    assert (*results.threshold, results.ssr) == pytest.approx(
        (5.2663608498, 12.0712472795, 1365.170811), abs=1e-6
    )
    assert results.profile["lower"].idxmin() == results.threshold[0]


SPLITS = {
    "level": lambda y, t: y[t - 2],
    "diff": lambda y, t: y[t - 2] - y[t - 3],
    "long_diff": lambda y, t: y[t - 1] - y[t - 3],
}


@pytest.mark.parametrize("split_on", SPLITS)
@pytest.mark.parametrize("switching", [None, ["rho", "x1"], ["const"]])
def test_matches_a_loop_of_ols(split_on, switching):
    rng = np.random.default_rng(0)
    y, x, t = 10 + ar1(rng, 120, 0.7), rng.standard_normal(120), np.arange(3, 120)
    terms = {
        "const": 1 + 0 * t,
        "rho": y[t - 1],
        "diff.L1": y[t - 1] - y[t - 2],
        "diff.L2": y[t - 2] - y[t - 3],
        "x1": x[t],
    }
    values, changes = SPLITS[split_on](y, t), y[t] - y[t - 1]

    def fit(r):
        sides = {
            name: (values <= r, values > r) if name in (switching or terms) else (1,)
            for name in terms
        }
        return ols(changes, *(terms[name] * side for name in terms for side in sides[name]))

    results = tur.ThresholdAR(
        y, exog=x, split_on=split_on, lags=2, delay=2, switching=switching
    ).fit("nonrobust")
    assert_allclose(results.profile, [fit(r).ssr for r in candidates(values, 0.15)], rtol=1e-9)
    best = fit(results.threshold)
    assert_allclose([results.params, results.bse], [best.params, best.bse], rtol=1e-8)
    statistic, _, df = best.compare_f_test(ols(changes, *terms.values()))
    assert results.test_linearity(reps=19).statistic == pytest.approx(statistic * df)
    if switching != ["const"]:
        ratios = best.tvalues[1 + (not switching) :][:2]
        for name, expected in (("two-sided", ratios @ ratios), ("above", ratios[1])):
            assert results.test_unit_root(reps=19, statistic=name).statistic == pytest.approx(
                expected
            )


@pytest.mark.parametrize("k_regimes", [3, 4])
def test_tarsur_with_more_regimes(k_regimes):
    rng = np.random.default_rng(0)
    y, z = walk(rng, 61), rng.integers(12, size=61) * 1.0

    def fit(cuts):
        masks = twins.regime_masks(z[:-1], cuts)
        if min(map(sum, masks)) >= 9:
            return ols(np.diff(y), *masks, *(mask * y[:-1] for mask in masks))

    fits = {cuts: fit(cuts) for cuts in combinations(range(11), k_regimes - 1) if fit(cuts)}
    cuts = min(fits, key=lambda cuts: fits[cuts].ssr)
    results, best = tur.TARSUR(y, z, k_regimes=k_regimes, lags=0).fit("nonrobust"), fits[cuts]
    assert results.threshold == cuts
    assert_allclose(results.regime_roots.T, [1 + best.params[k_regimes:], best.bse[k_regimes:]])
    wald = best.wald_test(
        np.diff(np.eye(2 * k_regimes)[k_regimes:], axis=0), use_f=False, scalar=True
    )
    assert results.test_threshold(reps=19).statistic == pytest.approx(wald.statistic)


@pytest.mark.parametrize(
    "options",
    [
        {"delay": [1, 2]},
        {"threshold": 10.0},
        {"split_on": "long_diff", "k_regimes": 3, "trend": "ct"},
    ],
)
def test_bootstraps_equal_fitting_their_samples(options):
    y = 10 + ar1(np.random.default_rng(0), 100, 0.7)
    results = tur.ThresholdAR(y, lags=1, **options).fit()
    for task, test in (
        (linear_series(results._spec, results._estimates).wild(1), "test_linearity"),
        (
            unit_root_replications(results._spec, results.lags, one_sided),
            "test_unit_root",
        ),
    ):
        weights = twins.unpack(draw_weights(np.random.default_rng(0), 8, task.null.shape))
        statistics = task(np.random.default_rng(0), 8)
        rep = int(np.isfinite(statistics).argmax())
        sample = np.r_[y[:2], y[1] + twins.rebuild(task.process, weights[rep])[0][:, -1].cumsum()]
        refit = tur.ThresholdAR(sample, lags=1, **options).fit()
        assert statistics[rep] == pytest.approx(getattr(refit, test)(reps=19).statistic)


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("inner_root", [False, True])
def test_band_matches_a_loop_of_ols(symmetric, inner_root):
    y = 3 + tur.simulate_band_tar(70, (-0.5, 0, -0.3), (-1, 1), rng=0)
    gap, changes = (y - y.mean())[1:-1], np.diff(y)

    def fit(low, high, inner):
        masks = [gap < low, gap > high, (low <= gap) & (gap <= high)]
        if min(map(sum, masks)) >= 11:
            return ols(changes[1:], *(gap * mask for mask in masks[: 2 + inner]), changes[:-1])

    def best(inner):
        edges = [(-abs(u), abs(u)) for u in gap] if symmetric else combinations(np.sort(gap), 2)
        fits = {
            e: fit(*e, inner)
            for e in edges
            if (gap[gap < e[0]] < 0).all() and (gap[gap > e[1]] > 0).all()
        }
        return min(((e, f) for e, f in fits.items() if f), key=lambda pair: pair[1].ssr)

    results = tur.BandTAR(y, lags=1, symmetric=symmetric, inner_root=inner_root).fit()
    edges, expected = best(inner_root)
    assert_allclose(results.threshold, edges)
    assert_allclose(np.sort(results.params), np.sort(expected.params))
    assert_allclose(
        tur.BandTAR(y, lags=1, threshold=edges, inner_root=inner_root).fit().params, results.params
    )
    assert results.test_unit_root(reps=19).statistic == pytest.approx(
        2 * best(False)[1].f_test("x1, x2").fvalue
    )
    assert f"{np.ptp(edges):.4f}" in str(results.summary(tests=False))


def test_absurd_searches_are_refused():
    with pytest.raises(ValueError, match="limit"):
        tur.ThresholdAR(walk(np.random.default_rng(0), 100_000), k_regimes=3).fit()


def linear(rng, root):
    return tur.simulate_tar(150, root - 1, root - 1, rng=rng)


def setar(rng):
    return tur.simulate_tar(150, -0.2, -1.3, rng=rng)


def stochastic_root(rng, gap):
    return markov_sample(rng, 150, (1 - gap, 1 + gap), 0.5)


# the test, a sample under its null, and one under a clear alternative
TESTS = {
    "linearity": (
        lambda y: tur.ThresholdAR(y).fit().test_linearity,
        lambda rng: linear(rng, 0.6),
        setar,
    ),
    "linearity, given": (
        lambda y: tur.ThresholdAR(y, threshold=0.0).fit().test_linearity,
        lambda rng: linear(rng, 0.6),
        setar,
    ),
    "third regime": (
        lambda y: (
            lambda **k: tur.ThresholdAR(y, lags=0).fit().test_linearity(k_regimes=(2, 3), **k)
        ),
        lambda rng: tur.simulate_tar(150, -0.5, -1.5, threshold=0.3, rng=rng),
        lambda rng: tur.simulate_band_tar(150, (-1.6, 0.5, -1.6), (-1.2, 1.2), rng=rng),
    ),
    "Caner-Hansen": (
        lambda y: tur.ThresholdAR(y, split_on="diff").fit().test_unit_root,
        lambda rng: linear(rng, 1),
        setar,
    ),
    "band": (lambda y: tur.BandTAR(y).fit().test_unit_root, lambda rng: linear(rng, 1), setar),
    "band, free": (
        lambda y: (
            lambda **k: tur.BandTAR(y, symmetric=False).fit().test_unit_root("bootstrap", **k)
        ),
        lambda rng: linear(rng, 1),
        lambda rng: linear(rng, 0.5),
    ),
    "TARSUR, three": (
        lambda data: tur.TARSUR(*data, k_regimes=3, trim=0.25).fit().test_threshold,
        lambda rng: stochastic_root(rng, 0),
        lambda rng: stochastic_root(rng, 0.25),
    ),
}


def rejections(name, under, reps):
    test, sample = TESTS[name][0], TESTS[name][1 + under]
    return study(name, lambda rng: test(sample(rng))(reps=39, rng=rng).pvalue <= 0.05, reps)


@pytest.mark.parametrize("name", TESTS)
def test_size_and_power(name):
    assert_rate(rejections(name, False, 300), 0.03, 0.075)
    assert_rate(rejections(name, True, 50), 0.8, 1)


@pytest.mark.parametrize(
    "name", studied(paper.INTERVAL_DESIGNS, lambda name: "searched" in name or "Break" in name)
)
def test_threshold_intervals_cover(name):
    assert_rate(paper.interval_coverage(name, 100), 0.92, 1)


def test_intervals_shrink_with_the_sample():
    widths = [
        np.ptp(
            tur.TARSUR(*markov_sample(np.random.default_rng(0), n, (0.9, 1.1), 0.5))
            .fit()
            .conf_int_threshold()
        )
        for n in (200, 5000)
    ]
    assert widths[1] < min(widths[0] / 5, 0.02)


@pytest.mark.study
def test_table_3():
    assert_agree(paper.band_power(2500))


def test_selection_finds_the_specification():
    rng = np.random.default_rng(0)
    z = pd.DataFrame(rng.standard_normal((600, 2)), columns=["noise", "signal"])
    y = np.zeros(600)
    for t in range(2, 600):
        root = (0.2, 0.9, -0.4)[np.searchsorted([-0.5, 0.5], z.signal[t - 2])]
        y[t] = root * y[t - 1] + 0.3 * (y[t - 1] - y[t - 2]) + rng.standard_normal()
    z.loc[:9, "noise"] = np.nan
    selection = tur.threshold_select_order(
        tur.TARSUR, pd.Series(y), threshold_var=z, max_lags=2, delay=[1, 2]
    )
    assert selection.choice == {"threshold_var": "signal", "k_regimes": 3, "delay": 2, "lags": 1}
    assert len(selection.table) == 24 and selection.model.fit().nobs == 598
    common = tur.TARSUR(y[10:], z.signal[10:].to_numpy(), delay=2, lags=1, k_regimes=3).fit()
    assert selection.table["bic"][0] == pytest.approx(common.bic)


@pytest.mark.parametrize(
    "model, inputs",
    [
        (tur.EndersGranger, ["gap"]),
        (tur.BandTAR, ["gap"]),
        (tur.EndersSiklos, ["y", "x"]),
        (tur.AsymmetricECM, ["y", "x"]),
        (tur.ThresholdCointegration, ["y", "x", "z"]),
        (tur.QuasiECM, ["y", "x", "z"]),
    ],
)
def test_selection_agrees_with_each_model(model, inputs):
    data = [make_data()[name] for name in inputs]
    order = "leads_lags" if model is tur.ThresholdCointegration else "lags"
    named = dict(zip(("endog", "exog", "threshold_var"), data, strict=False))
    selection = tur.threshold_select_order(model, **named, max_lags=3, ic="AIC")
    assert selection.choice[order] == model(*data, **{order: "aic"}, max_lags=3).fit().lags


def test_unit_root_table():
    data = make_data()[["x", "z"]].assign(flat=1.0, words="text", short=lambda f: f.z.iloc[:7])
    table = tur.unit_root_table(data, lags=1, reps=19)
    pd.testing.assert_frame_equal(tur.unit_root_table(data, lags=1, reps=19, n_jobs=2), table)
    table = table.set_index(["series", "test"])
    assert table.loc[("x", "adf"), "statistic"] == pytest.approx(ADF(data.x, lags=1).stat)
    kpss = table.loc[("z", "kpss")]
    assert kpss.statistic == pytest.approx(KPSS(data.z, lags=int(kpss["lags"])).stat)
    assert set(table["method"].dropna()) == {"bootstrap"}
    assert (
        table.loc[("x", "band"), "pvalue"]
        == tur.BandTAR(data.x, lags=1).fit().test_unit_root(reps=19).pvalue
    )
    assert table.loc["flat", "error"].str.contains("constant").all()
    assert table.loc["words", "error"].str.contains("not a number").all()
    assert "Too few rows" in tur.unit_root_table(data["short"], ["acr"], lags=1)["error"][0]
    assert (table.pvalue.isna() == (table.error != "")).all()
    assert len(tur.unit_root_table(data.x.to_numpy(), ["adf"])) == 1


@pytest.mark.study
@pytest.mark.parametrize("drift", [0, 0.5])
@pytest.mark.parametrize("options", [{}, {"switching": ["const", "rho"]}])
def test_unit_root_size_with_a_trend(drift, options):
    def trial(rng):
        y = walk(rng, 200) + drift * np.arange(200)
        model = tur.ThresholdAR(y, lags=1, trend="ct", **options)
        return model.fit().test_unit_root(reps=39, rng=rng).pvalue <= 0.05

    assert_rate(study(f"drift {drift} {options}", trial, 500), 0.03, 0.08)


def test_the_series_as_its_own_threshold_variable_is_warned_of():
    y = tur.load_macro()["unemp"]
    with pytest.warns(UserWarning, match="the series itself"):
        tur.ThresholdAR(y, y)


def test_a_threshold_variable_made_from_the_series_is_pointed_out():
    data = tur.load_macro()
    own, outside = (
        tur.ThresholdAR.from_formula("unemp", data, threshold_var=f"diff({name})").fit()
        for name in ("unemp", "tbilrate")
    )
    calls = (
        lambda results: results.forecast(2),
        lambda results: results.predict("2008Q1", dynamic=True),
        lambda results: results.irf(2, reps=0),
    )
    for call in calls:
        call(outside)
        with pytest.warns(UserWarning, match="made from the series' own past"):
            call(own)
    own.forecast(1)  # its regime is known
    noted = [
        "own past" in " ".join(str(fit.summary(tests=False)).split()) for fit in (own, outside)
    ]
    assert noted == [True, False]
