"""Terasvirta's (1994) regression: the switching terms times z, z^2 and z^3."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

from .._ext.search.plan import NullSeries
from .._types import FloatArray
from ..estimation.least_squares import Design, basis_of, require_rows, residuals_on, stacked, weigh
from ..estimation.search import Problem
from ..estimation.terms import change, shifted
from ..resampling.calibration import strictest_draws
from ..resampling.hypothesis import Hypotheses, HypothesisTest
from ..resampling.null_models import FIXED_REGRESSOR_POWER, FixedRegressors, wild_scales
from ..resampling.replications import FLOAT_WORK, Bootstrap, Replications
from ..resampling.runner import Run
from ..resampling.searches import SeriesSearch

POWERS = (1, 2, 3)
_COLLINEAR = 1e-7
_REBUILT_BUDGET = 1.5e8  # each sample needs a QR, and a summary must not wait for them


def _products(switching: Sequence[FloatArray], keys: FloatArray) -> Iterator[FloatArray]:
    """The columns times each power of `keys`, by power and then column, with rows on axis 0."""
    standard = (keys - keys.mean(axis=0)) / keys.std(axis=0)
    for _ in POWERS:
        switching = [(values.T * standard.T).T for values in switching]
        yield from switching


@dataclass(frozen=True)
class Expansion:
    """The products that are not combinations of the null's regressors, or of earlier ones."""

    kept: tuple[int, ...]
    powers: FloatArray  # for each power, which of the kept products have it
    basis: FloatArray
    df_null: int

    @classmethod
    def of(cls, null: FloatArray, switching: Design, keys: FloatArray) -> Expansion:
        """Expand the `switching` terms. `null` is an orthonormal basis of weighted rows."""
        basis, kept, count = null, [], len(switching.names)
        for place, values in enumerate(_products([*switching.regressors.T], keys)):
            novel = values = weigh(values, switching.sqrt_weights)
            for _ in range(2):
                novel = novel - basis @ (novel @ basis)
            if np.linalg.norm(novel) > _COLLINEAR * np.linalg.norm(values):
                basis = np.column_stack([basis, novel / np.linalg.norm(novel)])
                kept.append(place)
        require_rows(len(keys), null.shape[1] + len(POWERS) * count + 2)
        powers = np.equal.outer(POWERS, np.array(kept) // count + 1)
        if not kept:
            raise ValueError(
                "The powers of the threshold variable add nothing to the regressors, so there is "
                "nothing to test; leave its powers out of exog."
            )
        return cls(tuple(kept), 1.0 * powers, basis[:, null.shape[1] :], len(keys) - null.shape[1])

    @property
    def present(self) -> list[int]:
        """The powers that add something; if only a constant switches, the first may not."""
        return [power for power, row in zip(POWERS, self.powers, strict=True) if row.any()]

    @property
    def degrees(self) -> FloatArray:
        """The degrees of freedom of the numerator and denominator of each of the `ratios`."""
        counts = self.powers.sum(axis=1)
        left = self.df_null - counts.cumsum()
        return np.array([np.r_[counts.sum(), counts.clip(1)], np.r_[left[-1], left]])

    def ratios(
        self, effects: FloatArray, variances: FloatArray, null_ssr: FloatArray
    ) -> FloatArray:
        """The F of all powers and that of each in the regression that ends with it, and then their
        robust forms, as (samples, 2, 4).

        `effects` are the coefficients on an orthonormal basis of the products, as (samples,
        products). A robust form is their sum of squares over the sum of their White `variances`.
        """
        gains, noise = effects**2 @ self.powers.T, variances @ self.powers.T
        left, (counts, df) = null_ssr[:, None] - gains.cumsum(axis=1), self.degrees
        gains, noise = (np.c_[values.sum(axis=1), values] for values in (gains, noise))
        noise[noise == 0] = 1  # a power that is not present has no variance
        return np.stack([gains / counts / (np.c_[left[:, -1], left] / df), gains / noise], axis=1)


def _robust(ratios: Sequence[FloatArray]) -> FloatArray:
    """Each sample's robust forms, for the threshold variable whose F of all powers is largest."""
    every = np.array(ratios)
    return every[every[:, :, 0, 0].argmax(axis=0), np.arange(every.shape[1]), 1]


@dataclass(frozen=True)
class Expanded:
    """A regression, as an orthonormal basis, with an Expansion for each threshold variable."""

    null: FloatArray
    expansions: list[Expansion]
    resid: FloatArray

    @classmethod
    def of(cls, null: Design, problem: Problem) -> Expanded:
        basis, response = basis_of(null), weigh(null.response, null.sqrt_weights)
        switching = problem.switching
        expansions = [Expansion.of(basis, switching, values) for values in problem.keys]
        return cls(basis, expansions, residuals_on(basis, response))

    def _ratios(self, responses: FloatArray) -> list[FloatArray]:
        resid = residuals_on(self.null, responses)
        squares = resid.T**2
        ssr = squares.sum(axis=1)
        return [e.ratios(resid.T @ e.basis, squares @ e.basis**2, ssr) for e in self.expansions]

    @property
    def observed(self) -> tuple[FloatArray, int]:
        """The data's ratios, and which threshold variable they belong to."""
        ratios = np.concatenate(self._ratios(self.resid[:, None]))
        return ratios[key := int(ratios[:, 0, 0].argmax())], key

    def fixed_regressors(self, power: float = FIXED_REGRESSOR_POWER) -> Bootstrap:
        """The robust ratios on wild residuals of the null; see wild_scales for the `power`."""
        null = FixedRegressors(wild_scales(self.resid, (self.null**2).sum(axis=1), power))
        work = FLOAT_WORK * len(self.resid) * len(self.expansions)
        return Bootstrap(null, lambda responses: _robust(self._ratios(responses)), work)


def rebuilt_ratios(
    null: NullSeries, switching: int, expansions: list[Expansion], y: FloatArray
) -> FloatArray:
    """The robust ratios of each column, which sets its own threshold variable."""
    rows, ratios = slice(len(y) - len(null.rows), len(y)), []
    linear = [
        held if lag < 0 else change(y, lag, rows) if lag else shifted(y, 1, rows)
        for held, lag in zip(null.rows.T, null.sources, strict=False)
    ]
    for (delay, _), expansion in zip(null.key_lags, expansions, strict=True):
        products = [*_products(linear[:switching], shifted(y, delay, rows))]
        columns = [*linear, *(products[place] for place in expansion.kept), change(y, 0, rows)]
        basis, factor = np.linalg.qr(stacked(columns, null.sqrt_weights).swapaxes(1, 2))
        added, effects = basis[:, :, len(linear) :], factor[:, len(linear) :, -1]
        squares = np.einsum("stj,sj->st", added, effects) ** 2
        variances = (squares[:, None] @ added[:, :, :-1] ** 2)[:, 0]
        ratios.append(expansion.ratios(effects[:, :-1], variances, squares.sum(axis=1)))
    return _robust(ratios)


def rebuilt_series(search: SeriesSearch, expansions: list[Expansion]) -> Bootstrap:
    """The robust ratios on the samples of a threshold model's `search`."""
    process, switching = search.process, search.plan.switching
    work = FLOAT_WORK * len(process.rows) * (process.rows.shape[1] + len(POWERS) * switching)
    ratios = partial(rebuilt_ratios, process, switching, expansions)
    return Bootstrap(search.null, ratios, work, budget=_REBUILT_BUDGET)


def _sequence(powers: list[int], ratios: FloatArray, pvalues: Any) -> dict[str, float]:
    """The F and p-value of each power, from the highest down, as a test's details."""
    figures = {"F": ratios, "p-value": pvalues}
    return {f"{k}, power {p}": float(v[p]) for p in powers[::-1] for k, v in figures.items()}


def terasvirta_test(
    expanded: Expanded, schemes: Callable[[], list[Replications]], delays: Sequence[int], run: Run
) -> HypothesisTest:
    """Test linearity against all three powers. A bootstrap rejects only if all its `schemes` do."""
    name = "Linearity, sup-F" if len(delays) > 1 else "Linearity, F"
    words = "the model is linear", "its coefficients move with the threshold variable"
    hypotheses, ((ratios, robust), key) = Hypotheses(name, *words), expanded.observed
    present, degrees = expanded.expansions[key].present, expanded.expansions[key].degrees
    if run.method == "asymptotic":
        details = _sequence(present, ratios, stats.f.sf(ratios, *degrees))
        return hypotheses.against_scipy(ratios[0], stats.f(*degrees[:, 0]), details)
    draws = strictest_draws(schemes(), run)
    details = _sequence(present, ratios, [*map(hypotheses.pvalue, robust, draws.T)])
    if len(delays) > 1:
        details["delay"] = delays[key]
    return hypotheses.against_robust(ratios[0], robust[0], draws[:, 0], details)
