import shutil
import subprocess

import pytest

import thresholdur as tur

from ..conformance.cases import make_data

NAMES = ["a_b&c<x>%", "Δp, real", "=1+1", r"[\x]^{~}$#"]


@pytest.fixture
def awkward():
    data = make_data()[["gap", "z", "x", "returns"]].set_axis(NAMES, axis=1)
    return tur.TARSUR(data.iloc[:, 0], data.iloc[:, 1], data.iloc[:, 2:]).fit()


def test_comparison_keeps_names_as_text(awkward):
    table = tur.compare([awkward, tur.EndersGranger(make_data().gap).fit().linear], NAMES[:2])
    assert list(table.as_frame()) == NAMES[:2] and "=1+1" in table.as_frame().index
    assert "'=1+1" in table.as_csv() and "&lt;x&gt;" in table._repr_html_()
    assert "*" not in "".join(table.as_frame()[NAMES[1]])
    assert awkward.test_threshold().plot().axes[0].patches


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(awkward, tmp_path):
    tables = awkward.summary(), awkward.diagnostic_summary(), tur.compare([awkward] * 4, NAMES)
    body = "\n".join(table.as_latex() for table in tables)
    source = rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "tables.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "tables.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout
