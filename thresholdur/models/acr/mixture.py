"""Maximum likelihood for models whose latent regime has a logistic probability."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ... import _options
from ..._ext.acr.likelihoods import Likelihood
from ..._types import FloatArray
from ...estimation.estimates import Estimates, Structure
from ...estimation.least_squares import IMPRECISE
from ...estimation.specs.base import Specification

NEWTON_LIMIT, EM_LIMIT = 200, 10_000
_COV_ALIASES = {"nonrobust": "oim", "robust": "sandwich", "hc0": "sandwich"}
_COV_TYPES = ("oim", "nonrobust", "opg", "sandwich", "robust", "hc0")
_BOUNDARIES = {
    "step": "The likelihood is highest in the limit where the probability is a step function, so "
    "the logit's coefficients are arbitrary in size and have no standard errors. The others' take "
    "the step as known. Advice: a threshold model says the same more simply.",
    "latent step": "The likelihood is highest in the limit where the probability is a step "
    "function. It then jumps with every parameter, so there are no standard errors.",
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

    def is_finite_at(self, params: Any) -> bool:
        return bool(np.isfinite(self.observe(params)[0][:, 0].sum()))


@dataclass(frozen=True)
class Optimum:
    theta: FloatArray
    value: float  # the log-likelihood of the standardised data
    iterations: int
    converged: bool
    starts: int


def best_of(kernel: Likelihood, starts: Any, em_limit: int, newton_limit: int) -> Optimum:
    """The highest point reached from any start; among near-equals, the first."""
    thetas, values, counts = kernel.maximise(starts, em_limit, newton_limit)
    values = np.nan_to_num(values, nan=-np.inf)
    best, limit = int(np.argmax(values >= values.max() - 1e-7)), newton_limit or em_limit
    count, value = int(counts[best]), float(values[best])
    return Optimum(thetas[best], value, min(count, limit), count <= limit, len(values))


def holding(kernel: Likelihood, bounds: FloatArray, held: dict[int, float]) -> Likelihood:
    """Fix the kernel's `held` parameters, keep the rest within `bounds`, and return the kernel."""
    bounds = bounds.copy()
    bounds[:2, list(held)] = list(held.values())
    kernel.set_bounds(bounds)
    return kernel


def twice_the_gain(llf: float, restricted: float) -> float:
    """A likelihood ratio. Gains within the optimiser's tolerance are ties at zero."""
    return 2 * (llf - restricted) if llf - restricted > 1e-6 else 0.0


@dataclass(frozen=True, kw_only=True)
class MixtureStructure(Structure):
    mean: Any  # what was subtracted from the data: a number, or one for each series
    variance: float = math.nan  # the sample variance about `mean`, where ACRGarch's filter starts
    mle_retvals: dict[str, Any] = field(default_factory=dict)  # as in statsmodels


