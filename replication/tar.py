"""Band adjustment in Enders and Granger (1998), Hansen's series, and threshold intervals."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import thresholdur as tur

from .tarsur import markov_sample
from .tools import Cell, rate_cell, read, study

# edges, and the coefficients below, within and above the band: the power of Phi at 5%
TABLE_3 = {
    ((-1, 1), (-0.025, -0.25, -0.5)): 25.76,
    ((-2, 2), (-0.025, -0.125, -0.25)): 24.08,
    ((-2, 2), (-0.025, -0.125, -0.5)): 30.20,
    ((-2, 2), (-0.025, -0.25, -0.5)): 42.44,
    ((-2, 2), (-0.025, -0.25, -1.0)): 49.76,
    ((-2, 1), (-0.025, -0.25, -1.0)): 51.04,
    ((-1, 2), (-0.025, -0.25, -1.0)): 30.84,
    ((-2, 0.2), (-0.025, -0.125, -0.5)): 31.84,
    ((-2, 0.2), (-0.025, -0.25, -0.5)): 46.00,
    ((-2, 0.2), (-0.025, -0.25, -1.0)): 49.68,
    ((-2, 0.2), (-0.05, -0.25, -1.0)): 72.40,
}


def _rejects(edges: Any, rho: Any, burn: int, rng: Any) -> bool:
    y = tur.simulate_band_tar(100, rho, edges, burn=burn, rng=rng)
    return tur.EndersGranger(y, lags=0).fit().test_unit_root("simulation", 99_999).pvalue <= 0.05


def band_power(reps: int, burn: int = 100) -> list[Cell]:
    """Table 3."""
    cells = []
    for (edges, rho), printed in TABLE_3.items():
        label = f"3: edges {edges}, rho {rho}"
        cells.append(
            rate_cell(label, printed, study(label, partial(_rejects, edges, rho, burn), reps), 2500)
        )
    return cells


def unemployment(folder: Path, delay: Any) -> Any:
    """The model of Caner and Hansen (2001)."""
    rate = read(folder, "caner_hansen_unemp")["unemp"]
    return tur.ThresholdAR(rate, split_on="long_diff", lags=12, delay=delay).fit("nonrobust")


def sunspots(folder: Path, **options: Any) -> Any:
    """The AR(11) of Hansen (1999)."""
    counts = read(folder, "hansen1999_sunspots")["sunspots"]
    return tur.ThresholdAR(2 * (np.sqrt(1 + counts) - 1), lags=10, trim=0.1, **options).fit(
        "nonrobust"
    )


def production(folder: Path, k_regimes: int) -> Any:
    """His AR(16) of the growth of industrial production."""
    growth = read(folder, "hansen1999_ip")["ip_growth"]
    return tur.ThresholdAR(growth, lags=15, delay=6, trim=0.1, k_regimes=k_regimes).fit("nonrobust")


def applications(folder: Path) -> list[Cell]:
    """Beside the output of Hansen's programs, and for production that of tsDyn."""
    jobless, two, three = unemployment(folder, 9), sunspots(folder, delay=2), production(folder, 3)
    growth, outer = production(folder, 2), sunspots(folder, delay=2, k_regimes=3).threshold
    wald = growth.test_linearity(reps=19).statistic
    return [
        Cell("Unemployment, rho below", -0.025, jobless.params["rho.below"]),
        Cell("Unemployment, rho above", -0.0143, jobless.params["rho.above"]),
        Cell("Unemployment, W", 79.21, jobless.test_linearity(reps=19).statistic),
        Cell("Unemployment, R1", 13.85, jobless.test_unit_root(reps=19).statistic),
        Cell("Sunspots, threshold", 7.423, two.threshold),
        Cell("Sunspots, lower of two", 5.3, outer[0]),
        Cell("Sunspots, upper of two", 8.0, outer[1]),
        Cell("Production, F", 72.26, wald * growth.nobs / growth.df_resid),
        Cell("Production, SSR of two regimes", 310.256, growth.ssr),
        Cell("Production, SSR of three", 293.749, three.ssr),
    ]


