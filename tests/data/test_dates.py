"""Dates as people write them, in labels and in arguments."""

import numpy as np
import pandas as pd
import pytest

import thresholdur as tur

from ..helpers import ar1

MONTHS = pd.date_range("1990", periods=60, freq="MS")
SERIES = pd.Series(ar1(np.random.default_rng(0), 60, 0.7), MONTHS)


@pytest.mark.parametrize(
    "labels",
    [
        *(MONTHS.strftime(form) for form in ("%Y:%m", "%m/%Y", "%Y %b", "%Y%m")),
        *(MONTHS.strftime(form).astype(int) for form in ("%Y%m", "%Y%m%d")),
        pd.Index([f"{1990 + j // 4}:{j % 4 + 1}" for j in range(60)]),
    ],
    ids=lambda labels: repr(labels[0]),
)
def test_newest_first_is_put_in_order(labels):
    results = tur.EndersGranger(SERIES.set_axis(labels).iloc[::-1]).fit()
    np.testing.assert_allclose(results.resid, tur.EndersGranger(SERIES).fit().resid)
    assert str(results.forecast(1).index[0]) in ("1995-01", "1995-01-01 00:00:00", "2005Q1")


def test_labels_that_cannot_be_read_are_not_passed_over():
    with pytest.raises(ValueError, match="two-digit year"):
        tur.EndersGranger(SERIES.set_axis(MONTHS.strftime("%b-%y")))
    with pytest.warns(UserWarning, match="order given"):
        tur.EndersGranger(SERIES.set_axis(MONTHS.strftime("month %m of %Y")))


def test_large_row_numbers_are_not_dates():
    rows = pd.Index(np.arange(199_001, 199_061))
    assert tur.EndersGranger(SERIES.set_axis(rows)).fit().resid.index.equals(rows[1:])


@pytest.mark.parametrize(
    "labels, date, expected",
    [
        (MONTHS, "1992Q3", "1992-07-01 00:00:00"),
        (MONTHS.to_period(), "1992Q3", "1992-07"),
        (MONTHS.to_period(), "1992-07-15", "1992-07"),
        (pd.period_range("1990", periods=60, freq="Q-MAR"), "1995Q3", "1995Q3"),
    ],
)
def test_a_date_finds_its_row(labels, date, expected):
    assert str(tur.MeanBreak(SERIES.set_axis(labels), date).fit().break_date) == expected


def test_a_date_between_rows():
    with pytest.raises(ValueError, match="between two rows"):
        tur.MeanBreak(SERIES, "1992-07-15").fit()
