"""Record the names that the manual shows, at a release: python -m tests.interface.record"""

import inspect
import re
import runpy
import warnings
from itertools import chain
from pathlib import Path

import thresholdur as tur

from ..conformance.cases import CASES, make_data
from ..models.regression.cases import REGRESSIONS, model

RECORD = Path(__file__).with_name("released.txt")
DOCS = Path(__file__).parents[2] / "docs"
GUIDE = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.rst"))
documented = runpy.run_path(str(DOCS / "_ext" / "members.py"))["documented"]


def signature(function):
    """Names and order. A default is only marked, since a wrong one may be corrected."""
    parameters = inspect.signature(function).parameters.values()
    public = [p for p in parameters if p.name != "self" and not p.name.startswith("_")]
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else ...)
        for p in public
    ]
    return str(inspect.Signature(bare)).replace("Ellipsis", "...")


def shown(name, example):
    """The members on a class's page of the API, and those that the guide reads from an instance."""
    section = inspect.getdoc(type(example)).partition("Attributes\n")[2].partition("\n\n")[0]
    described = ", ".join(re.findall(r"^\w+(?:, \w+)*", section, re.M)).replace(",", "").split()
    own = {*vars(example)} & {*re.findall(r"\.([a-z]\w*)", GUIDE)}
    return {*described, *own, *chain(*documented(name))}


def instances():
    data = make_data()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [case.fit(data) for case in CASES.values()]
    fits += [model(name).fit() for name in REGRESSIONS]
    process = tur.TARSURProcess([0.9], [[1]])
    test = fits[0].test_threshold(reps=19)
    selection = tur.threshold_select_order(tur.BandTAR, data["gap"], max_lags=0)
    made = [process, test, selection, fits[0].get_forecast(), fits[0].compare_forecasts(150)]
    made += [tur.unit_root_test(data["gap"], reps=19), tur.panel_unit_root(data, reps=19)]
    made += [tur.compare(fits[:1], tests=False), tur.TableFrame(), *(fit.model for fit in fits)]
    return {type(instance): instance for instance in [*made, *(fit._results for fit in fits)]}


def lines():
    examples = instances()
    for name in tur.__all__:
        public = getattr(tur, name)
        made_by_us = name.endswith(("Results", "Prediction", "Comparison", "UnitRootTest"))
        yield name + ("" if made_by_us else signature(public))
        if inspect.isclass(public):
            example = examples[public]
            for member in sorted(shown(name, example)):
                method = getattr(public, member, None)
                yield f"{name}.{member}{signature(method) if callable(method) else ''}"


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in lines()))
