"""The results of a regression: estimates, residuals, tests and a summary."""

import contextlib
import copy
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd
from scipy import special
from statsmodels.base import wrapper
from statsmodels.tsa.base.tsa_model import TimeSeriesModelResults

from .. import _options
from .._types import FloatArray, IndexArray, Self
from ..data.sample import REGRESSOR_ROLES, Removed, Sample
from ..dynamics.bias import weakest_ratio
from ..dynamics.rebuilding import searched_designs
from ..dynamics.volatility import Errors
from ..estimation.covariance import CLASSICAL, ROBUST
from ..estimation.criteria import criteria, residual_llf
from ..estimation.estimates import Estimates, Structure
from ..estimation.influence import RobustFit
from ..estimation.least_squares import weigh
from ..estimation.regimes import REGIMES
from ..estimation.rivals import Candidate, Rival, first_step_rivals, rivals_at
from ..estimation.terms import change
from ..estimation.weighting import Weighting
from ..report import plots
from ..report.cells import Symbol, runs_of
from ..report.columns import Entry
from ..report.formats import Summary
from ..report.methods import WILD, specification, standard_errors
from ..report.plots import time_axis
from ..report.symbols import Vocabulary
from ..report.tables import TRENDS, Report, coefficient_table, facts_table, for_reader
from ..resampling.coefficients import Inference, ProfileInference, tidy_coefficients
from ..resampling.replications import Replications
from ..resampling.runner import Run, Runner, check_reps, seeded_run
from ..stattests.diagnostics import Residuals, serial_caveat
from . import entries, methods, storage
from .battery import Battery, Outcomes
from .inference import Roles, ValidInference
from .linear import covariance_of
from .model import Model, ResultsWrapper
from .notes import feedback_notes
from .summary import inference_notes, sample_report, terms_report, volatility_report
from .unit_root_laws import refitted_walks

# What is cached, and holds the data.
_FROM_DATA = (
    "_interpolated_fit",
    "_candidates",
    "_draws",
    "_shock_law",
    "_own_recursion",
    "_regressions",
    "symmetric_equations",
    "linear",
    "_searcher",
    "_profiles",
)


