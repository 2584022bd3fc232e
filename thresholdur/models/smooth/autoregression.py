"""The smooth transition autoregression."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ...base.autoregression_results import AutoregressionResults
from ...base.battery import Battery, Premise, TestMethods, Tests, rejections
from ...base.notes import growth_notes
from ...base.regression import AutoregressionModel
from ...data.sample import Sample
from ...resampling.hypothesis import SIGNIFICANCE
from ...resampling.replications import Replications
from ...resampling.roots import sup_wald
from ...resampling.series import FIXED, REBUILT, Rebuilt, deciding_schemes, linear_sieve
from ...stattests.terasvirta import Expanded, rebuilt_series
from .recursion import SmoothRecursion, blended
from .results import SmoothModel, SmoothResults
from .specs import SmoothAutoregression


class SmoothARResults(SmoothResults, AutoregressionResults):
    """
    Results of :class:`SmoothAR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_star(2000, (-0.1, -0.9), speed=2, rng=0)
    >>> results = tur.SmoothAR(y, lags=0, switching=["rho"]).fit()
    >>> results.level_params.loc["y.L1"].round(1).to_dict()
    {'below': 0.9, 'above': 0.0}
    """

    _spec: SmoothAutoregression
    _test_of_roots = "unit_root_table()"
    _title = "Smooth transition autoregression results"

    def _recursion(self, ahead: Sample) -> SmoothRecursion:
        return blended(super()._recursion(ahead), self._spec, self._structure, ahead)

    def _linearity_schemes(self, expanded: Expanded) -> list[Replications]:
        spec = self._spec
        deciding = deciding_schemes(spec, spec.problem_at(self.lags))
        schemes = super()._linearity_schemes(expanded) if FIXED in deciding else []
        if REBUILT in deciding:
            sieve = linear_sieve(spec, self.lags, walk=True)
            rebuilt = Rebuilt(spec, sieve, sup_wald, own_regimes=True)
            walks = rebuilt.at_order(self.lags, sieve.scales)
            schemes.append(rebuilt_series(walks, expanded.expansions))
        return schemes

    def _sharp_model(self) -> str:
        return "ThresholdAR"

    def _battery(self) -> Battery:
        methods: TestMethods = {"Linearity": self.test_linearity}
        methods["Second transition"] = self.test_remaining_nonlinearity
        papers: TestMethods = {}
        if len(self._spec.rule.delays) == 1:
            papers = {name: partial(test, "asymptotic") for name, test in methods.items()}
        presumes = {"Second transition": Premise("Linearity")}
        return Battery(methods, self._conclusions, papers, presumes=presumes)

    def _conclusions(self, tests: Tests) -> list[str]:
        series = self._fitted_part(self._spec.sample.endog)
        notes = growth_notes(series, self._spec.trend, self.lags, "series")
        if tests["Linearity"].pvalue > SIGNIFICANCE:
            void = "without that the transition is not identified"
            return [f"Conclusion at 5%: linearity is not rejected, and {void}.", *notes]
        sequence = self._transition_note(tests["Linearity"])
        return [f"Conclusion at 5%: {rejections(tests)}.", sequence, *notes]


class SmoothAR(SmoothModel[SmoothARResults], AutoregressionModel[SmoothARResults]):
    r"""
    An autoregression whose coefficients move smoothly between two regimes: LSTAR or ESTAR.

    .. math:: \Delta y_t = (1 - G_t)\, a' w_t + G_t\, b' w_t + \varepsilon_t

    The terms :math:`w_t` are those of :class:`ThresholdAR`. With the threshold variable :math:`z`,
    a logistic :math:`G = 1 / (1 + e^{-\gamma (z - c)})` leads from the regime "below" to "above",
    and an exponential :math:`G = 1 - e^{-\gamma (z - c)^2}` from "middle" to "outer".

    ``fit`` gives a ConvergenceWarning if the speed runs to a limit, and names the model to use.

    Parameters
    ----------
    endog : array_like
        The series.
    threshold_var : array_like, optional
        An outside variable to serve as :math:`z`. Do not lag it yourself.
    exog : array_like, optional
        Stationary regressors or dummies.
    transition : {"logistic", "exponential"}
        The form of :math:`G`.
    split_on : {"level", "diff", "long_diff"}
        Without a `threshold_var`, and with d the delay: y(-d), its change, or y(-1) - y(-1-d).
    trend : {"c", "n", "ct"}
        A constant, nothing, or a constant and a time trend.
    lags : int or {"maic", "aic", "bic", "hqic"}
        Lagged differences, so that 1 is an AR(2); or the criterion that chooses them.
    delay : int or list of int
        Of :math:`z`; from a list, the one that fits best.
    threshold : "estimate" or float
        The location :math:`c`.
    speed : "estimate" or float
        :math:`\gamma`, in the units of :math:`z`.
    trim : float
        The least share of rows on each side of an estimated location. It also bounds an
        exponential transition's speed; see :doc:`/smooth`.
    switching : list of str, optional
        The terms that switch, as in :class:`ThresholdAR`; by default all but the seasons.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.

    References
    ----------
    Terasvirta (1994); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_star(2000, (-0.1, -0.9), speed=2, rng=0)
    >>> tur.SmoothAR(y, lags=0, switching=["rho"]).fit().model.data.param_names
    ['const', 'rho.below', 'rho.above', 'speed', 'threshold']
    """

    _results_class = SmoothARResults
    _described = "a smooth transition autoregression (Terasvirta 1994)"

    def __init__(
        self,
        endog: Any,
        threshold_var: Any = None,
        exog: Any = None,
        *,
        transition: str = "logistic",
        split_on: str = "level",
        trend: str = "c",
        lags: int | str = "maic",
        delay: int | Sequence[int] = 1,
        threshold: str | float = "estimate",
        speed: str | float = "estimate",
        trim: float = 0.05,
        switching: Sequence[str] | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        self._set_transition(transition, speed, threshold, trim)
        self._set_terms(split_on, trend, lags, max_lags, delay)
        sample = self._read(endog, exog, threshold_var, missing=missing)
        self._take(self._with_seasons(sample, seasonal, period), switching)

    def _specify(self, sample: Sample) -> SmoothAutoregression:
        options = self._smooth_rule(self._regimes_from(sample)), self.switching
        return SmoothAutoregression(sample, self.trend, self.lags, self.max_lags, *options)
