"""Rahbek and Shephard (2002), and how well our estimators find and recover parameters."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import ConvergenceWarning

import thresholdur as tur

from .tools import Cell, read, study

SMOOTH = {"rho": 0.5, "alpha": -4.0, "beta": 0.3, "sigma": 1.0}
EXAMPLE_1 = {"rho": 0.9, "alpha": -100.0, "beta": 1.1, "sigma": 0.8}


@contextmanager
def _quietly() -> Iterator[None]:
    """Studies count boundary fits from `mle_retvals`, and need no warning of each."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        yield


def quiet_fit(model: Any, **options: Any) -> Any:
    with _quietly():
        return model.fit(**options)


def franc_lira(folder: Path, **options: Any) -> Any:
    rate = read(folder, "france_italy_monthly").loc["1973-09":"2000-09", "log_rer"]
    return quiet_fit(tur.ACR(rate, **{"power": 0.5, "lags": 0} | options), cov_type="oim")


def paper_mode(folder: Path) -> Any:
    """The local maximum with memory that is reached from the paper's estimates."""
    model = franc_lira(folder, memory=100).model
    return model.fit([0.736, -14.96, 33.43, 0.4056, 0.01367**2])


def applications(folder: Path) -> list[Cell]:
    """Table 1."""
    markov = franc_lira(folder)
    ours = *markov.params.iloc[:3], *markov.comparison["sigma"].iloc[:1], *markov.comparison["llf"]
    labels = "rho", "alpha", "beta", "sigma", "log-L", "log-L, AR(1)", "log-L, random walk"
    printed = 0.7278, -16.41, 34.49, 0.01364, 919.45, 896.61, 895.58
    return [
        *map(Cell, labels, printed, ours),
        Cell("log-L, memory 100, the paper's mode", 920.88, paper_mode(folder).llf),
        Cell("log-L, memory 100, global maximum", 920.88, franc_lira(folder, memory=100).llf),
        Cell("log-L, rho = 0", 902.16, franc_lira(folder, rho=0.0).llf),
        Cell("log-L, rho = 0, memory 100", 906.28, franc_lira(folder, rho=0.0, memory=100).llf),
    ]


def global_optimum(design: dict[str, float], reps: int) -> np.ndarray:
    """At T = 300: the default fit's shortfall from the best of it and 200 random starts, and
    whether it is at the step limit."""

    def trial(rng: Any) -> tuple[float, bool]:
        y = tur.simulate_acr(300, **design, rng=rng)
        results = quiet_fit(tur.ACR(y, lags=0))
        objective, squares = results._spec.objective_at(), (y - y.mean()) ** 2
        beta = np.exp(rng.uniform(-2, 6, 200)) / squares.std()
        alpha = -beta * np.quantile(squares, rng.random(200) ** 0.5)
        params = np.c_[rng.uniform(-0.5, 1, 200), alpha, beta, np.full(200, np.diff(y).var())]
        values = objective.kernel.maximise([objective.theta(row) for row in params], 10, 200)[1]
        best = values.max() - results.nobs * objective.log_unit
        return max(best - results.llf, 0), results.mle_retvals["boundary"] == "step"

    return study(f"optimum {design}", trial, reps)


def coverage(reps: int) -> np.ndarray:
    """Whether the 95% interval for rho covers it, at T = 2000."""

    def trial(rng: Any) -> bool:
        y = tur.simulate_acr(2000, **SMOOTH, rng=rng)
        low, high = quiet_fit(tur.ACR(y, lags=0)).conf_int()[0]
        return low <= SMOOTH["rho"] <= high

    return study("coverage of rho", trial, reps)


def _recovery(
    label: str, truth: dict[str, float], model: Any, reps: int, profiled: list[str]
) -> pd.DataFrame:
    """Wald intervals count where they exist, and a profile that is refused does not cover."""
    true = pd.Series(truth)

    def trial(rng: Any) -> Any:
        results, inside = quiet_fit(model(rng), cov_type="oim"), np.zeros(len(profiled))
        if results.cov_type == "oim" or np.isfinite(results.bse).any():
            with _quietly():
                limits = results.conf_int_profile(names=profiled)
            inside = true[profiled].between(limits["lower"], limits["upper"])
        return np.r_[results.params[: len(truth)], np.nan_to_num(results.bse[: len(truth)]), inside]

    estimates, errors, inside = np.hsplit(study(label, trial, reps), [len(truth), 2 * len(truth)])
    low, median, high = np.quantile(estimates, [0.1, 0.5, 0.9], axis=0)
    covered = (errors > 0) & (np.abs(estimates - true.to_numpy()) <= 1.96 * errors)
    columns = {"true": true, "median": median, "10%": low, "90%": high}
    columns["Wald"] = covered.sum(axis=0) / (errors > 0).sum(axis=0)
    columns["no s.e."] = (errors == 0).mean(axis=0)
    return pd.DataFrame(columns).assign(profile=pd.Series(inside.mean(axis=0), profiled))


def single_recovery(reps: int, design: dict[str, float] = SMOOTH) -> pd.DataFrame:
    """At T = 300."""
    truth = {name: design[name] for name in ("rho", "alpha", "beta")}

    def model(rng: Any) -> Any:
        return tur.ACR(tur.simulate_acr(300, **design, rng=rng), lags=0)

    return _recovery("ACR recovery", truth, model, reps, list(truth))


def vector_recovery(reps: int) -> pd.DataFrame:
    """At T = 1000, with the cointegrating vector estimated."""
    truth = {
        "adjustment.y1": -0.3,
        "adjustment.y2": 0.2,
        "coint.y2": -1.0,
        "alpha": -4.0,
        "beta": 0.2,
    }

    def model(rng: Any) -> Any:
        cov = [[1, 0.3], [0.3, 1]]
        return tur.VectorACR(
            tur.simulate_vector_acr(1000, [-0.3, 0.2], [1, -1], -4, 0.2, cov, rng=rng), lags=0
        )

    return _recovery("vector recovery", truth, model, reps, ["alpha", "beta"])


def garch_recovery(reps: int) -> pd.DataFrame:
    """At T = 5000."""
    truth = {"omega": 0.1, "arch": 0.05, "garch": 0.6, "alpha": -3.0, "beta": 1.5}
    return _recovery(
        "GARCH recovery",
        truth,
        lambda rng: tur.ACRGarch(tur.simulate_acr_garch(5000, **truth, rng=rng)),
        reps,
        ["arch", "alpha", "beta"],
    )
