"""What the results of threshold models have in common."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._arrays import FloatArray, IndexArray
from .._tables import Table
from ..inference.roots import Roots
from . import plots, threshold_sets
from .least_squares import Design, LeastSquaresResults, least_squares
from .recursion import Chain
from .search import Problem, regime_codes
from .summary import Facts, frame_table
from .threshold import EDGES, REGIMES


def transition_matrix(codes: IndexArray, count: int) -> FloatArray:
    """The share of moves from each regime (row) to each regime (column)."""
    pairs = np.bincount(codes[:-1] * count + codes[1:], minlength=count * count)
    moves = pairs.reshape(count, count).astype(float)
    moves[moves.sum(axis=1) == 0] = np.bincount(codes, minlength=count)  # never left in the sample
    return moves / moves.sum(axis=1, keepdims=True)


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
