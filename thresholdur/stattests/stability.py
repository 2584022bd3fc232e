"""The CUSUM and the CUSUM of squares (Brown, Durbin and Evans 1975), with bootstrap bands.

The textbook compares the squares' path with a straight line, which any change in volatility leaves.
The bootstrap compares it with the path of the ordinary residuals' squares, which has that change
too. Their gap at a row is what a fit to the rows so far would gain over the whole sample's
coefficients, and so only unstable coefficients widen it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._ext.recursions import recursive_residuals
from .._types import FloatArray, IndexArray
from ..estimation.least_squares import Design, basis_of, require_rows, residuals_on
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.innovations import NORMALS_BY_DATE
from ..resampling.null_models import FixedRegressors, wild_scales
from ..resampling.replications import FLOAT_WORK, Bootstrap
from ..resampling.runner import Run

STATISTICS = {"cusum": "CUSUM", "cusumsq": "CUSUM of squares"}
_CENTRE_REPS = 199

# The bootstrap of a model, given a statistic of each sample's regression.
Refits = Callable[[Callable[[Design], FloatArray]], Bootstrap]


@dataclass(frozen=True)
class Cusums:
    """Paths as (rows, samples). They stand still in a row that has no recursive residual."""

    rows: IndexArray  # those that have one
    sums: FloatArray
    widths: FloatArray  # the shape of the band around the sums
    squares: FloatArray
    middle: FloatArray  # of the band around the squares

    @classmethod
    def of(cls, basis: FloatArray, centre: FloatArray | None, responses: FloatArray) -> Cusums:
        """The `centre` is the mean gap between the two paths of squares. Without one, the middle is
        the textbook's straight line."""
        resid = residuals_on(basis, responses)
        errors = recursive_residuals(np.ascontiguousarray(basis), np.ascontiguousarray(resid))
        known = ~np.isnan(errors[:, 0])
        errors[~known], shares = 0, known.cumsum()[:, None] / known.sum()
        middle = shares if centre is None else _shares(resid**2) + centre
        sums = errors.cumsum(axis=0) / errors[known].std(axis=0, ddof=1)
        widths = np.sqrt(known.sum()) * (1 + 2 * shares)
        return cls(np.flatnonzero(known), sums, widths, _shares(errors**2), middle)

    @property
    def statistics(self) -> FloatArray:
        gaps = self.sums / self.widths, self.squares - self.middle
        return np.column_stack([np.abs(gap[self.rows]).max(axis=0) for gap in gaps])


def _shares(squares: FloatArray) -> FloatArray:
    return squares.cumsum(axis=0) / squares.sum(axis=0)


def _of_design(centre: FloatArray | None, design: Design) -> Cusums:
    return Cusums.of(basis_of(design), centre, design.weighted.response[:, None])


def _design_statistics(centre: FloatArray, design: Design) -> FloatArray:
    return _of_design(centre, design).statistics[0]


def _textbook_statistics(basis: FloatArray, responses: FloatArray) -> FloatArray:
    return Cusums.of(basis, None, responses).statistics


def _gaps(basis: FloatArray, responses: FloatArray) -> FloatArray:
    cusums = Cusums.of(basis, np.zeros(1), responses)
    return (cusums.squares - cusums.middle).T


@dataclass(frozen=True)
class Stability:
    """One regression's paths, and the draws of both statistics."""

    cusums: Cusums
    draws: FloatArray
    method: str

    @classmethod
    def of(cls, design: Design, refits: Refits, run: Run) -> Stability:
        basis, nobs = basis_of(design), len(design.matrix)
        require_rows(nobs, len(design.names) + 10)
        work = 4 * FLOAT_WORK * nobs
        if run.method == "simulation":
            null, statistics = FixedRegressors(np.ones(nobs)), partial(_textbook_statistics, basis)
            draws = Bootstrap(null, statistics, work, NORMALS_BY_DATE).draws(run)
            return cls(_of_design(None, design), draws, run.method)
        scales = wild_scales(residuals_on(basis, design.weighted.response), (basis**2).sum(axis=1))
        gaps = Bootstrap(FixedRegressors(scales), partial(_gaps, basis), work)
        centre = gaps.draws(run._replace(reps=_CENTRE_REPS), 1).mean(axis=0)[:, None]
        draws = refits(partial(_design_statistics, centre)).draws(run)
        return cls(_of_design(centre, design), draws, run.method)

    def _hypotheses(self, label: str) -> Hypotheses:
        null = "the coefficients are the same over time"
        if self.method != "bootstrap":
            null = "the coefficients and the errors' variance are the same over time"
        return Hypotheses(f"Stability, {label}", null, "they change")

    def test(self, kind: str) -> HypothesisTest:
        place = [*STATISTICS].index(kind)
        statistic = self.cusums.statistics[0, place]
        hypotheses = self._hypotheses(STATISTICS[kind])
        return hypotheses.against_draws(statistic, self.draws[:, place], self.method)

    def joint_test(self) -> HypothesisTest:
        details = {}
        for kind, label in STATISTICS.items():
            test = self.test(kind)
            details.update({label: test.statistic, f"{label}, p-value": test.pvalue})
        # The data count among the samples, or they alone would not have set their own scale.
        every = np.vstack([self.cusums.statistics, self.draws])
        statistic, *draws = (every / np.quantile(every, 0.95, axis=0)).max(axis=1)
        hypotheses = self._hypotheses("both CUSUMs")
        return hypotheses.against_draws(statistic, np.array(draws), self.method, details)

    def curves(self, kind: str, alpha: float) -> FloatArray:
        """A path, and the lower and upper edge of its band, as columns on the `cusums.rows`."""
        ranked, own = np.sort(self.draws[:, [*STATISTICS].index(kind)]), self.cusums
        reach = ranked[-max(int(alpha * (len(ranked) + 1) + 1e-9), 1)]
        if kind == "cusum":
            return np.c_[own.sums, -reach * own.widths, reach * own.widths][own.rows]
        return np.c_[own.squares, own.middle - reach, own.middle + reach][own.rows]