class Results(ValidInference, TimeSeriesModelResults):
    """A family must name its `_title`. It may add a `_battery` of tests and lines to the `_report`,
    and say the `_roles` of its coefficients. The guide for contributors lists the other hooks."""

    model: Model[Self]
    _structure: Structure
    normalized_cov_params: Any  # an array, under least squares
    _title: str
    # The statistics that outlive remove_data.
    _kept: tuple[str, ...] = ("nobs", "df_resid", "ssr", "llf", "scale", "pvalues", "_counted")
    _lag_label = "Lags"
    _scheme = WILD
    _lagged_name = ""  # what ``diff.L1`` is the change of, if not the series
    _roles = Roles()
    _fitted: Self | None = None  # the results whose estimates these are, if they were applied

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
        if estimates.df_resid_inference is not None:
            self.df_resid_inference = estimates.df_resid_inference
        if estimates.applied:  # the standard errors stay those of the sample that was fitted
            self.df_resid_inference = getattr(self, "df_resid_inference", estimates.df_resid)
            self.df_resid = max(self.nobs - self._spec.per_equation(self.df_model), 1)
        if estimates.normalized_cov is not None:  # least squares
            lost = 0 if self._is_other_sample else self.df_model
            self.scale = self.ssr / max(self.nobs - lost, 1)

    @property
    def _is_other_sample(self) -> bool:
        """Whether the estimates were applied to fewer rows, which lose no degrees of freedom."""
        return self._estimates.applied and self.nobs <= self._estimates.df_resid

    @property
    def _error_df(self) -> int:
        return self.nobs if self._is_other_sample else self.df_resid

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
        if self._weighting is None or not len(self._resid):
            return self._resid
        return weigh(self._resid, self._sqrt_weights)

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
        """The position of the series that a user names; by default the first."""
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
        return self._label_rows(ones if sqrt_weights is None else sqrt_weights**2, "weights")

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
        """Akaike's information criterion. It counts every estimated coefficient, mean, threshold
        and break date, and no error variance."""
        return self._criteria["aic"]

    @property
    def bic(self) -> float:
        """Schwarz's information criterion."""
        return self._criteria["bic"]

    @property
    def hqic(self) -> float:
        """The Hannan-Quinn information criterion."""
        return self._criteria["hqic"]

    @property
    def _criteria(self) -> dict[str, float]:
        return criteria(self.llf, self._counted, self.nobs)

    @cached_property
    def _counted(self) -> int:
        return self.df_model + self._spec.extra_parameters

    @property
    def _names(self) -> tuple[str, ...]:  # type: ignore[override]
        return self._estimates.names

    @property
    def _by_formula(self) -> bool:  # type: ignore[override]
        return self.model._formula is not None

    @property
    def _blank(self) -> Sequence[str]:  # type: ignore[override]
        return self._estimates.pulses

    @cached_property
    def _inference(self) -> Inference | ProfileInference | None:  # type: ignore[override]
        if self._fitted is not None:
            return self._fitted._inference
        if self._stored_resid is None or self._estimates.applied:
            return None
        return self._infer()

    def _infer(self) -> Inference | ProfileInference:
        fits, roles, roots = [self._own_fit()], self._roles, self._roles.roots
        # An outlier passes for reversion, so a root must be significant without it too.
        steady = self._without_outliers if roots else self
        fits += [] if steady is self else [steady._own_fit()]
        inference = Inference.of(fits + self._rivals(), len(fits))
        if not roots:
            return inference
        ratios = steady._ratios_under_unit_root().draws(seeded_run()).reshape(-1, len(roots))
        # The samples' ratios are classical ones, and are scaled to the errors that are shown.
        places = self._places(roots)
        classical = RobustFit.of(steady._spec.designs_at(steady._structure)).classical_errors
        scales, levels = classical[places] / fits[-1].errors[places], self._places(roles.levels)
        spec = steady._spec
        linear = (
            spec.reverting(steady._structure),
            self.lags,
            self._rows,
            spec.sample.sqrt_weights(),
        )
        return inference.near_unit_root(places, levels, ratios, scales, weakest_ratio(*linear))

    def _places(self, names: Sequence[str]) -> list[int]:
        return [self._names.index(name) for name in names]

    def _own_fit(self) -> Rival:
        """These estimates, with errors that are enlarged as Student's t is at 5%."""
        df = np.full(self.df_model, float(self._df_inference) if self.use_t else np.inf)
        if self.cov_type not in CLASSICAL:
            fit = RobustFit.of(self._spec.designs_at(self._structure), self._spec.static)
            df[: len(fit.params)] = np.minimum(df[: len(fit.params)], fit.degrees_of_freedom)
        return Rival(
            self.params,
            self.bse * special.stdtrit(np.minimum(df, 1e9), 0.975) / special.ndtri(0.975),
        )

    @property
    def _without_outliers(self) -> Self:
        """These results, or if the sample has outliers, those of the same terms without them."""
        spec, weighting = self._spec, self._weighting
        if not len(spec.outliers.rows):
            return self
        model = self.model._on(spec.without_outliers(), **self._chosen_options())
        try:
            fit = model._fit_with(weighting, covariance_of(self._estimates))
        except ValueError:  # the outliers are all that the model has to go on
            return self
        return fit if fit._names == self._names else self

    @cached_property
    def _candidates(self) -> list[Candidate]:
        """The structures that the search cannot rule out, with the estimate first."""
        return [Candidate(self._structure, 0.0), *self._other_candidates()]

    def _other_candidates(self) -> list[Candidate]:
        return []

    def _rivals(self) -> list[Rival]:
        """The other fits that the data allow. A root's own law has any first step in it."""
        spec, estimates, roles = self._spec, self._estimates, self._roles
        rivals = rivals_at(spec, estimates, self._candidates[1:])
        return rivals + first_step_rivals(spec, estimates, [*roles.levels, *roles.others])

    def _ratios_under_unit_root(self) -> Replications:
        """The classical t-ratio of each root, in samples that have a unit root."""
        model = self.model._on(self._spec.sample, **self._options_in_samples())
        places = np.array(self._places(self._roles.roots))
        designs = partial(searched_designs, self.lags)
        return refitted_walks(self._spec, self._structure, model._specify, designs, places)

    def _options_in_samples(self) -> dict[str, Any]:
        return self._chosen_options()

    def t_test_pairwise(self, *args: Any, **kwargs: Any) -> NoReturn:
        """Not available."""
        raise NotImplementedError("t_test_pairwise is not available; pass each contrast to t_test.")

    def _require_own_estimates(self) -> None:
        if self._stored_resid is None:
            raise ValueError(Removed.MESSAGE)
        if self._estimates.applied:
            raise ValueError("These estimates come from another sample; this needs refit=True.")

    def _refuse_weighted(self, asked: bool, law: str) -> None:
        """Raise if `law` is `asked` for in a weighted fit. Equal weights count as none."""
        sqrt_weights = self._sqrt_weights
        if asked and sqrt_weights is not None and np.ptp(sqrt_weights):
            raise ValueError(f"{law} does not hold under weights; use method='bootstrap'.")

    def _test_options(
        self, method: Any, methods: tuple[str, ...], reps: Any, rng: Any, n_jobs: Any, progress: Any
    ) -> Run:
        """Check a test's options. The default method is the first of `methods`."""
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

    def _report(self) -> Report:
        order = self._spec.order
        chosen = f" (by {order.upper()})" if isinstance(order, str) else ""
        return Report([(self._lag_label, f"{self.lags}{chosen}")])

    @property
    def _terms_fact(self) -> tuple[str, str]:
        return "Trend", TRENDS[self._spec.trend]

    def _weights_report(self) -> Report:
        return volatility_report(self._spec, self._estimates, self._resid)

    def _sample_report(self) -> Report:
        return sample_report(self._spec.sample, self._rows, self.llf, self._criteria)

    @cached_property
    def _feedback_notes(self) -> list[str]:
        """A note if a threshold variable that is taken as outside is made from the series."""
        return feedback_notes(self._spec.sample, self.model._formula)

    def _caveats(self) -> list[str]:
        """What is wrong with the optimum, for any table that shows it."""
        return []

    def _battery(self) -> Battery:
        return Battery()

    def _run_tests(self, **options: Any) -> Outcomes:
        if self._estimates.applied:
            reason = "The estimates come from another sample, so no test is shown."
            return Outcomes(failures=[reason])
        self._test_options(None, ("any",), options["reps"], options["rng"], options["n_jobs"], None)
        return self._battery().run(**options)

    @property
    def _words(self) -> Vocabulary:
        sample, roles = self._spec.sample, ("endog", *REGRESSOR_ROLES)
        names = {name for role in roles for name in getattr(sample, f"{role}_names")}
        return Vocabulary(names, self._lagged_name or sample.endog_names[0])

    def _terms(self) -> list[tuple[str | None, str]]:
        """Each parameter's equation, if it has one, and its name there."""
        return [(None, name) for name in self._estimates.names]

    def _coefficients(self, alpha: Any, identified: Any = False) -> pd.DataFrame:
        stationary = _options.flag(identified, "identified")
        limits = self._coefficient_limits(alpha, stationary)
        pvalues = self._pvalues(stationary) if stationary else self.pvalues
        return tidy_coefficients(
            self._names, np.c_[self.params, self.bse, self.tvalues, pvalues, limits]
        )

    def _pvalue_notes(self, identified: bool) -> list[str]:
        """A note on the t-ratios that have no normal or t law."""
        return inference_notes(self._roles, identified)

    @property
    def _explained(self) -> FloatArray:
        """The left-hand side of the regression whose coefficients are shown."""
        levels = self._spec.levels
        return levels[self._rows] if self._spec.static else change(levels, 0, self._rows)

    @property
    def rsquared(self) -> float:
        """The share that is explained of the left-hand side: in a dynamic model the change of the
        series or gap, and in a panel what the effects leave. In a system it is the share of the
        determinant of the changes' covariance; the summary has each equation's."""
        resid, explained = (x.reshape(self.nobs, -1) for x in (self._resid, self._explained))
        weights = np.asarray(self.weights)
        centred = explained - np.average(explained, 0, weights)
        left, total = (np.linalg.slogdet((x.T * weights) @ x)[1] for x in (resid, centred))
        return float(-np.expm1(left - total))

    def _residual_entries(self) -> list[Entry]:
        explained, resid = (x.reshape(self.nobs, -1).T for x in (self._explained, self._resid))
        standardised, weights = self._residuals().equations.values(), np.asarray(self.weights)
        equations = zip(self._spec.names, explained, resid, standardised, strict=True)
        return [
            entry
            for name, y, errors, standard in equations
            for entry in entries.residual_entries(
                name, y, errors, weights, self._error_df, standard
            )
        ]

    def _estimates_report(self, tidy: pd.DataFrame, alpha: float, outcomes: Outcomes) -> Report:
        words, pairs = self._words, zip(tidy.index, self._terms(), strict=True)
        names = [Symbol.of(name, runs_of(words.term(term))) for name, (_, term) in pairs]
        return Report(tables=[coefficient_table(names, tidy, "t" if self.use_t else "z", alpha)])

    def summary(
        self,
        alpha: float = 0.05,
        *,
        tests: bool = True,
        identified: bool = False,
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
        identified : bool
            Take as given that there is no unit root, as a test must have shown. A root's p-value
            then comes from the law at its estimate, and not from that under a unit root.
        reps, rng, n_jobs, progress
            Passed to the tests. The coefficients have one answer, whatever these are.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            With ``as_latex``, ``as_markdown``, ``save`` and the other formats of
            :class:`Comparison`.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> results.summary().as_latex().splitlines()[0]
        '\\\\begin{center}'
        """
        options = {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
        if self.nobs < 5:  # estimates may be applied to a single row
            raise ValueError(f"Too few rows: a summary needs 5 residuals, and has {self.nobs}.")
        spec, residuals, own = self._spec, self._residuals(), self._report()
        own += terms_report(spec.sample, self.model._controls) + Report(notes=self._feedback_notes)
        own += self._weights_report() if self.model._takes_weights else Report()
        tidy = self._coefficients(alpha, identified)
        outcomes = self._run_tests(**options) if _options.flag(tests, "tests") else Outcomes()
        tested = outcomes.report(spec, residuals, self.cov_type)
        coefs = self._estimates_report(tidy, alpha, outcomes)
        sample = self._sample_report()
        facts = [
            ("Dep. Variable", ", ".join(spec.names)),
            ("Model", self._model_name),
            self._terms_fact,
            *own.facts,
            ("Covariance Type", self.cov_type),
            *sample.facts,
        ]
        tables = [facts_table(facts), *coefs.tables, *own.tables, *tested.tables, residuals.table()]
        notes = [*tested.notes, *own.notes, *coefs.notes]
        notes += [*self._pvalue_notes(identified), *sample.notes]
        return Summary(self._title, tables, notes)

    @property
    def _described(self) -> str:
        name = self._model_name
        if name.startswith(("Linear ", "Symmetric ")):
            return f"a {name[0].lower()}{name[1:]}{'' if name.endswith('ECM') else ' model'}"
        return self.model._described

    @property
    def _clusters(self) -> str:
        groups = self.cov_kwds.get("groups")
        return "" if groups is None else f" in {len(np.unique(groups, axis=0))} groups"

    def _regime_sentences(self) -> list[str]:
        """What `methods` says of the regimes that were found."""
        return []

    def methods(
        self,
        *,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> str:
        """
        A paragraph for a paper's section on methods: what was done in this fit, and in the main
        tests of its summary. The :doc:`/bibliography` has the works that it cites.

        Parameters
        ----------
        reps, rng, n_jobs, progress
            As you gave them to :meth:`summary`.

        Examples
        --------
        >>> import thresholdur as tur
        >>> tur.EndersGranger(tur.load_macro()["realint"]).fit().methods()[:70]
        'We fit the model of asymmetric adjustment of Enders and Granger (1998)'
        """
        self._require_own_estimates()
        spec = self._spec
        outcomes = self._run_tests(reps=reps, rng=rng, n_jobs=n_jobs, progress=progress)
        own = terms_report(spec.sample, "") + self._report()
        own += Report() if self._weighting is None else self._weights_report()
        sentences = [
            *methods.opening(self._described, spec.sample, self._sample_report().facts, self.nobs),
            *specification([self._terms_fact, *own.facts]),
            *self._regime_sentences(),
            *methods.switching(self._terms(), self._regime_names),
            standard_errors(self.cov_type, self._clusters),
            *for_reader(self._pvalue_notes(False)),
            *methods.testing(spec, [*outcomes.tests.values()], self._scheme),
        ]
        return " ".join(sentences)

    def tidy(
        self,
        what: str = "coefficients",
        *,
        alpha: float = 0.05,
        identified: bool = False,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """
        The coefficients or the tests as a frame of numbers.

        Parameters
        ----------
        what : {"coefficients", "tests"}
            Which of the two.
        alpha, identified, reps, rng, n_jobs, progress
            As in :meth:`summary`.

        Returns
        -------
        DataFrame
            By term: ``estimate``, ``std_error``, ``statistic``, ``pvalue``, ``lower`` and
            ``upper``. By test: ``statistic``, ``pvalue``, the three critical values and ``reps``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> list(results.tidy("tests").index)
        ['Unit root, Phi', 'Symmetry, F']
        """
        options = {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
        if _options.choice(what, "what", ("coefficients", "tests")) == "coefficients":
            return self._coefficients(alpha, identified)
        outcomes = self._run_tests(**options)
        for failure in outcomes.failures:
            _options.warn(failure)
        return entries.tidy_tests(outcomes.placed(further=True))

    @property
    def _errors(self) -> Errors:
        resid = self._resid.reshape(self.nobs, -1)
        return Errors(self._spec, self.lags, resid, self._error_df, self._weighting)

    @property
    def _model_name(self) -> str:
        return type(self.model).__name__

    def _linear_model(self) -> Model["Results"]:
        """The model without regimes, at these lags and on these rows."""
        raise ValueError(f"{self._model_name} has no linear form.")

    @cached_property
    def linear(self) -> "Results":
        """
        The full results of the model without regimes, at these lags and with any weights.

        They forecast, have responses and half-lives, and take their place in ``compare``.
        :ref:`The manual <linear>` says which model that is in each family.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"], lags=1).fit()
        >>> list(results.linear.params.index), list(results.linear.half_life_table(reps=0).index)
        (['rho', 'diff.L1'], ['all'])
        """
        self._require_own_estimates()
        covariance = self._fit_options()
        if self.normalized_cov_params is None:  # a likelihood has other kinds of covariance
            covariance = {"cov_type": ROBUST, "cov_kwds": None, "use_t": None}
        fit = self._linear_model()._fit_with(self._weighting, covariance)
        return cast(Results, ResultsWrapper(fit))

    def _chosen_options(self) -> dict[str, Any]:
        """Options that fix the lag order where a criterion chose it."""
        return {"lags": self.lags, "max_lags": None} if isinstance(self._spec.order, str) else {}

    def _refit(self, sample: Sample | None = None, **changes: Any) -> Self:
        """Unwrapped results of this model at this lag order, with other data or options."""
        model = self.model._on(sample or self._spec.sample, **self._chosen_options(), **changes)
        return model._fit_quietly(self.params, self._weighting)

    def _long_run_entries(self) -> list[Entry]:
        """The equilibrium's coefficients, for a table of several models."""
        return []

    def _long_run_caveats(self) -> list[str]:
        """What those entries leave unsaid."""
        return []

    @property
    def _times(self) -> np.ndarray:
        return time_axis(self._spec.sample.calendar.rows)

    @property
    def _series(self) -> dict[str, FloatArray]:
        names = self._spec.names
        return dict(zip(names, self._spec.levels.reshape(-1, len(names)).T, strict=True))

    def _guides(self) -> plots.Guides:
        """What `plot_regimes` draws beside the series."""
        return plots.Guides()

    def _fit_options(self) -> dict[str, Any]:
        options = covariance_of(self._estimates)
        if self._estimates.automatic_bandwidth:
            options["cov_kwds"].pop("maxlags", None)
        return options

    def plot_regimes(self, ax: Any = None, *, legend: bool = True) -> Any:
        """
        Plot the series over a background shaded by regime, with its attractor and thresholds.

        Parameters
        ----------
        ax : Axes, optional
            For the series. Without it, a threshold variable that is not the series' own level has
            a second panel.
        legend : bool
            False leaves it out, as for a grid of plots.

        Examples
        --------
        >>> import thresholdur as tur
        >>> figure = tur.EndersGranger(tur.load_macro()["realint"]).fit().plot_regimes()
        """
        regimes = self._rows, self._codes, self._regime_names
        figure = plots.regimes(ax, self._times, self._series, *regimes, self._guides())
        return plots.with_legend(legend, ax, figure)

    def _kept_statistics(self) -> dict[str, Any]:
        kept = {}
        for key in self._kept:
            with contextlib.suppress(ValueError):  # a file of an earlier format may not have it
                kept[key] = getattr(self, key)
        return kept

    def remove_data(self) -> None:
        """Drop the data. Estimates, their tests and intervals, and information criteria remain."""
        if self._stored_resid is not None:
            kept = {**self._kept_statistics(), "_inference": self._answers()}
            vars(self).update(kept, _stored_resid=None, _fitted=None)
            for name in _FROM_DATA:
                vars(self).pop(name, None)
            # Other results of the same model keep theirs.
            self.model = model = self.model._without_data()
            self.data, model.data.param_names = model.data, list(self._estimates.names)
            self._spec, self._estimates = model._spec, storage.without_profiles(self._estimates)
            self._structure = self._estimates.structure

    def __reduce__(self) -> tuple[Any, ...]:
        statistics = self._kept_statistics() if self._stored_resid is None else None
        # Results that lack the data they were fitted to could not compute it again.
        inference = self._answers() if statistics or self._estimates.applied else None
        state = storage.describe(self.model, self._estimates, statistics, inference)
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
        return self.summary(tests=False)._repr_html_()


wrapper.populate_wrapper(ResultsWrapper, Results)