class Mixture(Specification[MixtureStructure]):
    """A two-regime likelihood on a sample. A subclass builds its `objective` and `starts`."""

    structure_type = MixtureStructure
    methods: ClassVar[tuple[str, ...]] = ("newton",)
    warm_up: ClassVar[int] = 0  # EM iterations before Newton's method
    latent_distance: ClassVar[bool] = False  # whether the logit's argument moves with the others

    @property
    def extra_parameters(self) -> int:
        size = len(self.names)
        means = size if self.trend == "c" else 0
        return means - size * (size + 1) // 2

    @property
    def has_memory(self) -> bool:
        """Whether the kernel's last parameter is the decay of past distances."""
        return False

    def new_structure(self, lags: int) -> MixtureStructure:
        endog = self.sample.endog
        mean = endog.mean(axis=0) if self.trend == "c" else np.zeros(endog.shape[1:])[()]
        return MixtureStructure(lags=lags, mean=mean)

    def centred(self, structure: MixtureStructure) -> FloatArray:
        return self.sample.endog - structure.mean

    def objective(self, structure: MixtureStructure, rows: slice) -> Objective:
        raise NotImplementedError

    def starts(self, objective: Objective, structure: MixtureStructure, rows: slice) -> FloatArray:
        raise NotImplementedError

    def maximise(self, objective: Objective, starts: Any, em: int, newton: int) -> Optimum:
        return best_of(objective.kernel, starts, em, newton)

    def separable(self, structure: MixtureStructure) -> Objective:
        """An objective each of whose kernel's parameters depends on one of the user's."""
        return self.objective_at(structure)

    def maximise_holding(
        self, objective: Objective, starts: FloatArray, place: int, value: float
    ) -> Optimum:
        """The maximum with the kernel's parameter at `place` held at `value`."""
        kernel = holding(objective.kernel, objective.bounds, {place: value})
        return best_of(kernel, starts, 0, NEWTON_LIMIT)

    def has_unit_root(self, theta: FloatArray) -> bool:
        """Whether the regimes coincide."""
        return False

    def regime_parameters(self, objective: Objective) -> list[int]:
        """The kernel's parameters that belong to the mean-reverting regime alone."""
        raise NotImplementedError

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        structure = self.new_structure(lags)
        objective = self.objective(structure, rows)
        starts = self.starts(objective, structure, rows)
        optimum = self.maximise(objective, starts, self.warm_up, NEWTON_LIMIT)
        return optimum.value - objective.log_unit * (rows.stop - rows.start), len(objective.names)

    @cached_property
    def chosen_structure(self) -> MixtureStructure:
        self.require_distinct_names(self.order_reached)
        return self.new_structure(self.chosen_lags())

    def objective_at(self, structure: MixtureStructure | None = None) -> Objective:
        structure = structure or self.chosen_structure
        return self.objective(structure, self.rows(structure.lags))

    def estimate(self, start_params: Any, method: Any, maxiter: Any, cov_type: Any) -> Estimates:
        method = _options.choice(method, "method", self.methods)
        cov_type = _options.choice(cov_type or "sandwich", "cov_type", _COV_TYPES)
        cov_type = _COV_ALIASES.get(cov_type, cov_type)
        limit = EM_LIMIT if method == "em" else NEWTON_LIMIT
        limit = limit if maxiter is None else _options.integer(maxiter, "maxiter", 1, 1_000_000)
        self.require_order(self.order if isinstance(self.order, int) else 0)
        structure = self.chosen_structure
        objective, rows = self.objective_at(), self.rows(structure.lags)
        starts = self.starts(objective, structure, rows)
        if start_params is not None:
            starts = objective.theta(start_params)[None]
            slack = 1e-9 * np.abs(starts)
            lower, upper, _ = objective.bounds
            inside = (lower - slack <= starts) & (starts <= upper + slack)
            if not inside.all() or not objective.is_finite_at(start_params):
                raise ValueError(
                    "start_params lie outside the parameter space; see the model's help."
                )
        em_limit, newton_limit = (limit, 0) if method == "em" else (self.warm_up, limit)
        optimum = self.maximise(objective, starts, em_limit, newton_limit)
        params = objective.params(optimum.theta)
        if not objective.is_finite_at(params):
            raise ValueError(IMPRECISE)
        boundary, held = self._boundary(objective, optimum)
        cov = _covariance(objective, optimum.theta, held, cov_type)
        if cov is None:
            boundary, cov = boundary or "flat", np.full((len(objective.names),) * 2, np.nan)
        outcome = {key: getattr(optimum, key) for key in ("converged", "iterations", "starts")}
        outcome.update(method=method, boundary=boundary)
        structure = replace(structure, mle_retvals=outcome)
        df_resid = rows.stop - rows.start - len(params)
        return Estimates(objective.names, params, cov, structure, df_resid, cov_type)

    def regular_parameters(self, estimates: Estimates) -> range:
        """The positions of those in which the likelihood is so near quadratic that their profiles
        need not be traced."""
        return range(0)

    def hessian_cov(self, estimates: Estimates) -> FloatArray:
        """What the covariance would be under ``cov_type="oim"``."""
        objective = self.objective_at(estimates.structure)
        theta, missing = objective.theta(estimates.params), np.isnan(np.diag(estimates.cov))
        held = ~objective.estimated
        held[objective.estimated] = ~objective.inverse_basis[~missing].any(axis=0)
        cov = _covariance(objective, theta, held, "oim")
        return np.full_like(estimates.cov, np.nan) if cov is None else cov

    def _boundary(self, objective: Objective, optimum: Optimum) -> tuple[str | None, Any]:
        """The kind of boundary that the optimum is on, and the parameters that it pins down."""
        theta, logit = optimum.theta, objective.logit
        lower, upper, _ = objective.bounds
        held = (theta <= lower) | (theta >= upper)
        prior = objective.kernel.observe(theta)[0][:, 1]
        sharp = theta.copy()
        sharp[logit] *= 1e4
        kind = "bound" if held[objective.estimated].any() else None
        if self.has_unit_root(theta) or prior.max() < 1e-4:
            kind, held[logit + self.regime_parameters(objective)] = "unit root", True
        elif objective.kernel.observe(sharp)[0][:, 0].sum() > optimum.value - 1e-4:
            kind, held[logit] = "linear" if prior.min() > 0.5 else "step", True
            if kind == "step" and self.latent_distance:  # the curvature is that of the step's edge
                held[:] = True
        if held[logit[1]] and self.has_memory:  # memory acts through beta alone
            held[-1] = True
        return kind, held


def _covariance(objective: Objective, theta: FloatArray, held: Any, kind: str) -> FloatArray | None:
    """The covariance given the `held` parameters, or None without positive definite information."""
    free = ~held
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
    missing = (back[:, held[estimated]] != 0).any(axis=1)
    cov[missing], cov[:, missing] = np.nan, np.nan
    return cov


def caveats(estimates: Estimates) -> list[str]:
    """What is wrong with the maximum that was found."""
    outcome, notes = estimates.structure.mle_retvals, []
    if not outcome["converged"]:
        count = outcome["iterations"]
        notes.append(f"The fit did not converge in {count} iterations. Advice: raise maxiter.")
    if outcome["boundary"]:
        names = np.array(estimates.names)[np.isnan(np.diag(estimates.cov))]
        latent = outcome["boundary"] == "step" and len(names) == len(estimates.names)
        kind = "latent step" if latent else outcome["boundary"]
        notes.append(_BOUNDARIES[kind].format(names=", ".join(names)))
    return notes
