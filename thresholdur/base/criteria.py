"""Information criteria, and the choice of a lag order by them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np


def criterion(name: str, llf: float, k_params: int, nobs: int) -> float:
    """An information criterion in statsmodels' convention."""
    penalty = {"aic": 2, "bic": math.log(nobs), "hqic": 2 * math.log(math.log(nobs))}[name]
    return -2 * llf + penalty * k_params


def gaussian_llf(variance: Any, nobs: int) -> float:
    """The log-likelihood at the estimated error variance or covariance matrix."""
    matrix = np.atleast_2d(variance)
    return -nobs / 2 * (len(matrix) * math.log(2 * math.pi * math.e) + np.linalg.slogdet(matrix)[1])


def default_max_lags(nobs: int, per_lag: int = 1) -> int:
    """Schwert's rule, cut so that lags take at most a tenth of the degrees of freedom."""
    return min(math.ceil(12 * (nobs / 100) ** 0.25), max(nobs // (10 * per_lag), 1))


class LagChoice:
    """Mixin of models."""

    lags: int | str | None
    max_lags: int | None

    def _rows(self, lags: Any) -> slice:
        """The rows that a model with this lag order explains."""
        raise NotImplementedError

    def _likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        """The maximised log-likelihood on `rows`, and the number of parameters."""
        raise NotImplementedError

    def _coefficients_per_lag(self) -> int:
        return 1

    def _candidate_lags(self, max_lags: int | None) -> range:
        if max_lags is None:
            rows = self._rows(0)
            max_lags = default_max_lags(rows.stop - rows.start, self._coefficients_per_lag())
        return range(max_lags + 1)

    def _chosen_lags(self) -> Any:
        """The given order, or the criterion's choice on the rows that all orders can use."""
        if not isinstance(self.lags, str):
            return self.lags
        orders = self._candidate_lags(self.max_lags)
        rows = self._rows(orders[-1])
        values = {
            order: criterion(self.lags, *self._likelihood(order, rows), rows.stop - rows.start)
            for order in reversed(orders)  # the largest first, to fail at once if it is too large
        }
        return min(orders, key=values.__getitem__)
