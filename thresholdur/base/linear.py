"""Our regressions as statsmodels' own results."""

import copy
import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS, WLS, RegressionResults

from .._types import FloatArray
from ..estimation.covariance import CLASSICAL, SIEVE
from ..estimation.estimates import Estimates, Structure, estimates_of
from ..estimation.least_squares import Design, least_squares
from ..estimation.terms import require_distinct
from ..estimation.weighting import Weighting
from ..report.symbols import Vocabulary

_NOTE = "nan: the t-ratio has no normal or t law, so there is no p-value, interval or F. {}"
_DESCRIPTIONS = {
    "HC2": "Standard errors are heteroskedasticity robust (HC2).",
    "HC3": "Standard errors are heteroskedasticity robust (HC3).",
    SIEVE: "Standard errors allow for heteroskedastic errors that follow an autoregression, and "
    "take cointegration as given.",
}


def as_statsmodels(
    design: Design, name: str, index: Any, nonstandard: Sequence[str] = (), cure: str = "", *,
    weighting: Weighting | None, cov_type: str, cov_kwds: Any = None, use_t: bool | None = None,
) -> RegressionResults:  # fmt: skip
    """The regression of a `design` as ordinary statsmodels results, dated if `index` is not None.
    The `nonstandard` coefficients get no p-value, and a summary then names the `cure`. `weighting`
    says how the design's weights were made."""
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
    results = model.fit("qr", "HC0" if ours else cov_type, cov_kwds, use_t)
    inner = results._results
    if ours:
        inner.cov_type, inner.cov_kwds = cov_type, {"description": _DESCRIPTIONS[cov_type]}
    if cov_type not in CLASSICAL:
        fit, options = least_squares(design), (cov_type, cov_kwds, use_t)
        inner.cov_params_default = estimates_of(design, fit, Structure(lags=0), *options).cov
    # compare reads its names as our terms
    inner._words = Vocabulary(own=name[len("diff(") : -1] if name.startswith("diff(") else name)
    inner._weights_kind = "given" if weighting is None else weighting.kind
    blank = np.isin(design.names, nonstandard)
    if blank.any():
        inner.pvalues[blank] = inner._cache["f_pvalue"] = np.nan  # statsmodels caches them
        for method in ("summary", "summary2"):
            setattr(inner, method, partial(_summary, inner, method, cure))
    return results


def _summary(results: RegressionResults, method: str, cure: str, *args: Any, **options: Any) -> Any:
    """The summary without the intervals and F that would stand in for a missing p-value."""
    masked = copy.copy(results)
    masked._cache = {**results._cache, "fvalue": np.nan}

    def intervals(*levels: Any, **named: Any) -> FloatArray:
        blank = np.isnan(results.pvalues)[:, None]
        return np.where(blank, np.nan, results.conf_int(*levels, **named))

    masked.conf_int = intervals
    summary, note = getattr(type(results), method)(masked, *args, **options), _NOTE.format(cure)
    if method == "summary2":
        summary.add_text(note)
    else:
        summary.extra_txt = "\n".join([summary.extra_txt or "", *textwrap.wrap(note, 78)])
    return summary


def covariance_of(estimates: Estimates) -> dict[str, Any]:
    """The options under which statsmodels makes the same kind of covariance."""
    kind, options = estimates.cov_type, dict(estimates.cov_kwds)
    return {"cov_type": kind, "cov_kwds": options, "use_t": estimates.use_t}
