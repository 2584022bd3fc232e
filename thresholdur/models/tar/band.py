"""A band within which the gap is not corrected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ... import _options
from ..._ext.search.plan import Plan, Search
from ..._types import FloatArray
from ...base.battery import Battery, Premise, TestMethods, Tests
from ...base.gap_results import GapResults
from ...base.outliers import net_of_outliers, with_and_without_outliers
from ...base.regression import ThresholdModel
from ...data.sample import Sample
from ...estimation.equilibrium import Equilibrium
from ...estimation.estimates import GapStructure
from ...estimation.search import Profile
from ...estimation.specs.gap import GapRegression
from ...report.cells import format_number
from ...report.tables import Report
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.roots import Roots
from ...stattests.gap_roots import equal_roots_test, unit_root_test


@dataclass(frozen=True)
class Band(GapRegression[GapStructure]):
    """Three regimes of the gap's level; the middle one has a root only with `inner_root`."""

    symmetric: bool
    inner_root: bool

    @property
    def root_regimes(self) -> tuple[str, ...]:
        return ("below", "middle", "above") if self.inner_root else ("below", "above")

    @property
    def extra_parameters(self) -> int:
        edges = 1 if self.symmetric else 2
        return (edges if self.rule.searches else 0) + self.equilibrium.estimated

    def plan(self, nobs: int, common: int, tolerance: float) -> Plan:
        plan = self.rule.plan(nobs, 1, common, tolerance, inner_root=self.inner_root)
        kind = Search.SYMMETRIC_BAND if self.symmetric else Search.BAND
        return plan._replace(search=kind) if self.rule.searches else plan

    def found_thresholds(self, profile: Profile) -> tuple[float, ...]:
        if not self.symmetric:
            return super().found_thresholds(profile)
        half_width = float(profile.sorted_keys[profile.below[0] - 1])
        return -half_width, half_width

    def moved(self, structure: GapStructure, edge: int, value: float) -> GapStructure:
        if self.symmetric:
            return self.at_thresholds(structure, (-value, value))
        return super().moved(structure, edge, value)

    def widened(self, intervals: FloatArray, structure: GapStructure, alpha: float) -> FloatArray:
        if len(intervals) == 1:  # the search was over the half-width
            intervals = np.array([-intervals[0][::-1], intervals[0]])
        return super().widened(intervals, structure, alpha)

    def profile_label(self, delay: int) -> str:
        return "Half-width of the band" if self.symmetric else "Edge of the band"


