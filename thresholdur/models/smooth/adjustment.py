"""Smooth adjustment of a gap, and the tests of a unit root against it."""

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.regression.linear_model import RegressionResults

from ... import _options
from ..._types import FloatArray
from ...base.battery import Battery, Premise, TestMethods, Tests, rejections
from ...base.gap_results import GapResults
from ...base.outliers import net_of_outliers, with_and_without_outliers
from ...data.reading import require_regressors
from ...data.sample import Sample
from ...dynamics.recursion import Rule
from ...estimation.equilibrium import Equilibrium
from ...estimation.least_squares import Design
from ...report.cells import format_number
from ...report.tables import Report, Table
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...stattests.kss import FORMS, kss_test
from ...stattests.restrictions import f_ratio, restriction_test
from .recursion import SmoothRecursion, blended
from .results import SmoothModel, SmoothResults
from .specs import SmoothGap, SmoothGapStructure

_SHOCKS = np.array([-3, -2, -1, 1, 2, 3])  # in standard deviations of the gap
_SYMMETRY = Hypotheses(
    "Symmetry, Sollis F", "adjustment is as fast on both sides", "it is faster on one side"
)


class SmoothAdjustmentResults(SmoothResults, GapResults):
    """
    Results of :class:`SmoothAdjustment`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.SmoothAdjustment(tur.load_macro()["realint"]).fit()
    >>> results.half_life(1.0) > results.half_life(6.0)
    True
    """

    _spec: SmoothGap
    _structure: SmoothGapStructure
    _test_of_roots = "test_unit_root(), or with regressors test_cointegration()"
    _title = "Smooth transition adjustment results"

    @property
    def long_run(self) -> RegressionResults:
        """The long-run regression, as statsmodels OLS results. Its p-values and intervals take
        as given that the gap reverts (:ref:`identified`)."""
        if not self._spec.equilibrium.design.names:
            raise ValueError("With trend='n' and no regressor there is no long-run regression.")
        return self._long_run_regression()

    @property
    def _has_regressors(self) -> bool:
        """Whether the equilibrium has integrated regressors."""
        return bool(self._spec.equilibrium.regressors)

    def half_life(self, shock: float) -> float:
        """
        Periods for the gap to halve after one shock, from equilibrium and with no later shocks.

        It allows for the lags, and extrapolates the transition to a shock of any size. Later shocks
        carry a small gap to where adjustment is faster, so that :meth:`irf`, which averages over
        them, halves sooner.

        Parameters
        ----------
        shock : float
            Its sign and size, in the units of the series.

        Returns
        -------
        float
            Infinite if the gap has not halved in 10,000 periods.

        Examples
        --------
        >>> import thresholdur as tur
        >>> round(tur.SmoothAdjustment(tur.load_macro()["realint"]).fit().half_life(5.0), 1)
        0.8
        """
        if not (shock := _options.number(shock, "shock")):
            raise ValueError("A shock of zero has no half-life; give its size.")
        spec, estimates = self._spec, self._estimates
        at_rest = SmoothRecursion(
            [0], np.zeros(2), spec.speeds(estimates), estimates.lag_coefs,
            rule=Rule(key_lags=spec.rule.key_lags(self.delay)),
            transition=spec.rule.transition(self._structure),
        )  # fmt: skip
        return at_rest.half_life(shock)

    @property
    def half_lives(self) -> pd.Series:
        """Those of :meth:`half_life_table` over all histories, for shocks of one, two and three
        standard deviations of the gap, of both signs."""
        return pd.Series(self._half_lives, self._shock_sizes, name="half-life", copy=True)

    @property
    def _shock_sizes(self) -> pd.Index:
        return pd.Index(_SHOCKS * self._structure.gap_size, name="shock")

    @cached_property
    def _half_lives(self) -> FloatArray:
        if self._stored_resid is None:  # in a file of an earlier format, they had no later shocks
            return np.array([*map(self.half_life, self._shock_sizes)])
        table = self.half_life_table(shock=self._shock_sizes.tolist(), reps=0, progress=False)
        return table["estimate"].to_numpy()[: len(_SHOCKS)]

    def _test_no_adjustment(
        self, name: str, null: str, alternative: str, statistic: Any, method: Any, *options: Any
    ) -> HypothesisTest:
        form = FORMS[_options.choice(statistic, "statistic", [*FORMS])]
        run = self._test_options(method, ("bootstrap", "simulation"), *options)
        hypotheses = Hypotheses(f"{name}, {form.label}", null, alternative, form.tail)
        return kss_test(form, self._spec, self.lags, hypotheses, run)

    @net_of_outliers
    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "kss",
    ) -> HypothesisTest:
        """
        Test one series for a unit root, against adjustment that is faster for a large gap.

        The statistics come from regressions on powers of the lagged gap, and so on the same rows
        and lags they are the same for any transition, speed and threshold.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            By default a wild bootstrap, in which a fit that does not revert on both sides is no
            evidence. "simulation" gives the papers' law, from Gaussian random walks.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"kss", "sollis", "kruse"}
            Kapetanios, Shin and Snell's t of the cube; Sollis's F of the cube and the fourth
            power, which allows for asymmetry; or Kruse's one-sided Wald statistic of the cube and
            the square, which allows for a location other than zero.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.SmoothAdjustment(tur.load_macro()["realint"]).fit()
        >>> results.test_unit_root(statistic="kruse").name
        'Unit root, Kruse tau'
        """
        if self._has_regressors:
            raise ValueError("The gap is that of a long-run regression; use test_cointegration.")
        words = "Unit root", "the series has a unit root", "the series returns to its attractor"
        return self._test_no_adjustment(*words, statistic, method, reps, rng, n_jobs, progress)

    @net_of_outliers
    def test_cointegration(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "kss",
    ) -> HypothesisTest:
        """
        Test the null of no cointegration (Kapetanios, Shin and Snell 2006): the statistics of
        :meth:`test_unit_root` on the long-run residual, which each replication estimates again.

        Parameters
        ----------
        method, reps, rng, n_jobs, progress, statistic
            As in :meth:`test_unit_root`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.SmoothAdjustment.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.test_cointegration().name
        'No cointegration, KSS t'
        """
        if not self._has_regressors:
            raise ValueError("The model has no integrated regressor; use test_unit_root.")
        words = "No cointegration", "the series are not cointegrated", "the series are cointegrated"
        return self._test_no_adjustment(*words, statistic, method, reps, rng, n_jobs, progress)

    @with_and_without_outliers
    def test_symmetry(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        Sollis's (2009) test that positive and negative gaps close alike, given that the gap is
        stationary: the F of its fourth power, beside the cube.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic"}, optional
            By default a wild bootstrap. It ranks a heteroskedasticity-robust form, from a
            regression that also has the gap itself and a constant. The paper's F law finds
            asymmetry in linear adjustment if the errors are skewed.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> tur.SmoothAdjustment(tur.load_macro()["realint"]).fit().test_symmetry().pvalue > 0.05
        True
        """
        methods = ("bootstrap", "asymptotic")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        linear = self._spec.problem_at(self.lags).design
        (_, gap), *others = linear.columns
        gap = gap / np.sqrt(np.mean(gap**2))
        design = linear.with_columns([("fourth", gap**4), ("cube", gap**3), *others])
        statistic = f_ratio(design, np.eye(1, len(design.names)))
        if run.method == "asymptotic":
            return _SYMMETRY.against_scipy(statistic, stats.f(1, self.nobs - len(design.names)))
        wider = self._linear_null(design.with_columns([*design.columns, ("rho", gap)]))
        return restriction_test(_SYMMETRY, statistic, wider, np.eye(1, len(wider.names)), run)

    def _linear_null(self, design: Design) -> Design:
        """The `design` with a constant, which takes up the error of an estimated equilibrium."""
        constant = [] if self._spec.trend == "n" else [("const", 1.0)]
        return design.with_columns(design.columns + constant)

    def _recursion(self, ahead: Sample) -> SmoothRecursion:
        return blended(super()._recursion(ahead), self._spec, self._structure, ahead)

    def _sharp_model(self) -> str:
        return "EndersSiklos" if self._has_regressors else "EndersGranger"

    def _report(self) -> Report:
        shocks = self._shock_sizes
        rows = [["Half-life", *(format_number(self.half_life(shock), 2) for shock in shocks)]]
        table = Table(rows, ["A lone shock", *(f"{shock:+.3g}" for shock in shocks)])
        return super()._report() + Report(tables=[table])

    def _battery(self) -> Battery:
        name = "No cointegration" if self._has_regressors else "Unit root"
        reverts = self.test_cointegration if self._has_regressors else self.test_unit_root
        methods: TestMethods = {name: reverts, "Linearity": self.test_linearity}
        if not self._spec.rule.momentum:
            methods["Symmetry"] = self.test_symmetry
        papers: TestMethods = {key: partial(test, "asymptotic") for key, test in methods.items()}
        papers[name] = partial(reverts, "simulation")
        presumes = dict.fromkeys(("Linearity", "Symmetry"), Premise(name))
        return Battery(methods, self._conclusions, papers, presumes=presumes)

    def _conclusions(self, tests: Tests) -> list[str]:
        reverts, notes = next(iter(tests.values())), []
        verdict = f"cannot reject that {reverts.null}, and without that the other tests are void"
        if reverts.pvalue <= SIGNIFICANCE:
            others = {name: test for name, test in tests.items() if test is not reverts}
            verdict = f"{reverts.alternative}; {rejections(others)}"
            if tests["Linearity"].pvalue <= SIGNIFICANCE:
                notes = [self._transition_note(tests["Linearity"])]
        notes += self._unit_root_notes(reverts, "gap" if self._has_regressors else "series")
        return [f"Conclusion at 5%: {verdict}.", *notes]


class SmoothAdjustment(SmoothModel[SmoothAdjustmentResults]):
    r"""
    A gap that closes at a rate which is a smooth function of the gap, or of its change.

    .. math:: \Delta u_t = [\rho_1 (1 - G_t) + \rho_2 G_t]\, u_{t-1}
              + \sum_{j=1}^{k} b_j \Delta u_{t-j} + \varepsilon_t

    The gap :math:`u` is the series less its mean or trend, or its residual on `exog`. :math:`G` is
    as in :class:`SmoothAR`. By default this is the model of Kapetanios, Shin and Snell: a random
    walk at the equilibrium, which reverts the faster the further it strays. With a logistic
    transition it is the smooth form of :class:`EndersGranger` and :class:`EndersSiklos`.

    ``fit`` gives a ConvergenceWarning if the speed runs to a limit, and names the model to use.

    Parameters
    ----------
    endog : array_like
        The series.
    exog : array_like, optional
        Integrated regressors of a long-run relation, without a constant. One that is categorical
        or has two values is a deterministic term, as if it were in `fixed_long_run`.
    transition : {"exponential", "logistic"}
        The form of :math:`G`.
    trend : {"c", "n", "ct"}
        Deterministic terms of the equilibrium: the papers' demeaned, raw and detrended cases.
    lags : int or {"maic", "aic", "bic", "hqic"}
        Lagged changes of the gap, or the criterion that chooses them.
    split_on : {"level", "diff"}
        Whether :math:`G` is a function of the gap or of its change.
    delay : int
        Of that variable.
    threshold : float or "estimate"
        The transition's location.
    speed : "estimate" or float
        :math:`\gamma`, in the units of the gap.
    inner_root : bool
        Under an exponential transition, estimate ``rho.middle`` rather than hold it at zero.
    trim : float
        As in :class:`SmoothAR`.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    fixed : array_like, optional
        Stationary controls and dummies for the short run.
    fixed_long_run : array_like, optional
        Deterministic terms of the equilibrium, such as a step.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.

    References
    ----------
    Kapetanios, Shin and Snell (2003); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> list(tur.SmoothAdjustment(tur.load_macro()["realint"]).fit().params.index)
    ['rho.outer', 'diff.L1', 'diff.L2', 'diff.L3', 'diff.L4', 'speed']
    """

    _results_class = SmoothAdjustmentResults
    _described = "a model of smooth adjustment (Kapetanios, Shin and Snell 2003)"
    _controls = "fixed"
    _presample = False

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        transition: str = "exponential",
        trend: str = "c",
        lags: int | str = "maic",
        split_on: str = "level",
        delay: int = 1,
        threshold: float | str = 0.0,
        speed: str | float = "estimate",
        inner_root: bool = False,
        trim: float = 0.05,
        max_lags: int | None = None,
        missing: str = "raise",
        fixed: Any = None,
        fixed_long_run: Any = None,
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        self._set_transition(transition, speed, threshold, trim)
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.split_on = _options.choice(split_on, "split_on", ("level", "diff"))
        self._set_delay(_options.integer(delay, "delay", 1, _options.MAX_LAGS), shortest=1)
        self.inner_root = _options.flag(inner_root, "inner_root")
        if self.inner_root and self.transition == "logistic":
            raise ValueError(
                "inner_root belongs to transition='exponential'; leave it out otherwise."
            )
        controls = {"fixed": fixed, "fixed_long_run": fixed_long_run}
        sample = self._read(endog, exog, **controls, missing=missing)
        if sample.stochastic_names:
            require_regressors(sample, "SmoothAdjustment")
        super().__init__(self._with_seasons(sample, seasonal, period))

    def _specify(self, sample: Sample) -> SmoothGap:
        options = self.trend, self.lags, self.max_lags, self._smooth_rule(self.split_on)
        equilibrium = Equilibrium(sample, self.trend, integrated=True)
        return SmoothGap(sample, *options, equilibrium, self.inner_root)
