"""What every fitted model knows of its own sample: estimates, residuals, tests and a summary."""

import contextlib
import copy
import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.contrast import WaldTestResults
from statsmodels.tsa.base.tsa_model import TimeSeriesModelResults

from .. import _options
from .._types import FloatArray, IndexArray, Self
from ..data.sample import REGRESSOR_ROLES, Removed
from ..estimation.criteria import criteria, criterion, residual_llf
from ..estimation.estimates import Estimates
from ..estimation.least_squares import weigh
from ..estimation.regimes import REGIMES
from ..estimation.smoothing import Smoother
from ..estimation.specs.filters import filter_behind
from ..estimation.structure import Structure
from ..estimation.terms import change
from ..estimation.weighting import Weighting
from ..report.columns import Entry
from ..report.formats import Summary
from ..report.symbols import Vocabulary
from ..report.tables import Report
from ..report.volatility import unweighted_report, weighted_report
from ..resampling.coefficients import REPS, tidy_coefficients
from ..resampling.hypothesis import WITHOUT_OUTLIERS
from ..resampling.runner import Run, Runner, check_reps
from ..stattests.diagnostics import Residuals, jarque_bera, serial_caveat
from . import contrasts, entries, storage
from .battery import Battery, Tests, premises_hold, run_each
from .entries import Placed
from .model import Model
from .notes import control_notes, dummy_notes, outlier_note, stationarity_notes
from .views import tables


