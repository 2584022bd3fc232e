"""The long-run relation from which a gap is measured, and those of a linear system."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np

from .._types import Columns, FloatArray
from ..data.sample import Sample
from ..data.values import rounding_of
from .break_searches import RELATION_TRIM, BrokenRelation, Searched
from .criteria import default_max_lags, lag_rule
from .deterministic import Deterministic
from .least_squares import Design, least_squares, refusing_singular, stacked, weigh
from .long_run import fit_sieve
from .plausible_roots import RootedFit, draw_long_run, rooted_fits
from .terms import DETERMINISTIC, deterministic_terms, require_distinct, shifts_level, trend_basis

BREAK = "break"  # the name of the step


def _first_dates(searched: Searched, paths: FloatArray) -> FloatArray:
    return np.ascontiguousarray(searched.of(paths)[1][:, 1])


@dataclass(frozen=True)
class Equilibrium:
    """Deterministic terms, seasons and, if they are `integrated`, the sample's regressors.

    The `attractor` is the constant: a known number, "estimate" for a search, or None for least
    squares. A `vector` gives known weights to the series and each regressor; it may leave out the
    dummies. The constant shifts at any `break_date`: a label, or "estimate" for the date of Gregory
    and Hansen's test. A fit holds it at a `held_row`, which may lie outside the sample.
    """

    sample: Sample
    trend: str
    attractor: str | float | None = None
    integrated: bool = False
    vector: tuple[float, ...] | None = None
    break_date: Any = None
    held_row: int | None = None

    def on(self, sample: Sample) -> Equilibrium:
        """The same relation on a `sample` that starts where this one does."""
        return replace(self, sample=sample, held_row=self.break_row)

    @property
    def unbroken(self) -> Equilibrium:
        return replace(self, break_date=None, held_row=None)

    @property
    def searches_break(self) -> bool:
        return self.break_date == "estimate"

    @cached_property
    def dating(self) -> Callable[[FloatArray], FloatArray] | None:
        """The row of the break in samples of the series and regressors, if it is searched. It is
        that of the default test, and so free of the weights, which depend on it."""
        if not self.searches_break:
            return None
        nobs, terms = self.sample.nobs, Deterministic(self.trend, np.ones(self.sample.nobs))
        dummies = Design.of(self.held_patterns, self.sample.endog).regressors
        search = BrokenRelation(terms, 1, "level", RELATION_TRIM, self.regressors, dummies)
        largest = default_max_lags(nobs - 1, name="maic")
        slow = self.unbroken.slow_terms + search.slow_terms
        rule = lag_rule("maic", largest, self.trend, nobs, regressors=slow)
        return partial(_first_dates, Searched(search, 0, rule))

    @cached_property
    def break_row(self) -> int | None:
        """The first row of the new level."""
        sample = self.sample
        if self.held_row is not None or self.break_date is None:
            return self.held_row
        if self.dating is not None:
            return int(self.dating(np.c_[sample.endog, sample.stochastic][:, None])[0])
        row = sample.break_row(self.break_date, "break_date")
        if not 1 < row < sample.nobs - 1:
            raise ValueError("break_date is at the edge of the sample; each level needs two rows.")
        return row

    @property
    def break_columns(self) -> Columns:
        if self.break_row is None:
            return []
        return [(BREAK, 1.0 * (np.arange(self.sample.nobs) >= self.break_row))]

    def break_effect(self, coefs: FloatArray) -> FloatArray:
        """What the break adds to the equilibrium in each row."""
        return coefs[self.design.names.index(BREAK)] * self.break_columns[0][1]

    @property
    def searched(self) -> bool:
        return self.attractor == "estimate"

    @property
    def known(self) -> bool:
        return isinstance(self.attractor, float)

    @property
    def detrending(self) -> str:
        """The deterministic terms that are estimated."""
        return "n" if self.known else self.trend

    @property
    def regressors(self) -> int:
        """The number of integrated regressors."""
        return len(self.sample.stochastic_names) if self.integrated else 0

    @property
    def _estimated_slopes(self) -> int:
        return self.regressors if self.vector is None else 0

    @property
    def _in_vector(self) -> tuple[str, ...]:
        """The regressors whose weights are known."""
        sample, count = self.sample, len(self.vector or ())
        if count > len(sample.exog_names):
            return sample.exog_names
        return sample.stochastic_names if count else ()

    @property
    def _known_levels(self) -> FloatArray:
        known = [values for name, values in self.sample.columns("exog") if name in self._in_vector]
        return np.column_stack([self.sample.endog, *known])

    @property
    def patterns(self) -> Columns:
        """The dummies and seasons whose coefficients are estimated."""
        return self.held_patterns + (self.break_columns if self.searches_break else [])

    @property
    def held_patterns(self) -> Columns:
        """Those that are the same in every replication."""
        if not self.integrated:
            return self.sample.season_columns
        dummies = [c for c in self.sample.dummy_columns if c[0] not in self._in_vector]
        given = [] if self.searches_break else self.break_columns
        return dummies + given + self.sample.long_run_columns

    @property
    def slow_terms(self) -> int:
        """The number of fitted terms, constant and trend aside, that make a gap look stationary."""
        steps = sum(shifts_level(values) for _, values in self.patterns)
        return self._estimated_slopes + steps

    def basis(self, nobs: int) -> FloatArray:
        """Every deterministic term that is estimated and held, as orthonormal weighted rows."""
        return trend_basis(self.detrending, nobs, self.sample.sqrt_weights(), self.held_patterns)

    @property
    def estimated(self) -> int:
        """How many coefficients the first step estimates."""
        return len(DETERMINISTIC[self.detrending]) + self._estimated_slopes + len(self.patterns)

    @property
    def rounding(self) -> float:
        """The noise that storage leaves in the gap."""
        if self.vector is None:
            return self.sample.rounding
        return float(np.abs(self.vector) @ rounding_of(self._known_levels, self.sample.precision))

    @cached_property
    def design(self) -> Design:
        sample = self.sample
        trend = "c" if self.known else self.trend
        columns = [*deterministic_terms(trend, sample.nobs, sample.elapsed).items()]
        if self.integrated:
            columns += [c for c in sample.columns("exog") if c[0] not in self._in_vector]
        response = sample.endog if self.vector is None else self._known_levels @ self.vector
        columns += self.break_columns + sample.long_run_columns
        if self.break_columns:
            require_distinct(name for name, _ in columns)
        return Design.of(columns, response, sample.sqrt_weights())

    @cached_property
    def first_step(self) -> FloatArray:
        """The coefficients, before any search for the attractor."""
        design = self.design
        if not self.known:
            return least_squares(design, self.rounding).params
        attractor = cast(float, self.attractor)
        rest = Design.of(self.patterns, design.response - attractor, design.sqrt_weights)
        return np.r_[attractor, least_squares(rest).params if self.patterns else []]

    @property
    def fitted_terms(self) -> Columns:
        """The regressors whose coefficients the first step estimates."""
        return self.patterns if self.known else self.design.columns

    @cached_property
    def rooted_fits(self) -> list[RootedFit]:
        """The first step under each root that the gap may have."""
        if self.known or not self.estimated:
            return []
        return rooted_fits(
            self.design, self.sample.stochastic[:, : self._estimated_slopes], self.trend
        )

    def redrawn(self, coefs: FloatArray, rng: np.random.Generator) -> FloatArray:
        """A draw of the coefficients. A searched attractor keeps its distance from the mean."""
        if not self.rooted_fits:
            return coefs
        drawn = draw_long_run(self.rooted_fits, rng)[: len(coefs)]
        if self.searched:
            drawn[0] += self.design.regressors.mean(axis=0) @ (coefs - drawn)
        return drawn

    def gap(self, coefs: FloatArray | None = None) -> FloatArray:
        """The distance from the equilibrium at `coefs`, by default those of the first step."""
        design = self.design
        return design.response - design.regressors @ (self.first_step if coefs is None else coefs)

    def constant(self, coefs: FloatArray) -> float:
        return float(coefs[0]) if self.known or self.trend != "n" else 0.0

    def weights(self, coefs: FloatArray) -> FloatArray:
        """The weights of the series and its integrated regressors in the gap."""
        sample, first = self.sample, len(DETERMINISTIC[self.trend])
        own, *others = self.vector or [1, *-coefs[first:]]
        by_name = dict(zip(self._in_vector or sample.exog_names, others, strict=False))
        return np.array([own, *map(by_name.get, sample.stochastic_names)])

    def solved(self, coefs: FloatArray) -> dict[str, float]:
        """The coefficients of the relation solved for the series, without the seasons."""
        own, *others = self.vector or [1]
        count = len(coefs) - len(self.sample.season_names)
        names = self.design.names[:count]
        require_distinct([*names, *self._in_vector])
        terms = dict(zip(names, coefs, strict=False))
        terms.update(zip(self._in_vector, np.negative(others), strict=False))
        return {name: float(value / own) for name, value in terms.items()} if own else {}

    def standard_error(self, coefs: FloatArray) -> float:
        """The standard error of an estimated equilibrium's level, on average over the sample."""
        lag_coefs, innovations = fit_sieve(self.gap(coefs))
        sqrt_weights = self.sample.sqrt_weights()
        long_run = float(weigh(innovations, sqrt_weights).std() / (1 - lag_coefs.sum()))
        count = len(coefs) - len(self.sample.season_names)
        total_weight = len(innovations) if sqrt_weights is None else sqrt_weights @ sqrt_weights
        return long_run * math.sqrt(count / total_weight)

    def equation(self, coefs: FloatArray) -> str:
        """The gap's definition, as text."""
        names, seasons = self.sample.endog_names + self._in_vector, len(self.sample.season_names)
        weighted = " ".join(
            ("- " if w < 0 else "+ ") + (name if abs(w) == 1 else f"{abs(w):g} {name}")
            for w, name in zip(self.vector or [1], names, strict=False)
        )
        labels = [f" {name}" for name in self.design.names]
        if self.known or self.trend != "n":
            labels[0] = ""  # the constant
        pairs = zip(labels, coefs[: len(coefs) - seasons], strict=False)
        terms = "".join(
            f" {'-' if coef >= 0 else '+'} {abs(coef):.6g}{label}" for label, coef in pairs if coef
        )
        return f"gap = {weighted.removeprefix('+ ')}{terms}" + (" - seasons" if seasons else "")


