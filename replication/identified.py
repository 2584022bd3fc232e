"""How often the intervals of ``identified=True`` hold the coefficients."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import thresholdur as tur

from .half_lives import ERRORS, NOBS
from .rst import table
from .tools import study


def _autoregression(constants: tuple, roots: tuple, rng: Any, errors: np.ndarray) -> Any:
    path, level = [], 0.0
    for error in errors.tolist():
        above = level > 0
        path.append(level := level + constants[above] + roots[above] * level + error)
    return tur.ThresholdAR(path, lags=0), [*constants, *roots]


def _corrected(rng: Any, errors: np.ndarray, speeds: tuple, momentum: bool) -> Any:
    """A price whose gap to a random walk closes at two speeds."""
    path, gap, step = [], 0.0, 0.0
    x = rng.standard_normal(NOBS).cumsum()
    for error, push in zip(errors.tolist(), np.diff(x, prepend=0).tolist(), strict=True):
        above = step >= 0 if momentum else gap > 1
        step = speeds[above] * gap + error - push
        path.append(gap := gap + step)
    return x + path, x


def _ecm(rng: Any, errors: np.ndarray) -> Any:
    pair = _corrected(rng, errors, (-0.5, -0.1), True)
    model = tur.AsymmetricECM(*pair, adjustment="mtar", threshold="estimate", lags=0, trend="n")
    return model, [-0.1, -0.5, 0, 0]


def _three_regimes(rng: Any, errors: np.ndarray) -> Any:
    y = tur.simulate_band_tar(NOBS, (-0.6, 0, -0.6), (-1.5, 1.5), errors=errors, burn=0)
    return tur.ThresholdAR(y, lags=0, k_regimes=3, trim=0.1), [0, 0, 0, -0.6, 0, -0.6]


def _vecm(rng: Any, errors: np.ndarray) -> Any:
    pair = np.column_stack(_corrected(rng, errors, (-0.1, -0.8), False))
    model = tur.ThresholdVECM(pair, coint_vector=[1, -1], lags=0)
    return model, [0, 0, -0.1, -0.8, 0, 0, 0, 0]


def _var(rng: Any, errors: np.ndarray) -> Any:
    z, other = rng.standard_normal((2, NOBS))
    path, level = [], 0.0
    for error, above in zip(errors.tolist(), np.r_[False, z[:-1] > 0].tolist(), strict=True):
        path.append(level := (0.3, 0.8)[above] * level + error)
    truth = [0, 0, -0.7, -0.2, 0, 0, 0, 0, 0, 0, -1, -1]
    return tur.ThresholdVAR(np.c_[path, other], z, lags=0), truth


DESIGNS: dict[str, Callable[[Any, np.ndarray], Any]] = {
    "ThresholdAR, a jump": partial(_autoregression, (0.5, -0.5), (-0.2, -0.5)),
    "ThresholdAR, a kink": partial(_autoregression, (0, 0), (-0.1, -0.7)),
    "ThresholdAR, linear": partial(_autoregression, (0, 0), (-0.3, -0.3)),
    "ThresholdAR, three regimes": _three_regimes,
    "AsymmetricECM": _ecm,
    "ThresholdVECM": _vecm,
    "ThresholdVAR": _var,
}
CELLS = [(name, "normal") for name in DESIGNS]
CELLS += [("ThresholdAR, a jump", errors) for errors in ("t(3)", "falls")]


def coverage(name: str, errors: str, reps: int, draws: int = 99) -> np.ndarray:
    """As (samples, 2, coefficients): by the bootstrap, and with the threshold taken as known."""

    def trial(rng: np.random.Generator) -> np.ndarray:
        model, truth = DESIGNS[name](rng, ERRORS[errors](rng, NOBS))
        results = model.fit("HC3")
        tidy = results.tidy(identified=True, reps=draws, rng=rng, progress=False)
        bounds = np.array([tidy[["lower", "upper"]], results.conf_int()])
        return 1.0 * ((bounds[..., 0] <= truth) & (truth <= bounds[..., 1])).ravel()

    return study(f"identified {name} {errors}", trial, reps).reshape(reps, 2, -1)


def coverage_table(reps: int, folder: Path | None, jobs: int) -> str:
    samples = max(reps // 5, 2)
    hits = Parallel(jobs)(delayed(coverage)(*cell, samples) for cell in CELLS)
    rows = [
        [*cell, *(f"{own.min():.0f} to {own.max():.0f}" for own in 100 * found.mean(axis=0))]
        for cell, found in zip(CELLS, hits, strict=True)
    ]
    heading = (
        f"The range over the coefficients, in percent of {samples:,} samples; the standard error "
        f"at 95% is {np.sqrt(95 * 5 / samples):.1f}."
    )
    header = ["Design", "Errors", "identified=True", "conf_int, HC3"]
    return f"{heading}\n\n{table(header, rows)}"
