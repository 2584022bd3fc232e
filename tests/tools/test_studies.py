import os
import subprocess
import sys
import threading
import time
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import thresholdur as tur

from ..conformance.cases import make_data


def dgp(rng):
    return tur.simulate_tar(80, -0.1, -0.3, rng=rng)


def statistic(y, rng):
    results = tur.EndersGranger(y, threshold="estimate").fit()
    return {"symmetry": results.test_symmetry(reps=19, rng=rng), "rho": results.params[0]}


def test_summary_follows_from_the_draws():
    draws = tur.monte_carlo(dgp, statistic, 110, draws=True)
    table = tur.monte_carlo(dgp, statistic, 110).set_index(["statistic", "measure"])
    hits = draws["symmetry"] <= 0.05
    assert table.loc["symmetry", "rejects at 5%"].tolist() == pytest.approx(
        [hits.mean(), hits.sem(), 110, 0]
    )
    assert table.loc["rho", "mean"].tolist() == pytest.approx(
        [draws.rho.mean(), draws.rho.sem(), 110, 0]
    )
    assert draws.rho.is_unique
    assert_frame_equal(tur.monte_carlo(dgp, statistic, 110, n_jobs=2, draws=True), draws)


def test_failures_are_counted_and_reported():
    def fragile(u):
        if u < 0.1:
            raise ValueError("too small")
        return np.nan if u > 0.8 else u

    draws = tur.monte_carlo(lambda rng: rng.random(), float, 200, draws=True)["statistic"]
    expected = {
        "ValueError: too small": sum(draws < 0.1),
        "Not finite: statistic": sum(draws > 0.8),
    }
    with pytest.warns(RuntimeWarning, match=f"{sum(expected.values())} of 200 replications failed"):
        table = tur.monte_carlo(lambda rng: rng.random(), fragile, 200)
    assert table.attrs["errors"] == expected
    assert table.loc[0, "value"] == pytest.approx(draws[draws.between(0.1, 0.8)].mean())
    with pytest.raises(ValueError, match="200 of 200.*too small"):
        tur.monte_carlo(lambda rng: 0, fragile, 200)
    with pytest.raises(TypeError):
        tur.monte_carlo(dgp, float, 10)


KILLED_STUDY = """
import itertools, os, sys
import thresholdur as tur
from tests.tools.test_studies import dgp, statistic
calls = itertools.count()
def dying(rng):
    return dgp(rng) if next(calls) < 70 else os._exit(9)
tur.monte_carlo(dying, statistic, 150, checkpoint=sys.argv[1])
"""


def test_a_killed_study_resumes_to_the_same_result(tmp_path):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    assert (
        subprocess.run([sys.executable, "-c", KILLED_STUDY, tmp_path], env=environment).returncode
        == 9
    )
    calls = []

    def counted(rng):
        calls.append(1)
        return dgp(rng)

    resumed = tur.monte_carlo(counted, statistic, 150, checkpoint=tmp_path)
    assert_frame_equal(resumed, tur.monte_carlo(dgp, statistic, 150), check_exact=True)
    assert len(calls) == 150 - 60 + 20  # one saved block is run again, as a check
    with pytest.raises(ValueError, match="another study or seed"):
        tur.monte_carlo(dgp, statistic, 150, rng=1, checkpoint=tmp_path)


@pytest.fixture
def client():
    distributed = pytest.importorskip("distributed")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Dask's own, about ports and sockets
        options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
        with (
            distributed.LocalCluster(n_workers=2, **options) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client


def test_a_dask_cluster_gives_the_serial_results(client):
    data = make_data()
    results = tur.TARSUR(data.y, data.z).fit()

    def everything():
        study = tur.monte_carlo(dgp, statistic, 200, draws=True)
        table = tur.unit_root_table(data, ["adf", "band"])
        panels = [tur.panel_unit_root(data, test, reps=999).units for test in ("kss", "cips")]
        return (
            study,
            table,
            *panels,
            pd.DataFrame(results.test_threshold(reps=99_999).null_distribution),
        )

    def worker(_):
        return os.getpid()

    with joblib.parallel_config(backend="dask"):
        on_cluster = everything()
        workers = set(tur.monte_carlo(dgp, worker, 400, draws=True)["statistic"])
    assert workers <= set(client.run(os.getpid).values())
    for ours, serial in zip(on_cluster, everything(), strict=True):
        assert_frame_equal(ours, serial, check_exact=True)


@pytest.mark.study
def test_a_worker_may_close_midway(client, tmp_path):
    def slow(rng):
        time.sleep(0.005)
        (tmp_path / str(os.getpid())).touch()
        return dgp(rng)

    def close_one():
        deadline = time.monotonic() + 60
        while len(list(tmp_path.iterdir())) < 2 and time.monotonic() < deadline:
            time.sleep(0.01)
        client.retire_workers(list(client.scheduler_info()["workers"])[:1], close_workers=True)
        closed.append(not finished.is_set())

    closed, finished, closer = [], threading.Event(), threading.Thread(target=close_one)
    closer.start()
    with joblib.parallel_config(backend="dask"):
        table = tur.monte_carlo(slow, statistic, 800, draws=True, progress=False)
    finished.set()
    closer.join()
    assert closed == [True] and len(client.scheduler_info()["workers"]) == 1
    assert_frame_equal(table, tur.monte_carlo(dgp, statistic, 800, draws=True), check_exact=True)
