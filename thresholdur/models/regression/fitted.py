"""The estimates of a regression in regimes, and the intervals of its cuts and coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from scipy import special

from ... import _options
from ..._types import Columns, FloatArray, IndexArray
from ...base.checked_results import CheckedResults
from ...base.inference import Roles
from ...base.model import Model
from ...base.results import Results
from ...estimation.covariance import CLASSICAL, SIEVE
from ...estimation.effects import group_sums
from ...estimation.influence import RobustFit
from ...estimation.least_squares import Design, least_squares
from ...estimation.rivals import Rival
from ...report import plots
from ...report.regression_plots import likelihood_ratios
from ...resampling.coefficients import Inference
from . import profiles
from .search import RegimeSearch
from .spec import RegimeSpec
from .terms import Regimes


class FittedRegimes(CheckedResults):
    """A subclass says how its cuts are shown."""

    _spec: RegimeSpec
    _structure: Regimes
    _kept = (*CheckedResults._kept, "_sizes")
    _cut_name = "threshold"

    @property
    def k_regimes(self) -> int:
        """The number of regimes."""
        return self._structure.count

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return self._spec.regime_names(self.k_regimes)

    @property
    def _codes(self) -> IndexArray:
        return self._spec.codes(self._structure, self._rows)

    @cached_property
    def _sizes(self) -> IndexArray:
        return np.bincount(self._codes, minlength=self.k_regimes)

    @property
    def regime_probabilities(self) -> pd.Series:
        """The share of rows in each regime."""
        return pd.Series(self._sizes / self.nobs, self._regime_names, name="probability")

    @property
    def _model_name(self) -> str:
        return super()._model_name if self.k_regimes > 1 else "Linear regression"

    def _linear_model(self) -> Model[Results]:
        return self.model._on(self._spec.sample, self.model._formula, **self._without_regimes())

    def _without_regimes(self) -> dict[str, Any]:
        return {"k_regimes": 1, "threshold": "estimate"}

    @cached_property
    def _searcher(self) -> RegimeSearch:
        self._require_own_estimates()
        return self._spec.search_on(self.lags, self._rows)

    @property
    def _searched(self) -> bool:
        return self._spec.searches and self.k_regimes > 1

    @property
    def _groups(self) -> IndexArray | None:
        """The cluster of each row, if the errors are clustered."""
        if self.cov_type != "cluster":
            return None
        groups = np.asarray(self.cov_kwds["groups"])
        if groups.ndim > 1:
            raise ValueError("Tests and intervals take one column of groups, and not two.")
        return pd.factorize(groups, sort=True)[0]

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        if not self._searched:
            return Roles(others=self._names if self.cov_type == SIEVE else ())
        regimes = self._regime_names
        terms = [[f"{term}.{regime}" for regime in regimes] for term in self._spec.switching_names]
        return Roles(searched=terms, others=self._names)

    def _degrees_of_freedom(self) -> FloatArray:
        """Satterthwaite's, for each standard error. A few large rows or clusters leave few."""
        df = np.full(self.df_model, float(self._df_inference) if self.use_t else np.inf)
        if self.cov_type in CLASSICAL:
            return df
        fit = RobustFit.of([self._spec.design_at(self._structure)], self.cov_type == SIEVE)
        if (groups := self._groups) is not None:
            sums = group_sums(groups, fit.influence * fit.resid)
            fit = fit._replace(influence=sums, shocks=np.ones((len(sums), 1)))
        return np.minimum(df, fit.degrees_of_freedom)

    def _rival_of(self, design: Design, penalty: float = 0.0) -> Rival:
        covariance = self.cov_type, self.cov_kwds, self.use_t
        own = self._spec.held_covariance(
            self._structure, design, least_squares(design), *covariance
        )
        return Rival(own.params, np.sqrt(np.diag(own.cov)), penalty)

    def _rivals(self) -> list[Rival]:
        return [
            self._rival_of(
                self._spec.design_at(cast(Regimes, candidate.structure)), candidate.penalty
            )
            for edge, profile in enumerate(self._profiles if self._searched else [])
            for candidate in profile.candidates(self._searcher, self._structure, edge)
        ]

    def _infer(self) -> Inference:
        df = np.minimum(self._degrees_of_freedom(), 1e9)
        enlarged = special.stdtrit(df, 0.975) / special.ndtri(0.975)
        fits = [Rival(self.params, self.bse), *self._rivals()]
        return Inference.of([fit._replace(errors=enlarged * fit.errors) for fit in fits])

    @cached_property
    def _profiles(self) -> list[profiles.Profile]:
        if not self._searched:
            raise ValueError(
                f"No {self._cut_name} was estimated, so none has a profile or interval."
            )
        return profiles.profiles(self._searcher, self._estimates, self._groups)

    def _shown(self, values: Sequence[float] | FloatArray) -> pd.Index:
        """Candidates as the user knows them."""
        return pd.Index(values, dtype=float)

    def _edge_names(self) -> Sequence[Any]:
        raise NotImplementedError

    def _cut_texts(self, structure: Regimes) -> list[str]:
        return [f"{value:.6g}" for value in structure.thresholds]

    @property
    def profile(self) -> pd.Series:
        """The SSR at every candidate that the trimming allows. With several thresholds or dates the
        index has an outer level for each, and the others are held at their estimates."""
        curves = [
            pd.Series(own.ssr[own.allowed], self._shown(own.values[own.allowed]), name="ssr")
            for own in self._profiles
        ]
        curves = [curve.rename_axis("candidate") for curve in curves]
        if len(curves) == 1:
            return curves[0]
        return pd.concat(curves, keys=self._edge_names(), names=[self._cut_name])

    def _intervals(self, alpha: float) -> list[pd.Index]:
        return [self._shown(profile.interval(alpha)) for profile in self._profiles]

    def conf_int_threshold(self, alpha: float = 0.05) -> pd.Series | pd.DataFrame:
        """
        A confidence interval for each estimated threshold, kink or break date.

        It spans the values that a robust likelihood-ratio test does not reject, also beyond the
        trimming (:ref:`regression-intervals`). It presumes that the regimes differ.

        Parameters
        ----------
        alpha : float
            One minus the level.

        Returns
        -------
        Series or DataFrame
            The ``lower`` and ``upper`` limits; for several, a row for each.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> import thresholdur as tur
        >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
        >>> tur.BreakRegression(nile).fit().conf_int_threshold().tolist()
        [1896, 1902]
        """
        found, sides = self._intervals(_options.number(alpha, "alpha", 0, 1)), ["lower", "upper"]
        if len(found) == 1:
            return pd.Series(found[0], sides, name=self._cut_name)
        index = pd.Index(self._edge_names(), name=self._cut_name)
        return pd.DataFrame([list(limits) for limits in found], index, sides)

    def _across(self, values: FloatArray) -> np.ndarray:
        """Candidates as a plot places them."""
        return values

    def plot_profile(self, ax: Any = None, *, alpha: float = 0.05, legend: bool = True) -> Any:
        """
        Plot the likelihood ratio by candidate. The interval is where it is under the critical
        value.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        alpha : float
            As in :meth:`conf_int_threshold`.
        legend : bool
            False leaves it out, as for a grid of plots.

        Returns
        -------
        Figure
        """
        alpha, found = _options.number(alpha, "alpha", 0, 1), self._profiles
        names = [f"Estimate {text}" for text in self._cut_texts(self._structure)]
        curves = {}
        for name, own in zip(names, found, strict=True):
            # Far candidates of a skewed variable would squeeze the rest into a corner.
            near = np.flatnonzero(own.allowed | (own.ratios <= own.critical(alpha)))
            part = slice(max(near[0] - 3, 0), near[-1] + 4)
            curves[name] = self._across(own.values[part]), own.ratios[part]
        label = self._spec.key_name if self._cut_name == "threshold" else "Break date"
        figure = likelihood_ratios(ax, curves, found[0].critical(alpha), 1 - alpha, label)
        return plots.with_legend(legend, ax, figure)

    def _predicted(self, terms: Columns, keys: FloatArray) -> FloatArray:
        """NaN where a row lacks a value."""
        design = Design.of(self._spec.columns(self._structure, terms, keys), keys)
        return np.where(
            np.isnan(keys), np.nan, design.regressors @ self.params[: len(design.names)]
        )
