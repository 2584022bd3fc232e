"""Record the public interface at a release: python -m tests.interface.record"""

import inspect
import warnings
from pathlib import Path

import thresholdur as tur

from ..conformance.cases import CASES, make_data

RECORD = Path(__file__).with_name("released.txt")


def signature(function):
    """Names, order and defaults, without annotations."""
    parameters = inspect.signature(function).parameters.values()
    public = [p for p in parameters if p.name != "self" and not p.name.startswith("_")]
    bare = [p.replace(annotation=p.empty) for p in public]
    return str(inspect.Signature(bare)).replace("<factory>", "...")


def members(cls):
    """Those that we define; statsmodels answers for its own."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("thresholdur")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return {name for name in names if not name.startswith("_")}


def instances():
    data = make_data()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [case.fit(data) for case in CASES.values()]
    process = tur.TARSURProcess([0.9], [[1]])
    test = fits[0].test_threshold(reps=19)
    selection = tur.threshold_select_order(tur.BandTAR, data["gap"], max_lags=0)
    made = [process, test, selection, fits[0].get_forecast(), fits[0].compare_forecasts(150)]
    made += [tur.compare(fits[:1], tests=False), tur.TableFrame(), *(fit.model for fit in fits)]
    return {type(instance): instance for instance in [*made, *(fit._results for fit in fits)]}


def attributes(instance):
    """What its constructor sets, apart from statsmodels' internals."""
    options = [name for name in inspect.signature(type(instance)).parameters if name[0] != "_"]
    known = {"nobs", "df_model", "df_resid", "cov_type", "cov_kwds", "row_labels", "probabilities"}
    return set(vars(instance)) & {*options, *known, "scale", *members(type(instance))}


def lines():
    examples = instances()
    for name in tur.__all__:
        public = getattr(tur, name)
        made_by_us = name.endswith(("Results", "Prediction", "Comparison"))
        yield name + ("" if made_by_us else signature(public))
        if inspect.isclass(public):
            example = examples[public]
            for member in sorted(members(public) & set(dir(example)) | attributes(example)):
                method = getattr(public, member, None)
                yield f"{name}.{member}{signature(method) if callable(method) else ''}"


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in lines()))
