"""Threshold regression in a panel with fixed effects (Hansen 1999)."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray, IndexArray, Self
from ...base.inference import Roles
from ...data.calendars import label
from ...data.dates import as_frame, by_row
from ...data.formulas.formula import Formula, as_environment
from ...data.panel_sample import beside, in_panel_order, panel_sample, read_panel_sample
from ...data.sample import Sample
from ...estimation.estimates import Estimates
from ...estimation.rivals import Rival
from ...estimation.splits import Splits
from ...estimation.weighting import Weighting
from ...report.tables import Report
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.runner import Run
from . import common_shocks, new_rows, nulls
from .model import RegimeModel
from .panel_spec import PanelSpec
from .split_results import SplitResults
from .terms import Regimes

_FEW_UNITS = 20


class PanelThresholdResults(SplitResults):
    """
    Results of :class:`PanelThreshold`. ``params`` has each switching term by regime, and then the
    common ones. Rows are sorted by unit and date, and keep the data's labels.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import thresholdur as tur
    >>> firms = sm.datasets.grunfeld.load_pandas().data.set_index(["firm", "year"])
    >>> results = tur.PanelThreshold(firms["invest"], firms["value"], firms["capital"]).fit()
    >>> results.params.index.tolist(), len(results.unit_effects)
    (['value.below', 'value.above'], 11)
    """

    _spec: PanelSpec

    def __init__(self, model: Any, estimates: Estimates, resid: FloatArray) -> None:
        super().__init__(model, estimates, resid)
        self.scale = self.ssr / estimates.df_resid

    @property
    def _title(self) -> str:  # type: ignore[override]
        return f"Panel {'threshold ' * (self.k_regimes > 1)}regression results"

    @property
    def _groups(self) -> IndexArray:
        return self._spec.unit

    @property
    def _explained(self) -> FloatArray:
        return self._spec.design_at(Regimes(lags=self.lags)).response

    def _labels(self, level: int) -> pd.Index:
        index = self._spec.sample.calendar.rows
        return pd.Index(index.get_level_values(level).factorize(sort=level == 1)[1])

    @property
    def unit_effects(self) -> pd.Series:
        """Each unit's intercept."""
        effects = self._spec.fitted_effects(self._estimates)[0]
        return pd.Series(effects, self._labels(0).rename("unit"), name="effect")

    @property
    def time_effects(self) -> pd.Series:
        """Each date's effect. They average zero over the rows, and are zero if not fitted."""
        effects = self._spec.fitted_effects(self._estimates)[1]
        return pd.Series(effects, self._labels(1).rename("date"), name="effect")

    def _calibrated(
        self, hypotheses: Hypotheses, splits: Splits, held: Regimes, run: Run
    ) -> HypothesisTest:
        return nulls.panel_test(hypotheses, self._spec, splits, run)

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        return super()._roles._replace(
            others=self._names * (self.cov_type == "cluster" or self._searched)
        )

    @cached_property
    def _has_factors(self) -> bool:
        return common_shocks.shares_loadings(self._spec, self._wresid)

    def _rivals(self) -> list[Rival]:
        rivals = super()._rivals()
        if self._has_factors:
            with contextlib.suppress(ValueError):  # a regressor may be all factor
                rivals.append(
                    self._rival_of(common_shocks.interactive_design(self._spec, self._structure))
                )
        return rivals

    @property
    def _terms_fact(self) -> tuple[str, str]:
        return "Effects", "unit, time" if self._spec.time_effects else "unit"

    def _caveats(self) -> list[str]:
        notes = super()._caveats()
        if lags := self._structure.own_lags:
            notes.append(f"{lags[0]} is a lag of the outcome, which leaves a bias of order 1/T.")
        if self._has_factors:
            notes.append(
                "Common shocks hit the units unequally, in the errors and a regressor alike, which "
                "biases the estimates. P-values and intervals also span the fit without those "
                "shocks."
            )
        if (count := self._spec.unit[-1] + 1) < _FEW_UNITS:
            notes.append(f"With {count} units, clustered errors are noisy and the tests weak.")
        return notes

    @property
    def _clusters(self) -> str:
        return " by unit" if self.cov_type == "cluster" else ""

    def _regime_sentences(self) -> list[str]:
        first, last = map(label, self._labels(1)[[0, -1]])
        return [f"Its dates run from {first} to {last}.", *super()._regime_sentences()]

    def _report(self) -> Report:
        sizes, dates = np.bincount(self._spec.unit), self._spec.date.max() + 1
        span = f"{dates}" if sizes.min() == dates else f"{sizes.min()} to {sizes.max()} of {dates}"
        notes = ["Errors are clustered by unit."] * (self.cov_type == "cluster")
        notes.append("R-squared is of the variation beside the effects.")
        return (
            Report([("Units", str(len(sizes))), ("Dates", span)], notes=notes) + super()._report()
        )

    def predict(
        self,
        exog: Any = None,
        threshold_var: Any = None,
        *,
        effects: bool = True,
        unit: Any = None,
        time: Any = None,
    ) -> Any:
        """
        The fitted values, or those of other rows.

        Parameters
        ----------
        exog : DataFrame, optional
            The regressors, by unit and date; for a formula, a frame of the columns that it uses.
        threshold_var : array_like, optional
            Not needed if the formula computes it, or if `exog` has a column of its name.
        effects : bool
            Add the effects of the rows' units and dates, which the fit must have seen.
        unit, time
            As in :meth:`PanelThreshold.from_formula`; by default as in the fit.

        Returns
        -------
        Series
            NaN for a row that lacks a value. Lags come from the rows given, or else from the fit's.
        """
        spec, sample, formula = self._spec, self._spec.sample, self.model._formula
        effects = _options.flag(effects, "effects")
        if exog is None:
            if threshold_var is not None:
                raise ValueError("Other rows need exog, whose labels say their units and dates.")
            design = spec.raw_design(self._structure, self._rows)
            return (
                self.fittedvalues if effects else self._label_rows(design.regressors @ self.params)
            )
        frame, columns = as_frame(exog), sample.time or ()
        if len(columns) > 1 and set(columns) <= set(frame.columns):
            unit, time = unit or columns[0], time or list(columns[1:])
        table = in_panel_order(frame, unit, time, several=False)
        rows, keys = (
            (table.data, None) if formula is None else new_rows.evaluated(formula, table.data)
        )
        if threshold_var is not None:
            keys = np.asarray(beside(threshold_var, frame.index, table, "threshold_var"))
        terms = [("const", 1.0), *new_rows.regressors(sample, rows)]
        values = self._predicted(terms, new_rows.keys(sample, rows, keys))
        known = [self.unit_effects, self.time_effects][: effects * (1 + spec.time_effects)]
        for level, own in enumerate(known):
            labels = table.data.index.get_level_values(level)
            if len(unknown := labels[~labels.isin(own.index) & np.isfinite(values)]):
                raise ValueError(
                    f"The fit has no effect for the {own.index.name} {unknown[0]}. Pass "
                    "effects=False for the regressors' part alone."
                )
            values += own.reindex(labels).to_numpy()
        return new_rows.as_given(values, table)


