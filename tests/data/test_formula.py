import copy
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ..conformance.cases import assert_same, make_data


@pytest.fixture
def data():
    return make_data()


def fit(formula, data, threshold_var="z", **options):
    return tur.TARSUR.from_formula(formula, data, threshold_var=threshold_var, **options).fit()


def test_expressions_everywhere(data):
    results = fit("y - x ~ lag(z, 2) + I(x**2) - 1", data.iloc[::-1], "diff(np.exp(z), 4)")
    exog = pd.DataFrame({"a": data.z.shift(2), "b": data.x**2})
    assert_same(results, tur.TARSUR(data.y - data.x, np.exp(data.z).diff(4), exog, trend="n").fit())
    assert list(results.params.index) == ["phi", "gamma", "lag(z, 2)", "I(x ** 2)"]
    assert results.model.endog_names == "y - x"


def test_callers_names_and_arrays(data):
    def halve(values):
        return values / 2

    backwards = data.iloc[::-1]
    outside = backwards.x.to_numpy()  # noqa: F841
    model = tur.TARSUR.from_formula(
        "halve(y) ~ outside", backwards, threshold_var=backwards.z.to_numpy()
    )
    expected = tur.TARSUR(data.y / 2, data.z, data.x).fit()
    assert_same(pickle.loads(pickle.dumps(model.fit())), expected)


def test_categories_quoted_names_dicts_and_subsets(data):
    frame = data.rename(columns={"y": "real rate"}).assign(half=["early"] * 80 + ["late"] * 80)
    dummy = (frame.half == "late") * 1.0
    assert_same(fit('Q("real rate") ~ half', frame), tur.TARSUR(data.y, data.z, dummy).fit())
    assert_same(fit("y", data.to_dict("list")), fit("y", data))
    assert_same(fit("y", data, subset=data.index.year > 1992), fit("y", data["1993":]))
    assert_same(fit("y", data, subset=slice("1993", None)), fit("y", data["1993":]))


@pytest.mark.parametrize(
    "formula, options, message",
    [
        ("price", {}, "'price' cannot be evaluated"),
        ("y ~ price", {}, "cannot be evaluated"),
        ("y ~ x +", {}, "cannot be parsed"),
        ("~ x", {}, "A formula is text"),
        ("y ~ x - 1", {"trend": "ct"}, "no constant"),
        ("y ~ lag(x, -1)", {}, "at least 0"),
    ],
)
def test_bad_formulas(data, formula, options, message):
    with pytest.raises(ValueError, match=message):
        fit(formula, data, **options)


def test_ambiguous_dates_are_refused(data):
    days = pd.DatetimeIndex([f"2001-{m}-{d}" for m in range(1, 13) for d in range(1, 13)])
    with pytest.raises(ValueError, match="ambiguous"):
        fit("y", data.iloc[:144].set_axis(days.strftime("%d/%m/%Y")))


def test_future_values_are_never_ignored_or_misread():
    macro = tur.load_macro()
    past, future = macro.iloc[:-2], macro.iloc[-2:]
    with pytest.raises(ValueError, match="take no exog"):
        tur.VectorACR.from_formula("tbilrate + infl", past).fit().forecast(2, exog=future)
    results = fit("np.log(realcons) ~ np.log(realdpi)", past, "diff(unemp, 4)")
    with pytest.raises(ValueError, match="raw columns"):
        results.forecast(2, exog=list(future["realdpi"]))


@pytest.mark.parametrize(
    "term",
    ["I(x > 0)", "I(1.0 * (x > 0))", "np.where(x > 0, 1, 0)", "C(np.sign(x))", "side", "center(x)"],
)
def test_what_is_computed_from_a_missing_value_is_missing(data, term):
    data["x"] = data["gap"].mask(data.index == "1995-01-01")
    data["side"] = pd.Series(np.where(data["x"] > 0, "up", "down"), data.index).mask(data.x.isna())
    data = data[data["x"] != 0]
    with pytest.raises(ValueError, match="missing value inside the sample, first at 1995-01-01"):
        fit(f"y ~ {term}", data)
    with pytest.warns(UserWarning, match="skip 1995-01-01"):
        expected = fit(f"y ~ {term}", data.dropna())
    assert_same(fit(f"y ~ {term}", data, missing="drop"), expected)


