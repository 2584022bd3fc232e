"""The short-run dynamics around switching equilibria."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._arrays import FloatArray
from .._tables import Table
from ..base.gap import half_life
from ..base.least_squares import Design, require_rows
from ..base.model import Structure
from ..base.recursion import Chain, Recursion
from ..base.summary import TestMethods, frame_table
from ..base.terms import change, lag_names, lagged_changes, shifted
from ..base.threshold import ThresholdModel
from ..base.threshold_results import ThresholdResults
from ..inference.long_run import drifts
from .model import ThresholdCointegration


class QuasiECMResults(ThresholdResults):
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

    _title = "Quasi-error-correction results"
    _static = True

    @property
    def long_run(self) -> Any:
        """The first step, as ThresholdCointegrationResults."""
        self._require_own_estimates()
        return self.model._first_step

    @property
    def _speeds(self) -> list[str]:
        return [name for name in self._estimates.names if name.startswith("adjustment")]

    @property
    def half_life(self) -> float | pd.Series:
        """Periods for a deviation to halve, by regime if the speeds differ; infinite if never."""
        lives = [half_life(self._named(name)) for name in self._speeds]
        return (
            lives[0] if len(lives) == 1 else pd.Series(lives, self._regime_names, name="half-life")
        )

    def adjustment_summary(self, alpha: float = 0.05) -> pd.DataFrame:
        """The adjustment and its half-life, with intervals that take cointegration as given."""
        count = len(self._speeds)
        speeds = np.column_stack([self.params, self.conf_int(alpha)])[:count]
        lives = np.vectorize(half_life, otypes=[float])(speeds)
        lives[:, 1:] = np.sort(lives[:, 1:], axis=1)
        lives[(speeds[:, 1] < -1) & (speeds[:, 2] > -1), 1] = 0
        columns = ["estimate", "lower", "upper", "half-life", "half-life lower", "half-life upper"]
        return pd.DataFrame(np.hstack([speeds, lives]), self._speeds, columns)

    def _searched_regression(self) -> Any:
        return self.long_run._searched_regression()

    def _chosen_options(self) -> dict[str, Any]:
        chosen = {name: self._structure[name] for name in ("lags", "leads_lags", "drift")}
        return {**chosen, "max_lags": None}

    def _recursion(self, model: Any) -> Recursion:
        """The state is the deviation. Its change depends on the last regime as well as this one,
        so the recursion's regime is the pair, numbered 2 * last + this."""
        nobs, structure = model._sample.nobs, self._structure
        equilibria = model._long_run._equilibria(structure["long_run"])
        carried = np.empty((nobs, 2))
        for regime in (0, 1):
            terms = model._switching_terms(np.full(nobs, 1.0 - regime), structure["drift"])
            carried[:, regime] = sum(self._named(name) * values for name, values in terms.items())
        carried -= equilibria
        offsets = carried[:, None, :] - np.roll(carried, 1, axis=0)[:, :, None]
        single, speeds = self._chain(model), np.resize(self.params[: len(self._speeds)], 4)
        last = np.r_[-1, single.codes[:-1]]
        pairs = np.where((last >= 0) & (single.codes >= 0), 2 * last + single.codes, -1)
        moves = np.zeros((4, 4))
        moves[::2, :2], moves[1::2, 2:] = single.transition
        return Recursion(
            self.model._gap(structure), offsets, speeds,
            [self._named(n) for n in lag_names(self.lags)],
            chain=Chain(pairs, moves), observed_shift=np.tile(equilibria, 2),
        )  # fmt: skip

    def _nonstandard(self) -> list[str]:
        # The first step's error is as large as these coefficients' own.
        names = self._estimates.names
        return self._speeds + [n for n in names if n.startswith("switch.") or n == "const"]

    def _tables(self) -> list[Table]:
        speeds = self.adjustment_summary().set_axis(
            ["coef", "[0.025", "0.975]", "half-life", "[0.025", "0.975]"], axis=1
        )
        long_run = frame_table(self.model._equilibria_frame(self._structure), "Long run")
        return [frame_table(speeds, "Given cointegration"), long_run, *super()._tables()]

    def _test_methods(self) -> TestMethods:
        return self.long_run._test_methods()

    def _paper_methods(self) -> TestMethods:
        return self.long_run._paper_methods()

    def _paper_note(self) -> str:
        return self.long_run._paper_note()

    def _conclusions(self, tests: Any) -> list[str]:
        stuck = [name for name in self._speeds if self._named(name) >= 0]
        return [
            "The tests are those of the long-run regression.",
            *self.long_run._conclusions(tests),
            *(f"Deviations do not shrink: {name} is not negative." for name in stuck),
        ]

    def _serial_caveat(self) -> list[str]:
        voids = "The residuals look autocorrelated, which voids the adjustment and its interval"
        return [f"{voids}; {self._serial_cure()}."]


