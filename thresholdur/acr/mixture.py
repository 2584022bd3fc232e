"""Maximum likelihood for models whose latent regime has a logistic probability."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from .. import _options
from .._arrays import FloatArray
from .._ext.acr.likelihoods import Likelihood
from ..base.model import Estimates, Model, Structure

NEWTON_LIMIT, EM_LIMIT = 200, 10_000
_COV_TYPES = {
    **dict.fromkeys(("oim", "nonrobust"), "oim"),
    "opg": "opg",
    **dict.fromkeys(("sandwich", "robust", "hc0"), "sandwich"),
}
BOUNDARIES = {
    "step": "The likelihood is highest in the limit where the probability is a step function, so "
    "the logit's coefficients are arbitrary in size and have no standard errors. The others' take "
    "the step as known; a threshold model says the same more simply.",
    "linear": "The fit is on the boundary where the process is always in the mean-reverting "
    "regime: it is linear, and the logit is not identified.",
    "unit root": "The fit is on the boundary where the process always has a unit root, so the "
    "mean-reverting regime and the logit are not identified.",
    "bound": "The fit is on the boundary of the parameter space in {names}, where standard errors "
    "have no meaning.",
    "flat": "The likelihood is flat or not concave here, so there are no standard errors.",
}


@dataclass
class Objective:
    """A compiled likelihood of standardised data, and the way back to the user's parameters.

    The kernel's parameters are ``basis @ params + offset``.
    """

    kernel: Likelihood
    bounds: FloatArray
    names: tuple[str, ...]
    basis: FloatArray
    offset: FloatArray
    log_unit: float  # what standardising adds to each row's log density
    logit: list[int]  # the kernel's parameters that enter the logit linearly

    def theta(self, params: Any) -> FloatArray:
        values = np.asarray(params, dtype=float)
        if values.shape != (len(self.names),) or not np.isfinite(values).all():
            raise ValueError(f"Expected finite values for {', '.join(self.names)}; got {params!r}.")
        return self.basis @ values + self.offset

    @property
    def estimated(self) -> Any:
        """Which of the kernel's parameters are not fixed."""
        return self.basis.any(axis=1)

    @property
    def inverse_basis(self) -> FloatArray:
        return np.linalg.inv(self.basis[self.estimated])

    def params(self, theta: FloatArray) -> FloatArray:
        return self.inverse_basis @ (theta - self.offset)[self.estimated]

    def observe(self, params: Any) -> tuple[FloatArray, FloatArray]:
        by_row, scores = self.kernel.observe(self.theta(params))
        by_row[:, 0] -= self.log_unit
        return by_row, scores @ self.basis


@dataclass(frozen=True)
class Optimum:
    theta: FloatArray
    value: float  # for the standardised data
    iterations: int
    converged: bool
    starts: int


def best_of(kernel: Likelihood, starts: Any, em_limit: int, newton_limit: int) -> Optimum:
    """The highest point reached from any start; among near-equals, the first."""
    thetas, values, counts = kernel.maximise(starts, em_limit, newton_limit)
    values = np.nan_to_num(values, nan=-np.inf)
    best, limit = int(np.argmax(values >= values.max() - 1e-7)), newton_limit or em_limit
    count = int(counts[best])
    return Optimum(
        thetas[best], float(values[best]), min(count, limit), count <= limit, len(values)
    )


