"""The command that regenerates the replication report."""

import re
import sys
from pathlib import Path

import numpy as np
import pytest

import thresholdur as tur
from replication import figure, kept, rst, sizes
from replication.__main__ import main
from replication.report import APPLICATIONS, GRIDS, SIMULATIONS
from replication.tools import study
from thresholdur.resampling.runner import Runner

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


def counted_trial(count, level):
    def trial(rng):
        count()
        y = rng.standard_normal(60).cumsum()
        return tur.EndersGranger(y, lags=0).fit().test_unit_root(reps=19, rng=rng).pvalue > level

    return trial


def test_a_kept_study_is_run_again_only_if_its_trials_move(monkeypatch, tmp_path):
    """The verdicts are all the same here, so it is the figures behind them that tell."""

    def runs(reps=20, level=0.0):
        calls = []
        trial = counted_trial(lambda: calls.append(1), level)
        assert study("label", trial, reps).tolist() == [1] * reps
        return len(calls) > kept.TRIALS

    monkeypatch.delenv(kept.STORE, raising=False)
    assert runs() and runs()
    monkeypatch.setenv(kept.STORE, str(tmp_path / "trials.jsonl"))
    assert [runs(), runs(), runs(21), runs(21)] == [True, False, True, False]
    assert runs(level=0.01)
    draws = Runner.draws
    monkeypatch.setattr(Runner, "draws", lambda *args: draws(*args) * (1 + 1e-12))
    assert not runs()
    monkeypatch.setattr(Runner, "draws", lambda *args: draws(*args) * 1.0001)
    assert runs()


def test_kept_outcomes_are_those_of_the_run(monkeypatch, tmp_path):
    def trial(rng):
        return rng.standard_normal(2)

    fresh = study("label", trial, 30)
    monkeypatch.setenv(kept.STORE, str(tmp_path / "trials.jsonl"))
    for _ in range(2):
        assert np.array_equal(study("label", trial, 30), fresh)


def test_a_replay_names_the_studies_that_moved(monkeypatch, tmp_path, capsys):
    def check():
        with pytest.raises(SystemExit) as stop:
            run(monkeypatch, "tarsur_2002", "--replay", "check", "--out", tmp_path)
        return stop.value.code, capsys.readouterr().out.count(" of 2002: T=")

    run(monkeypatch, "tarsur_2002", "--replay", "record", "--out", tmp_path)
    capsys.readouterr()
    assert check() == (0, 0) and not (tmp_path / "tarsur_2002.txt").exists()
    model = tur.TARSUR
    monkeypatch.setattr(tur, "TARSUR", lambda y, z, **options: model(y + 1, z, **options))
    assert check() == (1, 12)


def test_a_table_reads_back():
    text = "A heading.\n\n" + rst.table(["Test", "t(3)", "MA -0.8"], [["a, b", "5.0", "**9.6**"]])
    assert rst.read_table(text) == {"a, b": {"t(3)": "5.0", "MA -0.8": "**9.6**"}}


def test_the_figure_of_the_readme_is_that_of_the_tables():
    printed = re.findall(r"<!-- (\d+) -->", (DOCS / "_static" / "headline.svg").read_text())
    drawn = [text.get_text() for ax in figure.headline().axes for text in ax.texts]
    assert len(drawn) == 11 and printed[-11:] == drawn
