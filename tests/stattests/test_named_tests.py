"""unit_root_test and cointegration_test: size, power, invariance, input and output."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import thresholdur as tur
from replication import battery
from replication.tools import study
from thresholdur.data.reading import read_sample
from thresholdur.estimation.jumps import level_jumps
from thresholdur.resampling.innovations import SIGNS
from thresholdur.stattests import breaks, fourier
from thresholdur.tools.catalogue import COINTEGRATION_TESTS, TESTS, Request

from ..helpers import any_regressor, ar1, assert_rate, studied, walk

RNG = np.random.default_rng(0)
DATES = pd.period_range("1970Q1", periods=120, freq="Q")
X = pd.Series(walk(RNG, 120), DATES, name="x")
Y = pd.Series(walk(RNG, 120), DATES, name="y")
STEP = pd.Series(1.0 * (np.arange(120) >= 50), DATES)
SHIFTED = pd.Series(ar1(RNG, 120, 0.3) + 8 * STEP, name="shifted")
OWN = [name for name, listed in TESTS.items() if listed.procedure]
WITH_BREAKS = ["zivot_andrews", "lee_strazicich", "narayan_popp"]


def run(name, y=Y, x=X, **options):
    options.setdefault("reps", 39)
    if name in COINTEGRATION_TESTS:
        return tur.cointegration_test(y, x, name, **options)
    return tur.unit_root_test(y, name, **options)


@pytest.mark.parametrize("name", studied(battery.ROWS, lambda name: battery.ROWS[name].fewer > 1))
def test_size_and_power(name):
    row, falls = battery.ROWS[name], battery.stressed("falls")
    null = study(f"quick {name}", lambda rng: battery.pvalue(row, falls, rng, True, 0, 19), 200)
    assert_rate(null <= 0.05, 0.04, 0.075)
    assert_rate(null <= 0.25, 0.15, 0.3)
    power = battery.rejections(name, battery.stressed("normal"), "quick", 40, true_null=False)
    assert_rate(power, 0.3, 1)


@pytest.mark.study
@pytest.mark.parametrize("name", battery.ROWS)
def test_size_with_weights(name):
    draw = battery.stressed("tbilrate")
    assert_rate(battery.rejections(name, draw, "weighted", 250, weights="volatility"), 0.04, 0.075)


@pytest.mark.parametrize(
    "name", studied(["Zivot-Andrews", "Gregory-Hansen"], "Gregory-Hansen".__eq__)
)
def test_size_on_a_walk_with_a_jump(name):
    hits = battery.rejections(
        name, battery.stressed("normal"), "quick jump", 250, True, 2 * battery.BREAKS["jump"]
    )
    assert_rate(hits, 0.04, 0.075)


def test_breaks_do_not_hide_a_moving_average():
    draw = battery.stressed("MA -0.8")
    assert_rate(battery.rejections("Zivot-Andrews, two", draw, "quick MA", 100), 0.07, 0.12)


def test_a_step_is_told_from_a_large_shock():
    shocks, at = np.random.default_rng(0).standard_normal(300), np.arange(300) == 120
    stepped = lfilter([1], [1, -0.6], shocks).cumsum() + 10 * at.cumsum()
    assert_allclose(level_jumps(stepped, 1, 2), 10 * at.cumsum(), atol=2)
    assert not level_jumps(lfilter([1], [1, -0.6], shocks + 10 * at).cumsum(), 1, 2).any()


def mean_change(procedure, name, y, x=None, **options):
    """Of the first series, over the null model's samples."""
    series = Request.of(name, TESTS | COINTEGRATION_TESTS, lags=1, **options).on(read_sample(y, x))
    null = procedure(series).replications.null
    paths = null.simulate(SIGNS.draw(np.random.default_rng(0), 2000, null.shape))
    return np.diff(paths.reshape(len(y), 2000, -1)[:, :, 0].mean(axis=1), prepend=0)


@pytest.mark.parametrize("name, x", [("zivot_andrews", None), ("gregory_hansen", X)])
def test_the_null_model_keeps_a_jump(name, x):
    y = lfilter([1], [1, -0.5], Y) + 15 * STEP
    changes = mean_change(getattr(breaks, name), name, y, x)
    assert changes[50] == pytest.approx(15, abs=2.5) and np.abs(changes[51:]).max() < 0.5


def test_the_null_model_keeps_a_clear_drift_and_no_other():
    for size in (0, 2):
        y = Y + size * STEP.cumsum()
        changes = mean_change(breaks.lee_strazicich, "lee_strazicich", y, break_in="both")
        assert changes[60:].mean() - changes[5:40].mean() == pytest.approx(
            size, abs=0.05 + size / 4
        )
        wave = 20 * size * np.sin(np.arange(120) * np.pi / 60)
        changes = mean_change(fourier.fourier_adf, "fourier_adf", Y + wave)
        assert_allclose(changes[5:], np.diff(wave)[4:], atol=0.15 + size / 2)