class Relations(NamedTuple):
    """Combinations of the lagged levels, from the one that best predicts the changes."""

    vectors: FloatArray  # as columns; their gaps are orthonormal, net of the other regressors
    strengths: FloatArray  # what each explains of the changes, over what is left, as lengths

    def ratio(self, vectors: FloatArray) -> FloatArray:
        """For each row of `vectors`, the errors' determinant with its gap over that without."""
        parts = np.linalg.solve(self.vectors, vectors.T) ** 2
        return 1 / (1 + self.strengths**2) @ parts / parts.sum(axis=0)


@refusing_singular()
def relations(
    columns: list[FloatArray], size: int, sqrt_weights: FloatArray | None = None
) -> Relations:
    """Johansen's (1988) relations, from other regressors, `size` lagged levels and as many changes.
    If any column is (rows, samples), the results have a first axis of samples."""
    matrix = stacked(columns, sqrt_weights).swapaxes(-1, -2)
    factor = np.asarray(np.linalg.qr(matrix, "r"))[..., -2 * size :, -2 * size :]
    explained = factor[..., :size, size:] @ np.linalg.inv(factor[..., size:, size:])
    directions, strengths, _ = np.linalg.svd(explained)
    return Relations(np.linalg.solve(factor[..., :size, :size], directions), strengths)
