"""How often every kind of interval and band holds the truth, and how wide it is."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .rst import table
from .stress import stress_set
from .tools import study

_LONG, _AHEAD, _DRAWS = 40_000, 12, 59
_HORIZONS = [4, 12]

# From a generator, errors and the slowest root: the data as columns, and their model.
Design = Callable[[np.random.Generator, np.ndarray, float], tuple[np.ndarray, Callable[..., Any]]]


def draw_errors(kind: str, period: int, nobs: int, rng: np.random.Generator) -> np.ndarray:
    """Normal errors, or the bill rate's shocks with random signs, spread over each `period`."""
    if kind == "normal":
        return rng.standard_normal(nobs)
    sizes = np.abs(stress_set()["tbilrate"].draw(rng))
    sizes = sizes[np.arange(period) * len(sizes) // period]
    return np.resize(sizes / np.sqrt(np.mean(sizes**2)), nobs) * rng.choice([-1, 1], nobs)


def _path(errors: np.ndarray, pull: Callable[[int, float, float], float]) -> np.ndarray:
    """A series that moves by its error, and by the `pull` of the date, last level and change."""
    path, level, step = [], 0.0, 0.0
    for date, error in enumerate(errors.tolist()):
        step = pull(date, level, step) + error
        path.append(level := level + step)
    return np.array(path)


def _alone(model: Callable[..., Any], pull: Callable[[float, float, float], float]) -> Design:
    """One series, whose `pull` takes the slowest rho, the last level and the last change."""

    def design(rng: Any, errors: np.ndarray, root: float) -> Any:
        y = _path(errors, lambda _, level, step: pull(root - 1, level, step))
        return y[:, None], partial(model, lags=0)

    return design


def _linear(rho: float, level: float, step: float) -> float:
    return rho * level


def _jump(rho: float, level: float, step: float) -> float:
    return -1 - 0.5 * level if level > 0 else 1 + rho * level


def _kink(rho: float, level: float, step: float) -> float:
    return (-0.6 if level > 0 else rho) * level


def _momentum(rho: float, level: float, step: float) -> float:
    return (-0.6 if step > 0 else rho) * level


def _band(rho: float, level: float, step: float) -> float:
    return 3 * rho * level * (abs(level) > 1.5)


def _exponential(rho: float, level: float, step: float) -> float:
    return -4 * rho * level * np.expm1(-0.2 * level**2)


def _logistic(rho: float, level: float, step: float) -> float:
    return level * (rho + (-0.6 - rho) * (1 + np.tanh(level)) / 2)


def _outside(rng: Any, errors: np.ndarray, root: float) -> tuple[np.ndarray, np.ndarray]:
    z = rng.standard_normal(len(errors))
    speeds = np.where(np.roll(z, 1) > 0, -0.9, root - 1).tolist()
    return _path(errors, lambda date, level, _: speeds[date] * level), z


def _tarsur(rng: Any, errors: np.ndarray, root: float) -> Any:
    return np.column_stack(_outside(rng, errors, root)), partial(tur.TARSUR, lags=0)


def _var(rng: Any, errors: np.ndarray, root: float) -> Any:
    y, z = _outside(rng, errors, root)
    other = lfilter([1], [1, -root], 0.5 * errors + rng.standard_normal(len(y)))
    return np.c_[y, other, z], lambda y, x, z: tur.ThresholdVAR(np.c_[y, x], z, lags=0)


def _break(rng: Any, errors: np.ndarray, root: float) -> Any:
    y = lfilter([1], [1, -root], errors)
    y[-(len(y) + 2 * _AHEAD) // 4 :] += 6  # the first half is discarded
    return y[:, None], partial(tur.MeanBreak, break_date="estimate", form="nonlinear", lags=0)


def _mixture(rng: Any, errors: np.ndarray, root: float) -> Any:
    uniforms = rng.random(len(errors)).tolist()

    def pull(date: int, level: float, step: float) -> float:
        return 4 * (root - 1) * level * (uniforms[date] * (1 + np.exp(2 - 0.5 * level**2)) < 1)

    return _path(errors, pull)[:, None], partial(tur.ACR, lags=0)


def _pair(model: Callable[..., Any], feedback: float = 0.0, uneven: float = 2.0) -> Design:
    """A price that takes half of a change in its cost at once. The cost closes the share `feedback`
    of the gap, which closes `uneven` times as fast from above."""

    def design(rng: Any, errors: np.ndarray, root: float) -> Any:
        changes = rng.standard_normal(len(errors))
        shocks = errors - 0.5 * changes
        gap = _path(
            shocks, lambda _, level, step: (root - 1) * level * (uneven if level > 0 else 1)
        )
        x = (changes - feedback * (np.diff(gap, prepend=0) - shocks)).cumsum()
        x -= x[(len(x) - _AHEAD) // 2]  # or NARDL's constant would depend on where x starts
        return np.c_[x + gap, x], partial(model, lags=0)

    return design


def _equilibria(model: Callable[..., Any]) -> Design:
    def design(rng: Any, errors: np.ndarray, root: float) -> Any:
        changes, z = rng.standard_normal((2, len(errors)))
        x, above = changes.cumsum(), np.roll(z, 1) > 0
        x -= x[(len(x) - _AHEAD) // 2]
        gap = lfilter([1], [1, -root], errors - 0.5 * changes)
        return np.c_[np.where(above, 6 + 2 * x, x) + gap, x, z], model

    return design


_SEARCHED = {"adjustment": "mtar", "threshold": "estimate"}
DESIGNS: dict[str, Design] = {
    "Linear autoregression": _alone(partial(tur.ThresholdAR, k_regimes=1), _linear),
    "EndersGranger, linear": _alone(tur.EndersGranger, _linear),
    "EndersGranger, searched M-TAR": _alone(partial(tur.EndersGranger, **_SEARCHED), _momentum),
    "ThresholdAR, a jump": _alone(tur.ThresholdAR, _jump),
    "ThresholdAR, a kink": _alone(tur.ThresholdAR, _kink),
    "ThresholdAR, linear": _alone(tur.ThresholdAR, _linear),
    "BandTAR": _alone(tur.BandTAR, _band),
    "SmoothAdjustment": _alone(tur.SmoothAdjustment, _exponential),
    "SmoothAR": _alone(tur.SmoothAR, _logistic),
    "TARSUR": _tarsur,
    "MeanBreak": _break,
    "ACR": _mixture,
    "EndersSiklos": _pair(tur.EndersSiklos, feedback=0.5),
    "AsymmetricECM": _pair(tur.AsymmetricECM, feedback=0.3),
    "AsymmetricECM, conditional": _pair(partial(tur.AsymmetricECM, conditional=True)),
    "NARDL": _pair(partial(tur.NARDL, exog_lags=0), uneven=1),
    "ThresholdVECM": _pair(lambda y, x, lags: tur.ThresholdVECM(np.c_[y, x], lags=0), uneven=4),
    "ThresholdVAR": _var,
    "ThresholdCointegration": _equilibria(partial(tur.ThresholdCointegration, leads_lags=1)),
    "QuasiECM": _equilibria(partial(tur.QuasiECM, lags=0, leads_lags=1)),
}
CONDITIONS = [(0.8, 300, "normal"), (0.95, 100, "normal"), (0.8, 100, "bill"), (0.95, 300, "bill")]
KINDS = ("coefficients", "long run", "irf", "half-life", "pass-through", "forecast")


def _sample(name: str, root: float, period: int, errors: str, nobs: int, rng: Any) -> Any:
    """A fit to `nobs` rows that follow as many discarded ones, and the data after it."""
    data, model = DESIGNS[name](rng, draw_errors(errors, period, 2 * nobs + _AHEAD, rng), root)
    return model(*data[nobs:-_AHEAD].T).fit(), data[-_AHEAD:]


def _speeds(lives: pd.DataFrame) -> np.ndarray:
    """A table of half-lives as the share that closes each period, on which none is infinite."""
    with np.errstate(divide="ignore"):
        speeds = 1 - 0.5 ** (1 / lives.to_numpy()[:1])
    return speeds[:, [0, 2, 1]] if speeds.shape[1] > 1 else speeds


def _figures(fit: Any, draws: int, rng: Any) -> dict[str, np.ndarray]:
    """By kind: rows of the estimate and, with `draws`, its lower and upper limit."""
    options = {"reps": draws, "rng": rng, "progress": False}
    simulated = {**options, "paths": 500 if draws else 20_000}
    model = type(fit.model).__name__

    def coefficients(own: Any) -> np.ndarray:
        return np.c_[own.params, own.conf_int()] if draws else np.c_[own.params]

    found = {"coefficients": coefficients(fit)}
    if model == "EndersSiklos":
        found["long run"] = np.array(
            [coefficients(f)[1] for f in (fit.long_run, fit.dynamic_ols())]
        )
    if model == "NARDL":
        found["long run"] = fit.long_run_summary().drop(columns="std err").to_numpy()
    if model != "ThresholdCointegration":
        found["irf"] = fit.irf(_HORIZONS[-1], **simulated).to_numpy()[_HORIZONS, :3]
        found["half-life"] = _speeds(fit.half_life_table(**simulated))
    if model in ("NARDL", "AsymmetricECM"):
        curves = fit.pass_through(_HORIZONS[-1], **options).to_numpy()[_HORIZONS]
        found["pass-through"] = curves.reshape(6, -1)
    return found


@cache
def truth(name: str, root: float, period: int, errors: str) -> dict[str, np.ndarray]:
    """The figures of a fit to a very long sample."""
    rng = np.random.default_rng(0)
    with warnings.catch_warnings():  # of a boundary, or of a regressor that looks stationary
        warnings.simplefilter("ignore")
        found = _figures(_sample(name, root, period, errors, _LONG, rng)[0], 0, rng)
    return {kind: values[:, 0] for kind, values in found.items()}


def outcomes(name: str, root: float, nobs: int, errors: str, reps: int) -> dict[str, np.ndarray]:
    """By kind, as (samples, figures, 3): the estimate and its limits, less the truth."""
    true = {**truth(name, root, nobs * (errors != "normal"), errors), "forecast": np.zeros(1)}

    def trial(rng: np.random.Generator) -> np.ndarray:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit, later = _sample(name, root, nobs, errors, nobs, rng)
            found = _figures(fit, _DRAWS, rng)
            given = {} if fit._spec.takes_path or fit.model.exog is None else {"exog": later[:, 1]}
            if fit._spec.static:  # its lead needs one more row
                given = {"exog": later[:, 1], "threshold_var": later[:, 2]}
            steps = _AHEAD - 1
            ahead = fit.get_forecast(steps, reps=200, rng=rng, **given).summary_frame().to_numpy()
        found["forecast"] = ahead[-1:, [0, 2, 3]] - later[steps - 1, 0]
        rows = np.concatenate([found[kind] - true[kind][:, None] for kind in true])
        return np.clip(rows, -1e9, 1e9).ravel()

    values = study(f"coverage {name} {root} {nobs} {errors}", trial, reps, refused=0.5)
    edges = np.cumsum([len(own) for own in true.values()])[:-1]
    return dict(zip(true, np.split(values.reshape(len(values), -1, 3), edges, axis=1), strict=True))


def coverage_and_width(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each figure, the share of samples that cover it; and the median width, over the range
    that holds 95% of the estimates."""
    estimate, lower, upper = np.moveaxis(values, -1, 0)
    spread = np.ptp(np.quantile(estimate, [0.025, 0.975], axis=0), axis=0)
    return ((lower <= 0) & (upper >= 0)).mean(axis=0), np.median(upper - lower, axis=0) / spread


def coverage_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples = max(reps // 20, 2)
    cells = [(name, *condition) for name in DESIGNS for condition in CONDITIONS]
    found = Parallel(jobs, batch_size=1)(delayed(outcomes)(*cell, samples) for cell in cells)
    by_cell, rows = dict(zip(cells, found, strict=True)), []
    for kind in KINDS:
        for name in (name for name in DESIGNS if kind in by_cell[(name, *CONDITIONS[0])]):
            figures = (coverage_and_width(by_cell[(name, *own)][kind]) for own in CONDITIONS)
            texts = (f"{100 * hits.min():.0f} ({np.median(width):.1f})" for hits, width in figures)
            rows.append([kind, name, *texts])
    refused = 1 - np.mean([len(own["forecast"]) for own in found]) / samples
    heading = (
        f"From {samples:,} samples for each cell, of which {100 * refused:.1f}% were refused. The "
        f"standard error at 95% is {np.sqrt(95 * 5 / samples):.1f}."
    )
    header = ["Kind", "Design", *(f"{root}, {nobs}, {errors}" for root, nobs, errors in CONDITIONS)]
    return f"{heading}\n\n{table(header, rows)}"
