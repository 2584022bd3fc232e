"""Forecasts, simulation, new data, responses, plots and comparisons, for every model."""

import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import thresholdur as tur

from .cases import CASES, assert_same, every, future

# 160 observations are far too few for ACRGarch.
pytestmark = pytest.mark.filterwarnings("ignore:The fit did not converge")
every_trend = pytest.mark.parametrize(
    "case, trend",
    [pytest.param(case, t, id=f"{name}-{t}") for name, case in CASES.items() for t in case.trends],
)


def first_series(values):
    return np.asarray(values).reshape(len(values), -1)[:, 0]


@every_trend
def test_the_recursion_is_the_fitted_model(case, trend, data):
    results = case.fit(data, trend=trend)
    assert_allclose(results.predict(), results.fittedvalues, atol=1e-10)
    for row in (0, 57, results.nobs - 1):
        date = results.fittedvalues.index[row]
        assert_allclose(
            results.predict(date, date, dynamic=True), results.fittedvalues.iloc[[row]], atol=1e-9
        )


@every_trend
def test_one_step_forecasts_equal_appended_fits(case, trend, data):
    results = case.fit(data.iloc[:-6], trend=trend)
    longer = results.append(**case.arguments(data.iloc[-6:]))
    assert_allclose(longer.params, results.params)
    assert_allclose(longer.resid.iloc[: results.nobs], results.resid, atol=1e-9)
    forecast = results.forecast(4, **future(case, data.iloc[-6:]))
    assert forecast.index.equals(data.index[-6:-2])
    assert_allclose(forecast.iloc[0], longer.fittedvalues.loc[data.index[-6]], atol=1e-9)
    assert_same(
        results.append(**case.arguments(data.iloc[-6:]), refit=True), case.fit(data, trend=trend)
    )
    assert "another sample" in str(longer.summary())


@every_trend
def test_responses_and_simulation(case, trend, data):
    results = case.fit(data, trend=trend)
    table = results.irf(4, -2.0, results.regimes.iloc[-1], reps=19, paths=200)
    assert table.shape[0] == 5 and np.isfinite(table.to_numpy()).all()
    assert table.iloc[0, 0] == pytest.approx(0 if case.model is tur.ACRGarch else -2)
    path = results.simulate(100, rng=1)
    assert path.equals(results.simulate(100, rng=1)) and not path.equals(
        results.simulate(100, rng=2)
    )
    assert path.index.equals(results.resid.index[:100]) and np.isfinite(path.to_numpy()).all()


@every()
def test_prediction_intervals(case, data):
    results, given = case.fit(data.iloc[:-5]), future(case, data.iloc[-5:])
    for errors in ("resample", "gaussian"):
        prediction = results.get_prediction(
            data.index[-9], data.index[-1], errors=errors, reps=500, **given
        )
        frame = prediction.summary_frame(0.1)
        frame = frame[case.endog] if frame.columns.nlevels > 1 else frame
        assert ((frame.mean_ci_lower < frame["mean"]) & (frame["mean"] < frame.mean_ci_upper)).all()
        assert_allclose(prediction.conf_int(0.1).iloc[:, :2], frame.iloc[:, 2:])
        assert_allclose(first_series(prediction.se_mean), frame.mean_se)
    bare = case.fit(data.iloc[:-5], np.asarray).forecast(
        5, **future(case, data.iloc[-5:], np.asarray)
    )
    assert isinstance(bare, np.ndarray)
    assert_allclose(bare, results.forecast(str(data.index[-1].date()), **given))
    with pytest.raises(ValueError, match="limit"):
        results.forecast(10**9)


@every()
def test_formula_models_take_frames(case, data):
    plain, new = case.fit(data.iloc[:-5]), data.iloc[-5:]
    results = pickle.loads(pickle.dumps(case.from_formula(data.iloc[:-5]).fit()))
    given = dict.fromkeys(list(future(case, new))[:1], new.drop(columns=case.endog))
    assert_allclose(results.forecast(5, **given), plain.forecast(5, **future(case, new)))
    assert_same(results.append(new), plain.append(**case.arguments(new)))
    assert_same(results.apply(data.iloc[10:]), plain.apply(**case.arguments(data.iloc[10:])))


