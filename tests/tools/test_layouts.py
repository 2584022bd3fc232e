"""What a comparison prints, so that it fits a page."""

import numpy as np
import pytest

import thresholdur as tur

from ..conformance.cases import make_data
from ..helpers import ols

DATA = make_data().assign(year=np.arange(1850, 2010))


def printed(fits, **options):
    return tur.compare(fits, tests=False, digits=4, **options).as_frame(by_equation=True)


def test_regimes_stand_abreast_with_their_difference():
    model = tur.ThresholdRegression(DATA.z, DATA[["gap", "returns"]], DATA.year, threshold=1930,
        switching=["const", "gap"])  # fmt: skip
    results = model.fit(cov_type="nonrobust")
    cells, late = printed({"A": results})["A"], DATA.year > 1930
    fit = ols(DATA.z.to_numpy(), 1 + 0 * late, DATA.gap, DATA.returns, late, late * DATA.gap)
    assert list(cells) == ["below", "above", "difference"]
    place = list(cells.index).index("gap")
    figures = [float(cell.strip("()*")) for cell in cells["difference"].iloc[place : place + 2]]
    assert figures == pytest.approx([fit.params[4], fit.bse[4]], abs=1e-4)
    assert cells.loc["returns"].tolist() == [f"{fit.params[2]:.4f}"] * 2 + [""]
    assert cells.loc["Threshold", "below"] == "1930"
    assert "gap.below" in printed([results], regimes="rows").index


@pytest.mark.parametrize("threshold, starred", [(0.0, True), ("estimate", False)])
def test_a_difference_has_stars_only_at_a_given_threshold(threshold, starred):
    y = DATA.gap + 5 * DATA.returns * (DATA.z > 0)
    results = tur.ThresholdRegression(y, DATA.returns, DATA.z, threshold=threshold).fit()
    assert printed({"A": results}).loc["returns", ("A", "difference")].endswith("***") == starred


def test_the_interval_of_a_threshold_or_date():
    split, broken = tur.ThresholdAR(DATA.gap).fit(), tur.MeanBreak(DATA.y, "estimate").fit()
    cells = printed([split, broken], stats=["threshold_interval"], regimes="rows")
    numbers, dates = cells.loc["95% interval"]
    assert numbers == "[{:.4f}, {:.4f}]".format(*split.conf_int_threshold())
    assert [date[:7] for date in dates[1:-1].split(", ")] == [
        f"{date:%Y-%m}" for date in broken.conf_int_threshold()
    ]


def test_one_lag_has_one_row_in_every_model():
    ecm = tur.AsymmetricECM(DATA.y, DATA.x, lags=1, conditional=True).fit()
    nardl = tur.NARDL(DATA.y, DATA.x, lags=1).fit()
    cells = printed([ecm, nardl], labels={"x": "Cost"})
    expected = ecm.params["y.diff.y.L1"], nardl.params["diff.L1"]
    assert [float(cell.rstrip("*")) for cell in cells.loc["diff.y.L1"]] == pytest.approx(
        expected, abs=1e-4
    )
    assert "diff.L1" not in cells.index and "Cost (t-1), rises" in cells.index


def test_many_lags_are_left_out_of_print_alone():
    fits = [tur.AsymmetricECM(DATA.y, DATA.x, lags=3, split=True).fit()]
    table = tur.compare(fits, reps=19)
    assert "diff.y.L3.pos" not in str(table) and "y.diff.y.L3.pos" in table.as_frame().index
    assert "Lagged changes are not shown." in table.as_markdown()
    assert "diff.y.L3.pos" in printed(fits, keep="").index
    rows = tur.compare(fits, stats="further_tests", reps=19).as_frame(by_equation=True)
    own, other = rows.loc["Own lags"], rows.loc["Granger causality of y"]
    assert all(own) and other.tolist()[0] == "" != other.tolist()[1]


def test_one_switching_term_has_columns_on_request():
    results = tur.ThresholdRegression(DATA.z, DATA.gap, DATA.year, switching=["gap"]).fit()
    assert "gap.below" in printed([results]).index
    cells = printed({"A": results}, regimes="columns", labels={"year": "Year"})["A"]
    assert cells.loc["gap", "difference"] and cells.loc["Threshold variable", "below"] == "Year"


def test_a_long_name_shares_the_width_of_its_regimes():
    results = tur.ThresholdRegression(DATA.z, DATA.gap, DATA.year).fit()
    assert str(tur.compare([results.linear, results], tests=False)).count("Observations") == 1


def test_every_group_of_samples_is_named():
    fits = {
        name: tur.ThresholdAR(DATA.gap, lags=k).fit()
        for name, k in zip("ABCD", (0, 1, 2, 1), strict=True)
    }
    assert "of A cannot be compared with those of B and D; C, nor these" in " ".join(
        tur.compare(fits, tests=False).notes
    )


def test_a_series_that_cannot_be_tested_is_saved_without_its_cure():
    data = DATA[["z", "gap"]].assign(flat=1.0)
    table = tur.unit_root_table(data, ["adf", "zivot_andrews"], lags=0, view="paper", reps=19)
    assert table.as_csv().endswith('flat cannot be tested (ADF, ZA)."\n')
    assert "Differences have no trend." in table.notes[0]