class QuasiECM(ThresholdModel):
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
    Peng Zhou, J. Y. (2019). Essays on threshold models with unit roots, chapter 3.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.simulate_threshold_cointegration(2000, slopes=(2, 1), error_ar=0.5, rng=0)
    >>> results = tur.QuasiECM.from_formula("y ~ x", data, threshold_var="z").fit()
    >>> float(results.params["adjustment"].round(1))
    -0.5
    """

    _results_class = QuasiECMResults

    def __init__(
        self,
        endog: Any,
        exog: Any,
        threshold_var: Any,
        *,
        trend: str = "c",
        lags: int | str = 0,
        delay: int | Sequence[int] = 1,
        threshold: str | float = "estimate",
        trim: float = 0.15,
        leads_lags: int | str | None = None,
        regime_adjustment: bool = False,
        drift: bool | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        by_criterion = isinstance(leads_lags, str)
        self._long_run = long_run = ThresholdCointegration(
            endog, exog, threshold_var, trend=trend, leads_lags=leads_lags, delay=delay,
            threshold=threshold, trim=trim, max_lags=max_lags if by_criterion else None,
            missing=missing,
        )  # fmt: skip
        own_limit = None if by_criterion and not isinstance(lags, str) else max_lags
        self.lags, self.max_lags = _options.lag_order(lags, "lags", own_limit)[0], max_lags
        self.trend, self.leads_lags = long_run.trend, long_run.leads_lags
        self.regime_adjustment = _options.flag(regime_adjustment, "regime_adjustment")
        self.drift = None if drift is None else _options.flag(drift, "drift")
        if self.drift is False and self.trend == "ct":
            raise ValueError("trend='ct' implies a drift; leave drift out.")
        self._set_delay(delay, shortest=0)
        self._set_threshold(threshold, trim)
        super().__init__(long_run._sample)

    @cached_property
    def _first_step(self) -> Any:
        return self._long_run.fit()

    def _rows(self, lags: int) -> slice:
        first = self._sample.first_row(0, self._delays[-1]) + lags + 1
        return slice(first, max(self._sample.nobs, first))

    def _require_order(self, lags: int) -> None:
        self._locate(lags, self._rows(lags))

    def _lag_series(self) -> FloatArray:
        return self._gap(self._locate(0, self._rows(0)))

    def _locate(self, lags: int, rows: slice) -> Structure:
        first = self._first_step._results
        require_rows(rows.stop - rows.start, lags + 2 * len(first.equilibria) + 4)
        drift = drifts(self._sample.exog) if self.drift is None else self.drift
        return {
            **first._structure,
            "lags": lags,
            "leads_lags": first.lags,
            "drift": self.trend == "ct" or drift,
            "long_run": first.equilibria.to_numpy().ravel(),
        }

    def _equilibria_frame(self, structure: Structure) -> pd.DataFrame:
        terms = list(self._long_run._level_terms(slice(0, 0)))
        return pd.DataFrame(structure["long_run"].reshape(-1, 2), terms, ["below", "above"])

    def _below(self, structure: Structure) -> FloatArray:
        """The indicator for every row of the sample; zero while it is unknown."""
        known = slice(self._rows(0).start - 1, self._sample.nobs)
        return np.r_[np.zeros(known.start), self._masks(structure, known)[0]]

    def _gap(self, structure: Structure) -> FloatArray:
        equilibria = self._long_run._equilibria(structure["long_run"])
        return self._sample.endog - np.where(self._below(structure), *equilibria.T)

    def _switching_terms(self, below: FloatArray, drift: bool) -> dict[str, FloatArray]:
        """Levels whose changes carry the equilibrium forward."""
        sample = self._sample
        regressors = dict(zip(sample.exog_names, sample.exog.T, strict=True))
        terms = {f"diff.{name}": values for name, values in regressors.items()}
        terms.update({f"switch.{name}": below * values for name, values in regressors.items()})
        if self.trend != "n":
            terms["switch.const"] = below
        time = np.arange(1.0, sample.nobs + 1)
        if drift:
            terms["const"] = time
        if self.trend == "ct":
            terms["switch.trend"] = below * time
        return terms

    def _design(self, structure: Structure, rows: slice) -> Design:
        below, gap = self._below(structure), self._gap(structure)
        columns: list[tuple[str, Any]] = [("adjustment", shifted(gap, 1, rows))]
        if self.regime_adjustment:
            columns = self._by_regime(*columns[0], [below[rows], 1 - below[rows]])
        terms = self._switching_terms(below, structure["drift"])
        columns += [(name, change(values, 0, rows)) for name, values in terms.items()]
        columns += lagged_changes(gap, structure["lags"], rows).items()
        return Design.of(columns, change(self._sample.endog, 0, rows))
