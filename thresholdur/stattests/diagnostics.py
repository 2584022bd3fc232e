"""Residual diagnostics, laid out as statsmodels' AutoRegResults has them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options
from .._types import FloatArray
from ..report.cells import format_fixed
from ..report.tables import Table
from ..resampling.hypothesis import SIGNIFICANCE

NOT_A_SERIES = (
    "This needs one time series, and the rows are a cross-section or a panel. If they are in time "
    "order, pass serial=True to ThresholdRegression."
)


def ljung_box(resid: FloatArray, lags: int, model_df: int) -> pd.DataFrame:
    """The Ljung-Box test at each lag; its p-value needs more lags than `model_df`."""
    centred, nobs, orders = resid - resid.mean(), len(resid), np.arange(1, lags + 1)
    products = np.array([centred[lag:] @ centred[:-lag] for lag in orders])
    correlations = products / (centred @ centred)
    statistic = nobs * (nobs + 2) * np.cumsum(correlations**2 / (nobs - orders))
    df = np.maximum(orders - model_df, 0)
    columns = {"Ljung-Box": statistic, "LB P-value": stats.chi2.sf(statistic, df), "DF": df}
    return pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="Lag"))


def robust_portmanteau_pvalue(resid: FloatArray, lags: int, model_df: int) -> float:
    """The p-value of a portmanteau test with each autocovariance over its own standard error. Ljung
    and Box's test takes a variance that moves for autocorrelation."""
    centred = resid - resid.mean()
    products = (centred[lag:] * centred[:-lag] for lag in range(1, lags + 1))
    statistic = sum(own.sum() ** 2 / max(float(own @ own), 1e-300) for own in products)
    return float(stats.chi2.sf(statistic, max(lags - model_df, 1)))


def arch_lm(resid: FloatArray, lags: int) -> float:
    """Engle's statistic: rows times the R-squared of squared residuals on their own lags."""
    windows = np.lib.stride_tricks.sliding_window_view((resid / resid.std()) ** 2, lags + 1)
    centred = windows - windows.mean(axis=0)
    moments = centred.T @ centred
    slopes = np.linalg.lstsq(moments[:-1, :-1], moments[:-1, -1], rcond=None)[0]
    return len(windows) * float(slopes @ moments[:-1, -1] / max(moments[-1, -1], 1e-300))


def variance_shift_pvalue(resid: FloatArray) -> float:
    """The p-value of Koenker's test that the four quarters of the sample have one variance."""
    squares = resid**2 - np.mean(resid**2)
    explained = sum(part.sum() ** 2 / len(part) for part in np.array_split(squares, 4))
    return float(stats.chi2.sf(len(resid) * explained / max(float(squares @ squares), 1e-300), 3))


def jarque_bera(resid: FloatArray) -> pd.Series:
    """The Jarque-Bera test, with the skewness and kurtosis behind it."""
    standard = (resid - resid.mean()) / resid.std()
    skewness, kurtosis = np.mean(standard**3), np.mean(standard**4)
    statistic = len(resid) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4)
    values = [statistic, stats.chi2.sf(statistic, 2), skewness, kurtosis]
    return pd.Series(values, ["Jarque-Bera", "P-value", "Skewness", "Kurtosis"])


def serial_caveat(by_maic: bool, voids: str = "the tests and the standard errors") -> str:
    if by_maic:
        return "Some autocorrelation is left in the residuals. Advice: see if more lags matter."
    return (
        f"The residuals look autocorrelated, which voids {voids}. Advice: give lags a higher "
        "order, or leave it at its default."
    )


