"""Downloads as their publishers serve them: the clean result, or an error with the cure."""

import pandas as pd
import pytest

import thresholdur as tur

from ..conformance.cases import assert_same

BUNDESBANK = "bundesbank_BBEX3.D.USD.EUR.BB.AC.000.csv"
INSEE = "insee_valeurs_mensuelles.csv"


@pytest.fixture
def read(shared):
    return lambda name, **options: pd.read_csv(shared / "data" / "as_published" / name, **options)


def fit(frame, column=0, **options):
    frame = frame.rename(columns={frame.columns[column]: "y"})
    return tur.TARSUR.from_formula("y", frame, threshold_var="diff(y, 1)", lags=0, **options).fit()


def test_fred(read):
    name = "fred_FEDFUNDS_observation_date.csv"
    clean = fit(read(name, index_col=0, parse_dates=True))
    assert_same(fit(read(name), 1), clean)
    assert fit(read(name, index_col=0)).resid.index.equals(clean.resid.index)


def test_fred_holidays(read):
    raw = read("fred_DEXCAUS_daily.csv", index_col=0)
    with pytest.raises(ValueError, match="1971-02-12.*missing='drop'"):
        fit(raw)
    clean = read("fred_DEXCAUS_daily.csv", index_col=0, na_values=".")
    assert_same(fit(raw, missing="drop"), fit(clean, missing="drop"))


def test_fred_md(read):
    name = "fred-md_2019-09.csv"
    for frame, column in ((read(name), 6), (read(name, index_col=0), 5)):
        with pytest.raises(ValueError, match="'Transform:'.*skiprows"):
            fit(frame, column)
    results = fit(read(name, index_col=0, skiprows=[1]), 3)  # a column with a ragged end
    assert results.resid.index[[0, -1]].strftime("%Y-%m").tolist() == ["1959-03", "2019-07"]


def test_insee(read):
    for frame, column in ((read(INSEE, sep=";"), 1), (read(INSEE, sep=";", index_col=0), 0)):
        with pytest.raises(ValueError, match="'idBank'.*skiprows"):
            fit(frame, column)
    series = read(INSEE, sep=";").iloc[:, 1]
    with pytest.raises(ValueError, match="missing value inside.*skiprows"):
        tur.TARSUR(series, series)
    results = fit(read(INSEE, sep=";", skiprows=[1, 2], index_col=0))
    assert_same(fit(read(INSEE, sep=";", skiprows=[1, 2]), 1), results)
    assert results.resid.index[-1] == pd.Period("2019-02")


def test_bundesbank(read):
    options = {"sep": ";", "index_col": 0}
    with pytest.raises(ValueError, match="skiprows"):
        fit(read(BUNDESBANK, **options))
    options["skiprows"] = range(1, 9)
    with pytest.raises(ValueError, match="'1,1789'.*decimal=','"):
        fit(read(BUNDESBANK, **options))
    assert fit(read(BUNDESBANK, **options, decimal=",", na_values="."), missing="drop").nobs > 4000
