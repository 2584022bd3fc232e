"""Each format holds the table's figures as figures, and its names as text."""

import csv
import io
import re
import sys

import docx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.api import OLS

import thresholdur as tur

from ..conformance.cases import make_data

NAMES = ["a_b&c<x>%", "Δp, real", "=1+1", r"[\x]^{~}$#"]


@pytest.fixture(scope="module")
def awkward():
    data = make_data()[["gap", "z", "x", "returns"]].set_axis(NAMES, axis=1)
    return tur.TARSUR(data.iloc[:, 0], data.iloc[:, 1], data.iloc[:, 2:], lags=0).fit()


@pytest.fixture(scope="module")
def rate():
    return tur.EndersGranger(tur.load_macro()["realint"], lags=1).fit("nonrobust")


@pytest.fixture(scope="module")
def table(rate, awkward):
    return tur.compare({"2001": rate, "=A1": awkward}, reps=99)


def test_comparison_keeps_names_as_text(awkward):
    table = tur.compare([awkward, OLS(make_data().y, make_data().x).fit()], NAMES[:2])
    assert list(table.as_frame()) == NAMES[:2] and "=1+1" in table.as_frame().index
    assert "'=1+1" in table.as_csv() and "&lt;x&gt;" in table._repr_html_()
    assert "*" not in "".join(table.as_frame()[NAMES[1]])
    assert awkward.test_threshold().plot().axes[0].patches


def test_symbols(table):
    latex, html = table.as_latex(), table.as_html()
    assert r"$\rho_{\mathrm{above}}$" in latex and r"$\Phi$" in latex
    assert "ρ<sub>above</sub>" in html and "Φ" in html and "Δgap<sub>t−1</sub>" in html
    assert not any(name in text for name in ("rho.above", "diff.L1") for text in (latex, html))
    assert "rho.above" in table.as_text() and "rho.above" in table.as_markdown()


def test_a_variable_that_is_called_like_a_symbol_stays_text():
    data = make_data().rename(columns={"z": "beta"})
    html = tur.compare([tur.EndersGranger(data.gap, data.beta).fit()], tests=False).as_html()
    assert ">beta<" in html and "β" not in html


def test_caption_label_and_rules(table):
    plain, paper = table.as_latex(), table.as_latex(r"5% of \(\rho_1\)", "tab:a", booktabs=True)
    assert r"\caption{5\% of {\(\rho_1\)}}\label{tab:a}" in paper and "caption" not in plain
    assert r"\toprule" in paper and r"\hline" not in paper and "rule" not in plain
    assert re.search(r"\\midrule\nThreshold", paper)
    with pytest.raises(ValueError, match="label must be"):
        table.as_latex("A", "a}b")


def test_excel(table, rate, tmp_path):
    table.save(tmp_path / "table.xlsx")
    rows = [*openpyxl.load_workbook(tmp_path / "table.xlsx").active.iter_rows()]
    cells = {cell.value: cell for row in rows for cell in row}
    assert [cells[name].data_type for name in ("2001", "=A1", "=1+1")] == ["s"] * 3
    line = cells["diff.L1"].row
    estimate, error = rows[line - 1][1], rows[line][1]
    assert estimate.value == pytest.approx(rate.params["diff.L1"], rel=1e-14)
    assert error.value == pytest.approx(rate.bse["diff.L1"], rel=1e-14)
    assert (estimate.number_format, error.number_format) == ('0.0000"***"', '"("0.0000")"')


def test_word(table, rate, tmp_path):
    table.save(tmp_path / "table.docx", "Rates")
    document = docx.Document(tmp_path / "table.docx")
    rows = {row.cells[0].text: row.cells for row in document.tables[0].rows}
    assert document.paragraphs[0].text == "Rates" and "=1+1" in rows
    assert rows["ρabove"][1].text == f"−{-rate.params['rho.above']:.4f}***"
    assert rows["ρabove"][0].paragraphs[0].runs[1].font.subscript


def test_markdown_and_csv_have_the_same_cells(table):
    lines = [line for line in table.as_markdown().splitlines() if line.startswith("|")]
    marked = [[re.sub(r"\\(.)", r"\1", c.strip()) for c in line.split("|")[1:-1]] for line in lines]
    rows = [row for row in csv.reader(io.StringIO(table.as_csv())) if len(row) == 3]
    assert marked[2:] == [[cell.removeprefix("'") for cell in row] for row in rows[2:]]
    assert len(marked) > 20


