"""Each piece of work beside its rival."""

from __future__ import annotations

import compileall
import os
import subprocess
import sys
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pandas as pd
import statsmodels.api as sm
from statsmodels.tsa.vector_ar.vecm import VECM

import thresholdur as tur
from thresholdur._ext.builds import load_build

from .timing import SEEDS, numpy_bootstrap, ols_loop, paired


class Row(NamedTuple):
    work: str
    rival: str
    ours: float  # seconds
    theirs: float
    target: float  # the least ratio of their time to ours


def _series(nobs: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A stationary series, a random walk and a threshold variable."""
    rng = np.random.default_rng(0)
    return (
        tur.simulate_tar(nobs, -0.5, -0.5, rng=rng),
        rng.standard_normal(nobs).cumsum(),
        rng.standard_normal(nobs),
    )


def linearity() -> Iterator[Row]:
    import tsecon

    y = _series(500)[0]
    for order in (1, 4):
        results = tur.ThresholdAR(y, lags=order - 1).fit()
        ours, theirs = paired(
            lambda results=results: results.test_linearity(reps=9999),
            lambda order=order: tsecon.setar_test(y, order, n_boot=999),
        )
        work = f"test_linearity, AR({order}), T = 500, per replication"
        yield Row(work, "tsecon.setar_test", ours / 9999, theirs / 999, 20)


def breaks() -> Iterator[Row]:
    """Both sides choose their lags, and ours does so in every replication."""
    import tsecon

    for nobs in (111, 500):
        y = _series(nobs)[1]
        ours, theirs = paired(
            lambda y=y: tur.unit_root_test(y, "zivot_andrews"), lambda y=y: tsecon.zivot_andrews(y)
        )
        work = f"Zivot-Andrews, T = {nobs}, per replication"
        yield Row(work, "tsecon.zivot_andrews", ours / 1999, theirs, 20)


def portable() -> Iterator[Row]:
    """What Windows and ARM get."""
    with mock.patch("thresholdur.resampling.searches.fastest", load_build("search", "portable")):
        rows = [*linearity(), *bootstrap()]
    for row in rows:
        yield row._replace(work=f"Portable {row.work}", target=row.target / 4)


def fits() -> Iterator[Row]:
    import tsecon

    for nobs, target in ((1_000_000, 1.5), (1000, 1)):
        y = _series(nobs)[0]
        times = paired(lambda y=y: tur.ThresholdAR(y, lags=0).fit(), lambda y=y: tsecon.setar(y, 1))
        yield Row(f"ThresholdAR fit, T = {nobs:,}", "tsecon.setar", *times, target)
    _, y, z = _series(1000)
    times = paired(lambda: tur.TARSUR(y, z, lags=0).fit(), lambda: ols_loop(y, z))
    yield Row("TARSUR fit, T = 1,000", "A loop of OLS", *times, 200)
    y, z = y[:500], z[:500]
    times = paired(lambda: tur.TARSUR(y, z, lags=0).fit().summary(), lambda: ols_loop(y, z))
    yield Row("TARSUR fit and summary, T = 500", "A loop of OLS", *times, 1)
    _, y, z = _series(1_000_000)
    fit = tur.TARSUR(y, z, lags=0).fit()
    design = fit._spec.design_at(fit._structure)
    times = paired(
        lambda: tur.TARSUR(y, z, lags=0).fit().bse,
        lambda: sm.OLS(design.response, design.regressors).fit().bse,
    )
    yield Row("TARSUR fit, T = 1,000,000", "One OLS with standard errors", *times, 1 / 3)


def regression() -> Iterator[Row]:
    x, w, q, noise = np.random.default_rng(0).standard_normal((4, 1_000_000))
    y, exog = x * (q > 0) + noise, np.c_[x, w]
    for rows, options in (("cross-section", {}), ("time series", {"serial": True})):
        regression = partial(tur.ThresholdRegression, y, exog, q, **options)
        fit = regression().fit()
        design = fit._spec.design_at(fit._structure)
        times = paired(
            lambda regression=regression: regression().fit().bse,
            lambda design=design: sm.OLS(design.response, design.regressors).fit().bse,
        )
        yield Row(f"ThresholdRegression fit, {rows} of 1,000,000", "One OLS", *times, 1 / 3)


def weights() -> Iterator[Row]:
    x, y, z = _series(500)
    models = {
        "TARSUR": tur.TARSUR(y, z, lags=0),
        "EndersGranger": tur.EndersGranger(y, adjustment="mtar", threshold="estimate", lags="maic"),
        "AsymmetricECM": tur.AsymmetricECM(x + y, y, threshold="estimate", lags=1),
        "ThresholdCointegration": tur.ThresholdCointegration(x + y, y, z, leads_lags=None),
        "MeanBreak": tur.MeanBreak(y, "estimate", lags=1),
        "ThresholdAR": tur.ThresholdAR(x, lags=1),
    }
    for name, model in models.items():
        times = paired(
            lambda m=model: m.fit(weights="volatility").summary(), lambda m=model: m.fit().summary()
        )
        yield Row(f"Weighted {name} summary, T = 500", "The plain one", *times, 0.5)


def bootstrap() -> Iterator[Row]:
    _, y, z = _series(500)
    results = tur.TARSUR(y, z, lags=0).fit()
    test = results.test_threshold(reps=9600)
    scale = max(test.statistic / test.details["robust statistic"], 1)
    critical = scale * np.quantile(numpy_bootstrap(y, z, 9600), 0.95)
    if abs(critical / test.critical_values["5%"] - 1) > 0.05:
        raise RuntimeError("The NumPy baseline does not compute the same bootstrap.")
    timings = [
        paired(
            lambda: results.test_threshold(reps=9600),
            lambda b=block: numpy_bootstrap(y, z, 9600, b),
            1,
        )
        for block in (16, 32, 64, 128)
    ]
    ours, theirs = min(timings, key=lambda pair: pair[1] / pair[0])
    work = "TARSUR bootstrap, T = 500, per replication"
    yield Row(work, "NumPy, at its best block size", ours / 9600, theirs / 9600, 10)


def simulation() -> Iterator[Row]:
    y, reps, rng = _series(250)[1], 20_000, np.random.default_rng(0)
    for work, model, target in (
        ("Phi at a given threshold", tur.EndersGranger(y, lags=0), 1 / 1.5),
        ("the break's tau", tur.MeanBreak(y, 125, lags=0), 1 / 1.5),
        ("Phi with the search repeated", tur.EndersGranger(y, threshold="estimate", lags=0), 1 / 4),
    ):
        results = model.fit()
        times = paired(
            lambda results=results: results.test_unit_root("simulation", reps, next(SEEDS)),
            lambda: [rng.standard_normal(250 * reps // 20).size for _ in range(20)],
        )
        yield Row(f"Simulating {work}, T = 250", "Generator.standard_normal", *times, target)


def conditional_root() -> Iterator[Row]:
    y = tur.simulate_acr(1000, 0.5, -4, 0.3, rng=0)

    def markov() -> None:
        tvtp = sm.add_constant(y[:-1] ** 2)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sm.tsa.MarkovRegression(y[1:], 2, trend="n", exog=y[:-1], exog_tvtp=tvtp).fit()

    yield Row(
        "ACR fit, T = 1,000",
        "MarkovRegression",
        *paired(lambda: tur.ACR(y, lags=0).fit(), markov),
        30,
    )


def systems() -> Iterator[Row]:
    """On Hansen and Seo's yields if THRESHOLDUR_SHARED has them, or else on a sample as long."""
    path = Path(os.environ.get("THRESHOLDUR_SHARED", "")) / "reference" / "data" / "zeroyld.csv"
    gap, walk, _ = _series(482)
    data, name = np.c_[walk + gap, walk], "T = 482"
    if path.exists():
        data, name = pd.read_csv(path)[["long.run", "short.run"]].to_numpy(), "bond yields"
    model, linear = partial(tur.ThresholdVECM, lags=1), partial(VECM, data, deterministic="co")
    for work, ours, most in (
        ("fit", lambda: model(data, trim=0.05).fit(), 100),
        ("fit and summary", lambda: model(data, trim=0.05).fit().summary(), 2000),
    ):
        times = paired(ours, lambda: linear().fit())
        yield Row(f"ThresholdVECM {work}, {name}", "One linear VECM", *times, 1 / most)


def smooth() -> Iterator[Row]:
    y = tur.simulate_star(500, (-0.1, -0.3), 3, const=(3, -3), rng=0)
    linear, terms = _series(500)[0], sm.add_constant(np.c_[y[1:-1], y[:-2]])
    for work, model in (
        ("SmoothAR fit, logistic", partial(tur.SmoothAR, y, lags=1)),
        ("SmoothAR fit, logistic, linear data", partial(tur.SmoothAR, linear, lags=1)),
        ("SmoothAR fit, exponential", partial(tur.SmoothAR, y, transition="exponential", lags=1)),
        ("SmoothAdjustment fit", partial(tur.SmoothAdjustment, linear, lags=0)),
    ):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The fit is on the boundary")
            times = paired(lambda model=model: model().fit(), lambda: sm.OLS(y[2:], terms).fit())
        yield Row(f"{work}, T = 500", "One OLS fit", *times, 1 / 50)


def threads() -> Iterator[Row]:
    results = tur.TARSUR(*_series(500)[1:], lags=0).fit()
    times = paired(
        *(
            lambda n=n: results.test_threshold(reps=499_999, n_jobs=n, progress=False)
            for n in (2, 1)
        ),
        seconds=15,
    )
    yield Row("A long bootstrap on two threads", "One thread", *times, 1.7)


def start_up() -> Iterator[Row]:
    # pip compiled the rival; a checkout has no bytecode under PYTHONDONTWRITEBYTECODE.
    compileall.compile_dir(Path(tur.__file__).parent, quiet=1)
    commands = (
        [sys.executable, "-c", f"import {name}"] for name in ("thresholdur", "statsmodels.api")
    )
    times = paired(
        *(lambda command=command: subprocess.run(command, check=True) for command in commands),
        seconds=40,  # start-up times vary a lot
    )
    yield Row("import thresholdur", "import statsmodels.api", *times, 1)


def three_regimes() -> Iterator[Row]:
    _, y, z = _series(1000)
    times = paired(lambda: tur.TARSUR(y, z, k_regimes=3, lags=0).fit(), lambda: ols_loop(y, z))
    yield Row("Exact three-regime fit, T = 1,000", "A two-regime loop of OLS", *times, 1)


GROUPS = (
    linearity,
    breaks,
    fits,
    regression,
    weights,
    three_regimes,
    bootstrap,
    portable,
    simulation,
    conditional_root,
    systems,
    smooth,
    threads,
    start_up,
)
