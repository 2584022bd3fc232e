"""Our regressions as statsmodels' own results."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd
from statsmodels.base import wrapper
from statsmodels.regression.linear_model import OLS, WLS, OLSResults, RegressionResultsWrapper

from .._types import IndexArray
from ..estimation.covariance import CLASSICAL, SIEVE
from ..estimation.criteria import criterion
from ..estimation.estimates import Estimates, Structure, estimates_of
from ..estimation.least_squares import Design, least_squares
from ..estimation.rivals import Rival
from ..estimation.terms import require_distinct
from ..estimation.weighting import Weighting
from ..report.symbols import Vocabulary
from ..resampling.coefficients import Inference
from .inference import Roles, ValidInference

_DESCRIPTIONS = {
    "HC2": "Standard errors are heteroskedasticity robust (HC2).",
    "HC3": "Standard errors are heteroskedasticity robust (HC3).",
    SIEVE: "Standard errors allow for heteroskedastic errors that follow an autoregression, and "
    "take cointegration as given.",
}


class LinearFit(ValidInference, OLSResults):
    """statsmodels' results of one of our regressions, with valid p-values and intervals."""

    normalized_cov_params: Any  # an array
    _roles, _inference = Roles(), None

    _extra_parameters = 0  # what a first step estimated
    _words: Vocabulary  # compare reads the names as our terms
    _weights_kind: str

    @property
    def _names(self) -> list[str]:  # type: ignore[override]
        return self.model.data.xnames

    @cached_property
    def f_pvalue(self) -> float:
        """That of `wald_test`; where it refuses, Bonferroni's bound from the coefficients."""
        tested = np.arange(len(self.params)) != self.model.data.const_idx
        if not tested.any():
            return np.nan
        try:
            return self.wald_test(np.eye(len(tested))[tested]).pvalue
        except ValueError:
            return min(tested.sum() * self.pvalues[tested].min(), 1.0)

    @cached_property
    def fvalue(self) -> float:
        tested = np.eye(len(self.params))[np.arange(len(self.params)) != self.model.data.const_idx]
        return self.f_test(tested, self.cov_params()).fvalue if len(tested) else np.nan

    @property
    def aic(self) -> float:
        return criterion("aic", self.llf, len(self.params) + self._extra_parameters, self.nobs)

    @property
    def bic(self) -> float:
        return criterion("bic", self.llf, len(self.params) + self._extra_parameters, self.nobs)

    def _describe_inference(self) -> None:
        """Add to the note on the errors, which statsmodels prints under a summary."""
        note = (
            "P-values and intervals allow for any search and for slow reversion, as in the manual."
        )
        self.cov_kwds = {**self.cov_kwds, "description": f"{self.cov_kwds['description']} {note}"}

    def _take_inference(self, results: Any, places: IndexArray, roles: Roles) -> None:
        """Answer as the `results` do for their coefficients at these `places`."""
        kind, system = results.cov_type, len(places) < len(results.params)
        described = _DESCRIPTIONS.get(kind, f"Standard errors are those of cov_type {kind!r}.")
        self.cov_type, self.cov_kwds = kind, {**results.cov_kwds, "description": described}
        self.cov_params_default = results.cov_params_default[np.ix_(places, places)]
        self.use_t, self.df_resid_inference = results.use_t, results._df_inference
        self._roles, inference = roles, results._answers()
        self._inference = inference and inference.select(places)
        for name in ("_test_of_roots", "_test_of_regimes"):
            owner = "the system's" if system and len(results._spec.names) > 1 else "the model's"
            setattr(self, name, f"{owner} {getattr(results, name)}")
        self._describe_inference()

    def _answer(self, roles: Roles, rivals: Sequence[Rival] = (), ratios: Any = None) -> None:
        """Allow for the `rivals`, and for the law of the roots' classical t-`ratios`."""
        self._roles = roles
        self._describe_inference()
        self._inference = Inference.of([Rival(self.params, self.bse), *rivals])
        if roles.roots:
            index = self._names.index
            places, levels = [*map(index, roles.roots)], [*map(index, roles.levels)]
            classical = np.sqrt(self.mse_resid * np.diag(self.normalized_cov_params))
            law = ratios[:, None], (classical / self.bse)[places]
            evidence = float(np.abs(self.params / classical)[places[0]])
            self._inference = self._inference.near_unit_root(places, levels, *law, evidence)


class LinearFitWrapper(RegressionResultsWrapper):
    pass


wrapper.populate_wrapper(LinearFitWrapper, LinearFit)


def as_statsmodels(
    design: Design, name: str, index: Any, *, weighting: Weighting | None, cov_type: str,
    cov_kwds: Any = None, use_t: bool | None = None,
) -> LinearFit:  # fmt: skip
    """The regression of a `design` as statsmodels' results, dated if `index` is not None. They are
    wrapped, but typed as results. `weighting` says how the design's weights were made."""
    require_distinct(design.names)
    endog, exog = design.response.copy(), design.regressors.copy()
    if index is not None:
        endog, exog = pd.Series(endog, index, name=name), pd.DataFrame(exog, index, design.names)
    sqrt_weights = design.sqrt_weights
    model = OLS(endog, exog) if sqrt_weights is None else WLS(endog, exog, sqrt_weights**2)
    model.data.xnames = list(design.names)
    # statsmodels finds the rank by singular values, which depend on each regressor's units.
    model.df_resid = len(exog) - len(design.names)
    model.df_model = len(design.names) - model.k_constant
    # statsmodels has no sieve, and under HC2 and HC3 divides by zero at a dummy for one row.
    ours = cov_type in _DESCRIPTIONS
    inner = LinearFit.__new__(LinearFit)
    inner.__dict__.update(
        vars(model.fit("qr", "HC0" if ours else cov_type, cov_kwds, use_t)._results)
    )
    if ours:
        inner.cov_type, inner.cov_kwds = cov_type, {"description": _DESCRIPTIONS[cov_type]}
    if cov_type not in CLASSICAL:
        fit, options = least_squares(design), (cov_type, cov_kwds, use_t)
        inner.cov_params_default = estimates_of(design, fit, Structure(lags=0), *options).cov
    inner._words = Vocabulary(own=name[len("diff(") : -1] if name.startswith("diff(") else name)
    inner._weights_kind = "given" if weighting is None else weighting.kind
    return cast(LinearFit, LinearFitWrapper(inner))


def covariance_of(estimates: Estimates) -> dict[str, Any]:
    """The options under which statsmodels makes the same kind of covariance."""
    kind, options = estimates.cov_type, dict(estimates.cov_kwds)
    return {"cov_type": kind, "cov_kwds": options, "use_t": estimates.use_t}