@pytest.mark.parametrize("name", [*OWN, *COINTEGRATION_TESTS])
@pytest.mark.parametrize("weights", [None, "volatility"])
def test_units_and_terms_change_nothing(name, weights):
    plain = run(name, trend="ct", weights=weights)
    moved = run(name, 1e6 - 30 * Y, 5e-4 * X + 3, trend="ct", weights=weights)
    assert (moved.statistic, moved.pvalue) == pytest.approx((plain.statistic, plain.pvalue), 1e-6)
    assert (moved.lags, moved.break_dates) == (plain.lags, plain.break_dates)
    drifting = run(name, Y + 5 * np.arange(120), trend="ct", weights=weights)
    assert drifting.statistic == pytest.approx(plain.statistic, 1e-6)


@pytest.mark.parametrize("name", [*WITH_BREAKS, "break", "gregory_hansen"])
def test_dates_come_back_as_labels(name):
    y = SHIFTED + X * (name == "gregory_hansen")
    test = run(name, y, lags=0)
    (row,) = run(name, y.to_numpy(), X.to_numpy(), lags=0).break_dates
    assert abs(row - 50) <= (name == "gregory_hansen") and test.pvalue <= 0.05
    assert test.break_dates == [DATES[row]]
    assert str(DATES[row]) in str(test) and test.fit.index.equals(DATES)
    assert np.diff(test.fit["fitted"] - X * (name == "gregory_hansen"))[row - 1] == pytest.approx(
        8, abs=1
    )
    text = [series.set_axis(DATES.strftime("%Y-Q%q"))[::-1] for series in (y, X)]
    assert run(name, *text, lags=0).statistic == test.statistic
    assert pickle.loads(pickle.dumps(test)) == test


def test_the_plot_has_the_series_its_fit_and_the_dates():
    test = run("lee_strazicich", SHIFTED, breaks=2)
    series, *pieces, first, second = test.plot().axes[0].lines
    assert_allclose(series.get_ydata(), SHIFTED)
    assert_allclose(np.concatenate([line.get_ydata() for line in pieces]), test.fit["fitted"])
    assert [line.get_label()[-6:] for line in (first, second)] == [*map(str, test.break_dates)]
    assert test.plot(kind="null").axes[0].patches


@pytest.mark.parametrize("name", [name for name in OWN if "fourier" in name])
def test_a_clear_frequency_is_found(name):
    y = ar1(np.random.default_rng(0), 120, 0.3) + 5 * np.cos(np.arange(120) * np.pi / 20)
    assert run(name, y).frequency == 3
    assert run(name, y, frequency=[2.5, 3.1]).frequency == 3.1


@pytest.mark.parametrize("name", TESTS)
def test_a_table_has_the_same_test(name):
    test, row = run(name, reps=19), tur.unit_root_table(Y, [name], reps=19).iloc[0]
    assert (row.statistic, row.pvalue, row.lags) == (test.statistic, test.pvalue, test.lags)
    assert test.plot().axes


@pytest.mark.parametrize("statistic", ["sollis", "kruse"])
def test_a_models_test_by_name(statistic):
    own = tur.SmoothAdjustment(Y).fit().test_unit_root(reps=39, statistic=statistic)
    assert (run(statistic).statistic, run(statistic).pvalue) == (own.statistic, own.pvalue)


def test_a_table_has_options_for_each_column():
    two = {"breaks": 2, "break_in": "both", "lags": 1}
    tests = {"PP": "pp", "LS, 2": ("lee_strazicich", two), "F": ("fourier_lm", {"frequency": 2})}
    table = tur.unit_root_table(Y, tests, lags=0, view="paper", reps=39)
    cells, test = table.as_frame(), run("lee_strazicich", **two)
    assert list(cells) == [*tests, "LS, 2 date", "F k"]
    assert cells.iloc[1, 3:].tolist() == [", ".join(map(str, test.break_dates)), "2"]
    assert table.tidy().pvalue[1] == test.pvalue and table.tidy().lags[0] == run("pp").lags
    assert "two breaks in level and slope, lags 1." in table.notes[1]
    assert not table.tidy().error.any()


def test_workers_change_nothing():
    tests = [run("zivot_andrews", breaks=2, reps=1199, n_jobs=jobs) for jobs in (1, 2)]
    assert_allclose(*(test.null_distribution for test in tests), rtol=0)


def test_an_outlier_does_not_decide():
    test = run("zivot_andrews", Y - 25 * (np.arange(120) == 100), reps=199)
    assert test.details["statistic without outliers"] == pytest.approx(
        run("zivot_andrews").statistic, abs=0.2
    )
    assert test.pvalue > 0.05 and re.search("outliers at .*1995Q1", test.summary().notes[-2])
    table = tur.unit_root_table(test.fit["observed"], ["adf", "tar"], view="paper", reps=19)
    assert re.search("these outliers: observed at .*1995Q1", table.notes[-1])


