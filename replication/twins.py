"""Twins of real series: true nulls with their autocorrelation and volatility."""

from __future__ import annotations

import itertools
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.datasets import nile
from statsmodels.tsa.arima.model import ARIMA

import thresholdur as tur

from .tools import read

_LEAST_ROOT = 1.08  # of the moving average; one nearer to 1 would all but undo the unit root


@dataclass(frozen=True)
class Twin:
    """An ARMA in a series' changes, with its residuals."""

    ar: np.ndarray  # both as polynomials in the lag
    ma: np.ndarray
    shocks: np.ndarray

    @classmethod
    def of(cls, series: pd.Series) -> Twin:
        """The orders are at most two, and chosen by BIC."""
        changes = np.diff(series.dropna().to_numpy())
        changes = (changes - changes.mean()) / changes.std()
        with warnings.catch_warnings():  # of starting values, and of orders that BIC passes over
            warnings.simplefilter("ignore")
            orders = itertools.product(range(3), [0], range(3))
            fits = [ARIMA(changes, order=order, trend="n").fit() for order in orders]
        invertible = [fit for fit in fits if (np.abs(fit.maroots) > _LEAST_ROOT).all()]
        best = min(invertible, key=lambda fit: fit.bic)
        return cls(best.polynomial_ar, best.polynomial_ma, best.resid)

    @property
    def lasting(self) -> float:
        """The share of a shock that stays in the level."""
        return float(self.ma.sum() / self.ar.sum())

    def draw(self, rng: np.random.Generator, root: float = 1.0) -> np.ndarray:
        """A series whose shocks have random signs."""
        shocks = self.shocks * rng.choice([-1, 1], len(self.shocks))
        return lfilter(self.ma, np.convolve(self.ar, [1, -root]), shocks)


def _monthly(folder: Path) -> dict[str, pd.Series]:
    data = read(folder, "fred-md_2019-09").drop(index="Transform:").dropna(how="all")
    data = data.set_axis(pd.to_datetime(data.index, format="%m/%d/%Y"))
    logs = np.log(data.where(data > 0))
    inflation = 1200 * logs["CPIAUCSL"].diff()
    series = {
        "CPI inflation": inflation,
        "PCE inflation": 1200 * logs["PCEPI"].diff(),
        "12-month inflation": 100 * logs["CPIAUCSL"].diff(12),
        "Real bill rate": data["TB3MS"] - inflation,
        "Consumer sentiment": data["UMCSENTx"],
        "Weekly hours": data["AWHMAN"],
        "Housing starts": logs["HOUST"],
        "Unemployment": data["UNRATE"],
        "Its duration": data["UEMPMEAN"],
        "Claims": logs["CLAIMSx"],
        "Capacity utilisation": data["CUMFNS"],
        "Inventories to sales": data["ISRATIOx"],
        "Bill rate": data["TB3MS"],
        "Ten-year yield": data["GS10"],
        "Baa spread": data["BAA"] - data["GS10"],
        "Term spread": data["GS10"] - data["TB3MS"],
        "Dividend yield": data["S&P div yield"],
        "Yen": logs["EXJPUSx"],
        "Pound": logs["EXUSUKx"],
        "Oil": logs["OILPRICEx"],
    }
    return {name: values["1980":] for name, values in series.items()}


@cache
def monthly_twins(folder: Path) -> dict[str, Twin]:
    """Of twenty series in FRED-MD, from 1980 to 2019."""
    return {name: Twin.of(series) for name, series in _monthly(folder).items()}


@cache
def shipped_twins() -> dict[str, Twin]:
    """Of series that statsmodels ships: five quarterly ones, and the annual flow of the Nile."""
    data = tur.load_macro()
    series = {name: data[name] for name in ("infl", "realint", "unemp", "tbilrate")}
    series.update(realinv=np.log(data["realinv"]), nile=nile.load_pandas().data["volume"])
    return {name: Twin.of(values) for name, values in series.items()}