def test_a_lagged_comparison_starts_late(data):
    dummy = (data.x > data.x.median()).astype(float).shift(5)
    expected = tur.TARSUR(data.y, data.z, dummy).fit()
    assert_same(fit("y ~ I(lag(x, 5) > x.median())", data), expected)


@pytest.mark.parametrize("kind", [object, "category"])
def test_categories_are_those_of_the_rows_that_are_fitted(data, kind):
    data["era"] = pd.Series(np.repeat(["a", "b", "c"], [20, 70, 70]), data.index, kind)
    late = data.assign(y=data.y.iloc[20:])
    for results in (fit("y ~ era", late), fit("y ~ era", data, subset=data.era != "a")):
        assert list(results.params.index[results.params.index.str.contains("era")]) == ["era[T.c]"]


@pytest.mark.parametrize("placeholder", [".", "..", ":", "n/a", " "])
def test_numbers_with_placeholders_are_numbers(data, placeholder):
    text = data.x.round().astype(str).mask(data.index < "1990-06", placeholder)
    expected = fit("y ~ x", data.assign(x=data.x.round().iloc[5:]))
    assert_same(fit("y ~ x", data.assign(x=text)), expected)


@pytest.mark.parametrize(
    "spell, cure",
    [
        (lambda v: f"{v:.2f}".replace(".", ","), "decimal=','"),
        (lambda v: f"{1e4 * v:,.1f}", "thousands=','"),
        (lambda v: f"{v:.2f} p", "flag"),
        (lambda v: f"{v:.2f}%", "Remove the unit"),
        (lambda v: "suppressed" if v == 0 else f"{v:.2f}", "na_values="),
    ],
)
def test_badly_written_numbers_never_become_dummies(data, spell, cure):
    with pytest.raises(ValueError, match=cure):
        fit("y ~ x", data.assign(x=(data.x - data.x.iloc[9]).map(spell)))


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))]
)
def test_constants_and_numpy_functions_survive(data, clone):
    names = {"k": 2, "knots": [0.5], "tanh": np.tanh, "numpy": np}
    formula = "y ~ lag(tanh(x), k) + numpy.maximum(gap, knots[0])"
    results = fit(formula, data.iloc[:-3], eval_env=names)
    expected = results.forecast(3, data)
    names["knots"][0] = 9.0
    assert_allclose(clone(results).forecast(3, data), expected)
    assert_allclose(clone(results.model).fit().forecast(3, data), expected)


def test_a_function_that_could_not_be_saved_is_named(data):
    results = fit("y ~ half(x)", data.iloc[:-3], eval_env={"half": lambda x: x / 2})
    loaded = pickle.loads(pickle.dumps(results))
    with pytest.raises(ValueError, match="'half' is not defined"):
        loaded.forecast(3, data)
    assert_allclose(loaded.forecast(3, data.x.to_numpy()[-3:] / 2), results.forecast(3, data.x))


def test_the_change_in_a_dummy(data):
    data["after"] = data.index >= "1995"
    expected = tur.TARSUR(data.y, data.z, data.after.astype(float).diff()).fit()
    assert_same(fit("y ~ diff(after)", data), expected)


@pytest.mark.parametrize("name", ["inf", "NaN", "Infinity", "C", "I", "Q", "diff"])
def test_a_column_may_have_the_name_of_a_formula_s_word(data, name):
    formula = "y ~ {0} + diff({0}):gap + I({0} ** 2) + C(gap > 0) + Q('returns')"
    results = fit(formula.format(name), data.rename(columns={"x": name}))
    assert_same(results, fit(formula.format("x"), data))
    assert name in results.params.index


def test_a_column_named_as_the_constant_is_not_dropped(data):
    with pytest.raises(ValueError, match="rename"):
        fit("y ~ Intercept + gap", data.rename(columns={"x": "Intercept"}))
