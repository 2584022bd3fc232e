"""The base of every model's results, and the wrapper that labels them."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import patsy
from scipy import stats
from statsmodels.base import wrapper
from statsmodels.tsa.base.tsa_model import TimeSeriesModelResults, TimeSeriesResultsWrapper

from .. import _options
from .._arrays import FloatArray
from ..inference.runner import Runner, check_reps
from . import storage
from .criteria import criterion, gaussian_llf
from .diagnostics import Diagnostics
from .evaluation import Evaluation
from .forecasting import Forecasting
from .model import Estimates, Model
from .plots import Plots
from .responses import Responses
from .summary import Summarising


class Results(
    Forecasting, Responses, Evaluation, Plots, Diagnostics, Summarising, TimeSeriesModelResults
):
    """What every fitted model offers."""

    model: Any

    def __init__(self, model: Model, estimates: Estimates, resid: FloatArray) -> None:
        TimeSeriesModelResults.__init__(self, model, estimates.params, estimates.normalized_cov)
        self._estimates = estimates
        self._structure = estimates.structure
        self._stored_resid: FloatArray | None = resid
        self.cov_params_default = estimates.cov
        self.cov_type, self.cov_kwds = estimates.cov_type, estimates.cov_kwds
        self.use_t = estimates.use_t
        self.nobs = len(resid)
        self.df_resid = estimates.df_resid
        self.df_model = len(estimates.params)

    @property
    def _resid(self) -> FloatArray:
        self.model._sample  # noqa: B018  (raises after remove_data)
        assert self._stored_resid is not None
        return self._stored_resid

    @property
    def _rows(self) -> slice:
        return self.model._rows(self._structure["lags"])

    @property
    def lags(self) -> int:
        """The number of lagged differences."""
        return self._structure["lags"]

    def _fitted_part(self, series: FloatArray) -> FloatArray:
        """The fitted rows and their lags, without what a late regressor left unused."""
        return series[self._rows.start - self.lags - 1 :]

    def _label_rows(self, values: Any, name: str | None = None) -> Any:
        """Values for the fitted rows, dated if the input was."""
        sample = self.model._sample
        if sample.index is None:
            return values
        if np.ndim(values) == 2:
            return pd.DataFrame(values, sample.index[self._rows], self._equation_names(), copy=True)
        return pd.Series(values, sample.index[self._rows], name=name, copy=True)

    def _equation_names(self) -> list[str]:
        return list(self.model._sample.endog_names)

    def _levels(self) -> FloatArray:
        """The series that the model explains, a column for each equation of a system."""
        return self.model._sample.endog

    def _named(self, name: str) -> float:
        return float(self.params[self._estimates.names.index(name)])

    @property
    def resid(self) -> Any:
        """Observed minus fitted values; None after `remove_data`."""
        return None if self._stored_resid is None else self._label_rows(self._resid.copy())

    @property
    def fittedvalues(self) -> Any:
        """One-step predictions, in levels; None after `remove_data`."""
        if self._stored_resid is None:
            return None
        return self._label_rows(self._levels()[self._rows] - self._resid)

    @cached_property
    def ssr(self) -> float:
        """The sum of squared residuals."""
        return float(np.vdot(self._resid, self._resid))

    @cached_property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        return gaussian_llf(self._resid.T @ self._resid / self.nobs, self.nobs)

    @property
    def aic(self) -> float:
        """Akaike's information criterion, counting the entries of `params`."""
        return criterion("aic", self.llf, len(self.params), self.nobs)

    @property
    def bic(self) -> float:
        """Schwarz's information criterion."""
        return criterion("bic", self.llf, len(self.params), self.nobs)

    @property
    def hqic(self) -> float:
        """The Hannan-Quinn information criterion."""
        return criterion("hqic", self.llf, len(self.params), self.nobs)

    def _nonstandard(self) -> list[str]:
        """The parameters whose t-ratios have no normal or t law."""
        return []

    @cached_property
    def pvalues(self) -> FloatArray:
        """Two-sided p-values; NaN where the t-ratio has no normal or t law."""
        df = self._structure.get("df_resid_inference", self.df_resid)
        size = np.abs(self.tvalues)
        pvalues = 2 * (stats.t.sf(size, df) if self.use_t else stats.norm.sf(size))
        pvalues[np.isin(self._estimates.names, self._nonstandard())] = np.nan
        return pvalues

    def _constraints(self, hypothesis: Any) -> Any:
        """Read text with patsy, whatever formula engine statsmodels is set to."""
        texts = [hypothesis] if isinstance(hypothesis, str) else hypothesis
        if not isinstance(texts, list) or not all(isinstance(text, str) for text in texts):
            return hypothesis
        parsed = patsy.DesignInfo(list(self._estimates.names)).linear_constraint(texts)
        return parsed.coefs, parsed.constants

    def _usable_cov(self, hypothesis: Any, cov_p: Any) -> Any:
        """A covariance matrix whose missing entries do not spoil tests of other parameters."""
        unknown = np.isnan(np.diag(self.cov_params_default))
        if cov_p is not None or not unknown.any():
            return cov_p
        weights = np.atleast_2d(hypothesis[0] if isinstance(hypothesis, tuple) else hypothesis)
        if weights[:, unknown].any():
            names = ", ".join(np.array(self._estimates.names)[unknown])
            raise ValueError(f"{names} have no standard errors in this fit; see summary().")
        return np.nan_to_num(self.cov_params_default)

    def t_test(self, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None) -> Any:
        """As in statsmodels. Not valid for parameters whose entry in `pvalues` is NaN."""
        hypothesis = self._constraints(r_matrix)
        return super().t_test(hypothesis, self._usable_cov(hypothesis, cov_p), use_t)

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Any = None,
        invcov: Any = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> Any:
        """As in statsmodels. Not valid for parameters whose entry in `pvalues` is NaN."""
        hypothesis = self._constraints(r_matrix)
        cov_p = self._usable_cov(hypothesis, cov_p)
        return super().wald_test(hypothesis, cov_p, invcov, use_f, df_constraints, scalar=scalar)

    def _require_own_estimates(self) -> None:
        self.model._sample  # noqa: B018  (raises after remove_data)
        if self._estimates.applied:
            raise ValueError("These estimates come from another sample; this needs refit=True.")

    def _test_options(
        self, method: Any, methods: tuple[str, ...], reps: Any, rng: Any, n_jobs: Any, progress: Any
    ) -> tuple[str, int | None, Runner]:
        """The checked method (by default the first of `methods`), reps and runner."""
        self._require_own_estimates()
        method = methods[0] if method is None else _options.choice(method, "method", methods)
        return method, check_reps(reps), Runner.from_options(rng, n_jobs, progress)

    def remove_data(self) -> None:
        """Drop the data. Estimates, standard errors and information criteria remain."""
        if self._stored_resid is not None:
            storage.keep_statistics(self)
            storage.drop_data(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.restore, (storage.FORMAT_VERSION, storage.describe(self), False)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.nobs} observations; see summary()>"

    def _repr_html_(self) -> str:
        if self._stored_resid is None:
            return f"<p>{type(self).__name__} without data</p>"
        return self.summary(tests=False).as_html()


class ResultsWrapper(TimeSeriesResultsWrapper):
    """Labels parameters. Results date their own rows, since a sample may be trimmed at its end."""

    _wrap_attrs = {
        **dict.fromkeys(("params", "bse", "tvalues", "pvalues"), "columns"),
        "normalized_cov_params": "cov",
    }
    _wrap_methods = {"conf_int": "columns"}

    def cov_params(self, *args: Any, **kwargs: Any) -> Any:
        """The covariance matrix of the parameters, or of linear combinations of them."""
        cov = self._results.cov_params(*args, **kwargs)
        return cov if args or kwargs else self._results.model.data.wrap_output(cov, "cov")

    def predict(self, *args: Any, **kwargs: Any) -> Any:
        """Predictions in levels; see the results' own `predict`."""
        return self._results.predict(*args, **kwargs)

    def __reduce__(self) -> tuple[Any, ...]:
        return storage.restore, (storage.FORMAT_VERSION, storage.describe(self._results))

    def __repr__(self) -> str:
        return repr(self._results)


wrapper.populate_wrapper(ResultsWrapper, Results)
