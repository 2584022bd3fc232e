"""Large requests can be stopped, show their progress and hold their values once."""

import threading
import tracemalloc
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import thresholdur as tur
from thresholdur._ext.breaks.fitter import Fitter
from thresholdur._ext.builds import load_build
from thresholdur._ext.pulse import beat, heard_by
from thresholdur._ext.search.plan import Plan, Search
from thresholdur.dynamics.recursion import Recursion
from thresholdur.models.smooth.recursion import SmoothRecursion
from thresholdur.resampling import runner
from thresholdur.resampling.runner import Runner

from ._ext.test_break_kernel import layout_of
from ._ext.test_kernels import builds, random_null
from .helpers import draw_weights

PATIENCE = 30  # seconds, of which a test that passes uses next to none


def gap(nobs):
    return tur.simulate_acr(nobs, 0.5, -4, 0.3, rng=1)


def pair(nobs):
    walk = np.random.default_rng(0).standard_normal(nobs).cumsum()
    return np.column_stack([walk + gap(nobs), walk])


@pytest.fixture(scope="module")
def ecm():
    return tur.AsymmetricECM(*pair(100).T, lags=1).fit()


@pytest.fixture(scope="module")
def tar():
    return tur.ThresholdAR(gap(100), lags=1).fit()


def assert_stops(work):
    """At its second beat, by the error that a signal's handler would raise there."""
    beats = []

    def interrupt(done):
        beats.append(done)
        if len(beats) == 2:
            raise KeyboardInterrupt

    with heard_by(interrupt), pytest.raises(KeyboardInterrupt):
        work()
    assert len(beats) == 2


@builds
@pytest.mark.parametrize(
    ("plan", "nobs"),
    [
        (Plan(Search.SPLIT, 70, min_rows=80), 700),
        (Plan(Search.PARTITION, 2, regimes=3), 3000),
        (Plan(Search.PARTITION, 4, regimes=3, responses=2), 1500),
        (Plan(Search.SCORE, 25, responses=4), 500),
        (Plan(Search.OUTER, 1, 8, regimes=3, responses=2), 3000),
    ],
    ids=["split", "small partition", "partition", "score", "outer"],
)
def test_a_single_search_can_be_stopped(build, plan, nobs):
    width = plan.switching + plan.common + plan.responses
    *columns, keys = np.random.default_rng(0).standard_normal((width + 1, nobs))
    assert_stops(partial(load_build("search", build).search_samples, plan, columns, keys))


@pytest.mark.parametrize(
    "model",
    [
        lambda: tur.ThresholdVECM(pair(2000), k_regimes=3, lags=1),
        lambda: tur.ThresholdAR(gap(500), k_regimes=5, lags=1),
        lambda: tur.BandTAR(gap(8000), symmetric=False, lags=1),
        lambda: tur.MeanBreak(pair(500)[:, 1], "estimate", break_in="both", trend="ct", lags=12),
        lambda: tur.ACR(gap(20_000), lags=8),
        lambda: tur.SmoothAR(gap(3000), lags=4),
    ],
    ids=["ThresholdVECM", "ThresholdAR", "BandTAR", "MeanBreak", "ACR", "SmoothAR"],
)
def test_a_fit_can_be_stopped(model):
    assert_stops(model().fit)


def test_paths_can_be_stopped():
    recursion, calm = Recursion([0.0], 0.0, -0.5, np.zeros(250)), np.zeros((200, 1000))
    assert_stops(partial(recursion.paths, np.ones(200, np.intp), calm[:, :, None], calm))


def test_threads_stop_when_their_run_has_ended():
    busy, ended, stopped = threading.Event(), threading.Event(), threading.Event()

    def work(item):
        if item == 0:
            busy.wait(PATIENCE)
            raise ValueError("the end")
        busy.set()
        ended.wait(PATIENCE)
        try:
            beat()
        except CancelledError:
            stopped.set()
            raise

    with pytest.raises(ValueError, match="the end"):
        list(Runner((0,), 2).map(work, [0, 1], [1, 1]))
    ended.set()
    assert stopped.wait(PATIENCE)


@pytest.fixture
def bars(monkeypatch):
    """Every bar that has appeared."""
    made = []

    class Bar:
        appeared = threading.Event()

        def __init__(self, total, initial, **_):
            self.total, self.n, self.counts, self.closed = total, initial, {initial}, False
            made.append(self)
            self.appeared.set()

        def update(self, count):
            self.n += count
            self.counts.add(self.n)

        def close(self):
            self.closed = True

    monkeypatch.setattr("tqdm.auto.tqdm", Bar)
    return made


