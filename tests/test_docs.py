"""The manual is complete, and its claims about its examples hold."""

import inspect
import re
import runpy
from pathlib import Path

import pytest

import thresholdur as tur
from replication import defaults, figure
from replication.rst import read_table

ROOT = Path(__file__).parents[1]
documented = runpy.run_path(str(ROOT / "docs" / "_ext" / "members.py"))["documented"]
# Only the package calls these constructors.
OUTCOMES = "Results|Comparison|HypothesisTest|UnitRootTest|OrderSelection|Prediction|TableFrame"


def described(function):
    """The names in the section Parameters that have a description under them."""
    doc = inspect.getdoc(function) + "\n"
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n\w+( \w+)?\n-+\n|\Z)", doc, re.M | re.S)
    heads = re.findall(r"^(\S[^:\n]*)(?::.*)?\n +\S", section[1] if section else "", re.M)
    return {name.strip(" *") for head in heads for name in head.split(",")}


def callables():
    for name in tur.__all__:
        public = getattr(tur, name)
        if not re.search(OUTCOMES, name):
            yield name, public
        for member in documented(name)[0] if inspect.isclass(public) else ():
            if getattr(public, member).__module__.startswith("thresholdur"):
                yield f"{name}.{member}", getattr(public, member)


def test_every_parameter_is_described():
    lacking = {
        name: set(inspect.signature(function).parameters) - {"self"} - described(function)
        for name, function in callables()
    }
    assert len(lacking) > 500
    assert {name: names for name, names in lacking.items() if names} == {}


def test_a_type_alone_is_no_description():
    def function():
        """
        Parameters
        ----------
        bare : int
        a, **b
            Said.
        last : int

        Returns
        -------
        c : int
            Not a parameter.
        """

    assert described(function) == {"a", "b"}


def test_every_public_name_has_a_page():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs" / "api.rst").read_text(), re.M)
    assert sorted(listed) == sorted(tur.__all__)


def test_the_bibliography_has_what_is_cited_and_no_more():
    files = [
        *ROOT.glob("docs/*.rst"),
        *ROOT.glob("thresholdur/**/*.py"),
        *ROOT.glob("examples/**/*.py"),
    ]
    texts = {path: " ".join(path.read_text("utf-8").split()) for path in files}
    entries = texts.pop(ROOT / "docs" / "bibliography.rst")
    listed = set(
        re.findall(r"([A-Z][\w-]+), (?:[A-Z]\.[ -]?)+\((\d{4})\)", entries)
    )  # last authors
    citation = r"\b([A-Z][\w-]+)(?:'s)? (?:\((\d{4})[);]|(\d{4})[);,])"
    found = re.findall(citation, " ".join(texts.values()))
    cited = {(author, first or second) for author, first, second in found}
    assert cited - {("June", "2017")} == listed


def paper(name):
    return runpy.run_path(str(ROOT / "examples" / "papers" / f"{name}.py"))


def test_the_findings_of_the_pass_through():
    names = paper("1_pass_through")
    pvalues = names["table"].tidy("tests")["pvalue"]
    assert names["first"].test_cointegration().pvalue < 0.05
    assert names["first"].dynamic_ols().t_test("AAA = 1").pvalue.round(2) == 0.13
    symmetry = pvalues[pvalues.index.get_level_values(-1).str.contains("ymmetry")]
    rejecting = {(model, test[:5]) for (model, test), p in symmetry.items() if p <= 0.1}
    assert rejecting == {("NARDL, plain", "Short")}
    assert len(symmetry) == 6 and symmetry.min() > 0.05


@pytest.mark.study
def test_the_findings_of_the_half_lives():
    names = paper("2_half_lives")
    tests = names["tests"].tidy()
    rejections = tests.loc[tests["adjusted"] <= 0.1, "series"].value_counts()
    assert set(rejections.index[rejections == 3]) == {"Credit spread", "Real rate"}
    assert tests.query("adjusted <= 0.05")[["series", "test"]].to_numpy().tolist() == [
        ["Term spread", "kss"]
    ]
    assert (names["tests"].tidy("panel")["pvalue"] <= 0.01).all()
    assert names["fits"]["Credit spread"].test_symmetry().pvalue > 0.05
    own = names["fits"]["Unemployment"].half_life_table(progress=False).loc["all"]
    assert names["lives"].loc["Unemployment"].tolist() == pytest.approx(own.tolist())
    assert own["lower"] > 12 and own["upper"] == float("inf")


def test_the_findings_of_the_forecasts():
    comparison = paper("3_forecasts")["comparison"]
    assert all(test.pvalue <= 0.05 for test in comparison.tests.values())
    rmse = comparison.accuracy["rmse"].unstack()
    assert (rmse["model"] / rmse["linear"]).between(0.98, 1).all()
    early = comparison.forecasts[comparison.forecasts.index.get_level_values("date") < "2008Q1"]
    squares = (early.sub(early["actual"], axis=0) ** 2).groupby(level="steps").sum()
    assert (squares["model"] > squares["linear"]).all()


def test_the_figures_of_the_readme_are_the_measured_ones():
    readme = " ".join((ROOT / "README.rst").read_text().split())
    sizes, odd = (
        read_table((ROOT / "docs" / "measured" / f"{name}.txt").read_text())
        for name in ("defaults", "defaults_odd")
    )
    rows = [[*sizes[test].values()][1:] for test in defaults.CASES]
    medians, cells = [row[0] for row in rows], [cell for row in rows for cell in row[1:]]
    for marks, words in ((medians, "tests"), (cells, "cases")):
        assert f"{sum('*' not in mark for mark in marks)} of {len(marks)} {words}" in readme
    highest = {test: max(rates.values()) for test, rates in figure.twin_sizes().items()}
    assert f"in up to {highest[next(iter(defaults.USUAL))]:.0f}% of samples" in readme
    assert f"stationary up to {max(map(highest.get, defaults.UNIT_ROOTS)):.0f}% of" in readme
    plain, broken = (
        min(row["noise, 100"].strip("*") for test, row in odd.items() if ("Break" in test) == kind)
        for kind in (False, True)
    )
    assert f"{plain}% of the time or more, and {broken}% with a break" in readme
