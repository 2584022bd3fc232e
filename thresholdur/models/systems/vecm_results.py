"""A fitted threshold VECM and its tests."""

import contextlib
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..._types import FloatArray
from ...base.battery import Battery, Premise, Tests, rejections
from ...base.entries import long_run_entries
from ...base.notes import growth_notes
from ...base.outliers import net_of_outliers
from ...data.sample import Sample
from ...dynamics.recursion import Recursion
from ...dynamics.regressions import own_rule
from ...estimation.rivals import Candidate, thinned
from ...estimation.volatility import without_pattern
from ...report.columns import Entry
from ...report.tables import Report
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.runner import Run
from ...resampling.threshold_sets import limit_critical_value
from ...stattests.screens import is_explosive, is_plainly_stationary
from .nulls.cointegration import BandWald
from .results import SwitchingResults
from .specs.vecm import ErrorCorrectionRegimes, VECMStructure

ON_EDGE = (
    "The estimated vector lies on the edge of its search range, so a better one may lie beyond. "
    "Advice: raise search_width or give coint_vector, and check that the series are cointegrated."
)
_COINTEGRATION = Hypotheses(
    "Cointegration, sup-Wald", "no series adjusts to the gap", "some do, at least outside a band"
)


class ThresholdVECMResults(SwitchingResults):
    """
    Results of :class:`ThresholdVECM`. `llf`, `aic` and `bic` are those of the whole system.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.ThresholdVECM(tur.load_macro()[["tbilrate", "infl"]]).fit()
    >>> list(results.adjustment.columns)
    ['below', 'above']
    """

    _spec: ErrorCorrectionRegimes
    _structure: VECMStructure
    _kind = "VECM"
    _test_of_roots = "test_cointegration()"

    @property
    def coint_vector(self) -> pd.Series:
        """The weights of the gap, given or estimated."""
        return pd.Series(self._structure.vector, self._spec.names, name="coint_vector")

    @property
    def attractor(self) -> float:
        """What the gap is measured from; with a trend, its value one period before the sample."""
        return 0.0 if self._spec.trend == "n" else float(self._structure.long_run[0])

    @property
    def gap(self) -> Any:
        """The deviation from equilibrium, for every row of the sample."""
        return self._spec.sample.labelled(self._spec.gap, slice(None), "gap")

    @property
    def adjustment(self) -> pd.DataFrame:
        """How each series (row) responds to the lagged gap in each regime (column)."""
        return pd.DataFrame(self._coefs["rho"].T, self._spec.names, self._regime_names)

    def _long_run(self) -> tuple[FloatArray, FloatArray]:
        return self._coefs["rho"][:, :, None], self.coint_vector.to_numpy()[:, None]

    def _gap_weights(self) -> FloatArray:
        return self.coint_vector.to_numpy()

    def _long_run_entries(self) -> list[Entry]:
        equilibrium = self._spec.equilibrium(self._structure.vector)
        terms = equilibrium.solved(self._structure.long_run)
        return long_run_entries({name: value for name, value in terms.items() if value})

    def _recursion(self, ahead: Sample) -> Recursion:
        spec, coefs = self._spec, self._coefs
        longer, vector, rho = replace(spec, sample=ahead), self._gap_weights(), coefs["rho"]
        centre = longer.levels @ vector - longer.gap
        offsets = longer.forcing(coefs, slice(self._rows.start, ahead.nobs))
        offsets[1:] -= np.multiply.outer(centre[:-1], rho)
        rule = own_rule(spec.rule, self._structure, weights=vector, centre=centre)
        loadings = np.multiply.outer(rho, vector)
        lags, factors = self._lag_coefs, self._shock_factors
        return Recursion(spec.levels, offsets, loadings, lags, rule=rule, shock_factors=factors)

    def _options_in_samples(self) -> dict[str, Any]:
        """The samples take the linear model's vector, since a search costs a hundred times more."""
        held = {"search_width": 0} if self._spec.searches_vector else {}
        return {**self._chosen_options(), **held}

    def _other_candidates(self) -> list[Candidate]:
        spec, found = self._spec, super()._other_candidates()
        if not spec.searches_vector:
            return found
        around, search = spec.search_vector(self.lags, self._rows)
        order = search.points[:, 0].argsort()
        ratios = self.nobs * (search.values[order] - search.values.min())
        # The vector is searched together with the thresholds, and is allowed as much as one.
        ratios /= len(spec.names)
        for place, count in zip(*thinned(ratios), strict=True):
            with contextlib.suppress(ValueError):
                other = spec.at_vector(around.at(search.points[order[place]]))
                structure = other.locate_thresholds(self.lags, self._rows)
                found.append(Candidate(structure, ratios[place], count))
        return found

    def _limit(self, alpha: float, run: Run) -> float:
        """The bootstrap holds the vector. A weight that is searched for moves rows between the
        regimes as a threshold does, and is allowed as much."""
        weights = len(self._spec.names) - 1 if self._spec.searches_vector else 0
        allowance = weights * limit_critical_value(alpha) / self.nobs
        return super()._limit(alpha, run) + allowance

    def _intervals(self, limit: float) -> FloatArray:
        intervals = super()._intervals(limit)
        if not self._spec.searches_vector:
            return intervals
        margin = limit - float(self._structure.ssr_profile.min())
        return self._spec.widen_over_vectors(self.lags, intervals, margin)

    def _tested_spec(self) -> ErrorCorrectionRegimes:
        """A given threshold means nothing under another vector than the one searched for it."""
        spec = self._spec
        rule = replace(spec.rule, threshold="estimate") if spec.searches_vector else spec.rule
        return replace(spec, inner_root=True, rule=rule).linear(self.lags, self._rows)

    @net_of_outliers
    def test_cointegration(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        Seo's (2006) test of no cointegration, against adjustment below and above a band.

        The statistic is the largest Wald statistic of those two regimes' adjustment, over all
        bands, in a system whose other coefficients do not switch. Given thresholds are held if the
        vector is given too. An estimated vector is the linear model's.

        Parameters
        ----------
        method : {"bootstrap"}, optional
            Wild samples of a VAR in differences, each of which estimates the vector and searches
            afresh. It finds no evidence in an explosive gap.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()[["tbilrate", "infl"]]
        >>> tur.ThresholdVECM(data, coint_vector=[1, -1]).fit().test_cointegration().name
        'Cointegration, sup-Wald'
        """
        run = self._test_options(method, ("bootstrap",), reps, rng, n_jobs, progress)
        wald = BandWald.of(self._spec, self.lags)
        explosive = is_explosive(self._fitted_part(wald.spec.gap), self._spec.trend, self.lags)
        value = wald.observed
        draws = wald.bootstrap().draws(run) if np.isfinite(value) else np.zeros(1)
        test = _COINTEGRATION.against_reverting(value, 0.0 if explosive else value, draws)
        return replace(test, details={**test.details, "lags": wald.lags})

    def _battery(self) -> Battery:
        regimes = self._regime_tests()
        methods = {"Cointegration": self.test_cointegration, **regimes}
        presumes = dict.fromkeys(regimes, Premise("Cointegration"))
        return Battery(methods, self._conclusions, presumes=presumes)

    def _conclusions(self, tests: Tests) -> list[str]:
        verdict, more = "the series are cointegrated", f"; {rejections(tests)}"
        if tests["Cointegration"].pvalue > SIGNIFICANCE:
            verdict, more = "cannot reject no cointegration", ", so the tests of regimes are void"
        verdict += more if len(tests) > 1 else ""
        gap, trend = self._fitted_part(self._spec.gap), self._spec.trend
        return [f"Conclusion at 5%: {verdict}.", *growth_notes(gap, trend, self.lags, "gap")]

    def _report(self) -> Report:
        spec, structure = self._spec, self._structure
        vector = "searched" if spec.searches_vector else "linear estimate"
        switching = "all" if spec.switches_lags else "adjustment" if spec.inner_root else "band"
        facts = [("Vector", "given" if spec.coint_vector else vector)]
        facts += [("Switching", switching)] if spec.rule.count > 1 else []
        notes = [spec.equilibrium(structure.vector).equation(structure.long_run)]
        if structure.vector_on_edge:
            notes.append(ON_EDGE)
        from_zero = spec.trend == "n" or replace(spec, switches_lags=False).origin is not None
        if from_zero and not (spec.gap.min() < 0 < spec.gap.max()):
            who = "the test of cointegration"
            if spec.trend == "n" or not spec.switches_lags:
                who = "this model and " + who
            notes.append(
                f"The gap never crosses zero, which is its equilibrium in {who}. Advice: use "
                "trend='c' with attractor='mean', or with its known level."
            )
        levels = without_pattern(spec.levels, spec.sample.season_columns)
        notes += [
            f"{name} is taken to be integrated, but is plainly stationary, so the gap need not be "
            "a relation between the series. Advice: ThresholdVAR takes series of either kind."
            for name, values in zip(spec.names, levels.T, strict=True)
            if is_plainly_stationary(values)
        ]
        return Report(facts, notes=notes) + super()._report()