def test_paths_are_counted_without_bands(tar, bars, monkeypatch):
    monkeypatch.setattr("thresholdur.dynamics.fitted._BLOCK_VALUES", 250)
    tar.irf(9, reps=0, paths=100, progress=False)
    assert not bars
    tar.irf(9, reps=0, paths=100, progress=True)
    assert [(bar.total, bar.counts, bar.closed) for bar in bars] == [
        (100, {0, 25, 50, 75, 100}, True)
    ]
    tar.half_life_table(steps=9, reps=0, paths=100, progress=True)
    assert (bars[1].total, bars[1].counts) == (200, set(range(0, 201, 25)))


@pytest.mark.parametrize("method", ["irf", "half_life_table", "pass_through"])
def test_draws_are_counted_within_a_block(ecm, tar, bars, monkeypatch, method):
    monkeypatch.setattr(runner, "_QUIET_SECONDS", 0)
    getattr(ecm if method == "pass_through" else tar, method)(steps=4, reps=19)
    assert (bars[-1].total, bars[-1].counts) == (19, set(range(20)))
    # Only the estimates' own paths show a bar, and those of a draw do not.
    assert len(bars) == {"pass_through": 1, "irf": 2, "half_life_table": 3}[method]


@pytest.mark.parametrize(("n_jobs", "prefer"), [(2, "threads"), (1, "processes")])
def test_the_bar_does_not_wait_for_a_result(bars, monkeypatch, n_jobs, prefer):
    from tqdm.auto import tqdm

    monkeypatch.setattr(runner, "_QUIET_SECONDS", 0.05)
    run = Runner((0,), n_jobs, prefer=prefer)
    assert all(run.map(lambda _: tqdm.appeared.wait(PATIENCE), [0, 1], [1, 1]))
    assert len(bars) == 1


def test_a_stuck_bar_does_not_hold_up_the_run(monkeypatch):
    stuck, freed, waited = threading.Event(), threading.Event(), []

    def bar(**_):
        stuck.set()
        waited.append(freed.wait(PATIENCE))
        return SimpleNamespace(close=lambda: None)

    monkeypatch.setattr("tqdm.auto.tqdm", bar)
    run = Runner((0,), prefer="processes", started=0.0)
    monkeypatch.setattr(runner, "_QUIET_SECONDS", 0.05)
    monkeypatch.setattr("thresholdur.resampling.progress.time", SimpleNamespace(monotonic=float))
    assert all(run.map(lambda _: stuck.wait(PATIENCE), [0], [1]))
    assert not waited
    freed.set()


def test_the_quiet_seconds_are_those_of_the_whole_call(bars):
    fresh = Runner((0,))
    list(replace(fresh, started=fresh.started + PATIENCE).map(abs, [0], [1]))
    assert not bars
    list(replace(fresh, started=fresh.started - 3).map(abs, [0], [1]))
    assert len(bars) == 1


@pytest.mark.parametrize("method", ["irf", "pass_through"])
def test_bands_hold_their_draws_once(ecm, tar, monkeypatch, method):
    results, curves = (ecm, 3) if method == "pass_through" else (tar, 1)
    call = partial(
        getattr(results, method), progress=False, **({"paths": 1} if curves == 1 else {})
    )
    monkeypatch.setattr(runner, "block_size", lambda work: 2)
    monkeypatch.setattr("thresholdur.dynamics.responses._BAND_PATHS", 1)
    call(1, reps=19)  # loads the code
    tracemalloc.start()
    try:
        call(10_000, reps=60)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.6 * 8 * 60 * curves * 10_000


@pytest.mark.parametrize("model", [tur.ThresholdAR, tur.SmoothAR])
def test_recursions_take_narrow_integers(model):
    recursion = model(gap(100), lags=1).fit()._dynamics().recursion
    assert isinstance(recursion, SmoothRecursion) == (model is tur.SmoothAR)
    shocks, uniforms = np.ones((2, 3, 1)), np.zeros((2, 3))
    narrow, wide = (
        recursion.run(np.array([5, 9], kind), shocks, uniforms, np.full((2, 3), -1, kind))[0]
        for kind in (np.int32, np.intp)
    )
    np.testing.assert_array_equal(narrow, wide)


@builds
@pytest.mark.parametrize("own_keys", [False, True])
def test_replications_take_narrow_integers(build, own_keys):
    rng, plan = np.random.default_rng(0), Plan(Search.SPLIT, 2, min_rows=10)
    null, weights = random_null(rng, plan, 40, own_keys, False), draw_weights(rng, 8, (40,), False)
    narrow = {n: getattr(null, n).astype(np.int32) for n in ("sources", "orders", "key_lags")}
    replicate = load_build("search", build).replicate_autoregression
    np.testing.assert_array_equal(
        replicate(plan, replace(null, **narrow), weights), replicate(plan, null, weights)
    )


def test_breaks_take_narrow_integers():
    layout, series = layout_of("c", 1, 58), gap(60)
    narrow = layout._replace(used=layout.used.astype(np.int32))
    assert Fitter(narrow).fit(series)[1] == Fitter(layout).fit(series)[1]
