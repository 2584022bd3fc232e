"""What every fitted model knows of its own sample: estimates, residuals, tests and a summary."""

import contextlib
import copy
import math
import re
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import patsy
from scipy import stats
from statsmodels.stats.contrast import WaldTestResults
from statsmodels.tsa.base.tsa_model import TimeSeriesModelResults

from .. import _options
from .._types import FloatArray, IndexArray, Self
from ..data.sample import Removed
from ..estimation.criteria import criteria, criterion, residual_llf
from ..estimation.estimates import PULSE_NOTE, Estimates
from ..estimation.least_squares import weigh
from ..estimation.regimes import REGIMES
from ..estimation.smoothing import Smoother
from ..estimation.weighting import Weighting
from ..inference.battery import (
    Battery,
    Tests,
    control_notes,
    dummy_notes,
    run_each,
    stationarity_notes,
)
from ..inference.diagnostics import Residuals, jarque_bera, serial_caveat
from ..inference.runner import Run, Runner, check_reps
from ..report.formats import Summary
from ..report.tables import TRENDS, Report, coefficient_table, facts_table, format_fixed
from ..report.volatility import unweighted_report, weighted_report
from . import storage
from .model import Model


class Fitted(TimeSeriesModelResults):
    """A family adds its `_report` and `_battery`, and says which t-ratios are `_nonstandard`."""

    model: Model[Self]
    normalized_cov_params: Any  # an array, under least squares
    _title: str
    _kept: tuple[str, ...] = ("nobs", "df_resid", "ssr", "llf", "scale", "pvalues")  # without data
    _lag_label = "Lags"

    def __init__(self, model: Model[Self], estimates: Estimates, resid: FloatArray) -> None:
        super().__init__(model, estimates.params, estimates.normalized_cov)
        self._estimates, self._structure = estimates, estimates.structure
        self._spec = model._spec_of(estimates)
        self._stored_resid: FloatArray | None = resid
        self.cov_params_default = estimates.cov
        self.cov_type, self.cov_kwds = estimates.cov_type, estimates.cov_kwds
        self.use_t = estimates.use_t
        self.nobs, self.df_resid = len(resid), estimates.df_resid
        self.df_model = len(estimates.params)
        if estimates.normalized_cov is not None:  # least squares
            self.scale = self.ssr / max(self.nobs - self.df_model, 1)
        if "df_resid_inference" in estimates.structure:
            self.df_resid_inference = estimates.structure["df_resid_inference"]
        if estimates.applied:  # the standard errors stay those of the sample that was fitted
            self.df_resid_inference = getattr(self, "df_resid_inference", estimates.df_resid)
            self.df_resid = max(self.nobs - self._spec.per_equation(self.df_model), 1)

    @property
    def _resid(self) -> FloatArray:
        if self._stored_resid is None:
            raise ValueError(Removed.MESSAGE)
        return self._stored_resid

    @property
    def _rows(self) -> slice:
        return self._spec.rows(self.lags)

    @property
    def _weighting(self) -> Weighting | None:
        return Weighting.of(self._estimates)

    @property
    def _row_roots(self) -> FloatArray | None:
        return self._spec.sample.roots(self._rows)

    @property
    def _wresid(self) -> FloatArray:
        resid = self._resid
        return resid if self._weighting is None or not len(resid) else weigh(resid, self._row_roots)

    @property
    def lags(self) -> int:
        """The number of lagged differences."""
        return self._estimates.lags

    def _fitted_part(self, series: FloatArray) -> FloatArray:
        """The fitted rows and their lags, without what a late regressor left unused."""
        return series[self._rows.start - self.lags - 1 :]

    def _label_rows(self, values: Any, name: str | None = None) -> Any:
        """Values for the fitted rows, dated if the input was."""
        sample, rows = self._spec.sample, self._rows
        if np.ndim(values) == 2 and sample.index is not None:
            return pd.DataFrame(values, sample.index[rows], self._spec.names, copy=True)
        return sample.labelled(values, rows, name)

    def _column(self, name: str | None, argument: str = "equation") -> int:
        """Of the series that a user names; by default the first."""
        return 0 if name is None else _options.position(name, argument, self._spec.names)

    @property
    def resid(self) -> Any:
        """Observed minus fitted values; None after `remove_data`."""
        return None if self._stored_resid is None else self._label_rows(self._resid.copy())

    @property
    def wresid(self) -> Any:
        """The residuals times the roots of their weights, as in WLS. Diagnostics use these."""
        return None if self._stored_resid is None else self._label_rows(self._wresid.copy())

    @property
    def weights(self) -> Any:
        """Each fitted row's weight, as in WLS; ones in a plain fit."""
        ones, roots = np.ones(len(self._resid)), self._row_roots
        return self._label_rows(ones if roots is None else roots * roots, "weights")

    @property
    def fittedvalues(self) -> Any:
        """One-step predictions, in levels; None after `remove_data`."""
        if self._stored_resid is None:
            return None
        return self._label_rows(self._spec.levels[self._rows] - self._resid)

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return REGIMES[1]

    @property
    def _codes(self) -> IndexArray:
        """Each fitted row's place in `_regime_names`."""
        return np.zeros(self.nobs, dtype=np.intp)

    @property
    def regimes(self) -> Any:
        """The name of each fitted row's regime."""
        return self._label_rows(np.array(self._regime_names)[self._codes], "regime")

    @cached_property
    def ssr(self) -> float:
        """The sum of squared residuals, with any weights."""
        return float(np.vdot(self._wresid, self._wresid))

    @cached_property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        return residual_llf(self._resid, self._row_roots)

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

    @property
    def _comparable_criteria(self) -> dict[str, float]:
        """Counted as COUNTING says, for tables that set models side by side."""
        return criteria(self.llf, self.df_model + self._spec.extra_parameters, self.nobs)

    def _nonstandard(self) -> list[str]:
        """The parameters whose t-ratios have no normal or t law."""
        return []

    @property
    def _pulses(self) -> list[str]:
        return self._structure.get("pulses", [])

    @cached_property
    def pvalues(self) -> FloatArray:
        """Two-sided p-values; NaN where the t-ratio has no normal or t law."""
        df = getattr(self, "df_resid_inference", self.df_resid)
        size = np.abs(self.tvalues)
        pvalues = 2 * (stats.t.sf(size, df) if self.use_t else stats.norm.sf(size))
        pvalues[np.isin(self._estimates.names, [*self._nonstandard(), *self._pulses])] = np.nan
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
        if invcov is None:
            # In standard errors, or statsmodels takes parameters of unlike size to be collinear.
            parsed = patsy.DesignInfo(list(self._estimates.names)).linear_constraint(hypothesis)
            cov = self.cov_params_default if cov_p is None else np.asarray(cov_p)
            errors = np.sqrt(np.einsum("ij,jk,ik->i", parsed.coefs, cov, parsed.coefs))[:, None]
            errors[~(errors > 0)] = 1
            hypothesis = parsed.coefs / errors, parsed.constants / errors
        return super().wald_test(hypothesis, cov_p, invcov, use_f, df_constraints, scalar=scalar)

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Any = None,
        combine_terms: Any = None,
        scalar: bool = True,
    ) -> WaldTestResults:
        """As in statsmodels: a test of each parameter, or of all the columns of a formula's term.
        Where `pvalues` is NaN, so is the p-value here."""
        names, identity = np.array(self._estimates.names), np.eye(self.df_model)
        terms = np.array([re.sub(r"\[[^][]*\](?=$|[:.])", "", name) for name in names])
        terms = names if self.model._formula is None else terms
        groups = [(term, terms == term) for term in dict.fromkeys(terms.tolist())]
        groups = [(term, chosen) for term, chosen in groups if chosen.sum() > skip_single]
        for part in combine_terms or ():
            groups.append((part, np.char.find(terms, part) >= 0))
            if not groups[-1][1].any():
                raise ValueError(f"No parameter has {part!r} in its name.")
        tests, rows = [(term, identity[chosen]) for term, chosen in groups], []
        for _, hypothesis in tests + list(extra_constraints or ()):
            parsed = patsy.DesignInfo(names.tolist()).linear_constraint(hypothesis)
            involved, row = parsed.coefs.any(axis=0), [math.nan, math.nan, len(parsed.coefs)]
            if not np.isnan(self.bse[involved]).any():
                test = self.wald_test(hypothesis, scalar=scalar)
                valid = not np.isnan(self.pvalues[involved]).any()
                row[:2] = test.statistic, test.pvalue if valid else math.nan
            rows.append(row + [getattr(self, "df_resid_inference", self.df_resid)] * self.use_t)
        index = [term for term, _ in tests + list(extra_constraints or ())]
        columns = ["statistic", "pvalue", "df_constraint", "df_denom"][: 3 + self.use_t]
        table = pd.DataFrame(rows, index, columns)
        return WaldTestResults(None, "F" if self.use_t else "chi2", None, table=table)

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        raise NotImplementedError("t_test_pairwise is not available; pass each contrast to t_test.")

    def _require_own_estimates(self) -> None:
        if self._stored_resid is None:
            raise ValueError(Removed.MESSAGE)
        if self._estimates.applied:
            raise ValueError("These estimates come from another sample; this needs refit=True.")

    def _refuse_weighted(self, asked: bool, law: str) -> None:
        """Equal weights are as good as none."""
        roots = self._row_roots
        if asked and roots is not None and np.ptp(roots):
            raise ValueError(f"{law} does not hold under weights; use method='bootstrap'.")

    def _test_options(
        self, method: Any, methods: tuple[str, ...], reps: Any, rng: Any, n_jobs: Any, progress: Any
    ) -> Run:
        """Checked; the default method is the first of `methods`."""
        self._require_own_estimates()
        method = methods[0] if method is None else _options.choice(method, "method", methods)
        return Run(method, check_reps(reps), Runner.from_options(rng, n_jobs, progress))

    def _residuals(self) -> Residuals:
        caveat = serial_caveat(self._spec.order == "maic")
        return Residuals(self._wresid, self._spec.names, self.lags, caveat)

    def test_serial_correlation(
        self, lags: int | None = None, model_df: int | None = None
    ) -> pd.DataFrame:
        """
        Ljung-Box tests of the residuals, at each lag up to `lags`.

        Parameters
        ----------
        lags : int, optional
            By default 10, or fewer in a short sample.
        model_df : int, optional
            Degrees of freedom lost; by default the number of lagged differences.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> list(results.test_serial_correlation(4))
        ['Ljung-Box', 'LB P-value', 'DF']
        """
        return self._residuals().serial_correlation(lags, model_df)

    def test_heteroskedasticity(self, lags: int | None = None) -> pd.DataFrame:
        """ARCH-LM tests of the residuals, at each lag up to `lags`."""
        return self._residuals().heteroskedasticity(lags)

    def test_normality(self) -> pd.Series:
        """The Jarque-Bera test of the residuals, with their skewness and kurtosis."""
        return self._residuals().by_equation(jarque_bera)

    def diagnostic_summary(self) -> Summary:
        """The three residual tests as one table."""
        return self._residuals().summary()

    def _report(self) -> Report:
        order = self._spec.order
        chosen = f" (by {order.upper()})" if isinstance(order, str) else ""
        return Report([(self._lag_label, f"{self.lags}{chosen}")])

    def _terms_report(self) -> Report:
        """How seasons and regressors were taken."""
        sample, controls = self._spec.sample, self.model._controls
        facts = [("Seasons", str(sample.period))] * bool(sample.period)
        if not controls:
            return Report(facts)
        notes = dummy_notes(sample) + stationarity_notes(sample, controls) + control_notes(sample)
        return Report(facts, notes=notes)

    def _volatility_report(self) -> Report:
        spec, weighting, roots = self._spec, self._weighting, self._row_roots
        if weighting is not None and roots is not None:
            return weighted_report(weighting, roots)
        if not self.model._takes_weights:
            return Report()
        errors = spec.innovations(self._resid, self._structure)
        return unweighted_report(Smoother(errors, spec.sample.endog, self._rows))

    def _caveats(self) -> list[str]:
        """What is wrong with the optimum, for any table that shows it."""
        return []

    def _battery(self) -> Battery:
        return Battery()

    def _run_tests(self, **options: Any) -> tuple[Tests, list[str]]:
        """The summary's tests, and for any that this sample does not allow, the reason."""
        if self._estimates.applied:
            return {}, ["The estimates come from another sample, so no test is shown."]
        self._test_options(None, ("any",), options["reps"], options["rng"], options["n_jobs"], None)
        return run_each(self._battery().methods, "Not tested", **options)

    def _test_report(self, residuals: Residuals, **options: Any) -> Report:
        tests, failures = self._run_tests(**options)
        if not tests:
            return Report(notes=failures)
        battery = self._battery()
        if self._weighting is not None:  # no paper has weights
            battery = replace(battery, papers={})
        caveats = residuals.caveats(self.cov_type, bool(battery.papers))
        return battery.report(tests, failures, caveats, **options)

    def summary(
        self,
        alpha: float = 0.05,
        *,
        tests: bool = True,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Summary:
        """
        The table for a paper: specification, estimates, valid tests, diagnostics and caveats.

        Parameters
        ----------
        alpha : float
            One minus the level of the confidence intervals.
        tests : bool
            Whether to run the model's tests, each by its default method and by its paper's.
        reps, rng, n_jobs, progress
            Passed to the tests.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> results.summary().as_latex().splitlines()[0]
        '\\\\begin{center}'
        """
        alpha = _options.number(alpha, "alpha", 0, 1)
        sample, residuals, own = self._spec.sample, self._residuals(), self._report()
        own += self._terms_report() + self._volatility_report()
        facts = [
            ("Dep. Variable", ", ".join(self._spec.names)),
            ("Model", type(self.model).__name__),
            ("Trend", TRENDS[self._spec.trend]),
            *own.facts,
            ("Covariance Type", self.cov_type),
            ("Sample start", sample.date(self._rows.start)),
            ("Sample end", sample.date(self._rows.stop - 1)),
            ("No. Observations", str(self.nobs)),
            ("Log Likelihood", format_fixed(self.llf)),
            *((name, format_fixed(getattr(self, name.lower()))) for name in ("AIC", "BIC", "HQIC")),
        ]
        figures = np.c_[self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)]
        coefs = coefficient_table(self._estimates.names, figures, "t" if self.use_t else "z", alpha)
        tested, options = Report(), {"reps": reps, "rng": rng, "n_jobs": n_jobs}
        if _options.flag(tests, "tests"):
            tested = self._test_report(residuals, **options, progress=progress)
        tables = [facts_table(facts), coefs, *own.tables, *tested.tables, residuals.table()]
        notes = [*tested.notes, *own.notes]
        if self._nonstandard():
            notes.append("--: the t-ratio has no normal or t law; use the model's own tests.")
        notes += [PULSE_NOTE] * bool(self._pulses)
        if sample.dropped:
            notes.append(
                f"{sample.dropped} rows with missing values were dropped, and the rest treated as "
                "consecutive."
            )
        return Summary(self._title, tables, notes)

    def _kept_statistics(self) -> dict[str, Any]:
        kept = {}
        for key in self._kept:
            with contextlib.suppress(ValueError):  # a file of an earlier format may not have it
                kept[key] = getattr(self, key)
        return kept

    def remove_data(self) -> None:
        """Drop the data. Estimates, standard errors and information criteria remain."""
        if self._stored_resid is not None:
            self.__dict__.update(self._kept_statistics(), _stored_resid=None)
            # Other results of the same model keep theirs.
            self.model = model = self.model._without_data()
            self.data, model.data.param_names = model.data, list(self._estimates.names)
            self._spec, self._estimates = model._spec, storage.without_profiles(self._estimates)
            self._structure = self._estimates.structure

    def __reduce__(self) -> tuple[Any, ...]:
        statistics = self._kept_statistics() if self._stored_resid is None else None
        state = storage.describe(self.model, self._estimates, statistics)
        return storage.restore, (storage.FORMAT_VERSION, state, False)

    def __deepcopy__(self, memo: Any = None) -> Self:
        """Unlike a saved file, a copy keeps the caller's functions."""
        restore, arguments = self.__reduce__()
        results = restore(*copy.deepcopy(arguments))
        results.model._formula = self.model._formula
        return results

    __copy__ = __deepcopy__

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.nobs} observations; see summary()>"

    def _repr_html_(self) -> str:
        if self._stored_resid is None:
            return f"<p>{type(self).__name__} without data</p>"
        return self.summary(tests=False).as_html()
