"""What the results of threshold models have in common."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray, IndexArray
from ..estimation.estimates import ThresholdStructure
from ..estimation.influence import RobustFit
from ..estimation.regimes import EDGES, transition_matrix
from ..estimation.rivals import HOPELESS, SET_ALPHA, Candidate, scaled_ratios, thinned
from ..estimation.specs.threshold import ThresholdSpec
from ..report import plots
from ..report.methods import listed
from ..report.tables import Report, frame_table
from ..resampling import threshold_sets
from ..resampling.hypothesis import HypothesisTest
from ..resampling.roots import Roots
from ..resampling.runner import Run, seeded_run
from ..stattests.screens import looks_integrated
from .checked_results import CheckedResults

_SET_REPS = 199


class ThresholdResults(CheckedResults):
    """Results of a model whose regimes are set by a threshold."""

    _structure: ThresholdStructure
    _kept = (*CheckedResults._kept, "_sizes", "_transitions")
    _criterion = plots.Criterion("ssr", "SSR", "Sum of squared residuals")

    @property
    def _search(self) -> ThresholdSpec:
        """The regression whose search sets the regimes; in a two-step model, the first step."""
        return cast(ThresholdSpec, self._spec)

    @property
    def _search_lags(self) -> int:
        return self.lags

    @property
    def threshold(self) -> float | tuple[float, ...]:
        """The threshold, or a tuple of them. An estimate is the data value at the edge of the
        regime that the weak inequality closes; in a smooth model, the transition's location."""
        thresholds = self._structure.thresholds
        return thresholds[0] if len(thresholds) == 1 else thresholds

    @property
    def delay(self) -> int:
        """The delay of the threshold variable."""
        return self._structure.delay

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return self._search.rule.names

    @property
    def _codes(self) -> IndexArray:
        return self._search.codes(self._structure, self._rows)

    @cached_property
    def _transitions(self) -> FloatArray:
        return transition_matrix(self._codes, self._search.rule.count)

    @cached_property
    def _sizes(self) -> IndexArray:
        return np.bincount(self._codes, minlength=self._search.rule.count)

    @property
    def regime_probabilities(self) -> pd.Series:
        """The share of rows in each regime."""
        return pd.Series(self._sizes / self.nobs, self._regime_names, name="probability")

    @property
    def transition_matrix(self) -> pd.DataFrame:
        """The estimated probability of moving from each regime (row) to each regime (column)."""
        names = self._regime_names
        matrix = self._transitions.copy()
        return pd.DataFrame(matrix, pd.Index(names, name="from"), pd.Index(names, name="to"))

    def _splits(self, edge: int) -> tuple[IndexArray, FloatArray]:
        """The admissible places of a cut, and the threshold that each stands for."""
        below = np.flatnonzero(np.isfinite(self._structure.ssr_profile[edge]))
        closed = self._search.rule.closed_below[edge - len(self._structure.ssr_profile)]
        return below, self._structure.sorted_keys[below - 1 if closed else below]

    def _require_regimes(self, wanted: str) -> None:
        if self._search.rule.count == 1:
            raise ValueError(f"This model has one regime, and so no {wanted}; use k_regimes=2.")

    @property
    def _has_profile(self) -> bool:
        self._resid  # noqa: B018  (raises after remove_data)
        return len(self._structure.ssr_profile) > 0

    @property
    def _least(self) -> float:
        """The search's criterion at the estimates."""
        return self.ssr

    @property
    def profile(self) -> pd.Series:
        """The SSR by candidate threshold, at the chosen delay. In a threshold VAR or VECM it is the
        log determinant of the errors' covariance, at the estimated vector.

        With several thresholds the index has an outer level, "lower" to "upper", and each value
        is the least SSR over the other thresholds. A given threshold is the only candidate.
        """
        self._require_regimes("profile")
        name = self._criterion.name
        if not self._has_profile:
            index = pd.Index(self._structure.thresholds, name="candidate")
            return pd.Series(self._least, index, name=name)
        profiles = []
        for edge, ssr in enumerate(self._structure.ssr_profile):
            below, values = self._splits(edge)
            profiles.append(pd.Series(ssr[below], pd.Index(values, name="candidate"), name=name))
        if len(profiles) == 1:
            return profiles[0]
        return pd.concat(profiles, keys=EDGES[len(profiles)], names=["threshold"])

    @property
    def wald_profile(self) -> pd.Series:
        """The Wald statistic of the threshold effect by candidate, for two regimes."""
        if self._has_profile and not np.isnan(self._structure.wald_profile).all():
            below, values = self._splits(0)
            index = pd.Index(values, name="candidate")
            return pd.Series(self._structure.wald_profile[below], index, name="wald")
        raise ValueError("wald_profile needs two regimes and threshold='estimate'.")

    def _profile_test(self) -> Callable[..., HypothesisTest] | None:
        """The test whose statistic is the supremum of `wald_profile`, if there is one."""
        tests = self._battery().methods
        return tests.get("Threshold") or tests.get("Linearity") or tests.get("Symmetry")

    def plot_profile(
        self, fig: Any = None, *, ax: Any = None, alpha: float | None = 0.05,
        reps: int | None = None, rng: Any = 0, legend: bool = True,
    ) -> Any:  # fmt: skip
        """
        Plot the `profile` with the threshold's confidence interval and, for two regimes in one
        equation, the Wald statistic with the default test's critical value.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw; by default in a new figure.
        ax : Axes, optional
            For the profile alone.
        alpha : float or None
            For :meth:`conf_int_threshold`; None leaves the interval out.
        reps, rng
            For the interval and the test.
        legend : bool
            False leaves it out, as for a grid of plots.

        Returns
        -------
        Figure
        """
        self._require_regimes("profile")
        if not self._has_profile:
            raise ValueError("The threshold was given, so there is no search to plot.")
        test, wald = self._profile_test() if ax is None else None, None
        if test is not None and not np.isnan(self._structure.wald_profile).all():
            wald = self.wald_profile, test(reps=reps, rng=rng).critical_values["5%"]
        confidence = None
        if alpha is not None:
            limit = self._ssr_limit(alpha, reps, rng, None, None)
            confidence = 1 - alpha, limit, self._intervals(limit)
        label = self._search.profile_label(self.delay)
        figure = plots.profile(fig, ax, self.profile, self._criterion, label, wald, confidence)
        return plots.with_legend(legend, ax, figure)

    def _ssr_limit(self, alpha: Any, *options: Any) -> float:
        self._require_regimes("threshold")
        run = self._test_options(None, ("bootstrap",), *options)
        if not self._has_profile:
            raise ValueError("The threshold was given, so it has no confidence interval.")
        return self._limit(_options.number(alpha, "alpha", 0, 1), run)

    def _limit(self, alpha: float, run: Run) -> float:
        """The largest criterion that is not rejected."""
        structure = replace(self._structure, lags=self._search_lags)
        ratios = threshold_sets.ratio_at_estimate(self._search, structure)
        least, nobs = float(structure.ssr_profile.min()), ratios.null.shape[0]
        return threshold_sets.ssr_limit(least, nobs, ratios.draws(run), alpha)

    def _other_candidates(self) -> list[Candidate]:
        found = self._other_delays()
        if not self._has_profile:
            return found
        structure, limit = self._structure, self._limit(SET_ALPHA, seeded_run(_SET_REPS))
        least = float(structure.ssr_profile.min())
        for edge, profile in enumerate(structure.ssr_profile):
            below, values = self._splits(edge)
            ratios = scaled_ratios(profile[below], least, limit)
            found += [
                Candidate(self._spec.moved(structure, edge, float(values[j])), ratios[j], count)
                for j, count in zip(*thinned(ratios), strict=True)
            ]
        return found

    def _other_delays(self) -> list[Candidate]:
        """The best fit at each delay that the search did not choose."""
        search, found = self._search, []
        for delay in search.rule.delays if search is self._spec and search.selects else ():
            if delay == self.delay:
                continue
            with contextlib.suppress(ValueError):  # no split is admissible at this delay
                other = replace(search, rule=replace(search.rule, delays=(delay,)))
                structure = other.locate(self.lags, self._rows)
                resid = RobustFit.of(search.designs_at(structure)).resid
                best = search.weighted_llf(self._wresid, self._structure)
                found.append(
                    Candidate(structure, 2 * (best - search.weighted_llf(resid, structure)))
                )
        return [candidate for candidate in found if candidate.ratio <= HOPELESS]

    def _intervals(self, limit: float) -> FloatArray:
        structure = self._structure
        return threshold_sets.intervals(structure.ssr_profile, structure.sorted_keys, limit)

    def conf_int_threshold(
        self,
        alpha: float = 0.05,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.Series | pd.DataFrame:
        """
        A confidence interval for the estimated threshold, or attractor.

        It spans the values that a likelihood-ratio test does not reject, at the chosen delay,
        and runs to the end of the data if it reaches the trimming. The critical value comes
        from a wild bootstrap of the fitted model (for a system, see :doc:`/systems`). It presumes
        that there is a threshold effect.

        Parameters
        ----------
        alpha : float
            One minus the level.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        Series or DataFrame
            The ``lower`` and ``upper`` limits; for several thresholds, a row for each.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdAR(tur.load_macro()["unemp"], split_on="diff").fit()
        >>> lower, upper = results.conf_int_threshold()
        >>> lower <= results.threshold <= upper
        True
        """
        limit = self._ssr_limit(alpha, reps, rng, n_jobs, progress)
        intervals = self._search.widened(self._intervals(limit), self._structure, alpha)
        sides = ["lower", "upper"]
        if len(intervals) == 1:
            return pd.Series(intervals[0], sides, name="threshold")
        return pd.DataFrame(intervals, pd.Index(EDGES[len(intervals)], name="threshold"), sides)

    def _roots(self) -> Roots:
        """The roots for the classical statistics, whatever the covariance type."""
        weights = self._search.root_weights(self._estimates)
        unscaled = weights @ self.normalized_cov_params @ weights.T
        return Roots(
            (weights @ self.params)[:, None], unscaled[:, :, None], np.array([self.ssr]),
            self._sizes[:, None] / self.nobs, self.df_resid,
        )  # fmt: skip

    def _attractor_path(self) -> FloatArray | None:
        """The first series' equilibrium in each row of the sample, if it has one."""
        return None

    def _guides(self) -> plots.Guides:
        search, attractor = self._search, self._attractor_path()
        thresholds, edges, variable = self._structure.thresholds, [], None
        if not thresholds:
            return plots.Guides(attractor)
        by_level = search.rule.split_on == "level" and len(self._spec.names) == 1
        if by_level:
            origin = np.zeros(self._spec.sample.nobs) if attractor is None else attractor
            edges = [origin + edge for edge in thresholds if edge or attractor is None]
        if not by_level or (attractor is not None and self._spec.sample.stochastic_names):
            values = search.threshold_values(self._structure, self._rows)
            edges, variable = [], (search.label(self.delay), values, thresholds)
        band = attractor is not None and len(thresholds) == 2
        return plots.Guides(attractor, edges, variable, band)

    def _regime_columns(self) -> dict[str, Any]:
        """Further figures by regime, for the summary."""
        return {}

    def _regime_sentences(self) -> list[str]:
        if self._search.rule.count == 1:
            return []
        label, thresholds = self._search.label(self.delay), self._structure.thresholds
        return [f"The regimes are {listed(self._search.rule.conditions(label, thresholds))}."]

    def _report(self) -> Report:
        rule, sample, notes = self._search.rule, self._spec.sample, []
        if rule.count == 1:
            return super()._report()
        facts = [("Threshold", f"estimated, trim {rule.trim:g}" if rule.searches else "given")]
        if len(rule.delays) > 1:
            facts.append(("Delay", f"{self.delay} (best of {len(rule.delays)})"))
        rules = rule.conditions(self._search.label(self.delay), self._structure.thresholds)
        columns = {"rule": np.array(rules, dtype=object), "obs": self._sizes}
        frame = pd.DataFrame({**columns, **self._regime_columns()}, rule.names)
        for edge, ssr in enumerate(self._structure.ssr_profile):
            below = self._splits(edge)[0]
            if len(below) > 2 and ssr.argmin() in (below[0], below[-1]):
                notes = [
                    "The optimum lies at the edge of the search grid, so it may be set by the "
                    "trimming. Advice: try a smaller trim."
                ]
        if self._search.outside and looks_integrated(sample.delayed(self.delay, self._rows)):
            notes.append(
                f"The threshold variable {sample.threshold_name} looks integrated (a Dickey-Fuller "
                "test does not reject at 10%). The theory needs it stationary. Advice: try its "
                "changes."
            )
        return super()._report() + Report(facts, [frame_table(frame, "Regime", (0, 1))], notes)
