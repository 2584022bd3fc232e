"""Threshold regression on a cross-section or a time series (Hansen 2000), or with a kink."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ...data.calendars import is_time
from ...data.dates import Dated, as_frame
from ...data.formulas.inputs import formula_table
from ...data.sample import Sample
from ...estimation.least_squares import least_squares
from ...estimation.terms import DETERMINISTIC
from ...estimation.weighting import Weighting
from ...report import plots
from ...report.tables import Report
from . import new_rows
from .kink import KinkSpec
from .model import RegimeModel
from .spec import RegimeSpec
from .split_results import SplitResults


class ThresholdRegressionResults(SplitResults):
    """
    Results of :class:`ThresholdRegression`. ``params`` has each switching term by regime, and then
    the common ones.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.ThresholdRegression(data["tbilrate"], data["infl"], data["unemp"]).fit()
    >>> results.params.index.tolist()
    ['const.below', 'const.above', 'infl.below', 'infl.above']
    """

    @property
    def _title(self) -> str:  # type: ignore[override]
        kind = "Kink" if isinstance(self._spec, KinkSpec) else "Threshold"
        return f"{kind if self.k_regimes > 1 else 'Linear'} regression results"

    @property
    def _described(self) -> str:
        if isinstance(self._spec, KinkSpec) and self.k_regimes > 1:
            return "the regression with a kink of Hansen (2017)"
        return super()._described

    @property
    def serial(self) -> bool:
        """Whether the rows were taken as a time series, whose errors may be autocorrelated."""
        return self._structure.serial

    @property
    def threshold_bse(self) -> float:
        """The standard error of an estimated kink. A threshold with a jump has none."""
        spec = self._spec
        if not (isinstance(spec, KinkSpec) and self._searched):
            raise ValueError("Only an estimated kink has a standard error; use conf_int_threshold.")
        design, covariance = spec.design_at(self._structure), (self.cov_type, self.cov_kwds, None)
        wider = spec.with_kink(self._structure, design, least_squares(design), *covariance)
        return float(np.sqrt(wider.cov[-1, -1]))

    def _without_regimes(self) -> dict[str, Any]:
        return {**super()._without_regimes(), "serial": self.serial}

    def _guides(self) -> plots.Guides:
        spec = self._spec
        return plots.Guides(
            variable=(spec.key_name, spec.keys(self._rows)[0], self._structure.thresholds)
        )

    def _report(self) -> Report:
        spec, notes = self._spec, []
        if (
            self.serial
            and spec.serial is None
            and not (is_time(spec.sample.index) or spec.sample.time)
        ):
            why = (
                "one is a lag of another"
                if self._structure.own_lags
                else "the residuals are autocorrelated"
            )
            notes.append(
                f"The rows have no dates, but {why}, so they are taken as a time series. "
                "Advice: for a cross-section pass serial=False."
            )
        return (
            Report([("Rows", "time series" if self.serial else "cross-section")], notes=notes)
            + super()._report()
        )

    def predict(self, exog: Any = None, threshold_var: Any = None) -> Any:
        """
        The fitted values, or those of other rows.

        Parameters
        ----------
        exog : DataFrame or array_like, optional
            The regressors, without a constant; for a formula, a frame of the columns that it uses.
        threshold_var : array_like, optional
            Not needed if the formula computes it, or if `exog` has a column of its name.

        Returns
        -------
        Series or ndarray
            NaN for a row that lacks a value. Lags of dated rows go by date, and may come from the
            fit's rows.

        Examples
        --------
        >>> import thresholdur as tur
        >>> rule, data = "tbilrate ~ infl", tur.load_macro()
        >>> model = tur.ThresholdRegression.from_formula(rule, data, threshold_var="unemp")
        >>> model.fit().predict({"infl": [2, 2], "unemp": [4, 9]}).round(1).tolist()
        [4.0, 5.3]
        """
        if exog is None and threshold_var is None:
            return self.fittedvalues
        sample, formula = self._spec.sample, self.model._formula
        if self._spec.trend == "ct":
            raise ValueError("To predict other rows, put the time trend in exog and use trend='c'.")
        table, labelled = None, [own for own in (exog, threshold_var) if hasattr(own, "iloc")]
        if formula is not None and exog is not None:
            frame = as_frame(exog)
            time = None if self.serial else False
            table = formula_table(frame, like=sample.calendar, time=time)[0]
            exog, computed = new_rows.evaluated(formula, table.data)
            if threshold_var is not None:
                computed = new_rows.keys(sample, frame, threshold_var)[table.order]
            exog, threshold_var = table.data if exog is None else exog, computed
        keys = new_rows.keys(sample, exog, threshold_var)
        constant: list[tuple[str, Any]] = [(name, 1.0) for name in DETERMINISTIC[self._spec.trend]]
        values = self._predicted([*constant, *new_rows.regressors(sample, exog)], keys)
        if table is not None:
            return new_rows.as_given(values, table)
        return pd.Series(values, labelled[0].index, name="predicted") if labelled else values


class ThresholdRegression(RegimeModel[ThresholdRegressionResults]):
    r"""
    A regression whose coefficients depend on the level of one variable (Hansen 2000).

    .. math:: y_i = x_i'\beta_j + w_i'\delta + e_i \quad \text{if } \gamma_{j-1} < q_i \le \gamma_j

    With a kink it is continuous in :math:`q` (Hansen 2017):

    .. math:: y_i = \beta_1 \min(q_i - \gamma, 0) + \beta_2 \max(q_i - \gamma, 0) + w_i'\delta + e_i

    See :doc:`/regression`.

    Parameters
    ----------
    endog : array_like
        The dependent variable.
    exog : array_like or None
        The regressors, without a constant.
    threshold_var : array_like
        What sets the regime of the same row. It may be a regressor too.
    trend : {"c", "n", "ct"}
        A constant, none, or in a time series a constant and a trend.
    switching : list of str, optional
        The terms that differ by regime, from "const", "trend" and the regressors; by default all.
    kink : bool
        Let only the slope of `threshold_var` change, without a jump.
    k_regimes : int
        From 1 to 5. The thresholds are searched jointly.
    threshold : "estimate", float or list of float
        Or the thresholds, in rising order. A row at one is in the regime below.
    trim : float
        The least share of the rows in a regime, in a search.
    serial : bool, optional
        Whether the rows are a time series, whose errors may be autocorrelated. By default they are
        if they have dates or a lag of `endog`, and are not if they have names. Numbered rows are if
        their residuals are autocorrelated at the 1% level.
    missing : {"raise", "drop"}
        What to do with rows that have missing values.

    Examples
    --------
    >>> import thresholdur as tur
    >>> okun = "diff(unemp) ~ growth"
    >>> data = tur.load_macro().eval("growth = 100 * (realgdp / realgdp.shift() - 1)")
    >>> model = tur.ThresholdRegression.from_formula(okun, data, threshold_var="growth", kink=True)
    >>> model.fit().params.round(2).to_dict()
    {'growth.below': -0.43, 'growth.above': -0.19, 'const': 0.09}
    """

    _results_class = ThresholdRegressionResults
    _described = "the threshold regression of Hansen (2000)"

    def __init__(
        self,
        endog: Any,
        exog: Any,
        threshold_var: Any,
        *,
        trend: str = "c",
        switching: Sequence[str] | None = None,
        kink: bool = False,
        k_regimes: int = 2,
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.15,
        serial: bool | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.kink = _options.flag(kink, "kink")
        self.serial = None if serial is None else _options.flag(serial, "serial")
        self._set_regimes(k_regimes, threshold, trim)
        if self.kink and (switching is not None or self.k_regimes > 2 or self.trend == "n"):
            raise ValueError(
                "A kink has two regimes and a constant, and only the slope of threshold_var "
                "changes. Leave out switching, k_regimes and trend='n'."
            )
        sample = self._read(endog, exog, threshold_var, missing=missing)
        self._require_threshold_var(sample)
        self._take(sample, switching)
        rows = endog.data if isinstance(endog, Dated) else endog
        self._offered = sample.rows(0).stop - sample.rows(0).start if rows is sample else len(rows)

    @classmethod
    def _default_time(cls, options: dict[str, Any]) -> Any:
        return False if options.get("serial") is False else None  # a survey's year dates no row

    def _specify(self, sample: Sample) -> RegimeSpec:
        serial = True if self.serial is None and self.trend == "ct" else self.serial
        regimes = self.k_regimes, self._given, self.trim, self._switching, serial
        return (KinkSpec if self.kink else RegimeSpec)(sample, self.trend, None, None, *regimes)

    def _fitted(self, weighting: Weighting | None, *cov: Any) -> ThresholdRegressionResults:
        results, sample = super()._fitted(weighting, *cov), self._sample
        if results.serial:
            return results
        if weighting is not None and weighting.estimated:
            raise ValueError(
                "weights='volatility' needs a time series; give dates, or serial=True."
            )
        lost = self._offered - results.nobs
        if lost and not sample.drops:  # as a time series loses its first and last rows to lags
            _options.warn(f"{lost} row(s) at the ends have missing values, and are left out.")
        return results
