"""Static and dynamic OLS of one integrated series on others, and its linear form."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .. import _options
from ..base.least_squares import (
    Design,
    LeastSquaresModel,
    LeastSquaresResults,
    estimates_of,
    require_rows,
)
from ..base.model import Structure
from ..base.recursion import Recursion
from ..base.sample import Sample
from ..base.summary import TestMethods
from ..base.terms import change, deterministic_terms
from ..inference.long_run import choose_bandwidth
from .kpss import KPSSTest


class LongRunRegression(LeastSquaresModel):
    """`lags` holds the number of leads and lags, or None for static OLS."""

    _delays: tuple[int, ...]

    def _set_leads_lags(self, leads_lags: Any, max_lags: Any) -> None:
        self.lags, self.max_lags = _options.leads_lags(leads_lags, max_lags)
        self.leads_lags = self.lags

    @property
    def _leads(self) -> int:
        return self.lags if isinstance(self.lags, int) else 0

    def _coefficients_per_lag(self) -> int:
        return 2 * len(self._sample.exog_names)

    def _rows(self, lags: int | None) -> slice:
        first = self._sample.first_row(0 if lags is None else lags + 1, self._delays[-1])
        return slice(first, max(self._sample.nobs - (lags or 0), first))

    def _level_terms(self, rows: slice) -> dict[str, Any]:
        """The terms of the equilibrium; the trend is 1 in the sample's first row."""
        sample = self._sample
        terms = deterministic_terms(self.trend, sample.nobs)
        if "trend" in terms:
            terms["trend"] = terms["trend"][rows]
        if set(terms) & set(sample.exog_names):
            raise ValueError("The names 'const' and 'trend' are taken; rename that regressor.")
        return {**terms, **dict(zip(sample.exog_names, sample.exog[rows].T, strict=True))}

    def _dynamic_terms(self, lags: int | None, rows: slice) -> list[tuple[str, Any]]:
        """Leads (F) and lags (L) of the regressors' changes."""
        if lags is None:
            return []
        require_rows(rows.stop - rows.start, (2 * lags + 2) * len(self._sample.exog_names) + 3)
        return [
            (f"diff.{name}.{'F' if j < 0 else 'L'}{abs(j)}", change(values, j, rows))
            for name, values in zip(self._sample.exog_names, self._sample.exog.T, strict=True)
            for j in range(-lags, lags + 1)
        ]

    def fit(
        self,
        cov_type: str = "HAC",
        cov_kwds: dict[str, Any] | None = None,
        use_t: bool | None = None,
    ) -> Any:
        """
        Estimate by least squares.

        Parameters
        ----------
        cov_type : str
            As in statsmodels' OLS. The default allows for serial correlation, with Newey and
            West's (1994) bandwidth unless `cov_kwds` has ``maxlags``. "nonrobust" gives the
            standard errors that the thesis prints.
        cov_kwds : dict, optional
        use_t : bool, optional

        Returns
        -------
        Results
        """
        structure, design, fit = self._solve()
        if str(cov_type).lower() == "hac" and "maxlags" not in (cov_kwds or {}):
            cov_kwds = {"maxlags": choose_bandwidth("auto", fit.resid), **(cov_kwds or {})}
            structure = {**structure, "automatic_bandwidth": True}
        return self._wrap(
            estimates_of(design, fit, structure, cov_type, cov_kwds, use_t), fit.resid
        )


class LongRunResults(KPSSTest, LeastSquaresResults):
    """Results of a cointegrating regression."""

    _title = "Linear cointegrating regression results"
    _lag_label = "Leads and lags"

    @property
    def leads_lags(self) -> int | None:
        """The number of leads and lags, or None for static OLS."""
        return self._structure["lags"]

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return ("all",)

    @property
    def _codes(self) -> Any:
        return np.zeros(self.nobs, dtype=np.intp)

    def _chosen_options(self) -> dict[str, Any]:
        chosen = isinstance(self.model.leads_lags, str)
        return {"leads_lags": self.leads_lags, "max_lags": None} if chosen else {}

    def _recursion(self, model: Any) -> Recursion:
        """The regression is static: a value is its regime's fit plus an error."""
        rows, count = model._rows(self.lags), len(self._regime_names)
        terms = model._level_terms(rows)
        columns = [*terms.items(), *model._dynamic_terms(self.lags, rows)]
        levels, common = np.split(self.params, [count * len(terms)])
        coefs = np.vstack([levels.reshape(-1, count), np.repeat(common[:, None], count, axis=1)])
        fitted = np.zeros((rows.stop, count))
        fitted[rows] = Design.of(columns, model._sample.endog[rows]).regressors @ coefs
        nothing = np.zeros(self.model._sample.nobs)
        return Recursion(nothing, np.zeros(count), -np.ones(count), observed_shift=fitted)

    def _model_df(self) -> int:
        return 0

    def _test_methods(self) -> TestMethods:
        return {"Cointegration": self.test_cointegration}

    def _paper_methods(self) -> TestMethods:
        method = "simulation" if self._unmodelled_drift else "asymptotic"
        return {"Cointegration": partial(self.test_cointegration, method)}

    def _paper_note(self) -> str:
        return (
            "The paper's p-values assume errors of constant variance, and are too small if the "
            "errors are persistent."
        ) + " A regressor drifts, so KPSS's law is simulated." * self._unmodelled_drift

    _robust_cov_type = "HAC"

    def _serial_caveat(self) -> list[str]:
        return [
            "The residuals look autocorrelated. The bootstrap allows for that, but it voids the "
            "standard errors; use fit(cov_type='HAC')."
        ] * (self.cov_type != "HAC")

    def _notes(self) -> list[str]:
        static = (
            "Static OLS inference needs strictly exogenous regressors; otherwise set leads_lags."
        )
        return [static] * (self.leads_lags is None) + super()._notes()


class LinearCointegration(LongRunRegression):
    """The regression without regimes, on the rows that a threshold model with `delay` uses."""

    _results_class = LongRunResults

    def __init__(self, endog: Sample, *, trend: str, leads_lags: int | None, delay: int) -> None:
        self.trend, self.delay, self._delays = trend, delay, (delay,)
        self._set_leads_lags(leads_lags, None)
        super().__init__(endog)

    def _locate(self, lags: int | None, rows: slice) -> Structure:
        return {"lags": lags}

    def _design(self, structure: Structure, rows: slice) -> Design:
        columns = [*self._level_terms(rows).items(), *self._dynamic_terms(structure["lags"], rows)]
        return Design.of(columns, self._sample.endog[rows])
