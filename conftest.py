"""Settings for the tests, and for the examples in docstrings and docs."""

import gc
import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings

# Parallel test workers inherit this; a BLAS pool in each only makes them wait for one another.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as thorough the checks of size and coverage, and the variants and dearest of the models
    in the tests that every model gets."""
    from tests.conformance.cases import CASES, PROFILED

    dearest = *PROFILED, "ThresholdVAR", "SmoothAR"
    variants = [*dearest, *(name for name in CASES if "-" in name)]
    for item in items:
        function, _, parameters = item.name.partition("[")
        for_every_model = item.path.parent.name in ("conformance", "saved")
        varied = for_every_model and any(name in parameters for name in variants)
        simulates = {"size", "cover", "coverage"} & set(function.split("_"))
        if (varied or simulates) and not item.get_closest_marker("study"):
            item.add_marker(pytest.mark.thorough)


def pytest_collection_finish():
    """Or the collector walks every module and test over and over."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture
def shared():
    """The folder with third-party `data` and `reference` results, which are not distributed."""
    folder = Path(os.environ.get("THRESHOLDUR_SHARED", Path(__file__).parent.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("third-party data are absent; point THRESHOLDUR_SHARED at them")
    return folder


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")
