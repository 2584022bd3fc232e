"""Long-run coefficients by regime, where the dependent variable has its own lags."""

from __future__ import annotations

from typing import cast

import numpy as np
import pandas as pd

from ... import _options
from ...base.entries import long_run_entries
from ...estimation.rivals import Rival
from ...report.columns import Entry
from ...report.frames import TableFrame
from ...resampling.coefficients import Inference
from .fitted import FittedRegimes


class WithLongRun(FittedRegimes):
    def long_run_summary(self, alpha: float = 0.05) -> TableFrame:
        """
        Each regime's long-run coefficients, if a regressor is a lag of the dependent variable.

        They are the short-run ones over one less the sum of those of the lags, and hold if the
        regime lasts. Where that sum is one or more there is no long run, and they are NaN.

        Parameters
        ----------
        alpha : float
            One minus the level of the intervals. They are Fieller's, allow for the search, and have
            no limits if the sum may be one.

        Returns
        -------
        TableFrame
            By regime and term: ``estimate``, ``std err``, ``lower`` and ``upper``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> rule, data = "tbilrate ~ lag(tbilrate) + infl", tur.load_macro()
        >>> model = tur.ThresholdRegression.from_formula(rule, data, threshold_var="unemp")
        >>> model.fit().long_run_summary().loc["below"].index.tolist()
        ['const', 'infl']
        """
        alpha, lags = _options.number(alpha, "alpha", 0, 1), self._structure.own_lags
        if not lags:
            raise ValueError(
                "No regressor is a lag of the dependent variable; params are the long run."
            )
        cov, rows = self.cov_params(), {}
        inference = self._answers() or Inference.of([Rival(self.params, self.bse)])
        for regime in self._regime_names:
            own = {
                n.removesuffix(f".{regime}"): n for n in self._names if self._holds_in(n, regime)
            }
            root = 1.0 * np.isin(self._names, [own[name] for name in lags if name in own])
            speed = 1 - root @ self.params
            for term in (term for term in own if term not in lags):
                top = 1.0 * np.equal(self._names, own[term])
                value = top @ self.params / speed if speed > 0 else np.nan
                gradient = (top + value * root) / speed
                limits = cast(Inference, inference).ratio_interval(
                    np.array([top, -root]), 1, cov, alpha
                )
                rows[regime, term] = [value, np.sqrt(gradient @ cov @ gradient), *limits]
        index = pd.MultiIndex.from_tuples(rows, names=["regime", "term"])
        table = TableFrame([*rows.values()], index, ["estimate", "std err", "lower", "upper"])
        note = f"{100 * (1 - alpha):g}% intervals by Fieller's method, over all plausible fits."
        table.attrs = {"title": "Long-run coefficients", "notes": [note]}
        return table

    @property
    def long_run_params(self) -> pd.Series:
        """The estimates of :meth:`long_run_summary`, by regime and term."""
        return pd.Series(self.long_run_summary()["estimate"])

    def _holds_in(self, name: str, regime: str) -> bool:
        others = (other for other in self._regime_names if other != regime)
        return name not in {f"{t}.{other}" for other in others for t in self._spec.switching_names}

    def _long_run_entries(self) -> list[Entry]:
        if not self._structure.own_lags:
            return []
        table = self.long_run_summary()
        names = [
            term if self.k_regimes == 1 else f"{term}.{regime}" for regime, term in table.index
        ]
        figures = (dict(zip(names, table[own], strict=True)) for own in ("estimate", "std err"))
        return long_run_entries(*figures)
