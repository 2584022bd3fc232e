"""Information criteria, and the choice of a lag order by them."""

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .. import _options
from .._ext.search import fastest
from .._ext.search.plan import LagRule, in_groups
from .._types import FloatArray, IndexArray
from .least_squares import Design, least_squares, weigh
from .terms import trend_basis

_VOLATILITY_SCALE = 0.1  # the bandwidth of the modified AIC's kernel, as a share of the sample
COUNTING = (
    "Criteria set side by side count every estimated coefficient, mean, threshold and break date, "
    "and no error variance."
)


def penalty(name: str, nobs: int) -> float:
    """The price of one parameter."""
    return {"aic": 2, "bic": math.log(nobs), "hqic": 2 * math.log(math.log(nobs))}[name]


def criterion(name: str, llf: float, k_params: int, nobs: int) -> float:
    """An information criterion in statsmodels' convention."""
    return -2 * llf + penalty(name, nobs) * k_params


def criteria(llf: float, k_params: int, nobs: int) -> dict[str, float]:
    """AIC, BIC and HQIC, by name."""
    return {name: criterion(name, llf, k_params, nobs) for name in _options.CRITERIA}


def gaussian_llf(variance: Any, nobs: int) -> float:
    """The log-likelihood at the estimated error variance or covariance matrix."""
    matrix = np.atleast_2d(variance)
    return -nobs / 2 * (len(matrix) * math.log(2 * math.pi * math.e) + np.linalg.slogdet(matrix)[1])


def residual_llf(resid: FloatArray, sqrt_weights: FloatArray | None) -> float:
    """The Gaussian log-likelihood of the residuals of one equation or several."""
    errors = weigh(resid, sqrt_weights)
    jacobian = 0.0 if sqrt_weights is None else np.log(sqrt_weights).sum() * resid[0].size
    return gaussian_llf(errors.T @ errors / len(errors), len(errors)) + jacobian


def default_max_lags(nobs: int, per_lag: int = 1, name: Any = "aic") -> int:
    """Schwert's rule, cut so that lags take at most a tenth of the degrees of freedom.

    The modified AIC gets at most a twentieth of the rows, since every further order is one more at
    which the root of a stationary series may happen to look large.
    """
    largest = min(math.ceil(12 * (nobs / 100) ** 0.25), max(nobs // (10 * per_lag), 1))
    if name == "maic":
        return min(largest, max(math.ceil(nobs / 20), 3))
    return largest


def order_by_bic(equations: Callable[[int], list[Design]], max_lags: int) -> int:
    """BIC's lag order for a linear system, from its `equations` at each order on the rows that all
    orders share. An order that cannot be fitted ends the search."""
    nobs, values = len(equations(max_lags)[0].matrix), []
    with contextlib.suppress(ValueError):
        for lags in range(max_lags + 1):
            designs = [design.last_rows(nobs) for design in equations(lags)]
            resid = np.column_stack([least_squares(design).resid for design in designs])
            llf = residual_llf(resid, designs[0].sqrt_weights)
            values.append(criterion("bic", llf, len(designs) * len(designs[0].names), nobs))
    return int(np.argmin(values)) if values else 0


def _stationary_ratio(trend: str, regressors: int) -> float:
    """Halfway between the 1% and 5% points of the Dickey-Fuller or Engle-Granger t-ratio."""
    from statsmodels.tsa.adfvalues import mackinnoncrit

    tabulated = "c" if trend == "n" and regressors else trend
    return float(mackinnoncrit(min(1 + regressors, 12), tabulated)[:2].mean())


def lag_rule(
    name: str, max_lags: int, trend: str, length: int, sqrt_weights: FloatArray | None = None,
    seasons: Sequence[tuple[str, Any]] = (), regressors: int = 0,
) -> LagRule:  # fmt: skip
    """A criterion for the Dickey-Fuller regression of a series of this `length`, whose changes
    are first multiplied by the last of any `sqrt_weights`. It may be the residual on some
    integrated `regressors`.

    "maic" is Ng and Perron's (2001), which has no deterministic terms. The series is first
    rescaled by its volatility, as in Cavaliere, Phillips, Smeekes and Taylor (2015). It is made for
    roots near one. Far from there it leaves out the lags of a cycle, and adds others until the root
    happens to look large. So it takes no fewer lags than BIC, and no more if its own regression
    rejects a unit root.
    """
    decay, nobs = math.exp(-1 / (_VOLATILITY_SCALE * length)), length - max_lags - 1
    trends, terms = (trend_basis(trend, count, None, seasons) for count in (length, nobs))
    sqrt_weights = None if sqrt_weights is None else sqrt_weights[-length:]
    if name == "maic":
        stationary = _stationary_ratio(trend, regressors)
        return LagRule(max_lags, 2.0, True, trends, terms[:0], decay, sqrt_weights, 0, stationary)
    return LagRule(max_lags, penalty(name, nobs), False, trends, terms, decay, sqrt_weights)


def choose_lags(rule: LagRule, paths: FloatArray) -> IndexArray:
    """The order for each column of `paths`, of which the rule reads the last rows."""
    paths = paths.reshape(len(paths), -1)[-rule.trends.shape[1] :]
    return np.maximum(fastest.choose_lags(rule, in_groups(paths))[: paths.shape[1]], rule.min_lags)


def by_order(orders: IndexArray, compute: Callable[[int, IndexArray], FloatArray]) -> FloatArray:
    """Each sample's statistic, from `compute(order, the samples that chose it)`."""
    found = [
        compute(order, np.flatnonzero(orders == order)) for order in np.unique(orders).tolist()
    ]
    return np.concatenate(found)[np.argsort(np.argsort(orders, kind="stable"))]
