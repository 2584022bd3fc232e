"""The autoregressive conditional root model."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _options
from .._arrays import FloatArray
from ..base.least_squares import Design, least_squares, require_rows
from ..base.model import Estimates, Structure
from ..base.sample import read_sample
from ..base.terms import lag_names
from .mixture import MixtureModel, Objective
from .results import ACRResults
from .univariate import WARM_UP, Specification


class ACR(MixtureModel):
    r"""
    A random walk with epochs of mean reversion, which grow likelier far from equilibrium.

    .. math:: \Delta y_t = s_t (\rho - 1) y_{t-1} + \sum_{j=1}^{k} b_j \Delta y_{t-j}
              + \varepsilon_t, \qquad \operatorname{logit} P(s_t = 1) = \alpha
              + \beta \sum_{j=1}^{m} \gamma^{j-1} |y_{t-j}|^{q} + \delta' x_t

    with Gaussian errors, :math:`|\rho| < 1`, :math:`\beta \ge 0` and :math:`0 \le \gamma < 1`.
    Values before the sample count as zero.

    Parameters
    ----------
    endog : array_like
    exog : array_like, optional
        Covariates :math:`x_t` of the logit. Lag them yourself if they are not predetermined.
    trend : {"c", "n"}
        Whether to subtract the sample mean first.
    power : float
        The power :math:`q`.
    memory : int
        The number :math:`m` of past values in the logit; ``gamma`` exists when it exceeds one.
    lags : int or {"maic", "aic", "bic", "hqic"}
    rho : float, optional
        Fix the root of the mean-reverting regime; it then leaves `params`.
    max_lags : int, optional
    missing : {"raise", "drop"}

    References
    ----------
    Rahbek, A. and Shephard, N. (2002). Autoregressive conditional root model.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_acr(1000, rho=0.5, alpha=-4, beta=0.3, rng=0)
    >>> model = tur.ACR(y)
    >>> model.param_names
    ['rho', 'alpha', 'beta', 'sigma2']
    >>> model.fit().mle_retvals["converged"]
    True
    """

    _results_class = ACRResults
    _methods = ("newton", "em")
    _warm_up = WARM_UP

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        trend: str = "c",
        power: float = 2.0,
        memory: int = 1,
        lags: int | str = 0,
        rho: float | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c"))
        self.power = _options.number(power, "power", 0, 10)
        self.memory = _options.integer(memory, "memory", 1, _options.MAX_STEPS)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.rho = None if rho is None else _options.number(rho, "rho", -1, 1)
        super().__init__(read_sample(endog, exog, missing=missing))

    def _specify(self, lags: int, rows: slice) -> Specification:
        sample = self._sample
        require_rows(rows.stop - rows.start, 2 * (5 + lags + len(sample.exog_names)))
        options = self.power, self.memory, self.rho, sample.exog[rows], sample.exog_names
        return Specification(lags, rows, *options)

    def _specification_at(self, lags: int) -> Specification:
        return self._specify(lags, self._rows(lags))

    def _require_order(self, lags: int) -> None:
        self._specification_at(lags)

    def _centred(self, structure: Structure) -> FloatArray:
        return self._sample.endog - structure["mean"]

    def _objective(self, structure: Structure, rows: slice) -> Objective:
        return self._specify(structure["lags"], rows).objective(self._centred(structure))

    def _starts(self, objective: Objective, structure: Structure, rows: slice) -> FloatArray:
        specification, y = self._specify(structure["lags"], rows), self._centred(structure)
        response, regressors = specification.regression(y)
        # Least squares refuses, by name, an exact fit and collinear lags or covariates.
        terms = [
            ("const", 1.0),
            *zip(["rho", *lag_names(structure["lags"])], regressors.T, strict=True),
        ]
        least_squares(Design.of(terms, response), self._sample.rounding)
        covariates = zip(specification.exog_names, specification.exog.T, strict=True)
        least_squares(Design.of([("alpha", 1.0), *covariates], response))
        return specification.starts(y, objective)

    def _has_unit_root(self, theta: FloatArray) -> bool:
        return self.rho is None and bool(theta[0] > -1e-7)

    def _regime_parameters(self, objective: Objective) -> list[int]:
        return [0]

    def _residuals(self, estimates: Estimates) -> FloatArray:
        structure = estimates.structure
        objective, rows = self._own_objective(structure), self._rows(structure["lags"])
        _, prior, _, walk_error = objective.observe(estimates.params)[0].T
        pull = objective.theta(estimates.params)[0] * self._centred(structure)[rows.start - 1 : -1]
        return walk_error * np.exp(objective.log_unit) - prior * pull
