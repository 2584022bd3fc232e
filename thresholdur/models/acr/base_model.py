"""The model class that the three conditional root models build on."""

from __future__ import annotations

import warnings
from typing import Any

from statsmodels.tools.sm_exceptions import ConvergenceWarning

from ..._types import FloatArray
from ...base.model import Model, ResultsT
from ...data.reading import require_variation
from .mixture import Mixture, caveats


class MixtureModel(Model[ResultsT]):
    """A model with a latent regime. Its likelihood methods use the chosen lag order."""

    _spec: Mixture

    @property
    def param_names(self) -> list[str]:
        """The order of the parameters in `loglike` and its relatives."""
        return list(self._spec.objective_at().names)

    def loglikeobs(self, params: Any) -> FloatArray:
        """
        The log-likelihood of each observation, given the earlier ones.

        Parameters
        ----------
        params : array_like
            In the order of `param_names`.
        """
        return self._spec.objective_at().observe(params)[0][:, 0]

    def loglike(self, params: Any) -> float:
        """
        The log-likelihood, including its constant.

        Parameters
        ----------
        params : array_like
            In the order of `param_names`.
        """
        return float(self.loglikeobs(params).sum())

    def score_obs(self, params: Any) -> FloatArray:
        """
        The analytic gradient of each observation's log-likelihood.

        Parameters
        ----------
        params : array_like
            In the order of `param_names`.
        """
        return self._spec.objective_at().observe(params)[1]

    def score(self, params: Any) -> FloatArray:
        """
        The analytic gradient of the log-likelihood.

        Parameters
        ----------
        params : array_like
            In the order of `param_names`.
        """
        return self.score_obs(params).sum(axis=0)

    def hessian(self, params: Any) -> FloatArray:
        """
        The Hessian: analytic for ACR, and otherwise from differences of the score.

        Parameters
        ----------
        params : array_like
            In the order of `param_names`.
        """
        objective = self._spec.objective_at()
        hessian = objective.kernel.hessian(objective.theta(params))
        return objective.basis.T @ hessian @ objective.basis

    def information(self, params: Any) -> FloatArray:
        """
        The observed information.

        Parameters
        ----------
        params : array_like
            In the order of `param_names`.
        """
        return -self.hessian(params)

    def fit(  # type: ignore[override]
        self,
        start_params: Any = None,
        method: str = "newton",
        maxiter: int | None = None,
        cov_type: str | None = None,
        disp: bool = False,
    ) -> ResultsT:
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
        cov_type : {"sandwich", "oim", "opg"}, optional
            By default the robust combination of the other two: the observed information, which
            "nonrobust" names too, and the outer product of the scores.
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
        require_variation(self._sample)
        self._spec.require_active_regressors()
        estimates = self._spec.estimate(start_params, method, maxiter, cov_type)
        for caveat in caveats(estimates):
            warnings.warn(caveat, ConvergenceWarning, stacklevel=2)
        if disp:
            llf, outcome = self.loglike(estimates.params), estimates.structure.mle_retvals
            print(f"Log-likelihood {llf:.4f}: {outcome}")
        return self._wrap(estimates)

    def _fit_quietly(self, start: FloatArray | None = None, weighting: Any = None) -> ResultsT:
        return self._unwrapped(self._spec.estimate(start, "newton", None, None))
