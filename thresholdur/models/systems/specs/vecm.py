"""The equations of the threshold VECM, and the joint search for its vector and thresholds."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import numpy as np

from ...._ext.search import fastest
from ...._ext.search.plan import Plan, Search
from ...._types import FloatArray, Self
from ....estimation.equilibrium import Equilibrium, Relations, relations
from ....estimation.estimates import ThresholdStructure
from ....estimation.least_squares import Design, weigh
from ....estimation.search import Problem, check_search_size, tie_tolerance
from ....estimation.specs.base import Reverting
from ....estimation.terms import deterministic_terms, from_first_value, shifted
from .base import SwitchingSystem, SystemStructure
from .vectors import VectorSearch, search_cube

_POINTS = {2: 1024, 3: 256}  # the first grid's size, by regimes; doubled for several slopes
_CHUNK = 2**18  # values of the gap that are held at once
_MARGIN = 0.02  # a share of the usual step between sorted gaps; no vector may lean on a closer tie


class Candidates(NamedTuple):
    """Vectors around the `linear` model's. A point is a step along each of its other relations,
    in standard errors, which does not depend on the series' order or units."""

    linear: Relations
    error: float

    def directions(self, points: FloatArray) -> FloatArray:
        """The vectors at these points, scaled so that their gaps are of about one size."""
        return self.linear.vectors[:, 0] + self.error * points @ self.linear.vectors[:, 1:].T

    def at(self, points: FloatArray) -> FloatArray:
        """The vectors at these points, scaled to a first weight of one."""
        vectors = self.directions(points)
        return vectors / vectors[..., :1]

    @property
    def centre(self) -> FloatArray:
        return self.at(np.zeros(len(self.linear.vectors) - 1))


@dataclass(frozen=True, kw_only=True)
class VECMStructure(SystemStructure):
    vector: tuple[float, ...]
    long_run: FloatArray  # the coefficients of the relation's deterministic terms
    vector_on_edge: bool = False  # whether the vector lies on the edge of its search


