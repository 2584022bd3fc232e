"""What SmoothAR and SmoothAdjustment, and their results, have in common."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NoReturn, cast

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.tools.sm_exceptions import ConvergenceWarning

from ... import _options
from ..._types import FloatArray
from ...base.dynamic_threshold_results import DynamicThresholdResults
from ...base.inference import Roles
from ...base.model import ResultsT
from ...base.outliers import with_and_without_outliers
from ...base.regression import ThresholdModel
from ...base.results import Results
from ...estimation.least_squares import Design
from ...estimation.rivals import Candidate, Rival, thinned
from ...estimation.weighting import Weighting
from ...report import plots
from ...report.tables import Report
from ...resampling.coefficients import normal_score
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.innovations import SIGNS
from ...resampling.replications import Bootstrap, Replications
from ...resampling.runner import Run
from ...resampling.threshold_sets import ssr_limit
from ...stattests.terasvirta import POWERS, Expanded, terasvirta_test
from . import locations
from .specs import SmoothRegression
from .transition import TRANSITIONS, SmoothRule, SmoothStructure, check_speed

# The warning for a speed at its limit, by whether the transition is exponential and by the limit.
_LIMITS = {
    (False, "fast"): "the speed has run to the threshold limit. The transition is a step, so its "
    "speed is arbitrary and the standard errors take it as known. Advice: use {sharp}, with "
    "trim={trim:g}.",
    (False, "slow"): "the speed has run to zero, towards linearity. Over the sample the transition "
    "is all but a straight line, so the regimes' coefficients are extrapolations. Advice: use "
    "{linear} if test_linearity does not reject; otherwise give a speed, or try the other "
    "transition.",
    (True, "fast"): "the middle regime has shrunk to the share of rows that trim allows, and "
    "outside it the model is linear. Advice: use {linear}, unless test_linearity rejects.",
    (True, "slow"): "the speed has run to zero, towards linearity. No row comes near the outer "
    "regime, so its coefficients are extrapolations. Advice: use {linear} if test_linearity does "
    "not reject; otherwise give a speed, or use BandTAR.",
}
_REFITS = 99
_EDGE = "The threshold lies at the edge that trim allows, and so has no standard error."


class SmoothModel(ThresholdModel[ResultsT]):
    def _set_transition(self, transition: Any, speed: Any, threshold: Any, trim: Any) -> None:
        self.transition = _options.choice(transition, "transition", TRANSITIONS)
        self.speed = check_speed(speed)
        self._set_threshold(threshold, trim)

    def _smooth_rule(self, split_on: str) -> SmoothRule:
        exponential = self.transition == "exponential"
        return SmoothRule(**vars(self._rule(split_on)), exponential=exponential, speed=self.speed)

    def _fitted(self, weighting: Weighting | None, *cov: Any) -> ResultsT:
        results = super()._fitted(weighting, *cov)
        for caveat in results._caveats():
            _options.warn(caveat, ConvergenceWarning)
        return results


class SmoothResults(DynamicThresholdResults):
    """Results of a model whose two regimes a transition blends."""

    _spec: SmoothRegression
    _structure: SmoothStructure

    @property
    def speed(self) -> float:
        """The transition's gamma, in the units of the threshold variable."""
        return self._structure.speed

    @property
    def transition_weights(self) -> Any:
        """G, the weight of the regime "above" or "outer", in each fitted row. `regimes` names the
        one that weighs more."""
        return self._label_rows(self._spec.masks(self._structure, self._rows)[1], "G")

    def plot_transition(self, ax: Any = None, *, legend: bool = True) -> Any:
        """
        Plot the transition against the threshold variable, with a dot for each row.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        legend : bool
            False leaves it out, as for a grid of plots.

        Examples
        --------
        >>> import thresholdur as tur
        >>> figure = tur.SmoothAdjustment(tur.load_macro()["realint"]).fit().plot_transition()
        """
        spec, transition = self._spec, self._spec.rule.transition(self._structure)
        values = spec.threshold_values(self._structure, self._rows)
        grid = np.union1d(np.linspace(values.min(), values.max(), 400), values)
        curve, rows = ((z, transition.shares(z)[1]) for z in (grid, values))
        figure = plots.transition(ax, curve, rows, spec.label(self.delay), self._regime_names[1])
        return plots.with_legend(legend, ax, figure)

    @property
    def _has_profile(self) -> bool:
        self._require_own_estimates()
        return self._spec.rule.searches

    @cached_property
    def _profile(self) -> tuple[FloatArray, FloatArray]:
        landscape = locations.fitted_landscape(self._spec, self._structure)
        transition = self._spec.rule.transition(self._structure)
        error = np.sqrt(self.scale * self.normalized_cov_params[-1, -1])
        return locations.location_profile(landscape, transition, error)

    @property
    def profile(self) -> pd.Series:
        """The least SSR over the speed, by location. A given one is the only candidate."""
        values, ssr = self._profile if self._has_profile else ([self.threshold], self.ssr)
        return pd.Series(ssr, pd.Index(values, name="candidate"), name="ssr", copy=True)

    @property
    def wald_profile(self) -> NoReturn:
        """Not available under a smooth transition."""
        raise ValueError("A smooth model has no wald_profile; use profile, or test_linearity().")

    def _limit(self, alpha: float, run: Run) -> float:
        ratios = locations.ratio_at_location(self._spec, self._structure)
        return ssr_limit(self.ssr, self.nobs, ratios.draws(run.by_default(locations.REPS)), alpha)

    def _intervals(self, limit: float) -> FloatArray:
        values, ssr = self._profile
        keys = self._spec.threshold_values(self._structure, self._rows)
        accepted, padded = np.flatnonzero(ssr <= limit), np.r_[keys.min(), values, keys.max()]
        return padded[[[accepted[0], accepted[-1] + 2]]]

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        return super()._roles._replace(others=self._spec.rule.estimated)

    @cached_property
    def _transitions_allowed(self) -> tuple[list[SmoothStructure], FloatArray]:
        return locations.allowed_transitions(self._spec, self._structure)

    def _other_candidates(self) -> list[Candidate]:
        structures, ratios = self._transitions_allowed
        chosen = zip(*thinned(ratios), strict=True)
        return [Candidate(structures[j], ratios[j], n) for j, n in chosen] + self._other_delays()

    @property
    def _irregular(self) -> Sequence[str]:
        return self._spec.rule.estimated

    def _own_fit(self) -> Rival:
        """The transition's errors are of no use where the SSR is flat, so its profile decides."""
        fit, profiled = super()._own_fit(), np.isin(self._names, self._spec.rule.estimated)
        return fit._replace(errors=np.where(profiled, 0, fit.errors))

    def _rivals(self) -> list[Rival]:
        spec, rivals = self._spec, super()._rivals()
        silent = np.full(len(self.params) - len(spec.rule.estimated), np.nan)
        for structure, ratio in zip(*self._transitions_allowed, strict=True):
            params = spec.with_params(self._estimates, structure, silent).params
            if structure.limit and "speed" in spec.rule.estimated:  # as good as a step
                params[len(silent)] = np.inf
            rivals.append(Rival(params, np.zeros_like(params), Candidate(structure, ratio).penalty))
        if "speed" in spec.rule.estimated:  # at a speed of zero the model is linear
            params = np.where(np.array(self._names) == "speed", 0.0, np.nan)
            rivals.append(Rival(params, params, normal_score(self.test_linearity().pvalue) ** 2))
        return rivals

    def _ratios_under_unit_root(self) -> Replications:
        """Few refits, as each is a nonlinear one. The kernels' search is sharp, and will not do."""
        refits = cast(Bootstrap, Results._ratios_under_unit_root(self))
        return replace(refits, innovations=SIGNS._replace(default_reps=_REFITS))

    def _linear_null(self, design: Design) -> Design:
        """The regression that the powers are added to."""
        return design

    def _linearity_schemes(self, expanded: Expanded) -> list[Replications]:
        """The bootstraps of the linearity test, all of which must reject."""
        return [expanded.fixed_regressors()]

    def _expanded(self) -> Expanded:
        problem = self._spec.problem_at(self.lags)
        return Expanded.of(self._linear_null(problem.design), problem)

    @with_and_without_outliers
    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        Terasvirta's (1994) test: the F of the switching terms times the threshold variable, its
        square and its cube, added to the linear model.

        At one lag order it is the same for either transition. With several delays it takes the
        largest F. Its ``details`` hold his sequence: for each power, the F in the regression that
        ends with it. For a gap it presumes stationarity, and the regression gets a constant unless
        ``trend="n"``.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            The default is a wild bootstrap of a heteroskedasticity-robust form. It keeps the
            regressors fixed, unless the threshold variable of a ``SmoothAR`` is a level that may
            have a unit root. The F law needs one delay, a stationary series and errors of constant
            variance.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_star(400, (-0.1, -0.9), speed=2, rng=0)
        >>> tur.SmoothAR(y, lags=0).fit().test_linearity().pvalue < 0.01
        True
        """
        delays = self._spec.rule.delays
        methods = ("bootstrap",) if len(delays) > 1 else ("bootstrap", "asymptotic")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        expanded = self._expanded()
        return terasvirta_test(expanded, partial(self._linearity_schemes, expanded), delays, run)

    def choose_transition(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> str:
        """
        Terasvirta's rule: "exponential" if the squares have the smallest p-value in the sequence
        of :meth:`test_linearity`, and "logistic" otherwise. It presumes that linearity is rejected.

        Parameters
        ----------
        method, reps, rng, n_jobs, progress
            As in :meth:`test_linearity`. The F law settles ties among bootstrap p-values.

        Returns
        -------
        str

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_star(400, (-0.1, -0.9), speed=2, rng=0)
        >>> tur.SmoothAR(y, lags=0).fit().choose_transition()
        'logistic'
        """
        return self._transition_from(self.test_linearity(method, reps, rng, n_jobs, progress))

    def _transition_from(self, test: HypothesisTest) -> str:
        expanded, details = self._expanded(), test.details
        (ratios, _), key = expanded.observed
        tails = stats.f.logsf(ratios, *expanded.expansions[key].degrees)
        powers = expanded.expansions[key].present
        least = min(powers, key=lambda p: (details[f"p-value, power {p}"], tails[p], -ratios[p]))
        return "exponential" if least == 2 else "logistic"

    @with_and_without_outliers
    def test_remaining_nonlinearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        delay: int | None = None,
    ) -> HypothesisTest:
        """
        Eitrheim and Terasvirta's (1996) test against a second transition.

        It adds the terms of :meth:`test_linearity` to the regression of the residuals on the
        fitted model's derivatives. It presumes that there is a first transition, and that the
        threshold variable is stationary. For a gap, the regression has a constant as in that test,
        and the gap itself even if the middle regime has no root.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild bootstrap with fixed regressors. The F law needs errors of constant
            variance.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        delay : int, optional
            Of the threshold variable in the second transition; by default the model's.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_star(400, (-0.1, -0.9), speed=2, rng=0)
        >>> tur.SmoothAR(y, lags=0).fit().test_remaining_nonlinearity(delay=2).pvalue > 0.05
        True
        """
        methods = ("bootstrap", "asymptotic")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        spec, structure = self._spec, self._structure
        delay = self.delay if delay is None else delay
        delay = _options.integer(delay, "delay", 0 if spec.outside else 1, _options.MAX_LAGS)
        null = self._linear_null(spec.linearised(structure, self.params))
        expanded = Expanded.of(*spec.at_delay(null, self.lags, delay))
        words = "one transition is enough", f"there is a second, in {spec.label(delay)}"
        hypotheses = Hypotheses("Remaining nonlinearity, F", *words)
        statistic, robust = expanded.observed[0][:, 0]
        if run.method == "asymptotic":
            law = stats.f(*expanded.expansions[0].degrees[:, 0])
            return hypotheses.against_scipy(statistic, law)
        draws = expanded.fixed_regressors(0.5).draws(run)[:, 0]
        return hypotheses.against_robust(statistic, robust, draws)

    def _sharp_model(self) -> str:
        """The name of the model to use if the transition is a step."""
        raise NotImplementedError

    def _caveats(self) -> list[str]:
        if not (limit := self._structure.limit):
            return []
        rule, linear = self._spec.rule, "the linear model in results.linear"
        words = _LIMITS[rule.exponential, limit]
        words = words.format(sharp=self._sharp_model(), linear=linear, trim=rule.trim)
        return [f"The fit is on the boundary: {words}"]

    def _transition_note(self, test: HypothesisTest) -> str:
        chosen = self._transition_from(test)
        pvalues = ((p, test.details.get(f"p-value, power {p}")) for p in POWERS)
        listed = ", ".join(f"{v:.3f} for power {p}" for p, v in pvalues if v is not None)
        return f"Terasvirta's sequence points to the {chosen} transition (p-values {listed})."

    def _regime_sentences(self) -> list[str]:
        label = self._search.label(self.delay)
        return [f"The transition variable is {label}, centred on {self.threshold:.4g}."]

    def _report(self) -> Report:
        spec, structure = self._spec, self._structure
        equation = spec.rule.transition(structure).equation(spec.label(self.delay))
        facts = [("Transition", "exponential" if spec.rule.exponential else "logistic")]
        facts.append(("Speed", "estimated" if "speed" in spec.rule.estimated else "given"))
        notes = [f"The regime {self._regime_names[1]} has the weight {equation}.", *self._caveats()]
        if structure.at_edge:
            notes.append(_EDGE)
        return Report(facts) + super()._report() + Report(notes=notes)
