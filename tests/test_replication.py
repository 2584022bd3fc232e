"""The command that regenerates the replication report."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

from replication import sizes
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