@pytest.mark.parametrize(
    "name, options, message",
    [
        ("za", {}, "test must be one of.*zivot_andrews"),
        ("adf", {"breaks": 2}, "takes no breaks, which is for zivot_andrews"),
        ("adf", {"frequency": 2}, "takes no frequency"),
        ("engle_granger", {"trim": 0.1}, "takes no trim"),
        ("dfgls", {"trend": "n"}, "trend of 'dfgls'"),
        ("pp", {"lags": "aic"}, "is a bandwidth"),
        ("zivot_andrews", {"breaks": 3}, "limit is 2"),
        ("zivot_andrews", {"break_in": "slope", "trend": "c"}, "needs trend='ct'"),
        ("zivot_andrews", {"trim": 15}, "trim must lie"),
        ("zivot_andrews", {"lags": 70}, "Too few rows"),
        ("narayan_popp", {"break_in": "slope"}, "break_in of 'narayan_popp'"),
        ("gregory_hansen", {"breaks": 2, "trim": 0.4}, "no room for the breaks"),
        ("gregory_hansen", {"x": X.mask(STEP.diff() == 1)}, "missing value"),
        ("gregory_hansen", {"x": 2 * Y.rename("x")}, "perfect fit"),
        ("engle_granger", {"x": STEP.rename("step")}, "not deterministic"),
        ("fourier_adf", {"frequency": 60}, "needs over 120 rows"),
        ("fourier_kpss", {"y": np.sin(np.arange(120) * np.pi / 60)}, "perfect fit"),
        ("lee_strazicich", {"y": STEP}, "perfect fit"),
        ("zivot_andrews", {"y": walk(RNG, 40_000), "breaks": 2}, "exceed the limit"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(ValueError, match=message):
        run(name, **options)


@any_regressor
@pytest.mark.parametrize("name", [*OWN, *COINTEGRATION_TESTS])
def test_a_short_series_is_tested_or_refused_by_name(name):
    listed, tested = (TESTS | COINTEGRATION_TESTS)[name], 0
    options = {"breaks": 2, "break_in": listed.break_in[-1]} if listed.break_in else {}
    for nobs in (5, 7, 9, 11, 13, 16, 20, 30):
        try:
            tested += 0 < run(name, Y[:nobs], X[:nobs], reps=19, **options).pvalue <= 1
        except ValueError as error:
            assert "rows" in str(error)
    assert tested


def test_a_tables_options_are_refused_at_once():
    for tests in ({"a": ("adf", {"breaks": 2})}, {"a": ("adf", {"reps": 9})}, [("adf", {})]):
        with pytest.raises(ValueError, match="takes no breaks|dict"):
            tur.unit_root_table(Y, tests)


@pytest.mark.parametrize(
    "name", ["adf", "dfgls", "pp", "zivot_andrews", "lee_strazicich", "narayan_popp", "fourier_lm"]
)
def test_a_drift_does_not_move_the_p_value(name):
    """Unemployment's changes are persistent, so a drift in the start of a sample would last."""
    y = tur.load_macro()["unemp"]
    plain, drifting = (
        tur.unit_root_test(own, name, trend="ct", reps=99) for own in (y, y + 3 * np.arange(len(y)))
    )
    np.testing.assert_allclose(drifting.null_distribution, plain.null_distribution, atol=1e-5)


def test_an_lm_test_of_differences_does_not_hinge_on_the_first():
    """Output's first growth rate is far above its mean."""
    output = np.log(tur.load_macro()[["realgdp"]])
    view = tur.unit_root_table(output, ["fourier_lm"], view="paper", reps=99)
    alone = tur.unit_root_test(output["realgdp"].diff(), "fourier_lm", reps=99)
    assert view.tidy()["statistic"].iloc[1] == pytest.approx(alone.statistic)
    assert alone.pvalue == 0.01 and "a trend in the LM tests alone" in view.notes[0]


def test_a_table_keeps_max_lags_and_names_what_it_ran():
    tests = {
        "A": ("adf", {"lags": "aic"}),
        "B": ("zivot_andrews", {"trend": "c"}),
        "C": ("fourier_adf", {"frequency": 2}),
    }
    options = {"max_lags": 1, "view": "paper", "differences": False, "reps": 19}
    view = tur.unit_root_table(tur.load_macro()[["realint"]], tests, **options)
    assert view.tidy()["lags"].max() == 1
    said = ["1959Q1 to 2009Q3", "19 replications", "up to lag 1", "Perron-Vogelsang", "frequency 2"]
    assert all(words in " ".join(view.notes) for words in said)


def test_a_series_that_grows_is_advised_a_trend():
    data = tur.load_macro()
    output = np.log(data[["realgdp", "realcons"]])
    for trend, advised in ("c", True), ("ct", False):
        options = {"trend": trend, "reps": 19}
        tables = [
            tur.unit_root_test(output["realgdp"], **options).summary(),
            tur.panel_unit_root(output, **options).summary(),
            tur.unit_root_table(output, "adf", view="paper", **options),
        ]
        assert all(("try trend='ct'" in " ".join(own.notes)) == advised for own in tables)
    assert "Advice" not in str(tur.unit_root_test(data["unemp"], reps=19))
