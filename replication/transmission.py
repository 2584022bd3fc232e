"""How often the bands of pass-through, and intervals of long-run effects, hold the truth."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.signal import lfilter

import thresholdur as tur

from .tools import study

NOBS, HORIZONS = 300, [0, 1, 4, 12, 24]
ERRORS: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "normal": lambda rng: rng.standard_normal(NOBS),
    "t(3)": lambda rng: rng.standard_t(3, NOBS) / np.sqrt(3),
    "falls": lambda rng: rng.standard_normal(NOBS) * np.repeat([2, 0.5, 0.5, 0.5], NOBS // 4),
}


@dataclass(frozen=True)
class Market:
    """A price that follows a cost. Pairs are for rises and falls, and `speeds` for a price below
    and above its equilibrium."""

    model: Callable[..., Any]
    speeds: tuple[float, float]
    impact: tuple[float, float]
    long_run: tuple[float, float] = (1.0, 1.0)

    def prices(self, changes: np.ndarray, errors: np.ndarray) -> np.ndarray:
        price = target = step = 0.0
        path = []
        for change, error in zip(changes.tolist(), errors.tolist(), strict=True):
            pull = self.speeds[price >= target] * (price - target)
            step = pull + 0.2 * step + self.impact[change <= 0] * change + error
            price, target = price + step, target + self.long_run[change <= 0] * change
            path.append(price)
        return np.array(path)

    def truth(self) -> np.ndarray:
        shock = np.eye(HORIZONS[-1] + 1)[0]
        rise, fall = (sign * self.prices(sign * shock, 0 * shock) for sign in (1, -1))
        return np.column_stack([rise, fall, rise - fall])[HORIZONS]

    def covered(self, errors: str, draws: int, rng: np.random.Generator) -> np.ndarray:
        changes = rng.standard_normal(NOBS)
        results = self.model(
            self.prices(changes, 0.5 * ERRORS[errors](rng)), changes.cumsum()
        ).fit()
        bands = results.pass_through(reps=draws, rng=rng, progress=False).iloc[HORIZONS]
        lower, upper = (bands.filter(like=side).to_numpy() for side in ("lower", "upper"))
        return ((lower <= self.truth()) & (self.truth() <= upper)).T.ravel() * 1.0


_CONDITIONAL = partial(tur.AsymmetricECM, conditional=True, split=True, lags=1)
MARKETS = {
    "NARDL": Market(partial(tur.NARDL, lags=1), (-0.2, -0.2), (0.7, 0.3), (1.0, 0.8)),
    "Conditional ECM": Market(_CONDITIONAL, (-0.3, -0.15), (0.7, 0.3)),
    "Conditional ECM, searched": Market(
        partial(_CONDITIONAL, threshold="estimate"), (-0.3, -0.15), (0.7, 0.3)
    ),
    "System": Market(partial(tur.AsymmetricECM, lags=1), (-0.3, -0.15), (0.5, 0.5)),
}


def band_coverage(name: str, errors: str, reps: int, draws: int = 199) -> np.ndarray:
    """As (samples, curves, horizons)."""
    trial = partial(MARKETS[name].covered, errors, draws)
    return study(f"pass-through {name} {errors}", trial, reps).reshape(reps, 3, -1)


def slope_coverage(root: float, errors: str, reps: int) -> np.ndarray:
    """Of 95% intervals for a slope of one, when the regressor's shocks move the gap too: dynamic
    OLS by default and with Bartlett's kernel, and NARDL's effect of rises."""

    def trial(rng: np.random.Generator) -> list[float]:
        changes = rng.standard_normal(NOBS)
        x = changes.cumsum()
        y = x + lfilter([1], [1, -root], ERRORS[errors](rng) - 0.5 * changes)
        first = tur.EndersSiklos(y, x, lags=0).fit()
        bounds = [first.dynamic_ols(bandwidth=kind).conf_int()[1] for kind in (None, "auto")]
        bounds.append(tur.NARDL(y, x, lags=1).fit("HC3").long_run_summary().iloc[0, 2:])
        return [1.0 * (low <= 1 <= high) for low, high in bounds]

    return study(f"slope {root} {errors}", trial, reps)
