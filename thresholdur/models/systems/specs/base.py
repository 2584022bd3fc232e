"""A system whose coefficients depend on the regime."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...._ext.search.plan import Plan
from ...._types import Columns, FloatArray, IndexArray, Self
from ....estimation.criteria import residual_llf
from ....estimation.estimates import Estimates, ThresholdsT, ThresholdStructure, no_profile
from ....estimation.least_squares import Design, least_squares, require_rows, weigh
from ....estimation.search import Problem
from ....estimation.specs.base import Equations, Misfit
from ....estimation.specs.system import System
from ....estimation.specs.threshold import ThresholdSpec
from ....estimation.terms import change, on_rows
from ....estimation.volatility import local_variance
from .covariances import RegimeErrors

Coefs = dict[str, FloatArray]  # each term of the linear model, as (regimes, equations)


@dataclass(frozen=True, kw_only=True)
class SystemStructure(ThresholdStructure):
    shock_factors: FloatArray | None = None  # if each regime has its covariance; see Recursion


@dataclass(frozen=True)
class SwitchingSystem(System[ThresholdsT], ThresholdSpec[ThresholdsT]):
    """Each series' change on terms in the lagged levels, lagged changes, controls and seasons. The
    search minimises the determinant of the errors' covariance, or with `own_covariances` the
    geometric mean of those of the regimes.

    Methods that take `levels` work alike on the data, as (time, series), and on replications, as
    (time, samples, series).
    """

    switches_lags: bool = field(default=True, kw_only=True)  # if False, only rho switches
    own_covariances: bool = field(default=False, kw_only=True)

    second_step = True

    def linear(self, lags: int, rows: slice) -> Self:
        """This specification, with whatever the linear model settles before any search."""
        return self

    def with_regimes(self, count: int) -> Self:
        return replace(self, rule=replace(self.rule, closed_below=(True,) * (count - 1)))

    @property
    def pooled(self) -> Self:
        """This specification with one covariance for all regimes."""
        return replace(self, own_covariances=False) if self.own_covariances else self

    @property
    def extra_parameters(self) -> int:
        further = (self.rule.count - 1) * math.comb(len(self.names) + 1, 2)
        return super().extra_parameters + further * self.own_covariances

    def coefficients_per_lag(self) -> int:
        return len(self.names) * (self.rule.count if self.switches_lags else 1)

    @property
    def deterministic_names(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def level_names(self) -> list[str]:
        raise NotImplementedError

    def level_terms(self, levels: FloatArray, rows: slice) -> list[FloatArray]:
        raise NotImplementedError

    def change_names(self, lags: int) -> list[str]:
        return [f"diff.{name}.L{j}" for j in range(1, lags + 1) for name in self.names]

    @property
    def control_names(self) -> list[str]:
        return [*self.sample.fixed_names, *self.sample.season_names]

    def term_names(self, lags: int) -> list[str]:
        own = [*self.deterministic_names, *self.level_names, *self.change_names(lags)]
        return own + self.control_names

    def name_groups(self, lags: int) -> list[list[str]]:
        return [self.term_names(lags)]

    def switching_terms(self, lags: int) -> list[str]:
        if self.rule.count == 1:
            return []
        if not self.switches_lags:
            return self.level_names
        return [*self.deterministic_names, *self.level_names, *self.change_names(lags)]

    def lagged_changes(self, levels: FloatArray, lags: int, rows: slice) -> Columns:
        lagged = (change(levels, j, rows) for j in range(1, lags + 1))
        columns = [values[..., v] for values in lagged for v in range(len(self.names))]
        return list(zip(self.change_names(lags), columns, strict=True))

    def given_terms(self, rows: slice) -> dict[str, FloatArray]:
        """The regressors that no equation explains: deterministic terms, controls and seasons."""
        time = np.arange(rows.start + 1.0, rows.stop + 1) + self.sample.elapsed
        terms = dict(zip(self.deterministic_names, (np.ones_like(time), time), strict=False))
        return {**terms, **dict(on_rows(self.sample.short_run_columns, rows))}

    def terms(self, levels: FloatArray, lags: int, rows: slice) -> dict[str, FloatArray]:
        """The regressors of the linear model."""
        terms = dict(zip(self.level_names, self.level_terms(levels, rows), strict=True))
        terms.update(self.lagged_changes(levels, lags, rows), **self.given_terms(rows))
        return {name: terms[name] for name in self.term_names(lags)}

    def changes(self, levels: FloatArray, rows: slice) -> list[FloatArray]:
        return list(np.moveaxis(change(levels, 0, rows), -1, 0))

    def equations(self, columns: Columns, rows: slice) -> list[Design]:
        sqrt_weights = self.sample.sqrt_weights(rows)
        return [Design.of(columns, dy, sqrt_weights) for dy in self.changes(self.levels, rows)]

    def linear_designs(self, lags: int, rows: slice) -> list[Design]:
        return self.equations([*self.terms(self.levels, lags, rows).items()], rows)

    def linear_equations(self, lags: int) -> Equations:
        rows = self.rows(lags)
        spec, first = self.linear(lags, rows), rows.start
        return lambda own: replace(spec, sample=own).linear_designs(lags, slice(first, own.nobs))

    def regimes_with(self, term: str) -> tuple[str, ...]:
        """The regimes in which a switching term has a coefficient."""
        return self.rule.names

    def param_names(self, lags: int) -> dict[str, dict[str, str]]:
        """For each term of the linear model, its name in an equation, by the regimes it enters."""
        names = {term: dict.fromkeys(self.rule.names, term) for term in self.term_names(lags)}
        for term in self.switching_terms(lags):
            names[term] = {regime: f"{term}.{regime}" for regime in self.regimes_with(term)}
        return names

    def by_regime(self, terms: dict[str, Any], lags: int, masks: list[Any]) -> Columns:
        switching = self.switching_terms(lags)
        mask_of = dict(zip(self.rule.names, masks, strict=True))
        columns: list[tuple[str, Any]] = []
        for term, values in terms.items():
            if term in switching:
                columns += [(f"{term}.{r}", (values, mask_of[r])) for r in self.regimes_with(term)]
            else:
                columns.append((term, values))
        return columns

    def designs(self, structure: ThresholdsT, rows: slice) -> list[Design]:
        spec, lags = self.as_fitted(structure), structure.lags
        terms, masks = spec.terms(spec.levels, lags, rows), spec.masks(structure, rows)
        return spec.equations(spec.by_regime(terms, lags, masks), rows)

    def kernel_columns(self, levels: FloatArray, lags: int, rows: slice) -> Columns:
        """Switching terms, common ones and responses. Levels and controls far from zero would
        cancel badly, so they are shifted where a constant makes up for it."""
        terms, switching = self.terms(levels, lags, rows), self.switching_terms(lags)
        for name in (*self.level_names, *self.sample.fixed_names):
            if "const" in switching or (self.trend != "n" and name not in switching):
                terms[name] = terms[name] - terms[name][0]
        columns = [(name, terms.pop(name)) for name in switching] + [*terms.items()]
        responses = (f"diff({name})" for name in self.names)
        return columns + [*zip(responses, self.changes(levels, rows), strict=True)]

    def require_order(self, lags: int, rows: slice | None = None) -> None:
        rows, switching = rows or self.rows(lags), len(self.switching_terms(lags))
        needed = len(self.term_names(lags)) + (self.rule.count - 1) * switching
        require_rows(rows.stop - rows.start, needed + 2 * (self.rule.count + len(self.names)))

    def plan(self, lags: int, nobs: int, tolerance: float) -> Plan:
        switching = len(self.switching_terms(lags))
        common = len(self.term_names(lags)) - switching
        plan = self.rule.plan(nobs, switching, common, tolerance, responses=len(self.names))
        if not self.own_covariances:
            return plan
        # A regime that its coefficients nearly use up has a small determinant by that alone. So,
        # as in Balke (2000), the trimmed share comes on top of them.
        coefficients = switching + math.ceil(self.rule.trim * common)
        spare = max(self.rule.trimmed(nobs) * self.rule.searches, len(self.names) + 1)
        return plan._replace(own_covariances=True, min_rows=coefficients + spare)

    def problem(self, lags: int, rows: slice) -> Problem:
        self.require_order(lags, rows)
        *columns, (_, last) = self.kernel_columns(self.levels, lags, rows)
        keys, tolerance = self.keys(rows)
        design = Design.of(columns, last, self.sample.sqrt_weights(rows))
        return Problem(self.plan(lags, len(last), tolerance), design, keys)

    def as_search(self, problem: Problem) -> Problem:
        return problem.as_search()

    def structure_of(self, found: ThresholdStructure) -> ThresholdsT:
        """The search's result, together with what was settled before it."""
        raise NotImplementedError

    def locate(self, lags: int, rows: slice) -> ThresholdsT:
        return self.locate_thresholds(lags, rows)

    def locate_thresholds(self, lags: int, rows: slice) -> ThresholdsT:
        """Search with any cointegrating vector held. The profile is of the log determinant."""
        found = self.search_thresholds(lags, rows)
        structure = self.structure_of(replace(found, wald_profile=no_profile()))
        if not len(found.ssr_profile):
            return structure
        least = self.mean_log_det(self.weighted_resid(structure, rows), structure, rows)
        ratios = found.ssr_profile / found.ssr_profile.min()
        return replace(structure, ssr_profile=least + np.log(ratios))

    def steady_sqrt_weights(self, designs: list[Design]) -> FloatArray:
        """The square-root weights, rescaled to even out the volatility of these designs' errors."""
        sqrt_weights = designs[0].sqrt_weights
        errors = self.innovations(weigh(self.fit_equations(designs)[1], sqrt_weights))
        return weigh(local_variance(errors) ** -0.5, sqrt_weights)

    def steadied(self, designs: list[Design], rows: slice) -> Self:
        """This specification, with each row divided by the volatility of these designs' errors."""
        ends = rows.start, self.sample.nobs - rows.stop
        weights = np.pad(self.steady_sqrt_weights(designs) ** 2, ends, "edge")
        return replace(self, sample=replace(self.sample, weights=weights))

    def bootstrap_designs(self, structure: ThresholdsT) -> list[Design]:
        """The equations that a bootstrap draws from, at thresholds that are searched for again
        once the rows are `steadied`.

        A few volatile years can draw a search away from the true threshold. Samples that had
        the estimate as theirs would show nothing of the rows that it puts in the wrong regime.
        """
        lags, rows = structure.lags, self.rows(structure.lags)
        designs = self.designs(structure, rows)
        if not self.rule.searches or self.own_covariances:
            return designs
        return self.designs(self.steadied(designs, rows).locate_thresholds(lags, rows), rows)

    def linear_null_designs(self, lags: int, rows: slice) -> list[Design]:
        """The equations that a bootstrap of the linear system draws from."""
        return self.linear_designs(lags, rows)

    def weighted_resid(self, structure: ThresholdsT, rows: slice) -> FloatArray:
        resid = self.fit_equations(self.designs(structure, rows))[1]
        return weigh(resid, self.sample.sqrt_weights(rows))

    def regime_errors(
        self, errors: FloatArray, structure: ThresholdsT, rows: slice | None = None
    ) -> RegimeErrors:
        """The weighted `errors` by regime. Regimes pay for common coefficients by their size."""
        lags, names = structure.lags, self.rule.names
        codes = self.as_fitted(structure).codes(structure, rows or self.rows(lags))
        switching = self.switching_terms(lags)
        shares = np.bincount(codes, None, len(names)) / len(codes)
        own = [sum(name in self.regimes_with(term) for term in switching) for name in names]
        return RegimeErrors(
            errors, codes, own + shares * (len(self.term_names(lags)) - len(switching))
        )

    def weighted_llf(
        self, errors: FloatArray, structure: ThresholdsT, rows: slice | None = None
    ) -> float:
        if self.own_covariances:
            return self.regime_errors(errors, structure, rows).llf
        return residual_llf(errors, None)

    def mean_log_det(self, errors: FloatArray, structure: ThresholdsT, rows: slice) -> float:
        """The search's criterion, for weighted `errors`."""
        llf = self.weighted_llf(errors, structure, rows)
        return -2 * llf / len(errors) - len(self.names) * math.log(2 * math.pi * math.e)

    def likelihood(self, lags: int, rows: slice) -> tuple[float, int]:
        if not self.own_covariances:
            return super().likelihood(lags, rows)
        structure = self.locate(lags, rows)
        designs = self.designs(structure, rows)
        llf = self.log_likelihood(self.fit_equations(designs)[1], structure, rows)
        return llf, len(designs) * len(designs[0].names)

    def log_likelihood(self, resid: FloatArray, structure: ThresholdsT, rows: slice) -> float:
        sqrt_weights = self.sample.sqrt_weights(rows)
        jacobian = 0.0 if sqrt_weights is None else np.log(sqrt_weights).sum() * len(self.names)
        return self.weighted_llf(weigh(resid, sqrt_weights), structure, rows) + float(jacobian)

    def estimate(self, cov_type: Any, cov_kwds: Any, use_t: Any) -> tuple[Estimates, FloatArray]:
        estimates, resid = super().estimate(cov_type, cov_kwds, use_t)
        if not self.own_covariances:
            return estimates, resid
        design = self.designs_at(estimates.structure)[0].weighted
        sqrt_weights = self.sample.sqrt_weights(self.rows(estimates.lags))
        errors = self.regime_errors(weigh(resid, sqrt_weights), estimates.structure)
        structure = replace(estimates.structure, shock_factors=errors.factors)
        if estimates.cov_type == "nonrobust":
            influence = design.regressors @ least_squares(design).unscaled_cov
            parts = (influence[errors.codes == code] for code in range(self.rule.count))
            pairs = zip(errors.covariances, parts, strict=True)
            total = np.sum([np.kron(cov, x.T @ x) for cov, x in pairs], axis=0)
            estimates = replace(estimates, cov=total)
        return replace(estimates, structure=structure), resid

    def places(self, estimates: Estimates) -> dict[str, IndexArray]:
        """Each term's place in an equation, by regime; past the end where it does not enter."""
        fitted = {name: place for place, name in enumerate(self.by_term(estimates))}
        return {
            term: np.array([fitted[names[r]] if r in names else -1 for r in self.rule.names])
            for term, names in self.param_names(estimates.lags).items()
        }

    def coefs(self, params: FloatArray, places: dict[str, IndexArray]) -> Coefs:
        padded = np.c_[params.reshape(len(self.names), -1), np.zeros(len(self.names))].T
        return dict(zip(places, padded[np.array([*places.values()])], strict=True))

    def lag_matrices(self, coefs: Coefs, lags: int) -> FloatArray:
        """The coefficients on the lagged changes, as (regimes, lags, equations, series)."""
        size = len(self.names)
        values = [coefs[name] for name in self.change_names(lags)]
        return np.reshape(values, (lags, size, self.rule.count, size)).transpose(2, 0, 3, 1)

    def forcing(self, coefs: Coefs, rows: slice) -> FloatArray:
        """What `given_terms` add, as (positions, regimes, equations)."""
        total = np.zeros((rows.stop, self.rule.count, len(self.names)))
        for name, values in self.given_terms(rows).items():
            total[rows] += np.multiply.outer(values, coefs[name])
        return total

    def nested_fits(self, lags: int) -> Iterator[Misfit]:
        rows = self.rows(lags)
        self.require_order(lags)
        spec = self.linear(lags, rows)
        linear = spec.linear_designs(lags, rows)
        yield self.misfit([design.without(self.level_names) for design in linear], rows)
        yield self.misfit(linear, rows)
        if self.rule.count > 1:
            yield self.misfit(spec.designs(spec.locate_thresholds(lags, rows), rows), rows)

    def misfit(self, designs: list[Design], rows: slice) -> Misfit:
        resid = self.fit_equations(designs)[1]
        errors = weigh(resid, self.sample.sqrt_weights(rows))
        count = len(designs) * len(designs[0].names)
        return Misfit(self.innovations(resid), -2 * residual_llf(errors, None), count)

    def innovations(self, resid: FloatArray) -> FloatArray:
        """The root mean square of each row's errors, once they are made uncorrelated."""
        standard = resid / np.sqrt((resid * resid).mean(axis=0))
        directions = np.linalg.qr(standard)[0]
        return np.copysign(np.sqrt((directions * directions).mean(axis=1)), standard.sum(axis=1))
