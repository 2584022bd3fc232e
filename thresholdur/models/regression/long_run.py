"""Long-run coefficients by regime, where the dependent variable has its own lags."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.entries import long_run_entries
from ...estimation.rivals import Rival
from ...report.columns import Entry
from ...report.frames import TableFrame
from ...report.methods import listed
from ...resampling.coefficients import Inference
from .fitted import FittedRegimes


class WithLongRun(FittedRegimes):
    def long_run_summary(self, alpha: float = 0.05) -> TableFrame:
        """
        Each regime's long-run coefficients, if a regressor is a lag of the dependent variable.

        They are the short-run ones over one less the sum of those of the lags, and hold if the
        regime lasts. Where that sum is one or more there is no long run, and they are NaN. A
        regressor's lags are summed under its name, and changes of other terms have no row. In a
        regression of a change on its lagged level, the long run is that of the level.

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
        alpha, structure = _options.number(alpha, "alpha", 0, 1), self._structure
        if not self._has_long_run:
            raise ValueError(
                "A long run needs a lag of the dependent variable among the regressors, in its own "
                "units and inside no other term, and a term beside it."
            )
        cov, rows, offset = self.cov_params(), {}, 0 if structure.in_changes else 1
        inference = self._answers() or Inference.of([Rival(self.params, self.bse)])
        for regime in self._regime_names:
            root = self._sum_of(structure.roots, regime)
            speed = offset - root @ self.params
            for terms in structure.long_run:
                top = self._sum_of(terms, regime)
                value = top @ self.params / speed if speed > 0 else np.nan
                gradient = (top + value * root) / speed
                limits = cast(Inference, inference).ratio_interval(
                    np.array([top, -root]), offset, cov, alpha
                )
                rows[regime, terms[0]] = [value, np.sqrt(gradient @ cov @ gradient), *limits]
        index = pd.MultiIndex.from_tuples(rows, names=["regime", "term"])
        table = TableFrame([*rows.values()], index, ["estimate", "std err", "lower", "upper"])
        note = f"{100 * (1 - alpha):g}% intervals by Fieller's method, over all plausible fits."
        table.attrs = {"title": "Long-run coefficients", "notes": [note]}
        return table

    @property
    def long_run_params(self) -> pd.Series:
        """The estimates of :meth:`long_run_summary`, by regime and term."""
        return pd.Series(self.long_run_summary()["estimate"])

    @property
    def _has_long_run(self) -> bool:
        return bool(self._structure.roots and self._structure.long_run)

    def _long_run_caveats(self) -> list[str]:
        if not self._has_long_run:
            return []
        table = self.long_run_summary()
        if not len(regimes := table.index[np.isinf(table["upper"])].unique("regime")):
            return []
        where = f" ({listed([*regimes])})" if self.k_regimes > 1 else ""
        return [
            f"The data cannot rule out that there is no long run{where}, so its intervals have no "
            "limits, whatever its standard errors."
        ]

    def _sum_of(self, terms: Sequence[str], regime: str) -> FloatArray:
        """The weights that add up these terms' coefficients in one regime."""
        return 1.0 * np.isin(self._names, [*terms, *(f"{term}.{regime}" for term in terms)])

    def _long_run_entries(self) -> list[Entry]:
        if not self._has_long_run:
            return []
        table = self.long_run_summary()
        names = [
            term if self.k_regimes == 1 else f"{term}.{regime}" for regime, term in table.index
        ]
        figures = (dict(zip(names, table[own], strict=True)) for own in ("estimate", "std err"))
        return long_run_entries(*figures)
