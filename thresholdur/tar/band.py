"""A band within which the gap is not corrected."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .. import _options
from .._ext.search.plan import Plan, Search
from .._tables import format_number
from ..base import gap_nulls
from ..base.gap import GapModel, SingleGapResults
from ..base.sample import read_sample
from ..base.search import Profile
from ..base.summary import SIGNIFICANCE, Facts, TestMethods, Tests
from ..inference.hypothesis import Hypotheses, HypothesisTest
from ..inference.roots import OfRoots, Roots


class BandTARResults(SingleGapResults):
    """
    Results of :class:`BandTAR`. `threshold` is the pair of edges, measured from the attractor.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_band_tar(2000, (-0.5, 0, -0.5), (-3, 3), rng=0)
    >>> round(tur.BandTAR(y, trend="n", trim=0.02).fit().band_width)
    6
    """

    _title = "Band threshold autoregression results"

    @property
    def band_width(self) -> float:
        """The distance between the edges."""
        return float(np.ptp(self._structure["thresholds"]))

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
        methods, model = ("bootstrap", "simulation"), self.model
        method, reps, runner = self._test_options(method, methods, reps, rng, n_jobs, progress)
        fit = self
        if model.inner_root:
            model = model._on(model._sample, inner_root=False)
            fit = model._on(model._sample, **self._chosen_options())._fit_quietly()
        name, roots = f"Unit root, {'sup-' * model._searches}Wald", fit._roots()
        hypotheses = Hypotheses(name, "the series has a unit root", "it reverts outside the band")
        if method == "simulation":
            draws = gap_nulls.simulate_unit_root(fit, OfRoots(Roots.wald_zero), 0, runner, reps)
            return hypotheses.against_draws(roots.wald_zero()[0], draws, method)
        reverting = partial(Roots.wald_reverting, alternating=False)
        task = gap_nulls.unit_root_bootstrap(model, self.lags, OfRoots(reverting), 0)
        return hypotheses.against_reverting(
            roots.wald_zero()[0], reverting(roots)[0], task.draws(runner, reps)
        )

    def _edge_intervals(self, intervals: Any, alpha: float) -> Any:
        if len(intervals) == 1:  # the search was over the half-width
            intervals = np.array([-intervals[0][::-1], intervals[0]])
        return super()._edge_intervals(intervals, alpha)

    def _profile_label(self) -> str:
        return "Half-width of the band" if self.model.symmetric else "Edge of the band"

    def _facts(self) -> Facts:
        return [*super()._facts(), ("Band width", format_number(self.band_width))]

    def _test_methods(self) -> TestMethods:
        return {"Unit root": self.test_unit_root}

    def _paper_methods(self) -> TestMethods:
        return {"Unit root": partial(self.test_unit_root, "simulation")}

    def _conclusions(self, tests: Tests) -> list[str]:
        test = tests["Unit root"]
        verdict = "a unit root is not rejected"
        if test.pvalue <= SIGNIFICANCE:
            verdict = "the series reverts outside the band"
        notes = self._discount_note(test) + self._growth_notes("series")
        return [f"Conclusion at 5%: {verdict}.", *notes]


class BandTAR(GapModel):
    r"""
    Adjustment that sets in only outside a band around the attractor.

    .. math:: \Delta u_t = \rho_{s_t} u_{t-1} + \sum_{j=1}^{k} b_j \Delta u_{t-j} + \varepsilon_t

    The gap :math:`u` is the series minus its attractor. The regime is "middle" when
    :math:`k_1 \le u_{t-1} \le k_2`, and otherwise "below" or "above", each with its own
    :math:`\rho`. This is equation (4') of Enders and Granger (1998).

    Parameters
    ----------
    endog : array_like
    trend : {"c", "n", "ct"}
        The attractor: the mean, zero, or a fitted line.
    lags : int or {"maic", "aic", "bic", "hqic"}
    threshold : "estimate", float or pair of float
        The half-width, or the two edges, measured from the attractor.
    symmetric : bool
        Whether a search keeps :math:`k_1 = -k_2`.
    inner_root : bool
        Estimate ``rho.middle``; otherwise the gap is a random walk in the band.
    trim : float
        The least share of rows in each of the three regimes during a search.
    max_lags : int, optional
    missing : {"raise", "drop"}

    Examples
    --------
    >>> import thresholdur as tur
    >>> list(tur.BandTAR(tur.load_macro()["realint"], lags=1).fit().params.index)
    ['rho.below', 'rho.above', 'diff.L1']
    """

    _results_class = BandTARResults
    k_regimes = 3

    def __init__(
        self,
        endog: Any,
        *,
        trend: str = "c",
        lags: int | str = 0,
        threshold: str | float | Sequence[float] = "estimate",
        symmetric: bool = True,
        inner_root: bool = False,
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.symmetric = _options.flag(symmetric, "symmetric")
        self.inner_root = _options.flag(inner_root, "inner_root")
        if not isinstance(threshold, str) and np.ndim(threshold) == 0:
            half_width = _options.number(threshold, "threshold, as a half-width,", 0)
            threshold = -half_width, half_width
        self._set_threshold(threshold, trim)
        super().__init__(read_sample(endog, missing=missing))

    @property
    def _closed_below(self) -> tuple[bool, ...]:
        return False, True

    @property
    def _root_regimes(self) -> tuple[str, ...]:
        return ("below", "middle", "above") if self.inner_root else ("below", "above")

    @property
    def _searched_count(self) -> int:
        return self._searches * (1 if self.symmetric else 2)

    def _gap_plan(self, nobs: int, common: int, tolerance: float) -> Plan:
        plan = self._plan(nobs, 1, common, tolerance, inner_root=self.inner_root)
        if not self._searches:
            return plan
        return plan._replace(search=Search.SYMMETRIC_BAND if self.symmetric else Search.BAND)

    def _found_thresholds(self, profile: Profile) -> tuple[float, ...]:
        if not self.symmetric:
            return super()._found_thresholds(profile)
        half_width = float(profile.sorted_keys[profile.below[0] - 1])
        return -half_width, half_width
