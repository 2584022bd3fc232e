"""Information criteria, and the choice of a lag order by them."""

from __future__ import annotations

import math
from typing import Any, cast

import numpy as np

from .._arrays import FloatArray
from .._ext.search.plan import LagRule
from ..inference.lag_choice import choose_lags
from .sample import Sample
from .terms import trend_basis

_VOLATILITY_SCALE = 0.1  # of the modified AIC's kernel, as a share of the sample


def penalty(name: str, nobs: int) -> float:
    """The price of one parameter."""
    return {"aic": 2, "bic": math.log(nobs), "hqic": 2 * math.log(math.log(nobs))}[name]


def criterion(name: str, llf: float, k_params: int, nobs: int) -> float:
    """An information criterion in statsmodels' convention."""
    return -2 * llf + penalty(name, nobs) * k_params


def gaussian_llf(variance: Any, nobs: int) -> float:
    """The log-likelihood at the estimated error variance or covariance matrix."""
    matrix = np.atleast_2d(variance)
    return -nobs / 2 * (len(matrix) * math.log(2 * math.pi * math.e) + np.linalg.slogdet(matrix)[1])


def default_max_lags(nobs: int, per_lag: int = 1) -> int:
    """Schwert's rule, cut so that lags take at most a tenth of the degrees of freedom."""
    return min(math.ceil(12 * (nobs / 100) ** 0.25), max(nobs // (10 * per_lag), 1))


def lag_rule(name: str, max_lags: int, trends: FloatArray, terms: FloatArray) -> LagRule:
    """A criterion for the Dickey-Fuller regression with the orthonormal `terms`, of a series net
    of `trends`.

    "maic" is Ng and Perron's (2001), which has no such terms. The series is first rescaled by its
    volatility, as in Cavaliere, Phillips, Smeekes and Taylor (2015).
    """
    decay = math.exp(-1 / (_VOLATILITY_SCALE * trends.shape[1]))
    if name == "maic":
        return LagRule(max_lags, 2.0, True, trends, terms[:0], decay)
    return LagRule(max_lags, penalty(name, terms.shape[1]), False, trends, terms, decay)


class LagChoice:
    """Mixin of models."""

    lags: int | str | None
    max_lags: int | None
    trend: str

    @property
    def _sample(self) -> Sample:
        raise NotImplementedError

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

    def _lag_series(self) -> FloatArray:
        """The series whose linear Dickey-Fuller regression the modified AIC reads."""
        return self._sample.endog - self._sample.endog[0] * (self.trend != "n")

    @property
    def _lag_trend(self) -> str:
        """The deterministic terms that are taken out of `_lag_series`."""
        return self.trend

    def _lag_rule(self) -> LagRule | None:
        """How replications choose their order; None if it was given.

        They take any criterion from the linear regression. The ordinary ones chose the data's order
        from a search at each, which would cost a replication as many searches.
        """
        if not isinstance(self.lags, str):
            return None
        largest = self._candidate_lags(self.max_lags)[-1]
        rows = self._rows(largest)
        nobs, trend = rows.stop - rows.start, self._lag_trend
        return lag_rule(
            self.lags, largest, trend_basis(trend, nobs + largest + 1), trend_basis(trend, nobs)
        )

    def _modified_order(self) -> int:
        return int(choose_lags(cast(LagRule, self._lag_rule()), self._lag_series())[0])

    def _require_order(self, lags: int) -> None:
        """Refuse an order that the sample is too short for."""
        raise NotImplementedError

    def _chosen_lags(self) -> Any:
        """The given order, or the criterion's choice on the rows that all orders can use."""
        if not isinstance(self.lags, str):
            return self.lags
        orders = self._candidate_lags(self.max_lags)
        if self.lags == "maic":
            self._require_order(orders[-1])
            return self._modified_order()
        rows = self._rows(orders[-1])
        values = {
            order: criterion(self.lags, *self._likelihood(order, rows), rows.stop - rows.start)
            for order in reversed(orders)  # the largest first, to fail at once if it is too large
        }
        return min(orders, key=values.__getitem__)