def _setar(rng: Any, jump: float) -> Any:
    return tur.ThresholdAR(
        tur.simulate_tar(250, -0.2, -0.2 - jump, threshold=-0.5, rng=rng), lags=0
    ), -0.5


def _equilibria(rng: Any) -> Any:
    data = tur.simulate_threshold_cointegration(250, (1.1, 1), error_ar=0.5, rng=rng)
    return tur.ThresholdCointegration(*data.to_numpy().T, leads_lags=None), 0.0


def _attractor(rng: Any) -> Any:
    return tur.EndersGranger(
        tur.simulate_tar(250, -0.15, -0.6, rng=rng), attractor="estimate", lags=0
    ), 0.0


def _momentum(rng: Any) -> Any:
    y = tur.simulate_tar(250, -0.1, -0.5, adjustment="mtar", threshold=0.3, rng=rng)
    return tur.EndersGranger(y, adjustment="mtar", threshold="estimate", lags=0), 0.3


def _level(rng: Any) -> Any:
    x = rng.standard_normal(250).cumsum()
    gap = tur.simulate_tar(5000, -0.2, -0.9, threshold=-0.5, rng=rng)
    return tur.EndersSiklos(x + gap[:250], x, threshold="estimate", lags=0), -0.5 - gap.mean()


def _band(rng: Any) -> Any:
    return tur.BandTAR(tur.simulate_band_tar(250, (-0.4, 0, -0.4), (-1.5, 1.5), rng=rng), lags=0), (
        -1.5,
        1.5,
    )


def _three(rng: Any) -> Any:
    y = tur.simulate_band_tar(150, (-0.9, 0.2, -0.9), (-1, 1), rng=rng)
    return tur.ThresholdAR(y, lags=0, k_regimes=3, trim=0.1), (-1, 1)


def _system(rng: Any, **options: Any) -> Any:
    x, gap = (
        rng.standard_normal(200).cumsum(),
        tur.simulate_tar(200, -0.2, -0.9, threshold=-0.5, rng=rng),
    )
    x -= x.mean()  # or the threshold would move with the slope's error
    return tur.ThresholdVECM(np.c_[x + gap, x], lags=0, **options), -0.5


def _vector(rng: Any) -> Any:
    lead = tur.simulate_tar(200, -0.2, -0.9, threshold=-0.5, rng=rng)
    return tur.ThresholdVAR(np.c_[lead, rng.standard_normal(200)], 0, lags=0), -0.5


INTERVAL_DESIGNS: dict[str, Callable[[Any], Any]] = {
    "TARSUR, gamma 0.06": lambda rng: (
        tur.TARSUR(*markov_sample(rng, 250, (0.97, 1.03), 0.5), lags=0),
        0.5,
    ),
    "TARSUR, gamma 0.2": lambda rng: (
        tur.TARSUR(*markov_sample(rng, 250, (0.9, 1.1), 0.5), lags=0),
        0.5,
    ),
    "ThresholdAR, weak effect": partial(_setar, jump=0.3),
    "ThresholdAR, strong effect": partial(_setar, jump=1.2),
    "ThresholdAR, three regimes": _three,
    "EndersGranger, M-TAR threshold": _momentum,
    "EndersSiklos, TAR threshold": _level,
    "EndersGranger, attractor": _attractor,
    "ThresholdCointegration": _equilibria,
    "BandTAR": _band,
    "ThresholdVECM": partial(_system, coint_vector=[1, -1]),
    "ThresholdVECM, vector searched": _system,
    "ThresholdVAR": _vector,
    "MeanBreak": lambda rng: (
        tur.MeanBreak(tur.simulate_mean_break(150, 75, 2, -0.5, rng=rng), "estimate", lags=0),
        75,
    ),
}


def interval_coverage(name: str, reps: int) -> np.ndarray:
    """Whether the 95% intervals cover every true threshold."""

    def trial(rng: Any) -> bool:
        model, truth = INTERVAL_DESIGNS[name](rng)
        lower, upper = np.atleast_2d(model._fit_quietly().conf_int_threshold(reps=99, rng=rng)).T
        return bool(np.all((lower <= truth) & (truth <= upper)))

    return study(f"interval {name}", trial, reps)