@every()
def test_apply_to_the_same_data_changes_nothing(case, data):
    results = case.fit(data)
    applied = results.apply(**case.arguments(data))
    assert_same(pickle.loads(pickle.dumps(applied)), results)
    for test in results._battery().methods.values():
        if hasattr(applied, getattr(test, "__name__", "")):
            with pytest.raises(ValueError, match="refit=True"):
                getattr(applied, test.__name__)()


@every(lambda case: "exog" in case.inputs and case.conditional)
def test_missing_exog_is_an_error(case, data):
    for results in (case.fit(data), case.from_formula(data).fit()):
        with pytest.raises(ValueError, match="exog is needed for 3"):
            results.forecast(3)
        with pytest.raises(ValueError, match="known for 2"):
            results.forecast(3, exog=[1.0, 2.0])
    with pytest.raises(ValueError, match="without gaps"):
        results.forecast(3, exog=data[case.inputs["exog"]].shift(200, freq="MS"))


@every()
@pytest.mark.parametrize("expanding", [False, True])
def test_rolling_forecasts_do_not_look_ahead(case, data, expanding):
    changed = data.copy()
    changed.iloc[-3:] += np.random.default_rng(0).normal(0, 3, (3, data.shape[1]))
    plain, other = (
        case.fit(frame).compare_forecasts(153, expanding=expanding) for frame in (data, changed)
    )
    assert_allclose(other.forecasts.iloc[:-3], plain.forecasts.iloc[:-3], rtol=1e-12)
    assert not np.allclose(other.forecasts["random_walk"], plain.forecasts["random_walk"])
    last = data.iloc[0 if expanding else -154 : -1]
    given = {k: v for k, v in future(case, data.iloc[-1:]).items() if k != "threshold_var"}
    arguments = case.arguments(last)
    if "threshold_var" in arguments:  # its earlier rows serve as lags
        arguments["threshold_var"] = data.z.iloc[:-1]
    expected = first_series(case.model(**arguments, **case.options).fit().forecast(1, **given))
    assert plain.forecasts["model"].iloc[-1] == pytest.approx(expected[0])


@every()
@pytest.mark.parametrize(
    "convert", [np.asarray, lambda values: values.to_period("M")], ids=["array", "periods"]
)
def test_plots(case, data, convert):
    results, ax = case.fit(data, convert), pyplot.subplots()[1]
    assert results.plot_regimes(ax=ax) is ax.figure
    given = future(case, data.iloc[-4:], np.asarray)
    figures = [results.plot_forecast(3, reps=50, **given)]
    if case.model is not tur.ThresholdCointegration:  # which has no dynamics
        figures.append(results.plot_irf(3, reps=0, paths=50))
    figures += [
        getattr(results, name)()
        for name in ("plot_break", "plot_probabilities", "plot_transition", "plot_volatility")
        if hasattr(results, name)
    ]
    if len(getattr(results, "profile", ())) > 2:
        figures.append(results.plot_profile(pyplot.figure()))
    assert all(isinstance(figure, Figure) and figure.axes[0].lines for figure in figures)


@every(lambda case: case.takes("trim"))
def test_threshold_intervals(case, data):
    results = case.fit(data)
    if len(results.profile) == 1:
        with pytest.raises(ValueError, match="was given"):
            results.conf_int_threshold()
        return
    name = "attractor" if "attractor" in case.options else "threshold"
    estimate = np.ravel(
        results.break_date if case.model is tur.MeanBreak else getattr(results, name)
    )
    narrow, wide = (np.atleast_2d(results.conf_int_threshold(alpha, 99)) for alpha in (0.5, 0.01))
    for inner, value, outer in zip(narrow, estimate, wide, strict=True):
        assert outer[0] <= inner[0] <= value <= inner[1] <= outer[1]


def test_all_models_in_one_table(data):
    fits = {name: case.fit(data) for name, case in CASES.items()}
    frame = tur.compare(fits, reps=19).as_frame()
    assert frame.loc["Observations"].tolist() == [str(fit.nobs) for fit in fits.values()]
    for name, fit in fits.items():
        cells = frame.loc[fit.params.index, name]
        assert (cells.str.endswith("*") == (fit.pvalues <= 0.1)).all()
        assert "<table" in fit._repr_html_()