class MixtureModel(Model):
    """A subclass builds its `_objective` and `_starts`."""

    _methods: ClassVar[tuple[str, ...]] = ("newton",)
    _default_cov = "oim"
    _warm_up = 0  # EM iterations before Newton's method

    def _rows(self, lags: int) -> slice:
        first = self._sample.first_row(lags + 1, 0)
        return slice(first, max(self._sample.nobs, first))

    def _new_structure(self, lags: int) -> Structure:
        endog = self._sample.endog
        return {"lags": lags, "mean": endog.mean(axis=0) * (self.trend == "c")}

    def _objective(self, structure: Structure, rows: slice) -> Objective:
        raise NotImplementedError

    def _starts(self, objective: Objective, structure: Structure, rows: slice) -> FloatArray:
        raise NotImplementedError

    def _maximise(self, objective: Objective, starts: Any, em: int, newton: int) -> Optimum:
        return best_of(objective.kernel, starts, em, newton)

    def _has_unit_root(self, theta: FloatArray) -> bool:
        """Whether the regimes coincide."""
        return False

    def _regime_parameters(self, objective: Objective) -> list[int]:
        """The kernel's parameters that belong to the mean-reverting regime alone."""
        raise NotImplementedError

    def _likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        structure = self._new_structure(lags)
        objective = self._objective(structure, rows)
        starts = self._starts(objective, structure, rows)
        optimum = self._maximise(objective, starts, self._warm_up, NEWTON_LIMIT)
        return optimum.value - objective.log_unit * (rows.stop - rows.start), len(objective.names)

    @cached_property
    def _specification(self) -> Structure:
        return self._new_structure(self._chosen_lags())

    def _own_objective(self, structure: Structure | None = None) -> Objective:
        structure = structure or self._specification
        return self._objective(structure, self._rows(structure["lags"]))

    @property
    def param_names(self) -> list[str]:
        """The order of the parameters in `loglike` and its relatives."""
        return list(self._own_objective().names)

    def loglikeobs(self, params: Any) -> FloatArray:
        """The log-likelihood of each observation, given the earlier ones."""
        return self._own_objective().observe(params)[0][:, 0]

    def loglike(self, params: Any) -> float:
        """The log-likelihood, including its constant."""
        return float(self.loglikeobs(params).sum())

    def score_obs(self, params: Any) -> FloatArray:
        """The analytic gradient of each observation's log-likelihood."""
        return self._own_objective().observe(params)[1]

    def score(self, params: Any) -> FloatArray:
        """The analytic gradient of the log-likelihood."""
        return self.score_obs(params).sum(axis=0)

    def hessian(self, params: Any) -> FloatArray:
        """The Hessian: analytic for ACR, and otherwise from differences of the score."""
        objective = self._own_objective()
        return (
            objective.basis.T @ objective.kernel.hessian(objective.theta(params)) @ objective.basis
        )

    def information(self, params: Any) -> FloatArray:
        """The observed information."""
        return -self.hessian(params)

    def fit(
        self,
        start_params: Any = None,
        method: str = "newton",
        maxiter: int | None = None,
        cov_type: str | None = None,
        disp: bool = False,
    ) -> Any:
        """
        Maximise the likelihood from several starting points that do not depend on the units.

        Parameters
        ----------
        start_params : array_like, optional
            A single starting point instead, in the order of `param_names`.
        method : {"newton", "em"}
            For ACR, "newton" begins with a few EM iterations and "em" uses nothing else. The
            other models have "newton" alone.
        maxiter : int, optional
            Iterations from each start: by default 200, or 10,000 for "em".
        cov_type : {"oim", "opg", "sandwich"}, optional
            Observed information, outer product of scores, or both combined. The default is
            "oim", and "sandwich" for the quasi-likelihood of ACRGarch.
        disp : bool
            Print the outcome.

        Returns
        -------
        Results

        Warns
        -----
        ConvergenceWarning
            At the iteration limit, and when the maximum is on a boundary or at the step limit.
        """
        results = self._estimate(start_params, method, maxiter, cov_type)
        for caveat in results._caveats():
            warnings.warn(caveat, ConvergenceWarning, stacklevel=2)
        if disp:
            print(f"Log-likelihood {results.llf:.4f}: {results.mle_retvals}")
        return results

    def _fit_quietly(self, start_params: Any = None) -> Any:
        return self._estimate(start_params, "newton", None, None)._results

    def _estimate(self, start_params: Any, method: Any, maxiter: Any, cov_type: Any) -> Any:
        em = _options.choice(method, "method", self._methods) == "em"
        cov_type = _COV_TYPES[
            _options.choice(cov_type or self._default_cov, "cov_type", tuple(_COV_TYPES))
        ]
        limit = EM_LIMIT if em else NEWTON_LIMIT
        limit = limit if maxiter is None else _options.integer(maxiter, "maxiter", 1, 1_000_000)
        structure = dict(self._specification)
        objective = self._own_objective()
        starts = self._starts(objective, structure, self._rows(structure["lags"]))
        if start_params is not None:
            starts = objective.theta(start_params)[None]
            slack = 1e-9 * np.abs(starts)
            inside = (objective.bounds[0] - slack <= starts) & (
                starts <= objective.bounds[1] + slack
            )
            if not inside.all() or not np.isfinite(self.loglike(start_params)):
                raise ValueError(
                    "start_params lie outside the parameter space; see the model's help."
                )
        optimum = self._maximise(
            objective, starts, limit if em else self._warm_up, limit * (not em)
        )
        boundary, known = self._boundary(objective, optimum)
        cov = _covariance(objective, optimum.theta, known, cov_type)
        if cov is None:
            boundary, cov = boundary or "flat", np.full((len(objective.names),) * 2, np.nan)
        structure["mle_retvals"] = {
            "converged": optimum.converged,
            "iterations": optimum.iterations,
            "starts": optimum.starts,
            "method": "em" if em else "newton",
            "boundary": boundary,
        }
        params, rows = objective.params(optimum.theta), self._rows(structure["lags"])
        df_resid = rows.stop - rows.start - len(params)
        return self._wrap(Estimates(objective.names, params, cov, structure, df_resid, cov_type))

    def _boundary(self, objective: Objective, optimum: Optimum) -> tuple[str | None, Any]:
        """The kind of boundary that the optimum is on, and the parameters that it pins down."""
        theta, logit = optimum.theta, objective.logit
        lower, upper, _ = objective.bounds
        known = (theta <= lower) | (theta >= upper)
        prior = objective.kernel.observe(theta)[0][:, 1]
        sharp = theta.copy()
        sharp[logit] *= 1e4
        kind = "bound" if known[objective.estimated].any() else None
        if self._has_unit_root(theta) or prior.max() < 1e-4:
            kind, known[logit + self._regime_parameters(objective)] = "unit root", True
        elif objective.kernel.observe(sharp)[0][:, 0].sum() > optimum.value - 1e-4:
            kind, known[logit] = "linear" if prior.min() > 0.5 else "step", True
        if known[logit[1]] and "gamma" in objective.names:  # memory acts through beta alone
            known[-1] = True
        return kind, known


def _covariance(
    objective: Objective, theta: FloatArray, known: Any, kind: str
) -> FloatArray | None:
    """With the `known` parameters held; None if the information is not positive definite."""
    free = ~known
    scores = objective.kernel.observe(theta)[1][:, free]
    outer = scores.T @ scores
    information = outer if kind == "opg" else -objective.kernel.hessian(theta)[np.ix_(free, free)]
    diagonal = np.diag(information)
    if not (diagonal > 0).all():
        return None
    scale = np.outer(diagonal, diagonal) ** -0.5
    if free.any() and np.linalg.eigvalsh(information * scale)[0] < 1e-12:
        return None
    inverse = np.linalg.inv(information * scale) * scale
    cov = np.zeros((len(theta), len(theta)))
    cov[np.ix_(free, free)] = inverse @ outer @ inverse if kind == "sandwich" else inverse
    estimated, back = objective.estimated, objective.inverse_basis
    cov = back @ cov[np.ix_(estimated, estimated)] @ back.T
    missing = (back[:, known[estimated]] != 0).any(axis=1)
    cov[missing], cov[:, missing] = np.nan, np.nan
    return cov
