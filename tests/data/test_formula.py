import pickle

import numpy as np
import pandas as pd
import pytest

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
        tur.AsymmetricECM.from_formula("tbilrate ~ infl", past).fit().forecast(2, exog=future)
    results = fit("np.log(realcons) ~ np.log(realdpi)", past, "diff(unemp, 4)")
    with pytest.warns(UserWarning, match="raw columns"):
        results.forecast(2, exog=list(future["realdpi"]))
