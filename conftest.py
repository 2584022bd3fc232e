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


# The tests that every model gets take these by default.
_USUAL = "TARSUR", "EndersSiklos", "MeanBreak"
# Each of these takes over four seconds.
_SLOW = (
    *(f"{page}.rst" for page in ("unit_roots", "smooth", "acr", "responses", "systems")),
    "test_partition",
    "test_lane_sort_equals_a_shared_order",
    "test_unit_root_table",
    "test_a_search_alone_gives_no_stars",
    "test_vector_ratios_against_statsmodels",
    "test_growth_is_named_and_never_called_reversion",
    "test_all_models_in_one_table",
    "test_the_findings_of_the_pass_through",
    "test_every_model",
    "test_a_dask_cluster_gives_the_serial_results",
    "test_a_killed_study_resumes_to_the_same_result",
    "test_summary_follows_from_the_draws",
    "test_stars_on_the_bill_rates_shocks",
    "test_the_benchmarks_explain_themselves",
    "test_every_call_in_the_table_of_the_papers_runs",
    "test_tables_i_and_iii",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as thorough the checks of size and coverage, the slowest tests, and most models in the
    tests that every model gets."""
    from tests.conformance.cases import CASES

    further = [name for name in CASES if name not in _USUAL]
    for item in items:
        function, _, parameters = item.name.partition("[")
        for_every_model = item.path.parent.name in ("conformance", "saved")
        varied = for_every_model and any(name in parameters for name in further)
        simulates = {"size", "cover", "coverage"} & set(function.split("_"))
        if (varied or simulates or function in _SLOW) and not item.get_closest_marker("study"):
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
