"""The regressions of SmoothAR and SmoothAdjustment."""

import math
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from ..._types import FloatArray, IndexArray
from ...estimation.estimates import Estimates, GapStructure, estimates_of
from ...estimation.least_squares import PERFECT_FIT, Design, Fit, least_squares, require_rows
from ...estimation.search import Problem
from ...estimation.specs.autoregression import Autoregression
from ...estimation.specs.gap import GapRegression
from ...estimation.specs.threshold import ThresholdSpec
from ...estimation.terms import marked_rows
from .search import Landscape
from .transition import SmoothRule, SmoothStructure

SmoothT = TypeVar("SmoothT", bound=SmoothStructure)

_NOISE = 1e-12  # the rounding error in the search's SSR, relative to the linear model's
_STEEP = 10.0  # a speed, in standard deviations of the threshold variable


@dataclass(frozen=True, kw_only=True)
class SmoothGapStructure(SmoothStructure, GapStructure):
    gap_size: float  # the gap's standard deviation


class SmoothRegression(ThresholdSpec[SmoothT]):
    """Each row is in both regimes, by the weights of a transition. Its speed and location are
    regular parameters, and come last in `params`."""

    rule: SmoothRule

    @property
    def selects(self) -> bool:
        return bool(self.rule.estimated) or len(self.rule.delays) > 1

    @property
    def extra_parameters(self) -> int:
        return 0

    def first_regime(self, problem: Problem) -> Design:
        """The regression at a weight of zero."""
        return problem.design

    def landscape(self, problem: Problem, key: int) -> Landscape:
        fixed, keys = self.first_regime(problem), problem.keys[key]
        return Landscape.of(self.rule, fixed, problem.switching, keys, problem.plan.tolerance)

    def search_thresholds(self, lags: int, rows: slice) -> SmoothStructure:
        problem, optima = self.problem(lags, rows), []
        plan, design, _ = problem
        require_rows(len(design.matrix), len(design.names) + plan.switching + 7)
        linear = least_squares(design, self.sample.rounding)
        for key, delay in enumerate(self.rule.delays):
            landscape = self.landscape(problem, key)
            if refusal := landscape.refusal(self.label(delay)):
                raise ValueError(refusal)
            optima.append((landscape.optimum(), delay))
        (ssr, transition, limit, at_edge), delay = min(optima, key=lambda pair: pair[0].ssr)
        if not math.isfinite(ssr):
            raise ValueError(self._why_singular(problem))
        if ssr <= _NOISE * linear.ssr:
            raise ValueError(PERFECT_FIT)
        keys = problem.keys[self.rule.delays.index(delay)]
        speed = transition.speed if isinstance(self.rule.speed, str) else self.rule.speed
        return SmoothStructure(
            lags=lags, delay=delay, thresholds=(transition.location,),
            cuts=self.rule.cuts((transition.location,), plan.tolerance), speed=speed,
            reach=(float(keys.min()), float(keys.max())), limit=limit, at_edge=at_edge,
        )  # fmt: skip

    def _why_singular(self, problem: Problem) -> str:
        given = "speed" not in self.rule.estimated
        cure = "Give another speed, or estimate it" if given else "Use fewer lags or regressors"
        for name, column in problem.switching.columns:
            if name in self.sample.dummies and marked_rows(column) < 4:
                cure = self.common_cure(name)
        return (
            "There is no admissible threshold: wherever the transition is tried, the two regimes' "
            f"regressors are collinear. {cure}."
        )

    def masks(self, structure: SmoothT, rows: slice) -> list[Any]:
        values = self.threshold_values(structure, rows)
        return [*self.rule.transition(structure).shares(values)]

    def codes(self, structure: SmoothT, rows: slice) -> IndexArray:
        if not self.rule.exponential:
            return super().codes(structure, rows)
        # At the greatest speed, a row has a weight of a half up to rounding.
        return (self.masks(structure, rows)[1] > 0.5 + 1e-6).astype(np.intp)

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        llf, count = super().likelihood(lags, rows)
        return llf, count + len(self.rule.estimated)

    def effect(self, structure: SmoothT, coefs: dict[str, float]) -> FloatArray:
        """The second regime's prediction less the first's, in each row."""
        raise NotImplementedError

    def is_step(self, structure: SmoothT) -> bool:
        return structure.limit == "fast" and not self.rule.exponential

    def gradient(self, structure: SmoothT, design: Design, coefs: FloatArray) -> Design:
        """The `design`, and the prediction's derivatives in the speed and location where those
        are free to move: the regression that the model is, near its estimates."""
        held = {"speed"} if structure.limit else set()
        held |= {"threshold"} if structure.at_edge or self.is_step(structure) else set()
        values = self.threshold_values(structure, self.rows(structure.lags))
        slopes = self.rule.transition(structure).derivatives(values)
        effect = self.effect(structure, dict(zip(design.names, coefs.tolist(), strict=False)))
        for name in (name for name in self.rule.estimated if name not in held):
            wider = design.with_columns([*design.columns, (name, effect * slopes[name])])
            try:
                least_squares(wider)
            except ValueError:  # the other parameters can make up for it
                continue
            design = wider
        return design

    def linearised(self, structure: SmoothT, coefs: FloatArray) -> Design:
        """The `gradient`, for a test. A step has no derivative in its location, which was fitted
        all the same; that of a steep curve stands in."""
        design = self.design_at(structure)
        if self.is_step(structure):
            spread = self.threshold_values(structure, self.rows(structure.lags)).std()
            structure = replace(structure, speed=float(_STEEP / spread), limit="slow")
        return self.gradient(structure, design, coefs)

    def at_delay(self, design: Design, lags: int, delay: int) -> tuple[Design, Problem]:
        """A regression on the fitted rows and the linear model, where the threshold variable is
        known at another delay."""
        other, own = replace(self, rule=replace(self.rule, delays=(delay,))), self.rows(lags)
        rows = slice(max(other.rows(lags).start, own.start), own.stop)
        if self.outside and len(self.sample.delayed(delay, rows)) < rows.stop - rows.start:
            rows = slice(rows.start, rows.start + len(self.sample.delayed(delay, rows)))
        matrix = design.matrix[rows.start - own.start : rows.stop - own.start]
        shortened = Design(design.names, matrix, self.sample.sqrt_weights(rows))
        return shortened, other.problem(lags, rows)

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        """The covariance is that of the `gradient`, and NaN for what is not free to move."""
        structure, design, fit = self.solve()
        gradient, estimated = self.gradient(structure, design, fit.params), self.rule.estimated
        found = {"speed": structure.speed, "threshold": structure.thresholds[0]}
        params, linear = np.r_[fit.params, [found[name] for name in estimated]], len(fit.params)
        free = np.r_[[True] * linear, np.isin(estimated, gradient.names[linear:])]
        regressors = np.zeros((len(params), len(fit.resid)))
        inverse = np.zeros((len(params), len(gradient.names)))
        regressors[free] = gradient.regressors.T
        inverse[free] = least_squares(gradient).inverse_factor
        whole = design.with_columns(zip((*design.names, *estimated), regressors, strict=True))
        fit = Fit(params, inverse, fit.resid, fit.ssr)
        estimates = estimates_of(whole, fit, structure, cov_type, cov_kwds, use_t)
        # The gradient is in the speed's logarithm.
        scales = [found["speed"] if name == "speed" else 1.0 for name in estimated]
        units = np.where(free, np.r_[np.ones(linear), scales], np.nan)
        cov, unscaled = (units * m * units[:, None] for m in (estimates.cov, fit.unscaled_cov))
        return replace(estimates, cov=cov, normalized_cov=unscaled), fit.resid

    def with_params(
        self, estimates: Estimates, structure: SmoothT, params: FloatArray
    ) -> Estimates:
        found = {"speed": structure.speed, "threshold": structure.thresholds[0]}
        params = np.r_[params, [found[name] for name in self.rule.estimated]]
        return super().with_params(estimates, structure, params)

    def residuals(self, estimates: Estimates) -> FloatArray:
        design = self.design_at(estimates.structure)
        return design.response - design.regressors @ estimates.params[: len(design.names)]


