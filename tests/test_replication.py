"""The command that regenerates the replication report."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

from replication import figure, kept, rst, sizes
from replication.__main__ import main
from replication.report import APPLICATIONS, GRIDS, SIMULATIONS

DOCS = Path(__file__).parents[1] / "docs"


def run(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["replication", "--jobs", "1", *map(str, arguments)])
    main()


def test_the_page_includes_every_section():
    included = re.findall(r"include:: measured/(\w+)", (DOCS / "replication.rst").read_text())
    assert sorted(included) == sorted([*GRIDS, *SIMULATIONS, *APPLICATIONS])


def test_a_simulated_section(monkeypatch, tmp_path):
    run(monkeypatch, "tarsur_2002", "--reps", 5, "--out", tmp_path)
    assert (tmp_path / "tarsur_2002.txt").read_text().count(" of 2002: T=") == 12


@pytest.mark.parametrize("name", APPLICATIONS)
def test_applications_are_current(name, monkeypatch, tmp_path, shared):
    run(monkeypatch, name, "--data", shared, "--out", tmp_path)
    fresh, printed = (
        list(map(float, re.findall(r"-?\d+\.\d+", (folder / f"{name}.txt").read_text())))
        for folder in (tmp_path, DOCS / "measured")
    )
    assert fresh == pytest.approx(printed, rel=1e-3)


def test_the_size_table_has_every_test_and_marks_its_misses(monkeypatch):
    rows = (DOCS / "measured" / "sizes.txt").read_text().splitlines()
    assert all(any(row.startswith(f"{name} ") for row in rows) for name in sizes.CASES)
    for rate, shown in ((0.029, "**2.9**"), (0.075, "7.5"), (0.076, "**7.6**")):
        monkeypatch.setattr(sizes, "rejections", lambda *_, rate=rate: np.array([rate]))
        assert sizes.cell("BandTAR, unit root", "normal", 1000, None, None) == shown


def test_a_missing_file_is_named(monkeypatch, tmp_path):
    with pytest.raises(FileNotFoundError, match="france_italy_monthly.csv.*replication.rst"):
        run(monkeypatch, "acr_data", "--data", tmp_path, "--out", tmp_path)


def test_a_kept_study_runs_once_for_each_version_of_the_code(monkeypatch, tmp_path):
    calls = []

    @kept.kept
    def study(reps, draws=99):
        calls.append(reps)
        return reps * draws

    monkeypatch.delenv(kept.FOLDER, raising=False)
    assert [study(1), study(1), calls] == [99, 99, [1, 1]]
    monkeypatch.setenv(kept.FOLDER, str(tmp_path))
    assert [study(2), study(2, draws=99), study(2, 19), calls[2:]] == [198, 198, 38, [2, 2]]
    monkeypatch.setattr(kept, "fingerprint", lambda: "other code")
    assert [study(2), calls[4:]] == [198, [2]]


def test_only_what_runs_counts_as_another_version(tmp_path):
    def behaviour(source):
        (tmp_path / "code.py").write_text(source)
        return kept.behaviour(tmp_path / "code.py")

    plain = behaviour("def f():\n return 1")
    assert behaviour('"Said."\ndef f():\n "Why."\n return 1  # how') == plain
    assert behaviour("def f():\n return 2") != plain


def test_a_table_reads_back():
    text = "A heading.\n\n" + rst.table(["Test", "t(3)", "MA -0.8"], [["a, b", "5.0", "**9.6**"]])
    assert rst.read_table(text) == {"a, b": {"t(3)": "5.0", "MA -0.8": "**9.6**"}}


def test_the_figure_of_the_readme_is_that_of_the_tables():
    printed = re.findall(r"<!-- (\d+) -->", (DOCS / "_static" / "headline.svg").read_text())
    drawn = [text.get_text() for ax in figure.headline().axes for text in ax.texts]
    assert len(drawn) == 11 and printed[-11:] == drawn
