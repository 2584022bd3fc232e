import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parent.parent / "examples").glob("*.py"))


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda path: path.stem)
def test_example_prints_a_table(script, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [script.name])
    runpy.run_path(str(script), run_name="__main__")
    assert "=====" in capsys.readouterr().out


def test_every_call_in_the_table_of_the_papers_runs():
    text, names = (Path(__file__).parents[1] / "docs" / "papers.rst").read_text(), {}
    exec("\n".join(re.findall(r"^>>> (.*)", text, re.MULTILINE)), names)
    calls = re.findall(r" ``([^`]+)``$", text, re.MULTILINE)
    assert len(calls) > 70
    for call in calls:
        assert eval(call, names) is not None


def test_the_benchmarks_explain_themselves():
    command, root = [sys.executable, "-m", "benchmarks", "--help"], Path(__file__).parents[1]
    assert "monthly" in subprocess.run(command, cwd=root, capture_output=True, text=True).stdout
