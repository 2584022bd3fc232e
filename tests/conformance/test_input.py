"""The input rules, for every model."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tools.sm_exceptions import ValueWarning

import thresholdur as tur

from .cases import DEAR, assert_same, default_tests, every


def read_only_strided(values):
    array = np.repeat(values.to_numpy(), 2, axis=0)[::2]
    array.flags.writeable = False
    return array


CONTAINERS = {
    "frame": pd.DataFrame,
    "array": np.asarray,
    "list": lambda values: values.to_numpy().tolist(),
    "read-only strided": read_only_strided,
    "float32": lambda values: values.astype("float32"),
    "nullable": lambda values: values.astype("Float64"),
    "arrow": lambda values: values.astype("float64[pyarrow]"),
    "text": lambda values: values.astype(str),
    "objects": lambda values: values.astype(object),
    "newest first": lambda values: values.iloc[::-1],
    "shuffled": lambda values: values.sample(frac=1, random_state=1),
}


@every()
@pytest.mark.parametrize("container", CONTAINERS)
def test_containers_give_the_clean_result(case, data, container):
    assert_same(case.fit(data, CONTAINERS[container]), case.fit(data))


@every()
@pytest.mark.parametrize("dtype", ["int64", "Int64"])
def test_integers(case, data, dtype):
    whole = data * 1024
    assert_same(case.fit(whole.astype(dtype)), case.fit(whole))


@every()
def test_callers_data_is_neither_changed_nor_shared(case, data):
    arrays = {name: values.to_numpy().copy() for name, values in case.arguments(data).items()}
    model = case.model(**arrays, **case.options)
    for name, values in case.arguments(data).items():
        np.testing.assert_array_equal(arrays[name], values)
        arrays[name][:] = 0
    assert_same(model.fit(), case.fit(data))


@every()
def test_row_numbers_are_not_dates(case, data):
    assert_same(case.fit(data.set_axis(np.arange(len(data))[::-1])), case.fit(data))


@every()
def test_missing_ends_are_trimmed(case, data):
    padded = data.copy()
    padded.iloc[:3] = padded.iloc[-2:] = np.nan
    assert_same(case.fit(padded), case.fit(data.iloc[3:-2]))
    assert_same(case.fit(padded, np.asarray), case.fit(data.iloc[3:-2]))
    assert_same(case.from_formula(padded).fit(), case.fit(data.iloc[3:-2]))


@every()
@pytest.mark.parametrize("marker", [np.nan, ".", " "])
def test_missing_inside(case, data, marker):
    holed = data.astype(object)
    holed.loc[data.index[[50, 70]], case.endog] = marker
    with pytest.raises(ValueError, match=f"{case.endog} has a missing value.*1994-03-01.*'drop'"):
        case.fit(holed)
    dropped = case.fit(holed, missing="drop")
    assert_same(dropped, case.fit(data.drop(data.index[[50, 70]]), np.asarray))
    assert "2 rows with missing values" in dropped.summary(tests=False).as_text()


@every(lambda case: len(case.inputs) > 1)
def test_alignment_by_label(case, data):
    arguments = {name: values.iloc[::-1] for name, values in case.arguments(data).items()}
    arguments["endog"] = data[case.inputs["endog"]].iloc[20:-10]
    expected = data.iloc[:-10].copy()
    expected.loc[: data.index[19], case.inputs["endog"]] = np.nan
    assert_same(case.model(**arguments, **case.options).fit(), case.fit(expected))


@every(lambda case: len(case.inputs) > 1)
@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda values: values.iloc[::3], "different frequencies"),
        (lambda values: values.shift(500, freq="MS"), "no overlap"),
        (lambda values: values.to_numpy()[1:], "equal length"),
        (lambda values: values.reset_index(drop=True), "cannot be aligned"),
    ],
)
def test_inputs_that_cannot_be_aligned(case, data, spoil, message):
    arguments = case.arguments(data)
    last = list(arguments)[-1]
    with pytest.raises(ValueError, match=message):
        case.model(**{**arguments, last: spoil(arguments[last])}, **case.options)


@every()
def test_repeated_and_skipped_dates(case, data):
    with pytest.raises(ValueError, match="repeated dates, first 1990-06-01"):
        case.fit(pd.concat([data, data.iloc[[5]]]))
    with pytest.warns(ValueWarning, match="skip 1992-07-01"):
        case.fit(data.drop(data.index[30]))


@every()
@pytest.mark.parametrize(
    "spoil, message",
    [
        (lambda y: y.astype(str).str.replace(".", ","), r"holds '-?\d+,\d+'.*decimal=','"),
        (lambda y: y.astype(object).mask(y.index == y.index[9], "n.a.!"), "holds 'n.a.!'"),
        (lambda y: y.mask(y.index == y.index[9], np.inf), "infinite at 1990-10-01"),
        (lambda y: 0 * y + 3, "constant"),
        (lambda y: 1e6 + 0.1 * np.arange(len(y)), "exact linear trend"),
    ],
)
def test_bad_values(case, data, spoil, message):
    data[case.endog] = spoil(data[case.endog])
    with pytest.raises(ValueError, match=message):
        case.fit(data)
    with pytest.raises(ValueError, match=message):
        case.from_formula(data).fit()


@every()
@pytest.mark.parametrize("rows", [0, 3, 6])
def test_too_few_rows(case, data, rows):
    with pytest.raises(ValueError, match="Too few rows"):
        case.fit(data.iloc[:rows])


@every(lambda case: "exog" in case.inputs)
def test_collinear_regressors(case, data):
    arguments = case.arguments(data)
    arguments["exog"] = pd.DataFrame({"a": arguments["exog"], "b": 2 * arguments["exog"] + 1})
    with pytest.raises(ValueError, match="collinear"):
        case.model(**arguments, **case.options).fit()


@every(lambda case: case.takes("threshold"))
def test_inadmissible_thresholds(case, data):
    with pytest.raises(ValueError, match="not admissible"):
        case.fit(data, threshold=(1e3, 2e3) if case.options.get("k_regimes") == 3 else 1e3)
    if "threshold_var" in case.inputs:
        with pytest.raises(ValueError, match="no admissible threshold"):
            case.fit(data.assign(z=(data["z"] > 2.2) * 1.0))


@every(slow=DEAR)
@pytest.mark.parametrize(
    "scale, shift", [(1e-8, 0), pytest.param(1e8, 0, marks=pytest.mark.study), (1, 1e6)]
)
def test_units_do_not_matter(case, data, scale, shift):
    options = {"lags": "aic", "max_lags": 3} if case.takes("lags") else {}
    plain, moved = case.fit(data, **options), case.fit(data * scale + shift, **options)
    assert moved.lags == plain.lags
    np.testing.assert_allclose(moved.resid / scale, plain.resid, atol=10 * case.rtol)
    if hasattr(plain, "regimes"):
        assert moved.regimes.equals(plain.regimes)
    ours, theirs = (
        np.array([(test.statistic, test.pvalue) for test in default_tests(r, reps=case.reps)])
        for r in (moved, plain)
    )
    same = pytest.approx(theirs, rel=case.rtol, abs=case.rtol)
    if ours != same and case.model is tur.ACRGarch and plain.mle_retvals["boundary"] == "flat":
        pytest.xfail("on a flat ridge, rounding decides where Newton's method stops")
    assert ours == same


@every()
def test_options_are_checked(case, data):
    assert_same(case.fit(data, trend="C"), case.fit(data, trend="c"))
    with pytest.raises(ValueError, match="trend must be one of"):
        case.fit(data, trend="cubic")
    with pytest.raises(TypeError, match="trmi"):
        case.fit(data, trmi=0.1)
    with pytest.raises(TypeError, match="trmi"):
        case.from_formula(data, trmi=0.1)
    if case.takes("lags"):
        with pytest.raises(ValueError, match="limit"):
            case.fit(data, lags=10**9)
        with pytest.raises(ValueError, match="Too few rows"):
            case.fit(data, lags=200)
