"""Several equations with the same regressors, each fitted by least squares."""

from typing import Any

import numpy as np
from statsmodels.stats import sandwich_covariance

from ... import _options
from ..._types import FloatArray
from ...data.values import rounding_of
from ..covariance import covariance_options, sandwich_parts
from ..criteria import order_by_bic, residual_llf
from ..estimates import Estimates, StructureT
from ..least_squares import Design, Fit, basis_of, least_squares, weigh
from .base import Equations, Specification


class System(Specification[StructureT]):
    """A regression with a design for each equation. Parameters are ``<equation>.<term>``."""

    def designs(self, structure: StructureT, rows: slice) -> list[Design]:
        raise NotImplementedError

    def per_equation(self, count: int) -> int:
        return count // len(self.names)

    def by_term(self, estimates: Estimates) -> dict[str, FloatArray]:
        """Each term's coefficient in every equation."""
        params = estimates.params.reshape(len(self.names), -1).T
        terms = (name[len(self.names[0]) + 1 :] for name in estimates.names)
        return dict(zip(terms, params, strict=False))

    def designs_at(self, structure: StructureT) -> list[Design]:
        return self.designs(structure, self.rows(structure.lags))

    def fit_equations(self, designs: list[Design]) -> tuple[list[Fit], FloatArray]:
        """The fits, and their residuals as columns."""
        rounding = np.atleast_1d(rounding_of(self.levels, self.sample.precision))
        fits = list(map(least_squares, designs, rounding))
        resid = np.column_stack([fit.resid for fit in fits])
        if len(fits) > 1 and np.linalg.eigvalsh(np.corrcoef(resid.T))[0] < 1e-12:
            raise ValueError(
                "The equations' errors are collinear; drop a variable that the rest imply."
            )
        return fits, resid

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        fits, resid = self.fit_equations(self.designs(self.locate(lags, rows), rows))
        count = len(fits) * len(fits[0].params)
        return residual_llf(resid, self.sample.sqrt_weights(rows)), count

    def linear_equations(self, lags: int) -> Equations:
        """The `linear_form` at any order."""
        raise NotImplementedError

    def linear_form(self, structure: StructureT) -> Equations:
        return self.linear_equations(structure.lags)

    def fewest_lags(self, largest: int) -> int:
        """The lowest order, no less than BIC's for the linear system. The modified AIC reads one
        series at a time, and so sees nothing of one's lags in another's equation."""
        by_bic = order_by_bic(lambda lags: self.linear_equations(lags)(self.sample), largest)
        return max(super().fewest_lags(largest), by_bic)

    def _solve_at(self, lags: int) -> tuple[StructureT, list[Design], list[Fit], FloatArray]:
        structure = self.locate(lags, self.rows(lags))
        designs = self.designs(structure, self.rows(lags))
        return structure, designs, *self.fit_equations(designs)

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        cov_type, cov_kwds = covariance_options(cov_type, cov_kwds)
        structure, designs, fits, resid = self.at_chosen_order(self._solve_at)
        names = tuple(f"{name}.{term}" for name in self.names for term in designs[0].names)
        params = np.concatenate([fit.params for fit in fits])
        cov = _system_cov(designs[0], fits[0], resid, cov_type, cov_kwds)
        use_t = cov_type == "nonrobust" if use_t is None else _options.flag(use_t, "use_t")
        options = cov_type, cov_kwds, use_t, np.kron(np.eye(len(fits)), fits[0].unscaled_cov)
        estimates = Estimates(names, params, cov, structure, fits[0].df_resid, *options)
        return estimates, self._as_levels(resid)

    def residuals(self, estimates: Estimates) -> FloatArray:
        designs = self.designs(estimates.structure, self.rows(estimates.lags))
        fitted = designs[0].regressors @ estimates.params.reshape(len(designs), -1).T
        return self._as_levels(np.column_stack([design.response for design in designs]) - fitted)

    def _as_levels(self, columns: FloatArray) -> FloatArray:
        return columns if len(self.names) > 1 else columns[:, 0]


def _system_cov(
    design: Design, fit: Fit, resid: FloatArray, cov_type: str, cov_kwds: dict[str, Any]
) -> FloatArray:
    """The covariance of all coefficients, equation by equation."""
    resid = weigh(resid, design.sqrt_weights)
    if cov_type == "nonrobust":
        return np.kron(resid.T @ resid / fit.df_resid, fit.unscaled_cov)
    if not cov_type.startswith("H"):
        raise ValueError("A system takes cov_type 'nonrobust', 'HC0' to 'HC3' or 'HAC'.")
    basis = basis_of(design, fit)
    errors, added = sandwich_parts(basis, resid, cov_type)
    scores = (errors[:, :, None] * basis[:, None]).reshape(len(resid), -1)
    kernel = cov_kwds.get("kernel", "bartlett")
    kernel = sandwich_covariance.kernel_dict[kernel] if isinstance(kernel, str) else kernel
    cov = sandwich_covariance.S_hac_simple(scores, cov_kwds.get("maxlags", 0), kernel)
    if cov_type == "HC1" or cov_kwds.get("use_correction", False):
        cov *= len(resid) / fit.df_resid
    inverse = np.kron(np.eye(resid.shape[1]), fit.inverse_factor)
    return inverse @ (cov + added) @ inverse.T