@dataclass(frozen=True)
class ErrorCorrectionRegimes(SwitchingSystem[VECMStructure]):
    """A system with one gap, which sets the regime and is the only term in the levels."""

    inner_root: bool
    coint_vector: tuple[float, ...] | None
    attractor: float | str | None
    width: float  # the reach of the search for the vector, in standard errors
    vector: tuple[float, ...] = ()  # this and `long_run` make the gap, once they are settled
    long_run: FloatArray | None = None

    structure_type = VECMStructure

    def as_fitted(self, structure: VECMStructure) -> Self:
        return replace(self, vector=structure.vector, long_run=structure.long_run)

    @property
    def deterministic_names(self) -> tuple[str, ...]:
        return () if self.trend == "n" else ("const",)

    @property
    def level_names(self) -> list[str]:
        return ["rho"]

    @property
    def nests_linear(self) -> bool:
        return self.inner_root

    @property
    def searches_vector(self) -> bool:
        return self.coint_vector is None and self.width > 0 and self.rule.count > 1

    @property
    def selects(self) -> bool:
        return self.rule.searches or self.searches_vector

    @property
    def extra_parameters(self) -> int:
        slopes = len(self.names) - 1 if self.coint_vector is None else 0
        redundant = self.switches_lags and self.origin is None and self.trend != "n"  # the mean
        return super().extra_parameters + slopes + self.relation_terms.estimated - redundant

    @property
    def relation_terms(self) -> Equilibrium:
        """An equilibrium at any vector, for its deterministic terms, which do not depend on it."""
        return self.equilibrium((1.0,) * len(self.names))

    @property
    def origin(self) -> float | None:
        """What the gap is measured from, or None if least squares finds it.

        The papers measure from zero. Under an estimated vector that is arbitrary, which matters
        unless the constant switches. Without a constant, other terms would take up the mean.
        """
        if self.attractor is not None:
            return None if isinstance(self.attractor, str) else self.attractor
        arbitrary = self.coint_vector is None and not self.switches_lags
        fitted = self.trend != "c" or self.sample.fixed_long_run_names or self.sample.season_names
        return None if arbitrary or fitted else 0.0

    def equilibrium(self, vector: Any) -> Equilibrium:
        """The equilibrium at `vector`; for None, the first series' regression on the others."""
        sample, names = self.sample, self.sample.endog_names
        pair = replace(
            sample, endog=sample.endog[:, 0], exog=sample.endog[:, 1:], endog_names=names[:1],
            exog_names=names[1:],
        )  # fmt: skip
        return Equilibrium(pair, self.trend, self.origin, True, vector and tuple(vector))

    def at_vector(self, vector: Any) -> Self:
        vector = tuple(map(float, vector))
        return replace(self, vector=vector, long_run=self.equilibrium(vector).first_step)

    def structure_of(self, found: ThresholdStructure) -> VECMStructure:
        long_run = cast(FloatArray, self.long_run)
        return VECMStructure(**vars(found), vector=self.vector, long_run=long_run)

    @property
    def gap(self) -> FloatArray:
        return self.equilibrium(self.vector).gap(self.long_run)

    def net_of_terms(self, levels: FloatArray) -> FloatArray:
        """The levels, less their least-squares fit on the relation's deterministic terms."""
        basis, sqrt_weights = self.relation_terms.basis(len(levels)), self.sample.sqrt_weights()
        if not len(basis):
            return levels
        if self.origin is None:
            levels = from_first_value(levels, self.trend)
        fit = np.tensordot(basis.T, np.tensordot(basis, weigh(levels, sqrt_weights), 1), 1)
        return levels - (fit if sqrt_weights is None else weigh(fit, 1 / sqrt_weights))

    def gaps(self, levels: FloatArray) -> FloatArray:
        """The gaps under the given vector, with the other terms estimated in each sample."""
        return self.net_of_terms(levels @ np.array(self.coint_vector) - (self.origin or 0.0))

    def level_terms(self, levels: FloatArray, rows: slice) -> list[FloatArray]:
        return [shifted(self.gap, 1, rows)]

    def centred_terms(self, rows: slice) -> dict[str, FloatArray]:
        """The given terms, with no drift in the controls if there is a constant to take it."""
        given = self.given_terms(rows)
        if self.trend != "n":
            for name in self.sample.fixed_names:
                given[name] = given[name] - given[name].mean()
        return given

    def short_run(self, levels: FloatArray, lags: int, rows: slice) -> list[FloatArray]:
        """Every regressor but the gap."""
        terms = self.centred_terms(rows) | dict(self.lagged_changes(levels, lags, rows))
        return list(terms.values())

    def relations(self, levels: FloatArray, net: FloatArray, lags: int, rows: slice) -> Relations:
        """Johansen's relations in the linear model; `net` is `net_of_terms` of the levels."""
        lagged = shifted(from_first_value(net, self.trend), 1, rows)
        columns = [*self.short_run(levels, lags, rows), *np.moveaxis(lagged, -1, 0)]
        columns += self.changes(levels, rows)
        return relations(columns, len(self.names), self.sample.sqrt_weights(rows))

    def candidates(self, lags: int, rows: slice) -> Candidates:
        self.require_order(lags, rows)
        lagged = shifted(from_first_value(self.levels, self.trend), 1, rows)
        columns = [*self.given_terms(rows).items(), *self.lagged_changes(self.levels, lags, rows)]
        columns += zip(self.names, lagged.T, strict=True)
        self.fit_equations(self.equations(columns, rows))  # names any collinearity
        linear = self.relations(self.levels, self.net_of_terms(self.levels), lags, rows)
        # The sign of a relation is arbitrary, and would turn the grid.
        signs = np.where(lagged[-1] @ linear.vectors < lagged[0] @ linear.vectors, -1, 1)
        error = 1 / (linear.strengths[0] * np.sqrt(len(lagged)))
        return Candidates(linear._replace(vectors=linear.vectors * signs), error)

    def linear(self, lags: int, rows: slice) -> Self:
        return self.at_vector(self.coint_vector or self.candidates(lags, rows).centre)

    def linear_null_designs(self, lags: int, rows: slice) -> list[Design]:
        """The linear equations at the vector of `steadied` rows. The plain estimate's error leaves
        a trend in the gap, which in calm years can pass for a threshold effect."""
        designs = self.linear_designs(lags, rows)
        if self.coint_vector is not None:
            return designs
        vector = self.steadied(designs, rows).candidates(lags, rows).centre
        return self.at_vector(vector).linear_designs(lags, rows)

    def threshold_values(self, structure: VECMStructure, rows: slice) -> FloatArray:
        return shifted(self.gap, 1, rows)

    def keys(self, rows: slice) -> tuple[list[FloatArray], float]:
        keys, rounding = shifted(self.gap, 1, rows), self.equilibrium(self.vector).rounding
        return [keys], tie_tolerance(keys, self.sample.precision, rounding)

    def label(self, delay: int) -> str:
        return "gap(-1)"

    def plan(self, lags: int, nobs: int, tolerance: float) -> Plan:
        plan = super().plan(lags, nobs, tolerance)
        if self.inner_root or not self.rule.searches:
            return plan
        return plan._replace(search=Search.OUTER, inner_rows=plan.min_rows)

    def as_search(self, problem: Problem) -> Problem:
        """`Problem.as_search`, except that a band without adjustment stays without it."""
        if self.inner_root or problem.plan.search != Search.GIVEN:
            return problem.as_search()
        return problem.as_search().with_plan(search=Search.OUTER, inner_rows=problem.plan.min_rows)

    def regimes_with(self, term: str) -> tuple[str, ...]:
        if term == "rho" and not self.inner_root:
            return tuple(regime for regime in self.rule.names if regime != "middle")
        return self.rule.names

    def at_vectors(self, lags: int, rows: slice, around: Candidates, points: FloatArray) -> Any:
        """For each point, the least log determinant up to a constant, and the cuts that give it."""
        # A given threshold is in the units of the first series.
        scaled = around.directions if self.rule.searches else around.at
        spec, nobs = self.at_vector(scaled(np.zeros_like(points[0]))), rows.stop - rows.start
        problem, net = spec.problem(lags, rows), shifted(self.net_of_terms(self.levels), 1, rows)
        check_search_size(problem)
        margin = _MARGIN * problem.keys[0].std() / nobs
        searching = replace(spec, rule=replace(self.rule, threshold="estimate"))
        least = searching.plan(lags, nobs, 0.0).min_rows  # also at a given threshold
        problem = problem.with_plan(tolerance=max(problem.plan.tolerance, margin), min_rows=least)
        columns, vectors = list(problem.design.matrix.T), scaled(points)
        place, records = problem.design.names.index("rho"), []
        for part in np.array_split(vectors, -(-len(vectors) * nobs // _CHUNK)):
            moves = (net - net[0]) @ part.T
            gaps = moves + part @ net[0]
            columns[place] = moves if "const" in self.switching_terms(lags) else gaps
            plan, _, (keys,) = self.as_search(problem._replace(keys=[gaps]))
            records.append(fastest.search_samples(plan, columns, keys, problem.design.sqrt_weights))
        ratios, _, *cuts = np.hstack(records)
        if self.inner_root:  # the kernel's null model then has the gap
            ratios = ratios * around.linear.ratio(vectors)
        edges = np.sort(np.array(cuts[: self.rule.count - 1]) / vectors[:, 0], axis=0)
        return np.nan_to_num(np.log(ratios), nan=np.inf), edges

    def search_vector(self, lags: int, rows: slice) -> tuple[Candidates, VectorSearch]:
        around, slopes = self.candidates(lags, rows), len(self.names) - 1

        def criterion(points: FloatArray) -> FloatArray:
            return self.at_vectors(lags, rows, around, points)[0]

        count = _POINTS[self.rule.count] * min(slopes, 2)
        return around, search_cube(criterion, slopes, self.width, count)

    def locate(self, lags: int, rows: slice) -> VECMStructure:
        self.require_order(lags, rows)
        if not self.searches_vector:
            return self.linear(lags, rows).locate_thresholds(lags, rows)
        around, found = self.search_vector(lags, rows)
        best = around.at(found.best) if np.isfinite(found.values).any() else around.centre
        structure = self.at_vector(best).locate_thresholds(lags, rows)
        if not np.isfinite(found.values).any():
            raise ValueError(
                f"The threshold {self.rule.threshold} is not admissible: under no vector of the "
                "search does it leave enough rows in each regime. Lower trim or give coint_vector."
            )
        return replace(structure, vector_on_edge=found.on_edge)

    def widen_over_vectors(self, lags: int, intervals: FloatArray, limit: float) -> FloatArray:
        """Widen `intervals` to the thresholds of every vector within `limit` of the best fit. Each
        keeps its distance from its own gap's mean, or the series' origin would set the width."""
        rows = self.rows(lags)
        around, found = self.search_vector(lags, rows)
        accepted = found.points[found.values <= found.values.min() + limit]
        means = self.net_of_terms(self.levels).mean(axis=0)
        shifts = (around.at(accepted) - self.vector) @ means
        cuts = np.c_[intervals, self.at_vectors(lags, rows, around, accepted)[1] - shifts]
        return np.c_[cuts.min(axis=1), cuts.max(axis=1)]

    def at_other_vector(self, structure: VECMStructure, vector: FloatArray) -> VECMStructure:
        """The structure at `vector`, with thresholds as far from the gap's mean as they were."""
        own, other = self.as_fitted(structure), self.at_vector(vector)
        shift = float(other.gap.mean() - own.gap.mean()) if self.rule.searches else 0.0
        moved = self.at_thresholds(structure, tuple(t + shift for t in structure.thresholds))
        return replace(moved, vector=other.vector, long_run=cast(FloatArray, other.long_run))

    def redrawn(self, structure: VECMStructure, rng: np.random.Generator) -> VECMStructure:
        if self.coint_vector is not None or self.searches_vector:  # the search has its own rivals
            return structure
        around = self.candidates(structure.lags, self.rows(structure.lags))
        return self.at_other_vector(structure, around.at(rng.standard_normal(len(self.names) - 1)))

    def reverting(self, structure: VECMStructure) -> Reverting:
        terms = [*deterministic_terms(self.trend, self.sample.nobs).items()]
        if self.coint_vector is None:
            terms += zip(self.names[1:], self.levels.T[1:], strict=True)
        return Reverting(self.as_fitted(structure).gap[:, None], terms)

    @property
    def lag_regressors(self) -> int:
        return self.equilibrium(self.coint_vector).slow_terms

    def lag_series(self) -> FloatArray:
        return self.lag_gaps(self.levels[:, None])[:, 0]

    def lag_gaps(self, levels: FloatArray) -> FloatArray:
        """What the modified AIC reads, as (time, samples, gaps): the gap of a given vector, or else
        the residual of each series on the others, so that their order does not matter."""
        if self.coint_vector is not None:
            return self.gaps(levels)[..., None]
        net = replace(self, switches_lags=False).net_of_terms(levels)
        weighted = weigh(net, self.sample.sqrt_weights()).swapaxes(0, 1)
        inverse = np.linalg.inv(np.linalg.qr(weighted, "r"))
        # Column j of the inverse moments gives the residual of series j, up to its scale.
        return (net.swapaxes(0, 1) @ inverse @ inverse.swapaxes(1, 2)).swapaxes(0, 1)

    def modified_order(self) -> int:
        if self.coint_vector is None:
            self.candidates(0, self.rows(0))  # names any collinearity
        return super().modified_order()
