"""What models with regimes set by a threshold have in common."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._ext.plan import FloatArray, IndexArray, Plan, Search
from .._tables import Table
from ..inference.roots import Roots
from . import plots, threshold_sets
from .least_squares import (
    Design,
    LeastSquaresModel,
    LeastSquaresResults,
    least_squares,
    require_rows,
)
from .model import Structure
from .recursion import Chain
from .search import Problem, Profile, regime_codes, search, tie_tolerance
from .summary import Facts, frame_table

REGIMES = {
    2: ("below", "above"),
    3: ("below", "middle", "above"),
    4: ("below", "lower_middle", "upper_middle", "above"),
    5: ("below", "lower_middle", "middle", "upper_middle", "above"),
}
EDGES = {
    2: ("lower", "upper"),
    3: ("lower", "middle", "upper"),
    4: ("lower", "lower_middle", "upper_middle", "upper"),
}


def transition_matrix(codes: IndexArray, count: int) -> FloatArray:
    """The share of moves from each regime (row) to each regime (column)."""
    moves = np.bincount(codes[:-1] * count + codes[1:], minlength=count * count)
    moves = moves.reshape(count, count).astype(float)
    moves[moves.sum(axis=1) == 0] = np.bincount(codes, minlength=count)  # never left in the sample
    return moves / moves.sum(axis=1, keepdims=True)


class ThresholdModel(LeastSquaresModel):
    """A subclass lays out its regression in `_problem`, and says what sets the regime."""

    threshold: str | float | tuple[float, ...]
    trim: float
    k_regimes = 2
    _delays: tuple[int, ...] = (1,)

    def _set_threshold(self, threshold: Any, trim: Any) -> None:
        self.threshold = _options.thresholds(threshold, self.k_regimes - 1)
        self.trim = _options.number(trim, "trim", 0, 1 / self.k_regimes)

    def _set_delay(self, delay: Any, shortest: int) -> None:
        self._delays = _options.delays(delay, shortest)
        self.delay = self._delays[0] if len(self._delays) == 1 else list(self._delays)

    @property
    def _searches(self) -> bool:
        """Whether the threshold is estimated."""
        return self.threshold == "estimate"

    @property
    def _searched_count(self) -> int:
        """How many numbers a search estimates."""
        return self._searches * (self.k_regimes - 1)

    @property
    def _selects(self) -> bool:
        """Whether anything that sets the regimes is chosen by fit."""
        return self._searches or len(self._delays) > 1

    @property
    def _closed_below(self) -> tuple[bool, ...]:
        """For each threshold, whether a value equal to it belongs to the regime below."""
        return (True,) * (self.k_regimes - 1)

    def _given_thresholds(self) -> tuple[float, ...]:
        return tuple(np.atleast_1d(self.threshold).tolist())

    def _problem(self, lags: Any, rows: slice) -> Problem:
        raise NotImplementedError

    def _threshold_values(self, structure: Structure, rows: slice) -> FloatArray:
        """What is compared with the threshold, for each of `rows`."""
        return self._sample.delayed(structure["delay"], rows)

    def _threshold_label(self, delay: int) -> str:
        return self._sample.threshold_name + (f"(-{delay})" if delay else "")

    def _outside_keys(self, rows: slice) -> tuple[list[FloatArray], float]:
        """The threshold variable at each delay, and its tie tolerance."""
        keys = [self._sample.delayed(delay, rows) for delay in self._delays]
        return keys, tie_tolerance(keys[0], self._sample.threshold_precision)

    def _cuts(self, thresholds: tuple[float, ...], tolerance: float) -> tuple[float, ...]:
        """Thresholds moved past their ties, so that "above" is a strict inequality."""
        pairs = zip(thresholds, self._closed_below, strict=True)
        return tuple(edge + tolerance if closed else edge - tolerance for edge, closed in pairs)

    def _codes(self, structure: Structure, rows: slice) -> IndexArray:
        return regime_codes(self._threshold_values(structure, rows), structure["cuts"])

    def _require_rows(self, nobs: int, switching: int, common: int) -> None:
        require_rows(nobs, self.k_regimes * (switching + 2) + common + 3)

    def _plan(self, nobs: int, switching: int, common: int, tolerance: float, **rest: Any) -> Plan:
        min_rows, kind = switching + 1, Search.GIVEN
        cuts: tuple[float, ...] = ()
        if self._searches:
            min_rows = max(math.ceil(self.trim * nobs - 1e-9), min_rows)
            kind = Search.SPLIT if self.k_regimes == 2 else Search.PARTITION
        else:
            cuts = self._cuts(self._given_thresholds(), tolerance)
        return Plan(
            kind, switching, common, regimes=self.k_regimes, min_rows=min_rows,
            tolerance=tolerance, cuts=cuts, **rest,
        )  # fmt: skip

    def _as_search(self, problem: Problem) -> Problem:
        """Given thresholds are a search over regime codes, with a single candidate."""
        plan = problem.plan
        if plan.search != Search.GIVEN:
            return problem
        kind = Search.SPLIT if plan.regimes == 2 else Search.PARTITION
        keys = [regime_codes(key, plan.cuts).astype(float) for key in problem.keys]
        return Problem(plan._replace(search=kind, tolerance=0.5, cuts=()), problem.design, keys)

    def _search(self, problem: Problem) -> Profile:
        profile = search(self._as_search(problem))
        if profile is not None:
            return profile
        plan, values = problem.plan, problem.keys[0]
        label = self._threshold_label(self._delays[0])
        sizes = np.bincount(np.searchsorted(plan.cuts, values), minlength=plan.regimes).tolist()
        if plan.search != Search.GIVEN and (not plan.cuts or min(sizes) > plan.switching):
            raise ValueError(
                f"There is no admissible threshold: no split of {label} leaves {plan.min_rows} of "
                f"the {len(values)} rows in each regime, with regressors that are not collinear "
                "there. Lower trim, use more data or choose a threshold variable with fewer ties."
            )
        raise ValueError(
            f"The threshold {self.threshold} is not admissible: it leaves {sizes} rows in the "
            f"regimes, and each needs at least {plan.switching + 1}, with regressors that are not "
            f"collinear there. {label} runs from {values.min():.6g} to {values.max():.6g}; choose "
            "a threshold well inside that range, or threshold='estimate'."
        )

    def _locate(self, lags: Any, rows: slice) -> Structure:
        problem = self._problem(lags, rows)
        profile = self._search(problem)
        structure = self._structure_of(profile, problem.plan)
        return {**structure, "lags": lags, "delay": self._delays[profile.key]}

    def _found_thresholds(self, profile: Profile) -> tuple[float, ...]:
        pairs = zip(profile.below, self._closed_below, strict=True)
        return tuple(float(profile.sorted_keys[below - closed]) for below, closed in pairs)

    def _structure_of(self, profile: Profile, plan: Plan) -> Structure:
        thresholds = self._found_thresholds(profile) if self._searches else self._given_thresholds()
        structure = {
            "thresholds": thresholds,
            "cuts": self._cuts(thresholds, plan.tolerance),
            "sup_wald": profile.sup_wald,
            "null_ssr": profile.null_ssr,
        }
        if plan.search != Search.GIVEN:
            structure.update(
                sorted_keys=profile.sorted_keys, ssr_profile=profile.ssr, wald_profile=profile.wald
            )
        return structure

    def _by_regime(self, name: str, values: Any, masks: list[Any]) -> list[tuple[str, Any]]:
        """Design columns that are `values` in one regime and zero in the others."""
        regimes = REGIMES[self.k_regimes]
        return [
            (f"{name}.{regime}", (values, mask))
            for regime, mask in zip(regimes, masks, strict=True)
        ]

    def _masks(self, structure: Structure, rows: slice) -> list[Any]:
        values, cuts = self._threshold_values(structure, rows), structure["cuts"]
        if len(cuts) == 1:
            above = values > cuts[0]
            return [~above, above]
        codes = regime_codes(values, cuts)
        return [codes == code for code in range(self.k_regimes)]


class ThresholdResults(LeastSquaresResults):
    """Results of a model whose regimes are set by a threshold."""

    @property
    def threshold(self) -> float | tuple[float, ...]:
        """The threshold, or a tuple of them. An estimate is the data value at the edge of the
        regime that the weak inequality closes."""
        thresholds = self._structure["thresholds"]
        return thresholds[0] if len(thresholds) == 1 else thresholds

    @property
    def delay(self) -> int:
        """The delay of the threshold variable."""
        return self._structure["delay"]

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return REGIMES[self.model.k_regimes]

    @property
    def _codes(self) -> IndexArray:
        return self.model._codes(self._structure, self._rows)

    @property
    def _sizes(self) -> IndexArray:
        return np.bincount(self._codes, minlength=self.model.k_regimes)

    @property
    def regimes(self) -> Any:
        """The name of each fitted row's regime."""
        return self._label_rows(np.array(self._regime_names)[self._codes], "regime")

    @property
    def regime_probabilities(self) -> pd.Series:
        """The share of rows in each regime."""
        return pd.Series(self._sizes / self.nobs, self._regime_names, name="probability")

    @property
    def transition_matrix(self) -> pd.DataFrame:
        """The estimated probability of moving from each regime (row) to each regime (column)."""
        names = self._regime_names
        matrix = transition_matrix(self._codes, len(names))
        return pd.DataFrame(matrix, pd.Index(names, name="from"), pd.Index(names, name="to"))

    def _candidates(self, edge: int) -> tuple[IndexArray, FloatArray]:
        """The admissible places of a cut, and the threshold that each stands for."""
        below = np.flatnonzero(np.isfinite(self._structure["ssr_profile"][edge]))
        closed = self.model._closed_below[edge - len(self._structure["ssr_profile"])]
        return below, self._structure["sorted_keys"][below - closed]

    @property
    def _has_profile(self) -> bool:
        self.model._sample  # noqa: B018  (raises after remove_data)
        return "ssr_profile" in self._structure

    @property
    def profile(self) -> pd.Series:
        """The SSR by candidate threshold, at the chosen delay.

        With several thresholds the index has an outer level, "lower" to "upper", and each value
        is the least SSR over the other thresholds. A given threshold is the only candidate.
        """
        if not self._has_profile:
            index = pd.Index(self._structure["thresholds"], name="candidate")
            return pd.Series(self.ssr, index, name="ssr")
        profiles = []
        for edge, ssr in enumerate(self._structure["ssr_profile"]):
            below, values = self._candidates(edge)
            profiles.append(pd.Series(ssr[below], pd.Index(values, name="candidate"), name="ssr"))
        if len(profiles) == 1:
            return profiles[0]
        return pd.concat(profiles, keys=EDGES[len(profiles)], names=["threshold"])

    @property
    def wald_profile(self) -> pd.Series:
        """The Wald statistic of the threshold effect by candidate, for two regimes."""
        if self._has_profile and not np.isnan(self._structure["wald_profile"]).all():
            below, values = self._candidates(0)
            index = pd.Index(values, name="candidate")
            return pd.Series(self._structure["wald_profile"][below], index, name="wald")
        raise ValueError("wald_profile needs two regimes and threshold='estimate'.")

    def _chain(self, model: Any) -> Chain:
        """The regimes that the threshold variable decides over the rows of `model`."""
        sample, first = model._sample, self.model._sample.first_row(0, self.delay)
        stop = min(sample.threshold_start + len(sample.threshold_var) + self.delay, sample.nobs)
        codes = np.full(sample.nobs, -1, dtype=np.intp)
        codes[first:stop] = regime_codes(
            sample.delayed(self.delay, slice(first, stop)), self._structure["cuts"]
        )
        return Chain(codes, transition_matrix(self._codes, self.model.k_regimes))

    def _profile_label(self) -> str:
        return f"Threshold for {self.model._threshold_label(self.delay)}"

    def _profile_test(self) -> Any:
        """The test whose statistic is the supremum of `wald_profile`, if there is one."""
        tests = self._test_methods()
        return tests.get("Threshold") or tests.get("Linearity") or tests.get("Symmetry")

    def plot_profile(
        self, fig: Any = None, *, alpha: float | None = 0.05, reps: int | None = None, rng: Any = 0
    ) -> Any:
        """
        Plot the SSR by candidate with the threshold's confidence interval and, for two regimes,
        the Wald statistic with the default test's critical value.

        Parameters
        ----------
        fig : Figure, optional
        alpha : float or None
            For :meth:`conf_int_threshold`; None leaves the interval out.
        reps, rng
            For the interval and the test.

        Returns
        -------
        Figure
        """
        if not self._has_profile:
            raise ValueError("The threshold was given, so there is no search to plot.")
        test, critical = self._profile_test(), None
        if test is not None and not np.isnan(self._structure["wald_profile"]).all():
            critical = test(reps=reps, rng=rng).critical_values["5%"]
        confidence = None
        if alpha is not None:
            limit = self._ssr_limit(alpha, reps, rng, None, None)
            confidence = 1 - alpha, limit, self._intervals(limit)
        return plots.profile(self, fig, critical, confidence)

    def _searched_regression(self) -> tuple[Problem, Design]:
        """The search at the chosen delay, and the regression at its outcome."""
        problem = self.model._problem(self.lags, self._rows)
        keys = problem.keys[self.model._delays.index(self.delay)]
        return problem._replace(keys=[keys]), self._design()

    def _ssr_limit(self, alpha: Any, *options: Any) -> float:
        _, reps, runner = self._test_options(None, ("bootstrap",), *options)
        if not self._has_profile:
            raise ValueError("The threshold was given, so it has no confidence interval.")
        alpha = _options.number(alpha, "alpha", 0, 1)
        problem, design = self._searched_regression()
        ratios = threshold_sets.RatioAtEstimate.of(problem, design, self._static).draws(
            runner, reps
        )
        return threshold_sets.ssr_limit(
            self._structure["ssr_profile"].min(), len(design.matrix), ratios, alpha
        )

    _static = False  # true where no lags take up the serial correlation of the searched regression

    def _intervals(self, limit: float) -> FloatArray:
        return threshold_sets.intervals(
            self._structure["ssr_profile"], self._structure["sorted_keys"], limit
        )

    def _edge_intervals(self, intervals: FloatArray, alpha: float) -> FloatArray:
        """From the intervals of what was searched to one for each threshold."""
        return intervals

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
        from a wild bootstrap of the fitted model. It presumes that there is a threshold effect.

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
        intervals, sides = self._edge_intervals(self._intervals(limit), alpha), ["lower", "upper"]
        if len(intervals) == 1:
            return pd.Series(intervals[0], sides, name="threshold")
        return pd.DataFrame(intervals, pd.Index(EDGES[len(intervals)], name="threshold"), sides)

    def _root_weights(self) -> FloatArray:
        """Rows that turn `params` into each regime's coefficient on the lagged level."""
        raise NotImplementedError

    def _roots(self) -> Roots:
        """For the classical statistics, whatever the covariance type."""
        weights = self._root_weights()
        unscaled = weights @ self.normalized_cov_params @ weights.T
        return Roots(
            (weights @ self.params)[:, None], unscaled[:, :, None], np.array([self.ssr]),
            self._sizes[:, None] / self.nobs, self.df_resid,
        )  # fmt: skip

    def _rules(self) -> list[str]:
        """Each regime's condition, in symbols."""
        edges = [f"{edge:.6g}" for edge in self._structure["thresholds"]]
        label, closed = self.model._threshold_label(self.delay), self.model._closed_below
        upper = [
            f" {'<=' if weak else '<'} {edge}" for edge, weak in zip(edges, closed, strict=True)
        ]
        lower = [
            f"{edge} {'<' if weak else '<='} " for edge, weak in zip(edges, closed, strict=True)
        ]
        inner = [start + label + end for start, end in zip(lower, upper[1:], strict=False)]
        return [label + upper[0], *inner, f"{label} {'>' if closed[-1] else '>='} {edges[-1]}"]

    def _regime_columns(self) -> dict[str, Any]:
        """Further figures by regime, for the summary."""
        return {}

    def _facts(self) -> Facts:
        model = self.model
        how = f"estimated, trim {model.trim:g}" if model._searches else "given"
        facts = [*super()._facts(), ("Threshold", how)]
        if len(model._delays) > 1:
            facts.append(("Delay", f"{self.delay} (best of {len(model._delays)})"))
        return facts

    def _tables(self) -> list[Table]:
        columns = {"rule": np.array(self._rules(), dtype=object), "obs": self._sizes}
        frame = pd.DataFrame({**columns, **self._regime_columns()}, self._regime_names)
        table = frame_table(frame, "Regime")
        return [Table(table.rows, table.header, labels=(0, 1))]

    def _notes(self) -> list[str]:
        notes = super()._notes()
        at_edge = []
        for edge, ssr in enumerate(self._structure.get("ssr_profile", ())):
            below = self._candidates(edge)[0]
            if len(below) > 2 and ssr.argmin() in (below[0], below[-1]):
                at_edge = [
                    "The optimum lies at the edge of the search grid, so it may be set by the "
                    "trimming; try a smaller trim."
                ]
        notes += at_edge
        sample = self.model._sample
        if sample.threshold_var is not None and _looks_integrated(
            sample.delayed(self.delay, self._rows)
        ):
            notes.append(
                f"The threshold variable {sample.threshold_name} looks integrated (a Dickey-Fuller "
                "test does not reject at 10%). The theory needs it stationary; try its changes."
            )
        return notes


def _looks_integrated(values: FloatArray) -> bool:
    lags = min(4, len(values) // 25)
    changes = np.diff(values)
    columns = [("level", values[lags:-1] - values[0]), ("const", 1.0)]
    columns += [(str(j), changes[lags - j : -j]) for j in range(1, lags + 1)]
    try:
        return least_squares(Design.of(columns, changes[lags:])).t_ratio(0) > -2.57
    except ValueError:  # an exact trend never returns; an exact cycle does
        return bool(np.all(changes > 0) or np.all(changes < 0))
