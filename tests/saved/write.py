"""Save a result of every conformance case in today's format: python -m tests.saved.write

Files that exist are left alone, since they stand for what users have on disk.
"""

import json
from pathlib import Path

import numpy as np

from thresholdur.base.storage import FORMAT_VERSION

from ..conformance.cases import CASES, make_data
from ..conformance.labels import labelled
from ..models.regression.cases import REGRESSIONS, model

ROOT = Path(__file__).parent


def figures(results):
    """What a saved result must still give."""
    found = {
        "model": type(results.model).__name__,
        "names": list(results.model.data.param_names),
        "nobs": int(results.nobs),
    }
    for name in ("params", "bse", "llf"):
        found[name] = np.ravel(getattr(results, name)).tolist()
    if results.model.endog is not None:
        found["resid"] = np.ravel(results.resid)[-3:].tolist()
        found["last row"] = str(getattr(results.resid, "index", [None])[-1])
    return found


def examples():
    data = make_data()
    for name, case in CASES.items():
        yield name, case.from_formula(data).fit()
    for name in REGRESSIONS:
        yield name, model(name).fit()
    case = CASES["TARSUR"]
    yield "arrays", case.fit(data, np.asarray)
    yield "periods", case.fit(data.to_period())
    frame = data.assign(date=data.index.strftime("%d.%m.%Y"), half=data.index.month > 6)
    frame = frame.iloc[::-1].reset_index(drop=True)
    formula = "y ~ center(lag(x, k)) + half + tanh(gap)"
    options = {"threshold_var": "z", "lags": 0, "eval_env": {"k": 2, "tanh": np.tanh}}
    yield "appended", case.model.from_formula(formula, frame[9:], **options).fit().append(frame)
    yield "levels", case.fit(labelled(data, "year and quarter"))
    yield "applied", case.fit(data, trend="ct").apply(**case.arguments(data[30:]))
    yield "weighted", CASES["AsymmetricECM"].fit(data[::-1], weights="volatility")
    frame, options = data.assign(late=data.index.year > 1996), {"seasonal": True, "fixed": "z"}
    yield (
        "controls",
        CASES["EndersSiklos"].model.from_formula("y ~ x + late", frame, **options).fit(),
    )
    stripped = case.fit(data)
    stripped.remove_data()
    yield "without-data", stripped


if __name__ == "__main__":
    folder = ROOT / f"v{FORMAT_VERSION}"
    folder.mkdir(exist_ok=True)
    for name, results in examples():
        path = folder / f"{name}.pickle"
        if not path.exists():
            results.save(path)
            path.with_suffix(".json").write_text(json.dumps(figures(results)) + "\n")
