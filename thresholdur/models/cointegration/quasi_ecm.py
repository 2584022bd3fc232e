"""The short-run dynamics around switching equilibria."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, Tests
from ...base.dynamic_threshold_results import DynamicThresholdResults
from ...base.entries import long_run_entries
from ...base.inference import Roles
from ...base.linear_models import without_threshold
from ...base.model import MODELS, Model
from ...base.regression import ThresholdModel
from ...base.results import Results
from ...data.sample import Sample
from ...dynamics.half_lives import Deviation, linear_half_life
from ...dynamics.recursion import Recursion
from ...dynamics.responses import half_life
from ...estimation.covariance import SIEVE
from ...report.columns import Entry
from ...report.tables import Report, frame_table
from ...resampling.hypothesis import HypothesisTest
from ...stattests.diagnostics import Residuals, serial_caveat
from .model import ThresholdCointegration
from .results import ThresholdCointegrationResults
from .specs import CorrectionStructure, LongRun, QuasiCorrection


class QuasiECMResults(DynamicThresholdResults):
    """
    Results of :class:`QuasiECM`. `threshold` and `profile` belong to the long-run regression.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.simulate_threshold_cointegration(300, slopes=(2, 1), error_ar=0.5, rng=0)
    >>> results = tur.QuasiECM(data["y"], data["x"], data["z"]).fit()
    >>> list(results.adjustment_summary().columns)
    ['estimate', 'lower', 'upper', 'half-life', 'half-life lower', 'half-life upper']
    """

    model: QuasiECM
    _spec: QuasiCorrection
    _structure: CorrectionStructure
    _test_of_roots = "test_cointegration() of long_run"
    _title = "Quasi-error-correction results"
    _lagged_name = "gap"
    _kept = (*DynamicThresholdResults._kept, "_half_lives")

    @property
    def long_run(self) -> ThresholdCointegrationResults:
        """The first step, as ThresholdCointegrationResults."""
        self._require_own_estimates()
        return self._first_step

    @cached_property
    def _first_step(self) -> ThresholdCointegrationResults:
        return self.model._long_run._fitted(self._weighting, SIEVE, None, None)

    @property
    def _speeds(self) -> list[str]:
        return list(self._estimates.names[: 2 if self._spec.regime_adjustment else 1])

    @property
    def half_life(self) -> float | pd.Series:
        """Periods for a deviation to halve, by regime if the speeds differ, as in
        :meth:`half_life_table`."""
        if not self._spec.regime_adjustment:
            return linear_half_life(self.params[0], self._estimates.lag_coefs)
        return pd.Series(self._half_lives, self._regime_names, name="half-life", copy=True)

    @cached_property
    def _half_lives(self) -> FloatArray:
        if self._stored_resid is None:  # in a file of an earlier format, they were those of rho
            return np.array([half_life(self._estimates[name]) for name in self._speeds])
        return self.half_life_table(reps=0, progress=False)["estimate"].to_numpy()[1:]

    def adjustment_summary(self, alpha: float = 0.05) -> pd.DataFrame:
        """
        The adjustment with its interval, and the half-life at each of those speeds, were the regime
        to last.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals.
        """
        count = len(self._speeds)
        speeds = np.column_stack([self.params, self.conf_int(alpha)])[:count]
        lag_coefs = self._estimates.lag_coefs
        lives = np.array([[linear_half_life(rho, lag_coefs) for rho in row] for row in speeds])
        lives[speeds >= 0] = np.inf
        lives[:, 1:] = np.sort(lives[:, 1:], axis=1)
        lives[(speeds[:, 1] < -1) & (speeds[:, 2] > -1), 1] = 0
        columns = ["estimate", "lower", "upper", "half-life", "half-life lower", "half-life upper"]
        return pd.DataFrame(np.hstack([speeds, lives]), self._speeds, columns)

    def test_linearity(self, *args: Any, **kwargs: Any) -> HypothesisTest:
        """
        The test of a single equilibrium in the long-run regression.

        Parameters
        ----------
        *args, **kwargs
            For :meth:`ThresholdCointegrationResults.test_linearity`.
        """
        return self.long_run.test_linearity(*args, **kwargs)

    @property
    def _search(self) -> LongRun:
        return self._spec.long_run

    @property
    def _search_lags(self) -> int:
        return self._structure.leads_lags

    def _chosen_options(self) -> dict[str, Any]:
        chosen = {name: getattr(self._structure, name) for name in ("lags", "leads_lags", "drift")}
        return {**chosen, "max_lags": None}

    def _linear_model(self) -> Model[Results]:
        model = self.model
        return MODELS["AsymmetricECM"]._from_sample(
            *without_threshold(self), trend=model.trend, seasonal=model.seasonal,
            period=model.period, lags=self.lags, conditional=True, k_regimes=1,
        )  # fmt: skip

    def _recursion(self, ahead: Sample) -> Recursion:
        return self._spec.recursion(self._estimates, ahead)

    def _deviation(self, equation: str | None) -> Deviation:
        deviation = super()._deviation(equation)
        return deviation if self._spec.regime_adjustment else replace(deviation, regimes=())

    def _long_run_entries(self) -> list[Entry]:
        names = self._search.equilibrium_names
        return long_run_entries(dict(zip(names, self._structure.long_run, strict=True)))

    def _attractor_path(self) -> FloatArray:
        return self._search.attractor(self._structure, self._structure.long_run)

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        # Each switch turns the first step's error into noise, as large as these coefficients' own.
        switches = [name for name in self._names if name.startswith("switch.") or name == "const"]
        return Roles(self._speeds, others=self._speeds + switches)

    def _report(self) -> Report:
        speeds, bounds = self.adjustment_summary(), ["[0.025", "0.975]"]
        speeds.columns = ["coef", *bounds, "half-life", *bounds]
        frames = {"Within a regime": speeds}
        frames["Long run"] = self._search.coefficients(self._structure.long_run)
        tables = [frame_table(frame, head, name=self._words.term) for head, frame in frames.items()]
        return Report(tables=tables) + super()._report()

    def _regime_sentences(self) -> list[str]:
        first, order = "The long run is estimated first, by", self._first_step.lags
        how = (
            "static least squares" if order is None else f"dynamic OLS with {order} leads and lags"
        )
        return [f"{first} {how}.", *super()._regime_sentences()]

    def _battery(self) -> Battery:
        return replace(self.long_run._battery(), conclude=self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        stuck = [name for name in self._speeds if self._estimates[name] >= 0]
        return [
            "The tests are those of the long-run regression.",
            *self.long_run._conclusions(tests),
            *(f"Deviations do not shrink: {name} is not negative." for name in stuck),
        ]

    def _residuals(self) -> Residuals:
        caveat = serial_caveat(self._spec.order == "maic", "the adjustment and its interval")
        return replace(super()._residuals(), if_correlated=caveat)


class QuasiECM(ThresholdModel[QuasiECMResults]):
    r"""
    Error correction towards the equilibria of :class:`ThresholdCointegration`, in two steps.

    .. math:: \Delta y_t = \rho e_{t-1} + \beta' \Delta x_t + \gamma' \Delta (I_t x_t)
              + c \Delta I_t + \sum_{j=1}^{k} b_j \Delta e_{t-j} + v_t

    :math:`e` is the deviation from the current regime's equilibrium, and :math:`I_t = 1` in the
    regime "below". The parameters are ``adjustment``, ``diff.<x>``, ``switch.<x>``,
    ``switch.const`` and ``diff.L<j>``. Without the switching terms, :math:`\rho` would be
    estimated inconsistently. ``trend="ct"`` adds ``const`` and ``switch.trend``.

    Parameters
    ----------
    endog, exog, threshold_var, trend, delay, threshold, trim, missing
        As in :class:`ThresholdCointegration`.
    fixed_long_run, seasonal, period
        Likewise. The changes of these terms enter the equation above.
    lags : int or {"maic", "aic", "bic", "hqic"}
        Lagged changes of the deviation. Those of `endog` itself jump at every switch.
    leads_lags : int, {"aic", "bic", "hqic"} or None
        Of the long-run regression.
    regime_adjustment : bool
        A speed for each regime, ``adjustment.below`` and ``adjustment.above``.
    drift : bool, optional
        Add ``const``, without which a drift in the regressors biases the estimates. By default
        it is added if some regressor's mean change is three standard errors from zero.
    max_lags : int, optional
        The largest order that either criterion may choose.

    References
    ----------
    Peng Zhou (2019), chapter 3; see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.simulate_threshold_cointegration(2000, slopes=(2, 1), error_ar=0.5, rng=0)
    >>> results = tur.QuasiECM.from_formula("y ~ x", data, threshold_var="z").fit()
    >>> float(results.params["adjustment"].round(1))
    -0.5
    """

    _results_class = QuasiECMResults
    _described = "the quasi-error-correction model of Peng Zhou (2019)"
    _controls = "fixed_long_run"

    def __init__(
        self,
        endog: Any,
        exog: Any,
        threshold_var: Any,
        *,
        trend: str = "c",
        lags: int | str = "maic",
        delay: int | Sequence[int] = 1,
        threshold: str | float = "estimate",
        trim: float = 0.15,
        leads_lags: int | str | None = "bic",
        regime_adjustment: bool = False,
        drift: bool | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
        fixed_long_run: Any = None,
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        by_criterion = isinstance(leads_lags, str)
        self._long_run = long_run = ThresholdCointegration(
            endog, exog, threshold_var, trend=trend, leads_lags=leads_lags, delay=delay,
            threshold=threshold, trim=trim, max_lags=max_lags if by_criterion else None,
            missing=missing, fixed_long_run=fixed_long_run, seasonal=seasonal, period=period,
        )  # fmt: skip
        own_limit = None if by_criterion and not isinstance(lags, str) else max_lags
        self.lags, self.max_lags = _options.lag_order(lags, "lags", own_limit)[0], max_lags
        self.trend, self.leads_lags = long_run.trend, long_run.leads_lags
        self.seasonal, self.period = long_run.seasonal, long_run.period
        self.regime_adjustment = _options.flag(regime_adjustment, "regime_adjustment")
        self.drift = None if drift is None else _options.flag(drift, "drift")
        if self.drift is False and self.trend == "ct":
            raise ValueError("trend='ct' implies a drift; leave drift out.")
        self._set_delay(delay, shortest=0)
        self._set_threshold(threshold, trim)
        super().__init__(long_run._sample)

    def _specify(self, sample: Sample) -> QuasiCorrection:
        options = self._long_run._specify(sample), self.regime_adjustment, self.drift
        return QuasiCorrection(sample, self.trend, self.lags, self.max_lags, *options)
