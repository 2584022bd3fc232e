"""A fit's dynamics, and those of the other fits that its data allow."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np

from .._types import FloatArray, Self
from ..data.sample import Sample
from ..dynamics import explosion
from ..dynamics.bias import bias_correction
from ..dynamics.draws import Draws, LeastSquaresDraws, NormalDraws
from ..dynamics.fitted import Dynamics, Propagator, Shocks
from ..dynamics.recursion import Recursion
from ..estimation.estimates import Estimates
from ..estimation.specs.base import Reverting
from ..report.tables import Report
from .results import Results


class DrawnResults(Results):
    """What forecasts, responses and their intervals are computed from."""

    def _recursion(self, ahead: Sample) -> Propagator:
        """The fitted recursion over `ahead`, which is the sample with any future rows."""
        raise NotImplementedError

    @cached_property
    def _own_recursion(self) -> Propagator:
        return self._recursion(self._spec.sample)

    def _shocks(self) -> Shocks:
        return self._errors.shocks

    @cached_property
    def _shock_law(self) -> Shocks:
        return self._shocks()

    def _dynamics(self, ahead: Sample | None = None) -> Dynamics:
        spec, rows, codes, ahead = self._spec, self._rows, self._codes, ahead or self._spec.sample
        terms = bool(ahead.deterministic_columns or ahead.fixed_names)
        recursion = self._own_recursion if ahead is spec.sample else self._recursion(ahead)
        return Dynamics(
            recursion, self._shock_law, ahead, spec.names, rows,
            fitted=spec.levels[rows] - self._resid,
            regimes={name: codes == code for code, name in enumerate(self._regime_names)},
            drifts=spec.trend == "ct" or bool(spec.conditional and ahead.exog_names) or terms,
        )  # fmt: skip

    @cached_property
    def _growth(self) -> float:
        """The factor by which a large deviation grows each period; one if it does not."""
        return 1.0 if self._spec.static else explosion.growth(cast(Recursion, self._own_recursion))

    @property
    def _explosion_notes(self) -> list[str]:
        if not explosion.explodes(self._growth, self.nobs):
            return []
        return [explosion.describe(self._growth)]

    def _report(self) -> Report:
        notes = [
            f"{n} Its long forecasts and responses mean nothing." for n in self._explosion_notes
        ]
        return super()._report() + Report(notes=notes)

    @cached_property
    def _draws(self) -> Draws:
        if self._estimates.applied:
            return self._normal_draws
        return LeastSquaresDraws(self._spec, self._estimates, self._candidates, self._correction())

    @cached_property
    def _normal_draws(self) -> NormalDraws:
        return NormalDraws.of(self._estimates, self._irregular)

    @property
    def _irregular(self) -> Sequence[str]:
        """The parameters that are too far from normal to be drawn by their standard errors."""
        return ()

    def _reverting(self) -> Reverting:
        return self._spec.reverting(self._structure)

    def _correction(self) -> FloatArray:
        """What takes the bias out of the weighted responses."""
        spec, resid = self._spec, self._wresid.reshape(self.nobs, -1)
        if spec.static:
            return np.zeros_like(resid)
        weights = spec.sample.sqrt_weights()
        return bias_correction(self._reverting(), self.lags, self._rows, resid, weights)

    @cached_property
    def _root_weights(self) -> FloatArray:
        """Rows that turn the parameters into each root, less one."""
        return np.eye(self.df_model)[self._places(self._roles.roots)]

    def _with(self, estimates: Estimates, shocks: Shocks) -> Self:
        """Results with other estimates, which serve for their dynamics alone."""
        fit = type(self)(self.model, estimates, self._resid)
        fit._shock_law = shocks
        return fit

    def _drawn(self, rng: np.random.Generator, steps: int = 0, draws: Draws | None = None) -> Self:
        """A fit drawn from those that the data allow. It explodes within the sample's length, or
        so many `steps`, only if this one does."""
        draw, shocks = (draws or self._draws).draw(rng), self._shock_law.resampled(rng)
        most = 2 * self._growth - 1 + 1 / max(self.nobs, steps)
        for estimates in draw.ever_tamer(self._root_weights):
            fit = self._with(estimates, shocks)
            if fit._growth <= most:
                return fit
        raise ValueError("The fits that the data allow explode, so there are no intervals.")

    def _drawn_dynamics(self, rng: np.random.Generator) -> Dynamics:
        return self._drawn(rng)._dynamics()

    def _drawn_ahead(self, ahead: Sample, steps: int, rng: np.random.Generator) -> Dynamics:
        return self._drawn(rng, steps)._dynamics(ahead)
