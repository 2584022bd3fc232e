"""The stress set: errors as badly behaved as those of real series, and samples driven by them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import thresholdur as tur

from .tools import read

NOBS = 200
Draw = Callable[[np.random.Generator], np.ndarray]


@dataclass(frozen=True)
class Errors:
    """`draw` gives one path. It is multiplied by `by_regime` wherever the regime is "above"."""

    draw: Draw
    by_regime: float = 1.0
    lags: int | str = 1  # of the fitted models
    limit: float = 7.5  # the highest acceptable size, in percent


def _gaussian(rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal(NOBS)


def _student(rng: np.random.Generator) -> np.ndarray:
    return rng.standard_t(3, NOBS) / np.sqrt(3)


def _skewed(rng: np.random.Generator) -> np.ndarray:
    return rng.exponential(size=NOBS) - 1


def _gjr_garch(rng: np.random.Generator) -> np.ndarray:
    errors, variance = [], 1.0
    for shock in rng.standard_normal(NOBS + 50).tolist():
        errors.append(error := shock * variance**0.5)
        variance = 0.03 + 0.24 * (error < 0) * error**2 + 0.82 * variance
    return np.array(errors[50:])


def _by_quarter(scales: tuple[float, ...], rng: np.random.Generator) -> np.ndarray:
    return _gaussian(rng) * np.repeat(scales, NOBS // 4)


def _outliers(rng: np.random.Generator) -> np.ndarray:
    errors, row = _gaussian(rng), rng.integers(10, NOBS - 10)
    errors[row : row + 2] = rng.choice([-1, 1], 2) * [12, 6]
    return errors


def _geometric(rng: np.random.Generator) -> np.ndarray:
    """The surprises in the level of a geometric walk, whose size is proportional to that level."""
    growth = np.exp(rng.normal(0.01, 0.07, NOBS))
    return np.cumprod(growth) * (1 - np.exp(0.01 + 0.07**2 / 2) / growth) / 0.07


def _moving_average(theta: float, rng: np.random.Generator) -> np.ndarray:
    shocks = rng.standard_normal(NOBS + 1)
    return shocks[1:] + theta * shocks[:-1]


def _with_random_signs(shocks: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return shocks * rng.choice([-1, 1], len(shocks))


def real_volatility(series: np.ndarray) -> Errors:
    """The residuals of an AR(2) in the changes of `series`, with random signs."""
    changes = np.diff(series)
    regressors = np.c_[np.ones(len(changes) - 2), changes[1:-1], changes[:-2]]
    shocks = changes[2:] - regressors @ np.linalg.lstsq(regressors, changes[2:], rcond=None)[0]
    return Errors(partial(_with_random_signs, shocks / shocks.std()))


@cache
def stress_set(folder: Path | None = None) -> dict[str, Errors]:
    """By name. The federal funds rate is among them if there is a data `folder`."""
    macro = tur.load_macro()
    real = {"tbilrate": macro["tbilrate"], "infl": macro["infl"]}
    if folder is not None:
        real["funds"] = read(folder, "us_monthly").loc["1979":"2019", "FEDFUNDS"].dropna()
    return {
        "normal": Errors(_gaussian),
        "t(3)": Errors(_student),
        "skewed": Errors(_skewed),
        "GARCH": Errors(_gjr_garch),
        "falls": Errors(partial(_by_quarter, (4, 1, 1, 1))),
        "rises": Errors(partial(_by_quarter, (1, 1, 1, 4))),
        "outliers": Errors(_outliers, limit=9),
        "regime": Errors(_gaussian, by_regime=3),
        "level": Errors(_geometric),
        **{name: real_volatility(series.to_numpy()) for name, series in real.items()},
        "MA -0.5": Errors(partial(_moving_average, -0.5), lags="maic"),
        "MA -0.8": Errors(partial(_moving_average, -0.8), lags="maic", limit=9),
    }


@dataclass(frozen=True)
class Samples:
    """Series that are all driven by one kind of error."""

    errors: Errors
    rng: np.random.Generator
    weights: str | None = None  # of the fitted models

    def series(
        self, above: float = 0.0, below: float | None = None, momentum: bool = True
    ) -> np.ndarray:
        """dy = rho y(-1) + error, with rho by the sign of the last change or level."""
        errors, scale = self.errors.draw(self.rng), self.errors.by_regime
        if below is None and scale == 1:
            return lfilter([1], [1, -1 - above], errors)
        path, level, change = [], 0.0, 0.0
        for error in errors.tolist():
            if (change if momentum else level) >= 0:
                change = above * level + scale * error
            else:
                change = (above if below is None else below) * level + error
            path.append(level := level + change)
        return np.array(path)

    def outside(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Errors, a stationary threshold variable, and whether its last value was positive."""
        errors = self.errors.draw(self.rng)
        variable = lfilter([1], [1, -0.5], self.rng.standard_normal(len(errors)))
        above = np.r_[False, variable[:-1] > 0]
        return errors * np.where(above, self.errors.by_regime, 1), variable, above


def _walk(rng: np.random.Generator, root: float, theta: float = 0.0) -> np.ndarray:
    return lfilter([1], [1, -root], _moving_average(theta, rng))


def _dip(depths: list[float], rng: np.random.Generator, root: float = 1.0) -> np.ndarray:
    """A few low values near the end, as in the spring of 2020."""
    series = _walk(rng, root)
    series[-12 : len(depths) - 12] -= depths
    return series


def _surge(rng: np.random.Generator, root: float = 1.0) -> np.ndarray:
    """A price index whose inflation climbs from 1% to 12% in the last twelve periods."""
    inflation = np.r_[np.full(NOBS - 12, 0.009), np.linspace(0.02, 0.12, 12)]
    return 50 * np.exp(np.cumsum(inflation + 0.003 * _walk(rng, 0.5)))


# Each takes a generator and the series' root.
ODD_SERIES: dict[str, Callable[..., np.ndarray]] = {
    "MA -0.5": partial(_walk, theta=-0.5),
    "MA -0.8": partial(_walk, theta=-0.8),
    "outlier 10": partial(_dip, [10]),
    "outlier 20": partial(_dip, [20]),
    "dip": partial(_dip, [20, 20]),
    "surge": _surge,
}
