"""Residual diagnostics, laid out as statsmodels' AutoRegResults has them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .. import _options, _plotting
from .._arrays import FloatArray
from .._tables import Summary, Table, format_fixed
from .summary import SIGNIFICANCE


def ljung_box(resid: FloatArray, lags: int, model_df: int) -> pd.DataFrame:
    """The Ljung-Box test at each lag; its p-value needs more lags than `model_df`."""
    centred, nobs, orders = resid - resid.mean(), len(resid), np.arange(1, lags + 1)
    correlations = np.array([centred[lag:] @ centred[:-lag] for lag in orders]) / (
        centred @ centred
    )
    statistic = nobs * (nobs + 2) * np.cumsum(correlations**2 / (nobs - orders))
    df = np.maximum(orders - model_df, 0)
    columns = {"Ljung-Box": statistic, "LB P-value": stats.chi2.sf(statistic, df), "DF": df}
    return pd.DataFrame(columns, pd.RangeIndex(1, lags + 1, name="Lag"))


def arch_lm(resid: FloatArray, lags: int) -> float:
    """Engle's statistic: rows times the R-squared of squared residuals on their own lags."""
    windows = np.lib.stride_tricks.sliding_window_view((resid / resid.std()) ** 2, lags + 1)
    centred = windows - windows.mean(axis=0)
    moments = centred.T @ centred
    slopes = np.linalg.lstsq(moments[:-1, :-1], moments[:-1, -1], rcond=None)[0]
    return len(windows) * float(slopes @ moments[:-1, -1] / max(moments[-1, -1], 1e-300))


def variance_shift_pvalue(resid: FloatArray) -> float:
    """Of Koenker's test that the variance is the same in the four quarters of the sample."""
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


