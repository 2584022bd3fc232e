"""The long-run relation from which a gap is measured."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import FloatArray
from ..data.sample import Sample
from ..data.values import rounding_of
from .least_squares import Design, least_squares, weigh
from .long_run import fit_sieve
from .terms import DETERMINISTIC, deterministic_terms


@dataclass(frozen=True)
class Equilibrium:
    """Deterministic terms and, if they are `integrated`, the sample's regressors.

    The `attractor` is the constant: a known number, "estimate" for a search, or None for least
    squares. A `vector` gives known weights to the series and each regressor.
    """

    sample: Sample
    trend: str
    attractor: str | float | None = None
    integrated: bool = False
    vector: tuple[float, ...] | None = None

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
        return len(self.sample.exog_names) * self.integrated

    @property
    def estimated(self) -> int:
        """How many coefficients the first step estimates."""
        return len(DETERMINISTIC[self.detrending]) + self.regressors * (self.vector is None)

    @property
    def rounding(self) -> float:
        """The noise that storage leaves in the gap."""
        sample = self.sample
        if self.vector is None:
            return sample.rounding
        levels = np.column_stack([sample.endog, sample.exog])
        return float(np.abs(self.vector) @ rounding_of(levels, sample.precision))

    @property
    def design(self) -> Design:
        sample = self.sample
        trend = "c" if self.known else self.trend
        columns = [*deterministic_terms(trend, sample.nobs, sample.elapsed).items()]
        if self.vector is not None:
            combined = np.column_stack([sample.endog, sample.exog]) @ self.vector
            return Design.of(columns, combined, sample.roots())
        if self.integrated:
            columns += zip(sample.exog_names, sample.exog.T, strict=True)
        return Design.of(columns, sample.endog, sample.roots())

    @cached_property
    def first_step(self) -> FloatArray:
        """The coefficients, before any search for the attractor."""
        if self.known:
            return np.array([self.attractor])
        return least_squares(self.design, self.rounding).params

    def gap(self, coefs: FloatArray | None = None) -> FloatArray:
        """By default, from the first step's equilibrium."""
        design = self.design
        return design.response - design.regressors @ (self.first_step if coefs is None else coefs)

    def constant(self, coefs: FloatArray) -> float:
        return float(coefs[0]) if self.known or self.trend != "n" else 0.0

    def weights(self, coefs: FloatArray) -> FloatArray:
        """Of the series and its regressors in the gap."""
        return np.array(self.vector or [1, *-coefs[-self.regressors :]])

    def standard_error(self, coefs: FloatArray) -> float:
        """Of an estimated equilibrium's level, on average over the sample."""
        lag_coefs, innovations = fit_sieve(self.gap(coefs))
        roots = self.sample.roots()
        long_run = float(weigh(innovations, roots).std() / (1 - lag_coefs.sum()))
        return long_run * math.sqrt(
            len(coefs) / (len(innovations) if roots is None else roots @ roots)
        )

    def equation(self, coefs: FloatArray) -> str:
        """The gap's definition, as text."""
        names = self.sample.endog_names + self.sample.exog_names
        weighted = " ".join(
            f"{'-' if w < 0 else '+'} {f'{abs(w):g} ' * (abs(w) != 1)}{name}"
            for w, name in zip(self.vector or [1], names, strict=False)
        )
        terms = "".join(
            f" {'-' if coef >= 0 else '+'} {abs(coef):.6g}" + f" {name}" * (name != "const")
            for name, coef in zip(self.design.names, coefs, strict=True)
        )
        return f"gap = {weighted.removeprefix('+ ')}{terms}"
