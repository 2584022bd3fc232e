"""Results whose regimes are set by a variable: in a cross-section, a time series or a panel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _options
from ...estimation.regimes import EDGES, RegimeRule
from ...estimation.splits import Splits
from ...report import plots
from ...report.regression_plots import regime_lines
from ...report.symbols import Vocabulary
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.runner import Run
from . import nulls
from .kink import KinkSpec
from .results import RegimeResults
from .terms import Regimes


class SplitResults(RegimeResults):
    @property
    def threshold(self) -> float | tuple[float, ...]:
        """The threshold, or a tuple of them. An estimate is the largest value in the regime below;
        a kink may lie between two values."""
        thresholds = self._structure.thresholds
        return thresholds[0] if len(thresholds) == 1 else thresholds

    def _edge_names(self) -> Sequence[str]:
        return EDGES[self.k_regimes - 1]

    def _rules(self) -> list[str]:
        if self.k_regimes == 1:
            return [""]
        rule = RegimeRule("estimate", 0, (True,) * (self.k_regimes - 1))
        return rule.conditions(self._spec.key_name, self._structure.thresholds)

    @property
    def _words(self) -> Vocabulary:
        words = super()._words
        return replace(words, variables={*words.variables, self._spec.key_name})

    def _calibrated(
        self, hypotheses: Hypotheses, splits: Splits, held: Regimes, run: Run
    ) -> HypothesisTest:
        if self._structure.serial and self._groups is None:
            return nulls.serial_test(hypotheses, self._searcher, splits, held, True, run)
        return nulls.score_test(hypotheses, splits, self._groups, run)

    def _test(self, fewer: int, more: int, run: Run) -> HypothesisTest:
        if more != fewer + 1:
            raise ValueError(
                f"k_regimes must be a number and the next, such as ({fewer}, {fewer + 1})."
            )
        held = self._fit_of(fewer)
        splits = nulls.candidates(self._searcher, held)
        name = "LM" if len(splits.places) == 1 else "sup-LM"
        words = f"Linearity, {name}", "no coefficient switches", "there are two or more regimes"
        if fewer > 1:
            words = (
                f"{fewer} against {more} regimes, {name}",
                f"there are {fewer} regimes",
                "there are more",
            )
        return self._calibrated(Hypotheses(*words), splits, held, run)

    def plot_fit(self, ax: Any = None, *, exog: str | None = None, legend: bool = True) -> Any:
        """
        Plot each regime's rows and fitted line against one regressor, with the others at their
        means.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        exog : str, optional
            The regressor; by default the first that switches. If only the constant does, or with a
            kink, it is the threshold variable.
        legend : bool
            False leaves it out, as for a grid of plots.

        Returns
        -------
        Figure

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.ThresholdRegression(data["tbilrate"], data["infl"], data["unemp"]).fit()
        >>> figure = results.plot_fit()
        """
        spec, rows, resid = self._spec, self._rows, self._resid
        terms, (keys, _) = dict(spec.terms(self.lags, rows)), spec.keys(rows)
        varying = [name for name in terms if np.ndim(terms[name])]
        if exog is None:
            exog = next((name for name in varying if name in spec.switching_names), spec.key_name)
        else:
            _options.position(exog, "exog", varying)
        values, lines = terms.get(exog, keys), {}
        for code, rule in enumerate(self._rules()):
            own = self._codes == code
            held = [(n, v[own] if n == exog else np.mean(v)) for n, v in terms.items()]
            # A kink's variable is a regressor too, and so stays at its mean like the others.
            centre = np.mean(keys if isinstance(spec, KinkSpec) else keys[own])
            at = keys[own] if exog == spec.key_name else np.full(own.sum(), centre)
            fitted = self._predicted(held, at)
            lines[rule or "Fitted"] = values[own], fitted + resid[own], fitted
        on_keys = np.array_equal(values, keys)
        up = spec.names[0] + ", net of the other terms" * (len(varying) > 1 or spec.absorbed > 0)
        figure = regime_lines(ax, lines, exog, up, self._structure.thresholds if on_keys else ())
        return plots.with_legend(legend, ax, figure)
