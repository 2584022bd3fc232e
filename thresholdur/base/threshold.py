"""What models with regimes set by a threshold have in common."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .. import _options
from .._arrays import FloatArray, IndexArray
from .._ext.search.plan import Plan, Search
from .least_squares import LeastSquaresModel, require_rows
from .model import Structure
from .search import Problem, Profile, regime_codes, search, tie_tolerance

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

    def _require_order(self, lags: int) -> None:
        self._problem(lags, self._rows(lags))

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
