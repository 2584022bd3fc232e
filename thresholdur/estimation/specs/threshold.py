"""A regression whose regimes are set by a threshold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, cast

import numpy as np

from ..._ext.search.plan import Search
from ..._types import FloatArray, IndexArray
from ..estimates import Estimates, Structure, ThresholdsT, ThresholdStructure
from ..least_squares import Design
from ..regimes import OUTSIDE, RegimeRule
from ..search import Problem, Profile, regime_codes, search, tie_tolerance
from ..terms import LEVEL, marked_rows
from .base import Regression


@dataclass(frozen=True)
class ThresholdSpec(Regression[ThresholdsT]):
    """A regression in regimes, whose search a subclass lays out in `problem`."""

    rule: RegimeRule

    structure_type: ClassVar[type[Structure]] = ThresholdStructure

    @property
    def selects(self) -> bool:
        """Whether anything that sets the regimes is chosen by fit."""
        return self.rule.searches or (self.rule.count > 1 and len(self.rule.delays) > 1)

    @property
    def outside(self) -> bool:
        """Whether the regimes are set by a variable that the model does not explain."""
        return self.rule.split_on == OUTSIDE

    @property
    def extra_parameters(self) -> int:
        return self.rule.count - 1 if self.rule.searches else 0

    def rows(self, lags: int) -> slice:
        delay = self.rule.delays[-1]
        reach = 0 if self.outside else max(self.rule.key_lags(delay))
        return self.sample.rows(max(lags + 1, reach), delay)

    def problem(self, lags: int, rows: slice) -> Problem:
        raise NotImplementedError

    def problem_at(self, lags: int) -> Problem:
        """The search problem on all the rows that it can use."""
        return self.problem(lags, self.rows(lags))

    def require_order(self, lags: int) -> None:
        self.problem_at(lags)

    def without_level(self, linear: Design) -> Design:
        """The `linear` model's regression under a unit root."""
        return linear.without([LEVEL])

    def nested_models(self, lags: int) -> Iterator[Design]:
        linear = self.problem_at(lags).design
        if not self.static:
            yield self.without_level(linear)
        yield linear
        if self.rule.count > 1:
            yield self.design_at(self.locate(lags, self.rows(lags)))

    def root_weights(self, estimates: Estimates) -> FloatArray:
        """Rows that turn `params` into each regime's coefficient on the lagged level."""
        raise NotImplementedError

    def delayed_values(self, delay: int, rows: slice) -> FloatArray:
        if self.rule.split_on == OUTSIDE:
            return self.sample.delayed(delay, rows)
        return self.rule.own_keys(self.sample.endog, delay, rows)

    def threshold_values(self, structure: ThresholdsT, rows: slice) -> FloatArray:
        """What is compared with the threshold, for each of `rows`."""
        return self.delayed_values(structure.delay, rows)

    def keys(self, rows: slice) -> tuple[list[FloatArray], float]:
        """The threshold variable at each delay, and its tie tolerance."""
        keys = [self.delayed_values(delay, rows) for delay in self.rule.delays]
        if self.outside:
            return keys, tie_tolerance(keys[0], self.sample.threshold_precision)
        return keys, tie_tolerance(keys[0], self.sample.precision, self.sample.rounding)

    def label(self, delay: int) -> str:
        """The name of the threshold variable at this delay."""
        if self.rule.split_on == OUTSIDE:
            return self.sample.threshold_name + (f"(-{delay})" if delay else "")
        name, (recent, earlier) = self.names[0], self.rule.key_lags(delay)
        return f"{name}(-{recent}) - {name}(-{earlier})" if earlier else f"{name}(-{recent})"

    def profile_label(self, delay: int) -> str:
        """The name of what the search runs along."""
        return f"Threshold for {self.label(delay)}"

    def widened(self, intervals: FloatArray, structure: ThresholdsT, alpha: float) -> FloatArray:
        """Turn the confidence intervals of what was searched into one for each threshold."""
        return intervals

    def moved(self, structure: ThresholdsT, edge: int, value: float) -> ThresholdsT:
        held = structure.thresholds
        return self.at_thresholds(structure, (*held[:edge], value, *held[edge + 1 :]))

    def at_thresholds(self, structure: ThresholdsT, thresholds: tuple[float, ...]) -> ThresholdsT:
        if not thresholds:
            return structure
        tolerance = abs(structure.cuts[0] - structure.thresholds[0])
        return replace(structure, thresholds=thresholds, cuts=self.rule.cuts(thresholds, tolerance))

    def codes(self, structure: ThresholdsT, rows: slice) -> IndexArray:
        if self.rule.count == 1:
            return np.zeros(rows.stop - rows.start, np.intp)
        return regime_codes(self.threshold_values(structure, rows), structure.cuts)

    def masks(self, structure: ThresholdsT, rows: slice) -> list[Any]:
        """Each regime's weight in each row."""
        if self.rule.count == 2:
            above = self.threshold_values(structure, rows) > structure.cuts[0]
            return [~above, above]
        codes = self.codes(structure, rows)
        return [codes == code for code in range(self.rule.count)]

    def locate(self, lags: int, rows: slice) -> ThresholdsT:
        return cast(ThresholdsT, self.search_thresholds(lags, rows))

    def search_thresholds(self, lags: int, rows: slice) -> ThresholdStructure:
        if self.rule.count == 1:
            return ThresholdStructure(lags=lags)
        problem = self.problem(lags, rows)
        profile = search(problem.as_search())
        if profile is None:
            raise ValueError(self._why_inadmissible(problem))
        thresholds = self.found_thresholds(profile) if self.rule.searches else self.rule.given
        found = ThresholdStructure(
            lags=lags, delay=self.rule.delays[profile.key], thresholds=thresholds,
            cuts=self.rule.cuts(thresholds, problem.plan.tolerance), sup_wald=profile.sup_wald,
            null_ssr=profile.null_ssr,
        )  # fmt: skip
        if problem.plan.search == Search.GIVEN:
            return found
        keys, ssr, wald = profile.sorted_keys, profile.ssr, profile.wald
        return replace(found, sorted_keys=keys, ssr_profile=ssr, wald_profile=wald)

    def split_label(self) -> str:
        """The name of the threshold variable in an error message."""
        return self.label(self.rule.delays[0])

    def common_cure(self, name: str) -> str:
        """How a user gives a regressor one coefficient for all regimes."""
        return "Leave it out"

    def _why_inadmissible(self, problem: Problem) -> str:
        plan, values, label = problem.plan, problem.keys[0], self.split_label()
        for name, column in problem.design.columns[: plan.switching]:
            odd = marked_rows(column)
            if name in self.sample.dummies and odd < 2 * plan.regimes:
                return (
                    f"There is no admissible threshold: the dummy {name} marks {odd} row(s), too "
                    f"few to have a coefficient in each regime. {self.common_cure(name)}."
                )
        sizes = np.bincount(np.searchsorted(plan.cuts, values), minlength=plan.regimes).tolist()
        if plan.search != Search.GIVEN and (not plan.cuts or min(sizes) >= plan.min_rows):
            return (
                f"There is no admissible threshold: no split of {label} leaves {plan.min_rows} of "
                f"the {len(values)} rows in each regime, with regressors that are not collinear "
                "there. Lower trim, use more data or choose a threshold variable with fewer ties."
            )
        return (
            f"The threshold {self.rule.threshold} is not admissible: it leaves {sizes} rows in the "
            f"regimes, and each needs at least {plan.min_rows}, with regressors that are not "
            f"collinear there. {label} runs from {values.min():.6g} to {values.max():.6g}; choose "
            "a threshold well inside that range, or threshold='estimate'."
        )

    def found_thresholds(self, profile: Profile) -> tuple[float, ...]:
        pairs = zip(profile.below, self.rule.closed_below, strict=True)
        places = [below - 1 if closed else below for below, closed in pairs]
        return tuple(float(profile.sorted_keys[place]) for place in places)