class Fitted(TimeSeriesModelResults):
    """A family adds its `_report` and `_battery`, and says which t-ratios are `_nonstandard`."""

    model: Model[Self]
    _structure: Structure
    normalized_cov_params: Any  # an array, under least squares
    _title: str
    _kept: tuple[str, ...] = ("nobs", "df_resid", "ssr", "llf", "scale", "pvalues")  # without data
    _lag_label = "Lags"
    _lagged_name = ""  # of what ``diff.L1`` is the change of, if not the series
    _identifies = ""  # what identified=True takes as given, where it is offered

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
        if estimates.df_resid_inference is not None:
            self.df_resid_inference = estimates.df_resid_inference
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
        return self._estimates.weighting

    @property
    def _sqrt_weights(self) -> FloatArray | None:
        return self._spec.sample.sqrt_weights(self._rows)

    @property
    def _wresid(self) -> FloatArray:
        resid = self._resid
        return (
            resid if self._weighting is None or not len(resid) else weigh(resid, self._sqrt_weights)
        )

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
            return pd.DataFrame(values, sample.labels(rows), self._spec.names, copy=True)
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
        ones, sqrt_weights = np.ones(len(self._resid)), self._sqrt_weights
        return self._label_rows(
            ones if sqrt_weights is None else sqrt_weights * sqrt_weights, "weights"
        )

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
        return residual_llf(self._resid, self._sqrt_weights)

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

    @cached_property
    def pvalues(self) -> FloatArray:
        """Two-sided p-values; NaN where the t-ratio has no normal or t law."""
        df = getattr(self, "df_resid_inference", self.df_resid)
        size = np.abs(self.tvalues)
        pvalues = 2 * (stats.t.sf(size, df) if self.use_t else stats.norm.sf(size))
        blank = [*self._nonstandard(), *self._estimates.pulses]
        pvalues[np.isin(self._estimates.names, blank)] = np.nan
        return pvalues

    def t_test(self, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None) -> Any:
        """
        Test each linear hypothesis. Not valid for parameters whose entry in `pvalues` is NaN.

        Parameters
        ----------
        r_matrix, cov_p, use_t
            As in statsmodels' ``t_test``.
        """
        names, cov = self._estimates.names, self.cov_params_default
        hypothesis = contrasts.from_text(names, r_matrix)
        return super().t_test(
            hypothesis, contrasts.usable_cov(names, cov, hypothesis, cov_p), use_t
        )

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Any = None,
        invcov: Any = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> Any:
        """
        Test linear hypotheses jointly. Not valid for parameters whose entry in `pvalues` is NaN.

        Parameters
        ----------
        r_matrix, cov_p, invcov, use_f, df_constraints, scalar
            As in statsmodels' ``wald_test``.
        """
        names, cov = self._estimates.names, self.cov_params_default
        hypothesis = contrasts.from_text(names, r_matrix)
        cov_p = contrasts.usable_cov(names, cov, hypothesis, cov_p)
        if invcov is None:
            cov = cov if cov_p is None else np.asarray(cov_p)
            hypothesis = contrasts.standardised(names, cov, hypothesis)
        return super().wald_test(hypothesis, cov_p, invcov, use_f, df_constraints, scalar=scalar)

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Any = None,
        combine_terms: Any = None,
        scalar: bool = True,
    ) -> WaldTestResults:
        """
        As in statsmodels: a test of each parameter, or of all the columns of a formula's term.
        Where `pvalues` is NaN, so is the p-value here.

        Parameters
        ----------
        skip_single, extra_constraints, combine_terms, scalar
            As in statsmodels' ``wald_test_terms``.
        """
        names, formula, rows = self._estimates.names, self.model._formula is not None, []
        tests = contrasts.by_term(names, formula, skip_single, combine_terms or ())
        tests += extra_constraints or ()
        for _, hypothesis in tests:
            weights = contrasts.parsed(names, hypothesis)[0]
            involved, row = weights.any(axis=0), [math.nan, math.nan, len(weights)]
            if not np.isnan(self.bse[involved]).any():
                test = self.wald_test(hypothesis, scalar=scalar)
                valid = not np.isnan(self.pvalues[involved]).any()
                row[:2] = test.statistic, test.pvalue if valid else math.nan
            rows.append(row + [getattr(self, "df_resid_inference", self.df_resid)] * self.use_t)
        columns = ["statistic", "pvalue", "df_constraint", "df_denom"][: 3 + self.use_t]
        table = pd.DataFrame(rows, [term for term, _ in tests], columns)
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
        sqrt_weights = self._sqrt_weights
        if asked and sqrt_weights is not None and np.ptp(sqrt_weights):
            raise ValueError(f"{law} does not hold under weights; use method='bootstrap'.")

    def _test_options(
        self, method: Any, methods: tuple[str, ...], reps: Any, rng: Any, n_jobs: Any, progress: Any
    ) -> Run:
        """Checked; the default method is the first of `methods`."""
        self._require_own_estimates()
        method = methods[0] if method is None else _options.choice(method, "method", methods)
        return Run(method, check_reps(reps), Runner.from_options(rng, n_jobs, progress))

    @cached_property
    def _interpolated_fit(self) -> Self | None:
        """The same model without the sample's outliers; None if it has none."""
        self._require_own_estimates()
        spec, weighting = self._spec, self._weighting
        if not len(spec.outliers.rows):
            return None
        model = self.model._on(spec.without_outliers())
        try:
            fit = model._fit_quietly(None, weighting and weighting.afresh())
        except ValueError:  # the outliers are all that the model has to go on
            return None
        fit._interpolated_fit = None
        return fit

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
            By default 10 or twice the lag order, whichever is more, but fewer in a short sample.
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
        """
        ARCH-LM tests of the residuals, at each lag up to `lags`.

        Parameters
        ----------
        lags : int, optional
            As in :meth:`test_serial_correlation`.
        """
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
            return Report(facts, notes=[*self._feedback_notes])
        notes = dummy_notes(sample) + stationarity_notes(sample, controls) + control_notes(sample)
        return Report(facts, notes=notes + self._feedback_notes)

    @cached_property
    def _feedback_notes(self) -> list[str]:
        """Where a threshold variable that is taken as outside is made from the series itself."""
        sample, formula = self._spec.sample, self.model._formula
        if sample.threshold_var is None or sample.endog.ndim > 1:
            return []
        said = formula is not None and formula.threshold_from_endog
        if not said and filter_behind(replace(sample, endog=sample.endog[:, None])) is None:
            return []
        return [
            f"{sample.threshold_name} is made from the series' own past, but is taken as an "
            "outside variable: in forecasts, responses and bootstraps, no shock moves it. With "
            "split_on, ThresholdAR and SmoothAR let a series set its own regime."
        ]

    def _volatility_report(self) -> Report:
        spec, weighting, sqrt_weights = self._spec, self._weighting, self._sqrt_weights
        if weighting is not None and sqrt_weights is not None:
            return weighted_report(weighting, sqrt_weights)
        if not self.model._takes_weights:
            return Report()
        errors = spec.fitted_innovations(self._resid, self._structure)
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

    def _test_report(
        self, tests: Tests, failures: list[str], residuals: Residuals, **options: Any
    ) -> Report:
        if not tests:
            return Report(notes=failures)
        battery = self._battery()
        if self._weighting is not None:  # no paper has weights
            battery = replace(battery, papers={})
        caveats = self._outlier_notes(tests)
        caveats += residuals.caveats(self.cov_type, bool(battery.papers))
        return battery.report(tests, failures, caveats, **options)

    def _outlier_notes(self, tests: Tests) -> list[str]:
        affected = [test for test in tests.values() if WITHOUT_OUTLIERS in test.details]
        if not affected:
            return []
        return [outlier_note(self._spec.sample, self._spec.outliers.rows, affected)]

    def _placed(self, tests: Tests) -> list[Placed]:
        void = self._battery().void(tests) if tests else []
        return [Placed(test, void=name in void) for name, test in tests.items()]

    def _further_tests(self, tests: Tests, **options: Any) -> list[Placed]:
        """Those that a summary has in a table of their own."""
        return []

    def _with_further(self, tests: Tests, **options: Any) -> list[Placed]:
        return self._placed(tests) + self._further_tests(tests, **options) if tests else []

    @property
    def _words(self) -> Vocabulary:
        sample = self._spec.sample
        names = (
            name
            for role in ("endog", *REGRESSOR_ROLES)
            for name in getattr(sample, f"{role}_names")
        )
        return Vocabulary(set(names), self._lagged_name or sample.endog_names[0])

    def _terms(self) -> list[tuple[str | None, str]]:
        """Each parameter's equation, if it has one, and its name there."""
        return [(None, name) for name in self._estimates.names]

    def _identified(self, alpha: float, **options: Any) -> FloatArray:
        """Every coefficient's p-value and interval, given what `_identifies` says."""
        raise ValueError(
            "This model has no valid p-values but those shown; identified=True is for the regimes "
            "of ThresholdAR, AsymmetricECM, ThresholdVECM and ThresholdVAR."
        )

    def _coefficients(self, alpha: Any, identified: Any = False, **options: Any) -> pd.DataFrame:
        alpha, names = _options.number(alpha, "alpha", 0, 1), self._estimates.names
        figures = np.c_[self.params, self.bse, self.tvalues, self.pvalues, self.conf_int(alpha)]
        if _options.flag(identified, "identified"):
            blank = np.isnan(self.pvalues)
            if blank.any() or not self._identifies:
                figures[blank, 3:] = self._identified(alpha, **options)[blank]
        return tidy_coefficients(names, figures)

    def _pvalue_notes(self, identified: bool, tests: Tests, reps: int | None) -> list[str]:
        """Of the t-ratios that have no normal or t law."""
        if not self._nonstandard():
            return []
        if identified:
            return [entries.identified_note(self._identifies, premises_hold(tests), reps or REPS)]
        return [entries.blank_note(self._identifies, len(self._spec.names) > 1)]

    @property
    def _explained(self) -> FloatArray:
        """The left-hand side of the regression whose coefficients are shown."""
        levels = self._spec.levels
        return levels[self._rows] if self._spec.static else change(levels, 0, self._rows)

    def _residual_entries(self) -> list[Entry]:
        spec, sqrt_weights, explained = (
            self._spec,
            self._sqrt_weights,
            self._explained.reshape(self.nobs, -1),
        )
        weights, resid = (
            np.ones(self.nobs) if sqrt_weights is None else sqrt_weights**2,
            self._resid,
        )
        parts = explained.T, resid.reshape(self.nobs, -1).T, self._residuals().equations.values()
        return [
            entry
            for name, y, errors, standard in zip(spec.names, *parts, strict=True)
            for entry in entries.residual_entries(name, y, errors, weights, self.df_resid, standard)
        ]

    summary = tables.summary
    tidy = tables.tidy

    @property
    def __maketables_coef_table__(self) -> pd.DataFrame:
        return self.tidy().set_axis(["b", "se", "t", "p", "ci95l", "ci95u"], axis=1)

    @property
    def __maketables_depvar__(self) -> str:
        return ", ".join(self._spec.names)

    @property
    def __maketables_vcov_info__(self) -> dict[str, Any]:
        return {"vcov_type": self.cov_type, "clustervar": None}

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        return ["N", "ll"]

    def __maketables_stat__(self, key: str) -> Any:
        name = {"N": "nobs", "ll": "llf", "se_type": "cov_type"}.get(key, key)
        value = getattr(self, name, None)
        return value if np.isscalar(value) else None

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
            self.__dict__.pop("_interpolated_fit", None)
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
        if self.nobs < 5:  # too few for a summary
            return f"<p>{type(self).__name__} of {self.nobs} observations</p>"
        return self.summary(tests=False).as_html()