@dataclass(frozen=True)
class Residuals:
    """Residuals that are independent and normal if the model is right. In a system each table has
    the equation as an outer index level."""

    values: FloatArray
    names: list[str]
    model_df: int  # degrees of freedom that the Ljung-Box test loses to fitted dynamics
    if_correlated: str  # the caveat, or nothing if the fit allows for that

    @property
    def equations(self) -> dict[str, FloatArray]:
        return dict(zip(self.names, self.values.reshape(len(self.values), -1).T, strict=True))

    def checked_lags(self, lags: int | None) -> int:
        nobs = len(self.values)
        if lags is None:
            return max(min(nobs // 5, max(10, 2 * self.model_df)), 1)
        return _options.integer(lags, "lags", 1, min(nobs // 2 - 1, _options.MAX_LAGS))

    def by_equation(self, test: Callable[[FloatArray], Any]) -> Any:
        tables = {name: test(resid) for name, resid in self.equations.items()}
        return pd.concat(tables, names=["Equation"]) if len(tables) > 1 else tables.popitem()[1]

    def serial_correlation(self, lags: int | None, model_df: int | None) -> pd.DataFrame:
        count, lost = self.checked_lags(lags), self.model_df if model_df is None else model_df
        lost = _options.integer(lost, "model_df", 0, _options.MAX_STEPS)
        return self.by_equation(lambda resid: ljung_box(resid, count, lost))

    def heteroskedasticity(self, lags: int | None) -> pd.DataFrame:
        index = pd.RangeIndex(1, self.checked_lags(lags) + 1, name="Lag")

        def table(resid: FloatArray) -> pd.DataFrame:
            statistic = [arch_lm(resid, lag) for lag in index]
            pvalue = stats.chi2.sf(statistic, index)
            return pd.DataFrame({"ARCH-LM": statistic, "P-value": pvalue, "DF": list(index)}, index)

        return self.by_equation(table)

    def tables(self) -> list[Table]:
        normal, tables = self.by_equation(jarque_bera), []
        normal = normal.unstack(sort=False) if len(self.names) > 1 else normal.to_frame("").T
        for frame in self.serial_correlation(None, None), normal, self.heteroskedasticity(None):
            rows = [
                [" ".join(map(str, np.atleast_1d(label)))]
                + [format_fixed(value, 0 if name == "DF" else 3) for name, value in row.items()]
                for label, row in frame.iterrows()
            ]
            tables.append(Table(rows, ["Lag" if "DF" in frame else "", *frame.columns]))
        return tables

    def _serial_and_arch(self, resid: FloatArray) -> list[tuple[str, float, float]]:
        """The name, statistic and p-value of the two tests that a summary shows."""
        lags = self.checked_lags(None)
        arch_lags = min(lags, 4)
        statistic, pvalue, _ = ljung_box(resid, lags, self.model_df).to_numpy()[-1]
        arch = arch_lm(resid, arch_lags)
        return [
            (f"Ljung-Box({lags})", statistic, pvalue),
            (f"ARCH-LM({arch_lags})", arch, stats.chi2.sf(arch, arch_lags)),
        ]

    def table(self) -> Table:
        """A short table of the diagnostics, for a model's summary."""
        rows = []
        for name, resid in self.equations.items():
            statistic, pvalue = jarque_bera(resid).iloc[:2]
            tests = [*self._serial_and_arch(resid), ("Jarque-Bera", statistic, pvalue)]
            label = f"{name}, " if len(self.names) > 1 else ""
            rows.append([f"{label}stat", *(format_fixed(test[1], 2) for test in tests)])
            rows.append([f"{label}p-value", *(format_fixed(test[2]) for test in tests)])
        return Table(rows, ["Residuals", *(test[0] for test in tests)])

    def caveats(self, cov_type: str, papers: bool) -> list[str]:
        """What autocorrelated or heteroskedastic residuals void, and the cure."""
        level, serial, signs = SIGNIFICANCE / len(self.names), False, {}
        for resid in self.equations.values():
            correlation, arch = (test[2] for test in self._serial_and_arch(resid))
            robust = robust_portmanteau_pvalue(resid, self.checked_lags(None), self.model_df)
            serial |= correlation <= level and robust <= level
            if arch <= level:
                signs["ARCH-LM"] = True
            if variance_shift_pvalue(resid) <= level / 5:  # stricter, since no table shows it
                signs["their variance shifts over time"] = True
        notes = [self.if_correlated] if serial and self.if_correlated else []
        voided = ["the paper's p-values"] if papers else []
        if cov_type in ("nonrobust", "fixed scale", "oim", "opg"):
            voided.append("the standard errors. Advice: leave cov_type at its default")
        if signs and voided:
            notes.append(
                f"The residuals look heteroskedastic ({'; '.join(signs)}). The bootstrap allows "
                f"for that, but it voids {' and '.join(voided)}."
            )
        return notes


class UnorderedResiduals(Residuals):
    """Residuals that are not one time series: those of a cross-section or a panel."""

    def checked_lags(self, lags: int | None) -> int:
        raise ValueError(NOT_A_SERIES)

    def table(self) -> Table:
        test = jarque_bera(self.values)
        return Table([["", *map(format_fixed, test)]], ["Residuals", *test.index])

    def tables(self) -> list[Table]:
        return [self.table()]

    def caveats(self, cov_type: str, papers: bool) -> list[str]:
        return []
