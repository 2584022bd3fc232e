"""A fit's dynamics, and those of the other fits that its data allow."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, cast

import numpy as np

from .._types import FloatArray, Self
from ..data.sample import Sample
from ..dynamics import explosion
from ..dynamics.bias import bias_correction
from ..dynamics.draws import Draw, Draws, LeastSquaresDraws, NormalDraws
from ..dynamics.fitted import Dynamics, Propagator, Shocks
from ..dynamics.rebuilding import AsFitted, Refitted, searched_designs
from ..dynamics.recursion import Recursion
from ..estimation.estimates import Estimates
from ..estimation.least_squares import Design, leverage
from ..estimation.specs.base import Reverting
from ..report.tables import Report
from ..resampling.innovations import SIGNS
from ..resampling.null_models import wild_scales
from ..resampling.replications import Bootstrap
from ..stattests.stability import STATISTICS
from .checked_results import CheckedResults


def _of_equation(
    statistic: Callable[[Design], FloatArray], column: int, designs: list[Design]
) -> FloatArray:
    return statistic(designs[column])


FEWEST_ERRORS = 30


class DrawnResults(CheckedResults):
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
        """Applied estimates keep the fit's errors, if too few new rows show their law."""
        fitted = self._estimates.fitted_errors
        if fitted is not None and self._has_few_errors:
            return Shocks(*fitted)
        return self._shocks()

    @property
    def _has_few_errors(self) -> bool:
        return self.nobs < FEWEST_ERRORS

    def _errors_to_keep(self) -> tuple[FloatArray, FloatArray] | None:
        """The `fitted_errors` of applied estimates. Under weights the volatility is found again."""
        if self._estimates.applied or self._weighting is not None or self._stored_resid is None:
            return self._estimates.fitted_errors
        cov, pool = self._shock_law.cov, self._shock_law.pool
        return cov, pool(np.random.default_rng(0)) if callable(pool) else pool

    @property
    def _shock_factors(self) -> FloatArray | None:
        """What turns the shocks into those of each regime, if their covariance switches."""
        return None

    def _standardised(self, errors: FloatArray) -> FloatArray:
        """The errors, as if every regime had the pooled covariance."""
        if (factors := self._shock_factors) is None:
            return errors
        return (np.linalg.inv(factors)[self._codes] @ errors[..., None])[..., 0]

    def _wild_samples(self) -> AsFitted:
        levels, resid = (np.c_[values] for values in (self._spec.levels, self._resid))
        # A recursive residual has the error that a row's leverage hides, and so must the samples.
        scales = wild_scales(resid, leverage(self._designs()[0])[:, None], power=1)
        return AsFitted(self._standardised(scales), self._dynamics(), levels)

    def _refits(self, column: int, statistic: Callable[[Design], FloatArray]) -> Bootstrap:
        """Where a regime explodes beyond the range of the data, the samples are linear."""
        null = (cast(Any, self.linear)._results if self._explosion_notes else self)._wild_samples()
        model = self.model._on(self._spec.sample, **self._options_in_samples())
        designs = partial(searched_designs, self.lags)
        own = partial(_of_equation, statistic, column)
        refitted = Refitted(self._spec, model._specify, designs, own, len(STATISTICS))
        return Bootstrap(null, refitted, 100 * null.levels.size, SIGNS._replace(default_reps=499))

    def _dynamics(self, ahead: Sample | None = None) -> Dynamics:
        spec, rows, codes, ahead = self._spec, self._rows, self._codes, ahead or self._spec.sample
        terms = bool(ahead.deterministic_columns or ahead.fixed_names)
        recursion = self._own_recursion if ahead is spec.sample else self._recursion(ahead)
        return Dynamics(
            recursion, self._shock_law, ahead, spec.names, rows,
            fitted=spec.levels[rows] - self._resid,
            regimes={name: codes == code for code, name in enumerate(self._regime_names)},
            drifts=spec.trend == "ct" or bool(spec.conditional and ahead.exog_names) or terms,
            shock_factors=self._shock_factors,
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

    def _with_shocks(self, draw: Draw, rng: np.random.Generator) -> tuple[Draw, Shocks]:
        """The `draw`, and errors as another sample might have estimated them."""
        return draw, self._shock_law.resampled(rng)

    def _drawn(self, rng: np.random.Generator, steps: int = 0, draws: Draws | None = None) -> Self:
        """A fit drawn from those that the data allow. It explodes within the sample's length, or
        so many `steps`, only if this one does."""
        draw, shocks = self._with_shocks((draws or self._draws).draw(rng), rng)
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