class Diagnostics:
    """Mixin of results. In a system each table has the equation as an outer index level."""

    def _diagnostic_resid(self: Any) -> FloatArray:
        """Residuals that are independent and normal if the model is right."""
        return self._resid

    def _model_df(self: Any) -> int:
        """Degrees of freedom that the Ljung-Box test loses to fitted dynamics."""
        return self.lags

    def _diagnostic_lags(self: Any, lags: int | None) -> int:
        if lags is None:
            return max(min(self.nobs // 5, max(10, 2 * self._model_df())), 1)
        return _options.integer(lags, "lags", 1, min(self.nobs // 2 - 1, _options.MAX_LAGS))

    def _resid_by_equation(self: Any) -> dict[str, FloatArray]:
        resid = self._diagnostic_resid()
        return dict(zip(self._equation_names(), resid.reshape(len(resid), -1).T, strict=True))

    def _by_equation(self, test: Callable[[FloatArray], Any]) -> Any:
        tables = {name: test(resid) for name, resid in self._resid_by_equation().items()}
        return pd.concat(tables, names=["Equation"]) if len(tables) > 1 else tables.popitem()[1]

    def test_serial_correlation(
        self, lags: int | None = None, model_df: int | None = None
    ) -> pd.DataFrame:
        """
        Ljung-Box tests of the residuals, at each lag up to `lags`.

        Parameters
        ----------
        lags : int, optional
            By default 10, or fewer in a short sample.
        model_df : int, optional
            Degrees of freedom lost; by default the number of lagged differences.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> list(results.test_serial_correlation(4))
        ['Ljung-Box', 'LB P-value', 'DF']
        """
        count = self._diagnostic_lags(lags)
        lost = self._model_df() if model_df is None else model_df
        lost = _options.integer(lost, "model_df", 0, _options.MAX_STEPS)
        return self._by_equation(lambda resid: ljung_box(resid, count, lost))

    def test_heteroskedasticity(self, lags: int | None = None) -> pd.DataFrame:
        """ARCH-LM tests of the residuals, at each lag up to `lags`."""
        index = pd.RangeIndex(1, self._diagnostic_lags(lags) + 1, name="Lag")

        def table(resid: FloatArray) -> pd.DataFrame:
            statistic = [arch_lm(resid, lag) for lag in index]
            pvalue = stats.chi2.sf(statistic, index)
            return pd.DataFrame({"ARCH-LM": statistic, "P-value": pvalue, "DF": list(index)}, index)

        return self._by_equation(table)

    def test_normality(self) -> pd.Series:
        """The Jarque-Bera test of the residuals, with their skewness and kurtosis."""
        return self._by_equation(jarque_bera)

    def diagnostic_summary(self) -> Summary:
        """The three residual tests as one table."""
        normality = self.test_normality()
        frames = [
            self.test_serial_correlation(),
            normality.unstack(sort=False)
            if normality.index.nlevels > 1
            else normality.to_frame("").T,
            self.test_heteroskedasticity(),
        ]
        tables = []
        for frame in frames:
            rows = [
                [" ".join(map(str, np.atleast_1d(label)))]
                + [
                    f"{row[name]:.0f}" if name == "DF" else format_fixed(row[name])
                    for name in frame
                ]
                for label, row in frame.iterrows()
            ]
            tables.append(Table(rows, ["Lag" if "DF" in frame else "", *frame.columns]))
        return Summary("Residual diagnostics", tables)

    def _serial_and_arch(self, resid: FloatArray) -> list[tuple[str, float, float]]:
        """The name, statistic and p-value of the two tests that a summary shows."""
        lags = self._diagnostic_lags(None)
        arch_lags = min(lags, 4)
        statistic, pvalue, _ = ljung_box(resid, lags, self._model_df()).to_numpy()[-1]
        arch = arch_lm(resid, arch_lags)
        return [
            (f"Ljung-Box({lags})", statistic, pvalue),
            (f"ARCH-LM({arch_lags})", arch, stats.chi2.sf(arch, arch_lags)),
        ]

    def _diagnostic_table(self) -> Table:
        equations, rows = self._resid_by_equation(), []
        for name, resid in equations.items():
            normality = jarque_bera(resid)
            tests = [
                *self._serial_and_arch(resid),
                ("Jarque-Bera", normality.iloc[0], normality.iloc[1]),
            ]
            cells = [f"{statistic:.2f} ({format_fixed(pvalue)})" for _, statistic, pvalue in tests]
            rows.append([name if len(equations) > 1 else "stat (p-value)", *cells])
        return Table(rows, ["Residuals", *(test[0] for test in tests)])

    def _residual_caveats(self) -> list[str]:
        """What autocorrelated or heteroskedastic residuals void, and the cure."""
        equations = self._resid_by_equation().values()
        level, serial, signs = SIGNIFICANCE / len(equations), False, {}
        for resid in equations:
            correlation, arch = (test[2] for test in self._serial_and_arch(resid))
            serial |= correlation <= level
            if arch <= level:
                signs["ARCH-LM"] = True
            if variance_shift_pvalue(resid) <= level / 5:  # stricter, since no table shows it
                signs["their variance shifts over time"] = True
        varying = self._variance_caveat("; ".join(signs)) if signs else []
        return self._serial_caveat() * bool(serial) + varying

    def _serial_cure(self: Any) -> str:
        return "give lags a higher order" if self.model.lags == "maic" else "use lags='maic'"

    def _serial_caveat(self) -> list[str]:
        return [
            "The residuals look autocorrelated, which voids the tests and the standard errors; "
            f"{self._serial_cure()}."
        ]

    _robust_cov_type = "HC3"

    def _variance_caveat(self: Any, evidence: str) -> list[str]:
        voided = ["the paper's p-values"] * bool(self._paper_methods())
        cure = ""
        if self.cov_type in ("nonrobust", "fixed scale", "oim", "opg"):
            voided.append("the standard errors")
            cure = f"; use fit(cov_type={self._robust_cov_type!r})"
        if not voided:
            return []
        return [
            f"The residuals look heteroskedastic ({evidence}). The bootstrap allows for that, but "
            f"it voids {' and '.join(voided)}{cure}."
        ]

    def plot_diagnostics(
        self: Any, lags: int = 10, fig: Any = None, figsize: Any = None, *, equation: Any = None
    ) -> Any:
        """
        Plot the standardised residuals, their histogram, Q-Q plot and correlogram.

        Parameters
        ----------
        lags : int
            Length of the correlogram.
        fig : Figure, optional
        figsize : tuple, optional
            The size of a new figure.
        equation : str, optional
            In a system, which equation; by default the first.

        Returns
        -------
        Figure
        """
        equations = self._resid_by_equation()
        if equation is not None and equation not in equations:
            raise ValueError(f"equation must be one of {list(equations)}; got {equation!r}.")
        resid = equations[equation or next(iter(equations))]
        times = _plotting.time_axis(self.model._index)[self._rows]
        return _plotting.diagnostics(times, resid, self._diagnostic_lags(lags), fig, figsize)