class BandTARResults(GapResults):
    """
    Results of :class:`BandTAR`. `threshold` is the pair of edges, measured from the attractor.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_band_tar(2000, (-0.5, 0, -0.5), (-3, 3), rng=0)
    >>> round(tur.BandTAR(y, trend="n", trim=0.02).fit().band_width)
    6
    """

    _spec: Band
    _title = "Band threshold autoregression results"

    @property
    def band_width(self) -> float:
        """The distance between the edges."""
        return float(np.ptp(self._structure.thresholds))

    @net_of_outliers
    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        The sup-Wald test that both outer roots are one.

        The band has a unit root under the null, and the test imposes it whatever `inner_root` is.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            Wild samples or Gaussian random walks, each detrended and searched afresh. The default
            bootstrap finds no evidence unless both outer roots revert.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_band_tar(500, (-0.5, 0, -0.5), (-3, 3), rng=0)
        >>> tur.BandTAR(y).fit().test_unit_root().pvalue
        0.0005
        """
        run = self._test_options(method, ("bootstrap", "simulation"), reps, rng, n_jobs, progress)
        fit = self._refit(inner_root=False) if self._spec.inner_root else self
        spec = replace(self._spec, inner_root=False)
        name = "Unit root, sup-Wald" if spec.selects else "Unit root, Wald"
        hypotheses = Hypotheses(name, "the series has a unit root", "it reverts outside the band")
        formulas = Roots.wald_zero, partial(Roots.wald_reverting, alternating=False)
        return unit_root_test(spec, fit._structure, fit._roots(), hypotheses, *formulas, run)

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
        The sup-Wald test that the gap closes as fast in the band as on both sides of it, given
        that it is stationary. The band has a root of its own here, whatever `inner_root` is.

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            Wild or Gaussian samples from the linear autoregression, each detrended and searched
            afresh. The default bootstrap ranks the smaller of the statistic and its
            heteroskedasticity-robust form.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_band_tar(500, (-0.8, 0, -0.8), (-2, 2), rng=0)
        >>> tur.BandTAR(y).fit().test_linearity().pvalue
        0.0005
        """
        run = self._test_options(method, ("bootstrap", "simulation"), reps, rng, n_jobs, progress)
        fit = self if self._spec.inner_root else self._refit(inner_root=True)
        spec = replace(self._spec, inner_root=True)
        words = "the gap is a linear autoregression", "its root depends on the band"
        name = "Linearity, sup-Wald" if spec.selects else "Linearity, Wald"
        hypotheses = Hypotheses(name, *words)
        return equal_roots_test(spec, self.lags, fit._roots(), hypotheses, run)

    def _report(self) -> Report:
        return super()._report() + Report([("Band width", format_number(self.band_width))])

    def _battery(self) -> Battery:
        papers: TestMethods = {"Unit root": partial(self.test_unit_root, "simulation")}
        methods: TestMethods = {"Unit root": self.test_unit_root, "Linearity": self.test_linearity}
        presumes = {"Linearity": Premise("Unit root")}
        return Battery(methods, self._conclusions, papers, presumes=presumes)

    def _conclusions(self, tests: Tests) -> list[str]:
        test = tests["Unit root"]
        verdict = "a unit root is not rejected, and without that the linearity test is void"
        if test.pvalue <= SIGNIFICANCE:
            verdict = "the series reverts outside the band"
            if tests["Linearity"].pvalue > SIGNIFICANCE:
                verdict += ", but a linear autoregression is not rejected"
        return [f"Conclusion at 5%: {verdict}.", *self._unit_root_notes(test, "series")]


class BandTAR(ThresholdModel[BandTARResults]):
    r"""
    Adjustment that sets in only outside a band around the attractor.

    .. math:: \Delta u_t = \rho_{s_t} u_{t-1} + \sum_{j=1}^{k} b_j \Delta u_{t-j} + \varepsilon_t

    The gap :math:`u` is the series minus its attractor. The regime is "middle" when
    :math:`k_1 \le u_{t-1} \le k_2`, and otherwise "below" or "above", each with its own
    :math:`\rho`. This is equation (4') of Enders and Granger (1998).

    Parameters
    ----------
    endog : array_like
        The series.
    trend : {"c", "n", "ct"}
        The attractor: the mean, zero, or a fitted line.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    threshold : "estimate", float or pair of float
        The half-width, or the two edges, measured from the attractor.
    symmetric : bool
        Whether a search keeps :math:`k_1 = -k_2`.
    inner_root : bool
        Estimate ``rho.middle``; otherwise the gap is a random walk in the band.
    trim : float
        The least share of rows in each of the three regimes during a search.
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
    Enders and Granger (1998), and Kapetanios and Shin (2006); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> list(tur.BandTAR(tur.load_macro()["realint"], lags=1).fit().params.index)
    ['rho.below', 'rho.above', 'diff.L1']
    """

    _results_class = BandTARResults
    _described = "an autoregression with a band (Kapetanios and Shin 2006)"
    k_regimes = 3

    def __init__(
        self,
        endog: Any,
        *,
        trend: str = "c",
        lags: int | str = "maic",
        threshold: str | float | Sequence[float] = "estimate",
        symmetric: bool = True,
        inner_root: bool = False,
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.symmetric = _options.flag(symmetric, "symmetric")
        self.inner_root = _options.flag(inner_root, "inner_root")
        if not isinstance(threshold, str) and np.ndim(threshold) == 0:
            half_width = _options.number(threshold, "threshold, as a half-width,", 0)
            threshold = -half_width, half_width
        self._set_threshold(threshold, trim)
        super().__init__(self._with_seasons(self._read(endog, missing=missing), seasonal, period))

    def _specify(self, sample: Sample) -> Band:
        parts = self._rule("level", closed_below=(False, True)), Equilibrium(sample, self.trend)
        options = *parts, self.symmetric, self.inner_root
        return Band(sample, self.trend, self.lags, self.max_lags, *options)
