"""Every table compiles in the article class, and stays within its page."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import thresholdur as tur

from ..conformance.cases import CASES, DEAR, make_data
from ..helpers import studied

pytestmark = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

AWKWARD = ["a_b&c<x>%", "Δp, real", "=1+1", r"[\x]^{~}$#"]
LONG = [
    "Retail price of unleaded gasoline, seasonally adjusted",
    "wholesale_price_of_crude_oil_in_dollars_per_barrel",
    "W" * 60,
    "np.log(industrial_production).diff(12)",
]


@pytest.fixture
def complaints(tmp_path):
    """LaTeX's, of a document with these tables."""

    def compiled(tables, size="10pt", **options):
        body = "\n\n".join(t if isinstance(t, str) else t.as_latex(**options) for t in tables)
        package = r"\usepackage{booktabs}" * options.get("booktabs", False)
        source = (
            rf"\documentclass[{size}]{{article}}{package}\begin{{document}}{body}\end{{document}}"
        )
        (tmp_path / "tables.tex").write_text(source, encoding="utf-8")
        command = ["pdflatex", "-halt-on-error", "tables.tex"]
        run = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, errors="replace"
        )
        assert run.returncode == 0, run.stdout
        return re.findall(r"Overfull.*|Float too large.*", run.stdout)

    return compiled


def test_a_table_that_is_too_wide_is_noticed(complaints):
    assert complaints([r"\begin{tabular}{l}" + "wide " * 40 + r"\end{tabular}"])


@pytest.mark.parametrize("dear", studied([False, True], bool))
def test_every_model(dear, complaints):
    fits = [case.fit(make_data()) for name, case in CASES.items() if (name in DEAR) == dear]
    tables = [fit.summary(reps=19) for fit in fits]
    tables += [tur.compare([fit], reps=19) for fit in fits]
    assert not complaints(tables)


@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_the_tables_of_a_paper(size, complaints):
    data = tur.load_macro()
    kinds = [(kind, edge) for kind in ("tar", "mtar") for edge in (0, "estimate")]
    four = [
        tur.EndersSiklos(data.tbilrate, data.infl, adjustment=kind, threshold=edge, lags=2).fit()
        for kind, edge in kinds
    ]
    ecm = tur.AsymmetricECM(data.tbilrate, data.infl, lags=4, split=True).fit()
    rate = tur.EndersGranger(data.realint).fit()
    tables = [
        tur.compare(four, reps=19),
        tur.compare([ecm], reps=19),
        tur.unit_root_table(data[["realint", "unemp"]], lags=0, view="paper", reps=19),
        rate.half_life_table(shock=[-4, 1, 4], reps=19, paths=200),
        rate.compare_forecasts(170, steps=[1, 2, 4]),
        rate.get_forecast(60, reps=100),
        tur.threshold_select_order(tur.ThresholdAR, data.unemp, max_lags=1),
    ]
    assert not complaints(tables, size)
    assert not complaints(
        tables, size, caption=r"100% of \(\rho_1\) & US$ in_a CA$", label="t:a", booktabs=True
    )


@pytest.mark.parametrize("names", [AWKWARD, LONG], ids=["awkward", "long"])
def test_any_names(names, complaints):
    data = make_data()[["y", "x", "z", "returns"]].set_axis(names, axis=1)
    first, second, third, _ = (data[name] for name in names)
    one = tur.TARSUR(first, third, data.iloc[:, [1, 3]]).fit()
    system = tur.ThresholdVAR(data.iloc[:, :3], data.iloc[:, 3]).fit()
    ecm = tur.AsymmetricECM(first, second, split=True).fit()
    tables = [fit.summary(reps=19) for fit in (one, system, ecm)] + [one.diagnostic_summary()]
    tables += [tur.compare([one, one, ecm, system], names, reps=19), tur.TableFrame(data.head())]
    assert not complaints(tables)


def test_a_long_table_breaks_across_pages(complaints):
    table = tur.TableFrame(pd.DataFrame({"value": np.arange(200.0)}))
    assert table.as_latex("Long").count("value") >= 5
    assert not complaints([table], caption="Long", label="tab:long")


def test_a_short_table_keeps_its_notes_on_its_page():
    text = tur.TableFrame({"a": [1]}).summary("Title", notes=["A note."]).as_latex()
    assert text.index("A note.") < text.index(r"\end{minipage}")


@pytest.mark.parametrize("size", ["10pt", "12pt"])
def test_twenty_series_by_six_tests_fit_one_page(size, complaints):
    walks = np.random.default_rng(0).standard_normal((60, 20)).cumsum(axis=0)
    data = pd.DataFrame(walks, range(1960, 2020), [f"Country {j}" for j in range(20)])
    tests = ["adf", "dfgls", "pp", "kpss", "zivot_andrews", "lee_strazicich"]
    table = tur.unit_root_table(
        data.rename_axis("year"), tests, lags=0, view="paper", differences=False, reps=19
    )
    source = table.as_latex("Unit roots")
    assert source.startswith(r"\begin{table}") and source.count("begin{tabular") == 1
    assert not complaints([source], size)


def test_latin_and_greek_letters_compile_and_others_are_named(complaints):
    letters = [chr(code) for code in (*range(0xA1, 0x250), *range(0x384, 0x3CF))]
    letters += [*map(chr, range(0x1E00, 0x1F00)), "₂", "ⁿ", "\x0b"]
    cells = {letter: tur.TableFrame({letter: [1]}).as_latex() for letter in letters}
    known = [letter for letter, source in cells.items() if not source.startswith("% Needs")]
    assert set("ęĄłðþđßñçőșţίςΆΩ₂ệ") <= set(known)
    assert not complaints([tur.TableFrame({"a": [1]}).summary(notes=[" ".join(known)])])
    assert "fontspec with a font for: 价 格" in tur.TableFrame({"价格": [1]}).as_latex()
