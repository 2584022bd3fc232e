"""What a fit produces, with a covariance matrix of the type asked for."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import OLS

from .. import _options
from .._types import FloatArray
from .least_squares import Design, Fit, basis_of, weigh
from .terms import is_pulse, lag_names

# What a fit finds outside `params`: lag order, thresholds, profiles. Plain data, so that it can
# be saved; its keys are part of the saved format.
Structure = dict[str, Any]

PULSE_NOTE = "A dummy for one row has no valid robust standard error, and so no p-value."

_COV_TYPES = ("nonrobust", "fixed scale", "HC0", "HC1", "HC2", "HC3", "HAC", "cluster")
_COV_KEYWORDS = {
    "fixed scale": {"scale"},
    "HAC": {"maxlags", "kernel", "use_correction"},
    "cluster": {"groups", "use_correction", "df_correction"},
}


@dataclass(frozen=True)
class Estimates:
    """All that a fit produces, apart from what follows from it and the sample."""

    names: tuple[str, ...]
    params: FloatArray
    cov: FloatArray
    structure: Structure
    df_resid: int
    cov_type: str = "nonrobust"
    cov_kwds: dict[str, Any] = field(default_factory=dict)
    use_t: bool = False
    normalized_cov: FloatArray | None = None
    applied: bool = False  # estimated on another sample than the model's

    @property
    def lags(self) -> int:
        return self.structure["lags"]

    def __getitem__(self, name: str) -> float:
        return float(self.params[self.names.index(name)])

    @property
    def lag_coefs(self) -> FloatArray:
        """Of a single series' lagged changes."""
        return np.array([self[name] for name in lag_names(self.lags)])


def sandwich_residuals(basis: FloatArray, resid: FloatArray, cov_type: str) -> FloatArray:
    """A column of residuals for each equation, enlarged for their leverage under HC2 and HC3.

    A row with a dummy of its own has leverage one and no residual, and counts as zero.
    """
    free = 1 - np.einsum("tj,tj->t", basis, basis)[:, None]
    power = {"HC2": 0.5, "HC3": 1.0}.get(cov_type, 0.0)
    return resid.reshape(len(resid), -1) / np.where(free > 1e-10, free, np.inf) ** power


def single_row_terms(design: Design, cov_type: str) -> list[str]:
    """Those whose robust standard error means nothing, since their one row has no residual."""
    robust = cov_type not in ("nonrobust", "fixed scale")
    return [name for name, values in design.columns if is_pulse(values)] if robust else []


def covariance_options(cov_type: Any, cov_kwds: Any) -> tuple[str, dict[str, Any]]:
    """A covariance type as statsmodels spells it, and its checked keywords."""
    spelt = cov_type.replace("_", " ") if isinstance(cov_type, str) else cov_type
    spellings = {name.lower(): name for name in _COV_TYPES}
    cov_type = spellings[_options.choice(spelt, "cov_type", tuple(spellings))]
    cov_kwds = dict(cov_kwds or {})
    unknown = set(cov_kwds) - _COV_KEYWORDS.get(cov_type, set())
    if unknown:
        raise ValueError(f"cov_type={cov_type!r} does not take cov_kwds {sorted(unknown)}.")
    required = {"HAC": "maxlags", "cluster": "groups"}.get(cov_type)
    if required and required not in cov_kwds:
        raise ValueError(f"cov_type={cov_type!r} needs cov_kwds={{{required!r}: ...}}.")
    return cov_type, cov_kwds


def estimates_of(
    design: Design, fit: Fit, structure: Structure, cov_type: Any, cov_kwds: Any, use_t: bool | None
) -> Estimates:
    """Attach a covariance matrix of the type asked for."""
    cov_type, cov_kwds = covariance_options(cov_type, cov_kwds)
    unscaled = fit.unscaled_cov
    structure.pop("df_resid_inference", None)  # a first step's, in a two-step model
    structure["pulses"] = single_row_terms(design, cov_type)
    estimates = Estimates(
        design.names, fit.params, unscaled * (fit.ssr / fit.df_resid), structure, fit.df_resid,
        use_t=use_t is None or _options.flag(use_t, "use_t"), normalized_cov=unscaled,
    )  # fmt: skip
    if cov_type == "nonrobust":
        return estimates
    # In the orthonormal basis, levels far from zero cost no accuracy.
    basis, resid = basis_of(design, fit), weigh(fit.resid, design.roots)
    if cov_type in ("HC2", "HC3"):
        scores = sandwich_residuals(basis, resid, cov_type) * basis @ fit.inverse_factor.T
        return replace(estimates, cov=scores.T @ scores, cov_type=cov_type, use_t=bool(use_t))
    if cov_type == "cluster" and len(cov_kwds["groups"]) != len(fit.resid):
        raise ValueError(
            f"groups needs one entry for each of the {len(fit.resid)} fitted rows. For new rows, "
            "append or apply without refit, and then call its model.fit with their groups."
        )
    robust = OLS(resid, basis).fit(cov_type=cov_type, cov_kwds=dict(cov_kwds), use_t=use_t)
    structure["df_resid_inference"] = int(getattr(robust, "df_resid_inference", fit.df_resid))
    cov = fit.inverse_factor @ robust.cov_params() @ fit.inverse_factor.T
    use_t = bool(robust.use_t)
    return replace(estimates, cov=cov, cov_type=cov_type, cov_kwds=cov_kwds, use_t=use_t)
