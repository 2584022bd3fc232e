"""A first-order autoregression whose root follows a Markov chain."""

from typing import Any

import numpy as np

from ... import _options
from ..._ext import recursions
from ..._types import FloatArray
from ...resampling.runner import generator

_ROUNDING = 1e-10  # keeps the knife-edge cases, such as a radius of exactly one, on their side


def _spectral_radius(matrix: FloatArray) -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())


class TARSURProcess:
    r"""
    The process :math:`y_t = \rho_{s_t} y_{t-1} + \varepsilon_t`, with Markov regimes.

    Parameters
    ----------
    rho : array_like
        The root of each regime.
    transition : array_like
        Entry (i, j) is the probability of moving from regime i to regime j; rows sum to one.
    sigma : float
        The standard deviation of the Gaussian errors.

    Attributes
    ----------
    probabilities : ndarray
        The stationary distribution of the regimes.

    Examples
    --------
    >>> import thresholdur as tur
    >>> process = tur.TARSURProcess([0.9, 1.1], [[0.2, 0.8], [0.8, 0.2]])
    >>> process.irf(4).round(4).tolist()
    [1.0, 1.0, 0.994, 0.9916, 0.9871]
    >>> process.is_covariance_stationary
    True
    """

    def __init__(self, rho: Any, transition: Any, *, sigma: float = 1.0) -> None:
        self.rho = np.array(rho, dtype=float, ndmin=1)
        self.transition = np.array(transition, dtype=float, ndmin=2, order="C")
        self.sigma = _options.number(sigma, "sigma", 0)
        count = len(self.rho)
        if self.rho.ndim != 1 or not count or not np.isfinite(self.rho).all():
            raise ValueError("rho must hold one finite root for each regime.")
        if self.transition.shape != (count, count):
            raise ValueError(f"transition must be {count} by {count}, one row for each root.")
        if not ((self.transition >= 0).all() and np.allclose(self.transition.sum(axis=1), 1)):
            raise ValueError("Each row of transition must hold probabilities that sum to one.")
        equations = np.vstack([self.transition.T - np.eye(count), np.ones(count)])
        solution, _, rank, _ = np.linalg.lstsq(equations, np.eye(count + 1)[-1], rcond=1e-12)
        if rank < count:
            raise ValueError(
                "The regimes have no unique stationary distribution: some cannot be reached from "
                "others. Give transition a positive probability of moving between them."
            )
        self.probabilities = np.where(solution > 1e-14, solution, 0.0)

    def __repr__(self) -> str:
        return f"TARSURProcess(rho={self.rho.tolist()}, transition={self.transition.tolist()})"

    def _moment_matrix(self, power: int) -> FloatArray:
        """F1 and F2 of Gonzalo and Montesinos, without regimes that the chain leaves for good."""
        return (self.rho**power * (self.probabilities > 0))[:, None] * self.transition.T

    @property
    def mean_root(self) -> float:
        """The mean of the root."""
        return float(self.probabilities @ self.rho)

    @property
    def root_variance(self) -> float:
        """The variance of the root."""
        return float(self.probabilities @ (self.rho - self.mean_root) ** 2)

    @property
    def mean_log_root(self) -> float:
        """E log abs(root), the Lyapunov exponent."""
        visited = self.probabilities > 0
        with np.errstate(divide="ignore"):
            return float(self.probabilities[visited] @ np.log(np.abs(self.rho[visited])))

    @property
    def spectral_radius(self) -> float:
        """The spectral radius of F2, the matrix that carries second moments forward."""
        return _spectral_radius(self._moment_matrix(2))

    @property
    def is_strictly_stationary(self) -> bool:
        """Whether `mean_log_root` is negative."""
        return self.mean_log_root < -1e-14

    @property
    def is_geometrically_ergodic(self) -> bool:
        """Whether Theorem 2 of Peng Zhou (2019) applies: `mean_log_root` is negative, and the chain
        returns to every regime. It must also be aperiodic, which the theorem leaves unsaid."""
        count = len(self.rho)
        # Wielandt's bound: this power of an irreducible, aperiodic matrix has no zero.
        reach = np.linalg.matrix_power(self.transition > 0, (count - 1) ** 2 + 1)
        return self.is_strictly_stationary and bool(reach.all())

    @property
    def is_covariance_stationary(self) -> bool:
        """Whether `spectral_radius` is below one."""
        return self.spectral_radius < 1 - _ROUNDING

    @property
    def shocks_die_out(self) -> bool:
        """Whether the impulse response tends to zero."""
        return _spectral_radius(self._moment_matrix(1)) < 1 - _ROUNDING

    def irf(self, steps: int = 10, *, differences: bool = False) -> FloatArray:
        """
        The expected response to a unit shock.

        Parameters
        ----------
        steps : int
            The last horizon. Entry 0 of the result is the impact.
        differences : bool
            The response of the first difference instead of the level.
        """
        response = np.ones(_options.integer(steps, "steps", 0, _options.MAX_STEPS) + 1)
        state, forward = self.rho * self.probabilities, self._moment_matrix(1)
        for horizon in range(1, len(response)):
            response[horizon], state = state.sum(), forward @ state
        differences = _options.flag(differences, "differences")
        return np.diff(response, prepend=0) if differences else response

    def simulate(
        self, nobs: int, rng: Any = None, *, burn: int = 0, return_regimes: bool = False
    ) -> Any:
        """
        Draw a path that starts from zero, with the first regime drawn from `probabilities`.

        Parameters
        ----------
        nobs : int
            The length of the path.
        rng : int, Generator or None
            The seed; None takes a fresh one.
        burn : int
            Draws to discard first.
        return_regimes : bool
            Also return the position in `rho` of each period's root. As a `threshold_var` it
            needs ``delay=0``.

        Returns
        -------
        ndarray, or a pair of them
        """
        nobs = _options.integer(nobs, "nobs", 1, _options.MAX_SIMULATED_VALUES)
        total = nobs + _options.integer(burn, "burn", 0, _options.MAX_SIMULATED_VALUES)
        rng = generator(rng)
        regimes = np.full((1, total), -1, dtype=np.intp)
        regimes[0, 0] = rng.choice(len(self.rho), p=self.probabilities / self.probabilities.sum())
        recursions.continue_chain(self.transition, regimes, rng.random((1, total)))
        path = recursions.varying_ar1(self.rho[regimes[0]], rng.normal(0, self.sigma, total))
        if not np.isfinite(path[-1]):
            raise ValueError("The process is explosive and overflowed; simulate fewer periods.")
        return (path[-nobs:], regimes[0, -nobs:]) if return_regimes else path[-nobs:]