def test_saved_text(table, tmp_path):
    texts = {"tex": table.as_latex, "md": table.as_markdown, "html": table.as_html}
    for suffix, text in {**texts, "csv": table.as_csv, "txt": table.as_text}.items():
        table.save(tmp_path / f"table.{suffix}")
        assert text().strip() in (tmp_path / f"table.{suffix}").read_text("utf-8-sig")
    with pytest.raises(ValueError, match=r"must be one of.*\.docx"):
        table.save(tmp_path / "table.pdf")


def test_results_that_are_saved_as_a_table_are_warned_of(rate, tmp_path):
    with pytest.warns(UserWarning, match="will be a pickle"):
        rate.save(tmp_path / "table.tex")


def test_zero_has_no_sign():
    assert "-0.0" not in tur.TableFrame({"a": [-0.001]}).summary(digits=2).as_csv()


def test_a_missing_extra_is_named(table, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "docx", None)
    with pytest.raises(ImportError, match="pip install python-docx"):
        table.save(tmp_path / "table.docx")


def test_whatever_is_printed_is_readable(rate):
    selection = tur.threshold_select_order(tur.ThresholdAR, tur.load_macro()["unemp"], max_lags=1)
    for shown, word in ((rate.get_forecast(2), "2010Q1"), (selection, "Chosen")):
        for text in (str(shown), repr(shown), shown._repr_html_()):
            assert word in text and "object at" not in text and "array(" not in text
    assert "object at" not in repr(rate.model)


def test_joined_half_lives_keep_their_notes(rate):
    lives = rate.half_life_table(reps=0)
    joined = pd.concat({"France": lives, "Italy": lives}, names=["country"])
    text = joined.as_text()
    assert text.count("Italy") == 1 and "halved for good" in " ".join(text.split())


words = st.text("abcxyz_.", min_size=1, max_size=22)
figures = st.floats(-9999, 9999).filter(lambda value: abs(value) > 0.01)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(st.lists(words, min_size=1, max_size=4).map(" ".join), min_size=2, max_size=8),
    st.lists(figures, min_size=3, max_size=3),
)
def test_text_fits_with_whole_words_and_aligned_points(names, values):
    frame = tur.TableFrame(np.tile(values, (len(names) - 1, 1)).T, [names[0]] * 3, names[1:])
    text = frame.summary(digits=2).as_text()
    assert max(map(len, text.splitlines())) <= 78
    assert {word for name in names for word in name.split()} <= {*text.split()}
    points = [tuple(m.start() for m in re.finditer(r"\.\d", line)) for line in text.splitlines()]
    points = [own for own in points if own]
    assert sum(map(len, points)) == frame.size
    assert points[::3] == points[1::3] == points[2::3]


def test_decimal_years_are_printed_in_full():
    rate = tur.load_macro()["realint"].set_axis(1959 + np.arange(203) / 4)
    printed = str(tur.EndersGranger(rate).fit().get_forecast(3)).splitlines()
    assert [row.split()[0] for row in printed if row[:2] == "20"] == ["2009.75", "2010", "2010.25"]
    close = tur.TableFrame({"a": [1, 2]}, [0.123451, 0.123452])
    assert "0.123452" in close.as_markdown()


def test_dollars_are_text():
    caption = tur.TableFrame({"a": [1.0]}).as_latex(r"US$ (log_price) and CA$, \(\rho_1\)")
    assert r"US\$ (log\_price) and CA\$, {\(\rho_1\)}" in caption


def test_numbers_among_text_are_rounded():
    frame = tur.TableFrame({"UK": {"ADF": "-4.37***", "half-life": 2.7900228657, "rows": 111}})
    assert frame.summary(digits=2).as_csv().split()[-2:] == ["half-life,2.79", "rows,111"]


def test_excel_and_word_take_control_characters_and_small_pvalues(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    results = tur.EndersGranger(tur.load_macro()["realint"].rename("real\x0brate"), lags=0).fit()
    table = tur.compare({"a\x01b": results}, digits=2, stats="tests")
    table.save(tmp_path / "t.docx", "c\x0cd")
    table.save(tmp_path / "t.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "t.xlsx").active for cell in row]
    assert "a b" in [cell.value for cell in cells]
    (small,) = (cell for cell in cells if isinstance(cell.value, float) and 0 < cell.value < 0.005)
    assert small.number_format == '"[<0.01]"'


def test_advice_stays_on_the_screen(tmp_path):
    y = np.random.default_rng(0).standard_normal(200).cumsum() + np.arange(200)
    summary = tur.EndersGranger(y).fit().summary(reps=19)
    summary.save(tmp_path / "t.txt")
    saved = [summary.as_latex(), summary.as_html(), summary.as_markdown(), summary.as_csv()]
    for text in (*saved, (tmp_path / "t.txt").read_text()):
        assert "The series drifts." in text and "Advice" not in text
    assert all("Advice: use trend=" in text for text in (str(summary), summary._repr_html_()))