class PanelThreshold(RegimeModel[PanelThresholdResults]):
    r"""
    A threshold regression in a panel, with effects of units and dates (Hansen 1999).

    .. math:: y_{it} = \mu_i + \lambda_t + x_{it}'\beta_j + w_{it}'\delta + e_{it}
       \quad \text{if } \gamma_{j-1} < q_{it} \le \gamma_j

    The panel may be unbalanced. Every value of the threshold variable is a candidate. See
    :doc:`/panel_regression`.

    Parameters
    ----------
    endog : Series
        The dependent variable, with a MultiIndex of unit and date.
    exog : DataFrame or array_like
        The regressors. A lag of `endog` is refused unless the units have 30 rows on average.
    threshold_var : Series or array_like
        What sets the regime of the same row.
    switching : list of str, optional
        The regressors that differ by regime; by default all. "const" adds a shift for each regime
        but the lowest.
    time_effects : bool
        Give each date an effect. Without them, shocks that all units share pass for a threshold.
    k_regimes : int
        From 1 to 5. Several thresholds are each moved in turn to their best place.
    threshold : "estimate", float or list of float
        Or the thresholds, in rising order. A row at one is in the regime below.
    trim : float
        The least share of the rows in a regime, in a search.
    missing : {"raise", "drop"}
        What to do with missing values inside a unit's rows. Those at its ends are always left out.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import thresholdur as tur
    >>> firms = sm.datasets.grunfeld.load_pandas().data
    >>> size = "lag(capital)"
    >>> tur.PanelThreshold.from_formula("invest ~ value", firms, threshold_var=size).fit().nobs
    209
    """

    _results_class = PanelThresholdResults
    _described = "the panel threshold regression of Hansen (1999)"
    _spec: PanelSpec
    trend = "c"

    def __init__(
        self,
        endog: Any,
        exog: Any,
        threshold_var: Any,
        *,
        switching: Sequence[str] | None = None,
        time_effects: bool = True,
        k_regimes: int = 2,
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.05,
        missing: str = "raise",
    ) -> None:
        self.time_effects = _options.flag(time_effects, "time_effects")
        self._set_regimes(k_regimes, threshold, trim)
        sample = read_panel_sample(endog, exog, threshold_var, missing)
        self._require_threshold_var(sample)
        self._take(sample, switching)
        if sample.nobs:  # there are no rows after remove_data
            self._specify(sample).require_static()

    @classmethod
    def from_formula(  # type: ignore[override]
        cls, formula: str, data: Any, subset: Any = None, *, unit: Any = None, time: Any = None,
        eval_env: Any = 0, **kwargs: Any,
    ) -> Self:  # fmt: skip
        """
        Create the model from a formula and a long frame.

        Parameters
        ----------
        formula : str
            As in :meth:`TARSUR.from_formula`. ``lag(x, k)`` and ``diff(x, k)`` go by date, within
            each unit.
        data : DataFrame, dict, or a table of polars or Arrow
            A row for each unit and date, in any order.
        subset : array_like of bool, optional
            A mask of the rows to model. The others still serve as lags.
        unit, time : str, optional
            The columns of the units and the dates, if a MultiIndex does not hold them and they are
            not plain to see, as in :func:`panel_unit_root`.
        eval_env : int, dict or patsy.EvalEnvironment
            Where other names are looked up; by default in the caller.
        **kwargs
            The model's options. `threshold_var` may be an expression.
        """
        frame, keys = as_frame(data), kwargs.pop("threshold_var", None)
        table, texts = in_panel_order(frame, unit, time), {}
        if isinstance(keys, str):
            texts["threshold_var"] = keys
        parsed = Formula.read(
            formula, table, frame.index, texts, False, as_environment(eval_env, 1)
        )
        if keys is not None:
            keys = (
                parsed.threshold_var()
                if texts
                else beside(keys, frame.index, table, "threshold_var")
            )
        if subset is not None:
            subset = np.asarray(beside(subset, frame.index, table, "subset"))
            if subset.dtype != bool:
                raise ValueError("In a panel, subset is a mask: True or False for each row.")
        inputs = {"endog": parsed.endog(), "exog": None, "threshold_var": keys}
        if gaps := parsed.missing_factors():  # a category's levels are those of the fitted rows
            present = [*gaps.values(), *(own for own in inputs.values() if own is not None)]
            used = ~np.column_stack([pd.isna(own) for own in present]).any(axis=1)
            parsed = replace(parsed, used=used if subset is None else used & subset)
        inputs["exog"] = parsed.terms("exog") if "exog" in parsed.texts else None
        sample = panel_sample(inputs, table, kwargs.pop("missing", "raise"), subset)
        return cls._from_sample(sample, parsed, **kwargs)

    def _specify(self, sample: Sample) -> PanelSpec:
        regimes = self.k_regimes, self._given, self.trim, self._switching, False
        return PanelSpec(sample, self.trend, None, None, *regimes, self.time_effects)

    def _with_groups(self, cov_kwds: Any, weighting: Weighting | None) -> Any:
        return cov_kwds  # the units are the clusters

    def _weighting(self, weights: Any, bandwidth: Any = None) -> Weighting | None:
        sample = self._sample
        if isinstance(weights, str) or bandwidth is not None:
            raise ValueError("A panel's weights are numbers, one for each row of the data.")
        if isinstance(weights, pd.Series) and sample.row_labels.is_unique:
            weights = weights.reindex(sample.row_labels).to_numpy()
        elif np.ndim(weights) and sample.given is not None:
            weights = by_row(weights, sample.given[0], "weights")[sample.given[1]]
        return Weighting.read(weights, None, replace(sample, given=None), sample.rows(0))