@dataclass(frozen=True)
class SmoothAutoregression(SmoothRegression[SmoothStructure], Autoregression[SmoothStructure]):
    rule: SmoothRule

    structure_type = SmoothStructure

    def effect(self, structure: SmoothStructure, coefs: dict[str, float]) -> FloatArray:
        lags, (first, second) = structure.lags, self.rule.names
        terms = self.terms(lags, rows := self.rows(lags))
        parts = (
            (coefs[f"{name}.{second}"] - coefs[f"{name}.{first}"]) * terms[name]
            for name in self.switching_terms(lags)
        )
        return sum(parts, np.zeros(rows.stop - rows.start))


@dataclass(frozen=True)
class SmoothGap(GapRegression[SmoothGapStructure], SmoothRegression[SmoothGapStructure]):
    """A gap's smooth regression. An exponential middle regime has a root only with `inner_root`."""

    rule: SmoothRule
    inner_root: bool

    structure_type = SmoothGapStructure

    @property
    def extra_parameters(self) -> int:
        return self.equilibrium.estimated

    @property
    def root_regimes(self) -> tuple[str, ...]:
        return ("outer",) if self.rule.exponential and not self.inner_root else self.rule.names

    def first_regime(self, problem: Problem) -> Design:
        return self.without_level(problem.design) if len(self.root_regimes) == 1 else problem.design

    def linearised(self, structure: SmoothGapStructure, coefs: FloatArray) -> Design:
        """The gradient with the gap itself, which a second transition elsewhere would bring."""
        design, linear = super().linearised(structure, coefs), self.problem_at(structure.lags)
        gap = linear.design.columns[:1] if len(self.root_regimes) == 1 else []
        return design.with_columns(design.columns + gap)

    def locate(self, lags: int, rows: slice) -> SmoothGapStructure:
        return SmoothGapStructure(
            **vars(self.search_thresholds(lags, rows)), long_run=self.equilibrium.first_step,
            centres=self.control_centres(), gap_size=float(self.equilibrium.gap().std()),
        )  # fmt: skip

    def effect(self, structure: SmoothGapStructure, coefs: dict[str, float]) -> FloatArray:
        first, second = self.speeds(coefs)
        rows = self.rows(structure.lags)
        return (second - first) * self.equilibrium.gap(structure.long_run)[rows.start - 1 : -1]
