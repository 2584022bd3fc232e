"""The asymmetric error-correction system."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from statsmodels.stats import sandwich_covariance

from .. import _options
from .._arrays import FloatArray
from .._ext.search.plan import LagRule
from ..base.criteria import gaussian_llf
from ..base.least_squares import (
    Design,
    Fit,
    covariance_options,
    least_squares,
    require_rows,
    sandwich_residuals,
)
from ..base.model import Estimates, Structure
from ..base.sample import read_sample, require_regressors
from ..base.terms import change
from .adjustment import AdjustmentModel
from .ecm_results import AsymmetricECMResults


class AsymmetricECM(AdjustmentModel):
    r"""
    An error-correction system whose adjustment depends on the regime.

    .. math:: \Delta Y_t = c + \rho_{above} I_t u_{t-1} + \rho_{below} (1 - I_t) u_{t-1}
              + \sum_{j=1}^{k} \Gamma_j \Delta Y_{t-j} + \varepsilon_t

    :math:`Y` stacks `endog` and `exog`, and each has an equation. The gap :math:`u`, the
    indicator and any search are those of :class:`EndersSiklos`. Parameters are named
    ``<equation>.<term>``.

    Parameters
    ----------
    endog, exog : array_like
    adjustment : {"tar", "mtar"}
    trend : {"c", "n", "ct"}
        Deterministic terms of the long-run relation. Except with "n", equations have a constant.
    lags : int or {"maic", "aic", "bic", "hqic"}
    threshold : float or "estimate"
    coint_vector : sequence of float, optional
        Known weights of `endog` and each column of `exog`; ``[1, -1]`` is their difference.
    attractor : float or "estimate", optional
        As in :class:`EndersGranger`. A known one needs a known `coint_vector`.
    split : bool
        Separate coefficients for the rises (``.pos``) and falls (``.neg``) at every lag.
    trim : float
    search_lags : int, optional
        Lags of the gap's own regression, in which a search runs; by default `lags`.
    max_lags : int, optional
    missing : {"raise", "drop"}

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.AsymmetricECM(data["tbilrate"], data["infl"], coint_vector=[1, -1]).fit()
    >>> list(results.equations["infl"].params.index)
    ['const', 'rho.above', 'rho.below', 'diff.tbilrate.L1', 'diff.infl.L1']
    """

    _results_class = AsymmetricECMResults
    _conditions_on_exog = False

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        adjustment: str = "tar",
        trend: str = "c",
        lags: int | str = 1,
        threshold: float | str = 0.0,
        coint_vector: Sequence[float] | None = None,
        attractor: float | str | None = None,
        split: bool = False,
        trim: float = 0.15,
        search_lags: int | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self._set_adjustment(adjustment, trend, threshold, trim, attractor)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.split = _options.flag(split, "split")
        self.search_lags = search_lags
        if search_lags is not None:
            self.search_lags = _options.integer(search_lags, "search_lags", 0, _options.MAX_LAGS)
        super().__init__(read_sample(endog, exog, missing=missing, presample=False))
        require_regressors(self._sample, "AsymmetricECM")
        self._names = self._sample.endog_names + self._sample.exog_names
        self.coint_vector = _options.coint_vector(coint_vector, self._names)
        if self._known_equilibrium and coint_vector is None:
            raise ValueError(
                "A given attractor belongs to a given relation; pass coint_vector too."
            )

    @property
    def _levels(self) -> FloatArray:
        return np.column_stack([self._sample.endog, self._sample.exog])

    @property
    def _target_label(self) -> str:
        if self.coint_vector is None:
            return super()._target_label
        pairs = zip(self.coint_vector, self._names, strict=True)
        terms = [
            f"{'-' if w < 0 else '+'} {f'{abs(w):g} ' * (abs(w) != 1)}{name}" for w, name in pairs
        ]
        return " ".join(terms).removeprefix("+ ")

    def _long_run_design(self) -> Design:
        if self.coint_vector is None:
            return self._cointegrating_design()
        return Design.of(self._long_run_terms().items(), self._levels @ self.coint_vector)

    def _gap_lags(self, lags: int) -> int:
        return lags if self.search_lags is None else self.search_lags

    def _coefficients_per_lag(self) -> int:
        return len(self._names) * (1 + self.split)

    def _lag_rule(self) -> LagRule | None:
        """The other criteria read the whole system, for which the gap's regression is no guide."""
        return super()._lag_rule() if self.lags == "maic" else None

    def _require_order(self, lags: int) -> None:
        self._require_equations(lags, self._rows(lags))

    def _require_equations(self, lags: int, rows: slice) -> None:
        needed = lags * self._coefficients_per_lag() + len(self._names) + 5
        require_rows(rows.stop - rows.start, needed)

    def _locate(self, lags: int, rows: slice) -> Structure:
        self._require_equations(lags, rows)
        gap_lags = self._gap_lags(lags)
        return {**super()._locate(gap_lags, self._rows(gap_lags)), "lags": lags}

    def _lag_names(self, variable: str, lags: int) -> list[str]:
        signs = (".pos", ".neg") if self.split else ("",)
        return [f"diff.{variable}.L{j}{sign}" for j in range(1, lags + 1) for sign in signs]

    def _designs(self, structure: Structure, rows: slice, symmetric: bool = False) -> list[Design]:
        """One regression for each equation, with a single coefficient on the gap if `symmetric`."""
        roots = self._root_columns(structure, rows)
        columns: list[tuple[str, Any]] = [] if self.trend == "n" else [("const", 1.0)]
        columns += [("rho", roots[0][1][0])] if symmetric else roots
        for name, levels in zip(self._names, self._levels.T, strict=True):
            lagged = [change(levels, j, rows) for j in range(1, structure["lags"] + 1)]
            if self.split:
                lagged = [part(values, 0) for values in lagged for part in (np.maximum, np.minimum)]
            columns += zip(self._lag_names(name, structure["lags"]), lagged, strict=True)
        return [Design.of(columns, change(levels, 0, rows)) for levels in self._levels.T]

    def _fit_equations(self, designs: list[Design]) -> tuple[list[Fit], FloatArray]:
        fits = [least_squares(design, self._sample.rounding) for design in designs]
        resid = np.column_stack([fit.resid for fit in fits])
        if np.linalg.eigvalsh(np.corrcoef(resid.T))[0] < 1e-12:
            raise ValueError(
                "The equations' errors are collinear; drop a variable that the rest imply."
            )
        return fits, resid

    def _likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        fits, resid = self._fit_equations(self._designs(self._locate(lags, rows), rows))
        return gaussian_llf(resid.T @ resid / len(resid), len(resid)), len(fits) * len(
            fits[0].params
        )

    def fit(
        self,
        cov_type: str = "nonrobust",
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool | None = None,
    ) -> Any:
        """
        Estimate each equation by least squares.

        Parameters
        ----------
        cov_type : {"nonrobust", "HC0", "HC1", "HC2", "HC3", "HAC"}
        cov_kwds : dict, optional
        use_t : bool, optional
            All as in statsmodels' OLS. The covariance matrix spans the equations.

        Returns
        -------
        AsymmetricECMResults
        """
        cov_type, cov_kwds = covariance_options(cov_type, cov_kwds)
        lags = self._chosen_lags()
        structure = self._locate(lags, self._rows(lags))
        designs = self._designs(structure, self._rows(lags))
        fits, resid = self._fit_equations(designs)
        estimates = Estimates(
            names=tuple(f"{name}.{term}" for name in self._names for term in designs[0].names),
            params=np.concatenate([fit.params for fit in fits]),
            cov=_system_cov(designs[0], fits[0], resid, cov_type, cov_kwds),
            structure=structure,
            df_resid=fits[0].df_resid,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            use_t=cov_type == "nonrobust" if use_t is None else _options.flag(use_t, "use_t"),
            normalized_cov=np.kron(np.eye(len(fits)), fits[0].unscaled_cov),
        )
        return self._wrap(estimates, resid)

    def _residuals(self, estimates: Estimates) -> FloatArray:
        designs = self._designs(estimates.structure, self._rows(estimates.structure["lags"]))
        fitted = designs[0].regressors @ estimates.params.reshape(len(designs), -1).T
        return np.column_stack([design.response for design in designs]) - fitted


def _system_cov(
    design: Design, fit: Fit, resid: FloatArray, cov_type: str, cov_kwds: dict[str, Any]
) -> FloatArray:
    """The covariance of all coefficients, equation by equation, given their common regressors."""
    if cov_type == "nonrobust":
        return np.kron(resid.T @ resid / fit.df_resid, fit.unscaled_cov)
    if not cov_type.startswith("H"):
        raise ValueError("A system takes cov_type 'nonrobust', 'HC0' to 'HC3' or 'HAC'.")
    basis = design.regressors @ fit.inverse_factor
    weighted = sandwich_residuals(basis, resid, cov_type)
    scores = (weighted[:, :, None] * (basis @ fit.inverse_factor.T)[:, None]).reshape(
        len(resid), -1
    )
    kernel = cov_kwds.get("kernel", "bartlett")
    kernel = sandwich_covariance.kernel_dict[kernel] if isinstance(kernel, str) else kernel
    cov = sandwich_covariance.S_hac_simple(scores, cov_kwds.get("maxlags", 0), kernel)
    corrected = cov_type == "HC1" or cov_kwds.get("use_correction", False)
    return cov * len(resid) / fit.df_resid if corrected else cov
