"""What a fit produces, with a covariance matrix of the type asked for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

import numpy as np
from statsmodels.regression.linear_model import OLS

from .. import _options
from .._types import FloatArray
from .covariance import CLASSICAL, SIEVE, covariance_options, sandwich_parts, sieve_scores
from .least_squares import Design, Fit, basis_of, weigh
from .long_run import choose_bandwidth
from .terms import lag_names, pulse_rows
from .weighting import Weighting


def no_profile() -> FloatArray:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True)
class Structure:
    """What a fit finds outside `params`. Each family adds fields, which are saved as plain data."""

    lags: int


@dataclass(frozen=True, kw_only=True)
class ThresholdStructure(Structure):
    """Thresholds, and profiles indexed as in a Profile, which are empty if nothing was searched."""

    delay: int = 1
    thresholds: tuple[float, ...] = ()
    cuts: tuple[float, ...] = ()  # the thresholds, moved past their ties
    sup_wald: float = math.nan
    null_ssr: float = math.nan
    sorted_keys: FloatArray = field(default_factory=no_profile)
    ssr_profile: FloatArray = field(default_factory=no_profile)  # a row for each threshold
    wald_profile: FloatArray = field(default_factory=no_profile)


@dataclass(frozen=True, kw_only=True)
class GapStructure(ThresholdStructure):
    long_run: FloatArray  # the coefficients of the equilibrium
    centres: FloatArray | None = None  # the means of any controls
    break_row: int | None = None  # the first of the equilibrium's new level; it may lie outside
    break_label: dict[str, Any] | None = None  # that row's label, as an encoded index


StructureT = TypeVar("StructureT", bound=Structure)
ThresholdsT = TypeVar("ThresholdsT", bound=ThresholdStructure)
GapT = TypeVar("GapT", bound=GapStructure)


@dataclass(frozen=True)
class Estimates(Generic[StructureT]):
    """All that a fit produces, apart from what follows from it and the sample."""

    names: tuple[str, ...]
    params: FloatArray
    cov: FloatArray
    structure: StructureT
    df_resid: int
    cov_type: str = "nonrobust"
    cov_kwds: dict[str, Any] = field(default_factory=dict)
    use_t: bool = False
    normalized_cov: FloatArray | None = None
    applied: bool = False  # whether it was estimated on another sample than the model's
    weighting: Weighting | None = None
    df_resid_inference: int | None = None  # set if the covariance type has its own
    automatic_bandwidth: bool = False  # whether the data chose the maxlags in `cov_kwds`
    pulses: Sequence[str] = ()  # dummies for one row, whose errors in saved format 2 mean nothing
    fitted_errors: tuple[FloatArray, FloatArray] | None = None  # if applied: covariance and pool

    @property
    def lags(self) -> int:
        return self.structure.lags

    def __getitem__(self, name: str) -> float:
        return float(self.params[self.names.index(name)])

    @property
    def lag_coefs(self) -> FloatArray:
        """The coefficients on a single series' lagged changes."""
        return np.array([self[name] for name in lag_names(self.lags)])


def estimates_of(
    design: Design, fit: Fit, structure: Structure, cov_type: Any, cov_kwds: Any,
    use_t: bool | None, absorbed: Sequence[int] = (),
) -> Estimates:  # fmt: skip
    """Attach a covariance matrix of the type asked for; `absorbed` is as in `sandwich_parts`."""
    cov_type, cov_kwds = covariance_options(cov_type, cov_kwds)
    unscaled = fit.unscaled_cov
    estimates = Estimates(
        design.names, fit.params, unscaled * (fit.ssr / fit.df_resid), structure, fit.df_resid,
        use_t=use_t is None or _options.flag(use_t, "use_t"), normalized_cov=unscaled,
    )  # fmt: skip
    if cov_type == "nonrobust":
        return estimates
    # In the orthonormal basis, levels far from zero cost no accuracy.
    basis, resid = basis_of(design, fit), weigh(fit.resid, design.sqrt_weights)
    # Without a constant, a centred dummy for one row leaves it a leverage just short of one.
    absorbed = [*absorbed, *pulse_rows(design.regressors)]
    errors, added = sandwich_parts(basis, resid, cov_type, absorbed)
    if cov_type in ("HC2", "HC3", SIEVE):
        scores = sieve_scores(design, fit) if cov_type == SIEVE else errors * basis
        inner, use_t = scores.T @ scores, bool(use_t)
    else:
        if cov_type == "cluster" and len(cov_kwds["groups"]) != len(fit.resid):
            raise ValueError(
                f"groups needs one entry for each of the {len(fit.resid)} fitted rows."
            )
        robust = OLS(resid, basis).fit(cov_type=cov_type, cov_kwds=dict(cov_kwds), use_t=use_t)
        df = int(getattr(robust, "df_resid_inference", fit.df_resid))
        estimates = replace(estimates, df_resid_inference=df)
        inner, use_t = robust.cov_params(), bool(robust.use_t)
    if cov_type not in CLASSICAL:
        inner = inner + added
    cov = fit.inverse_factor @ inner @ fit.inverse_factor.T
    return replace(estimates, cov=cov, cov_type=cov_type, cov_kwds=cov_kwds, use_t=use_t)


def static_estimates(
    design: Design, fit: Fit, structure: Structure, cov_type: Any, cov_kwds: Any, use_t: bool | None
) -> Estimates:
    """As `estimates_of`, for errors that no lags whiten: "HAC" may choose its own bandwidth."""
    automatic = str(cov_type).lower() == "hac" and "maxlags" not in (cov_kwds or {})
    if automatic:
        lags = choose_bandwidth("auto", weigh(fit.resid, design.sqrt_weights))
        cov_kwds = {"maxlags": lags, **(cov_kwds or {})}
    estimates = estimates_of(design, fit, structure, cov_type, cov_kwds, use_t)
    return replace(estimates, automatic_bandwidth=automatic)
