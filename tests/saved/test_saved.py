"""Files saved in every format version still open, whole."""

import json
import pickle
import pickletools
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from thresholdur.base.storage import FORMAT_VERSION

from ..conformance.cases import CASES, PROFILED, assert_same, default_tests, make_data
from .write import ROOT, examples, figures

FILES = sorted(ROOT.glob("v*/*.pickle"))
files = partial(pytest.mark.parametrize, "path", ids=lambda path: f"{path.parent.name}-{path.stem}")
every_file = files(FILES)


def test_every_version_has_files_and_the_last_has_every_case():
    assert all(any(ROOT.glob(f"v{version + 1}/*.pickle")) for version in range(FORMAT_VERSION))
    assert set(CASES) <= {path.stem for path in ROOT.glob(f"v{FORMAT_VERSION}/*.pickle")}


@every_file
def test_gives_the_figures_it_was_saved_with(path):
    saved, found = json.loads(path.with_suffix(".json").read_text()), figures(sm.load(path))
    for name, value in saved.items():
        if name in ("params", "bse", "llf", "resid"):
            np.testing.assert_allclose(found[name], value, rtol=1e-8, err_msg=name)
        elif name == "last row":  # NumPy 2 prints an integer with its type
            plain = partial(re.sub, r"np\.int64\((\d+)\)", r"\1")
            assert plain(found[name]) == plain(value)
        else:
            assert found[name] == value


@every_file
def test_still_tests_refits_and_predicts(path):
    results = sm.load(path)
    if results.model.endog is None:
        with pytest.raises(ValueError, match="remove"):
            results.forecast(1)
        return
    if results._estimates.applied:
        return
    assert all(0 < test.pvalue <= 1 for test in default_tests(results, reps=19))
    if path.stem not in PROFILED:
        assert results.model.data.param_names[-1].split(".")[-1] in str(
            results.summary(tests=False)
        )
    weights = {"weights": "volatility"} if path.stem == "weighted" else {}
    np.testing.assert_allclose(
        results.model.fit(**weights).params, results.params, rtol=1e-3, atol=1e-6
    )
    assert np.isfinite(np.asarray(results.predict())[-5:]).all()


@pytest.mark.filterwarnings("ignore:The fit did not converge")
@files([path for path in FILES if path.stem in CASES])
def test_every_version_takes_new_rows(path):
    case, new = CASES[path.stem], make_data().iloc[-5:].shift(5, freq="MS")
    loaded = sm.load(path)
    # A file keeps the options that it was fitted with, whatever today's defaults are.
    options = {
        name: value
        for name, value in loaded.model._get_init_kwds().items()
        if name in ("lags", "exog_lags", "leads_lags", "form")
    }
    model = case.from_formula(pd.concat([make_data(), new]), **options)
    expected = model.fit(cov_type=loaded.cov_type)
    assert_same(loaded.append(new.iloc[::-1], refit=True), expected)
    again = pickle.loads(pickle.dumps(loaded.append(new)))
    np.testing.assert_allclose(again.resid[:-5], loaded.resid, atol=1e-10)


def test_what_was_remembered_is_saved():
    loaded = sm.load(ROOT / "v2" / "appended.pickle")
    future = pd.DataFrame({"date": ["01.05.2003"], "x": 1.0, "half": False, "gap": 0.5})
    expected = dict(examples())["appended"].forecast(1, future)
    np.testing.assert_allclose(loaded.forecast(1, future), expected, rtol=1e-8)


@every_file
def test_holds_no_class_of_ours_or_of_pandas(path):
    texts = {arg for _, arg, _ in pickletools.genops(path.read_bytes()) if isinstance(arg, str)}
    modules = {text for text in texts if text.startswith(("thresholdur", "pandas", "statsmodels"))}
    assert modules == {"thresholdur.base.storage"}


def test_objects_that_a_release_pickled_by_class_still_open():
    objects, saved = sm.load(ROOT / "objects.pickle")
    assert objects["test"].pvalue == saved["pvalue"]
    assert f"{saved['pvalue']:.3f}" in str(objects["test"])
    assert objects["forecast"].summary_frame()["mean"].tolist() == saved["forecast"].tolist()
    assert str(objects["summary"]) == saved["summary"]
    assert objects["table"].as_frame().loc["Observations"].tolist() == ["58"]
    results = objects["model"].fit()
    np.testing.assert_allclose(results.params, saved["params"], rtol=1e-8)
    np.testing.assert_allclose(objects["process"].irf(3), results.process.irf(3), rtol=1e-8)


@pytest.mark.parametrize("place", ["base.evaluation\nForecastComparison", "base.formula\nFormula"])
def test_other_moved_classes_are_found_at_their_released_place(place):
    assert pickle.loads(f"cthresholdur.{place}\n.".encode()).__name__ == place.split()[1]


def test_the_models_and_tables_that_0_2_pickled_by_class_still_open():
    models, printed = sm.load(ROOT / "objects-0.2.pickle")
    assert len(models) == 17
    for model, params in models:
        found = model._fit_quietly().params
        assert found.shape == params.shape
        if not re.search("ACR|Smooth", type(model).__name__):  # their optima here are flat
            np.testing.assert_allclose(found, params, rtol=1e-6)
    for table, text in printed:
        assert str(table) == text
