"""The t-ratios of a model's roots under a unit root, where no test of the family draws them."""

from collections.abc import Callable
from functools import partial

from .._types import FloatArray, IndexArray
from ..data.sample import Sample
from ..dynamics.rebuilding import Refitted, rebuilt_system
from ..estimation.estimates import Structure
from ..estimation.influence import RobustFit
from ..estimation.least_squares import Design
from ..estimation.specs.base import Specification
from ..estimation.specs.gap import GapRegression
from ..estimation.terms import change, from_first_value
from ..estimation.volatility import without_pattern
from ..resampling.gaps import unit_root_samples
from ..resampling.innovations import SIGNS
from ..resampling.null_models import Compiled, NullModel, WildSystem
from ..resampling.replications import FLOAT_WORK, Bootstrap
from ..stattests.dickey_fuller import t_ratios

REFITS = 199


def walks_like(spec: Specification, levels: FloatArray, lags: int) -> NullModel:
    """Wild samples of an autoregression in the changes of `levels`, which are (dates, series).
    They drift only if the model has a trend."""
    size = levels.shape[1]
    order, levels = spec.null_order(lags, size), without_pattern(levels, spec.sample.season_columns)
    rows = slice(order + 1, len(levels))
    columns = [("", x) for j in range(1, order + 1) for x in change(levels, j, rows).T]
    columns += [("drift", 1.0)] if spec.trend == "ct" else []
    weights = spec.sample.sqrt_weights(rows)
    designs = [Design.of(columns, changes, weights) for changes in change(levels, 0, rows).T]
    return rebuilt_system(WildSystem.of(designs, weighted=True), levels, rows, order)


def linear_ratios(spec: Specification, lags: int) -> Bootstrap:
    """The Dickey-Fuller ratio of one series, without regimes."""
    y, weights = spec.sample.endog, spec.sample.sqrt_weights()
    null = walks_like(spec, from_first_value(y, spec.trend)[:, None], lags)

    def ratios(paths: FloatArray) -> FloatArray:
        return t_ratios(paths[:, :, 0], lags, spec.trend, weights)

    return Bootstrap(null, ratios, FLOAT_WORK * len(y), SIGNS._replace(default_reps=999))


def linear_gap_ratios(spec: GapRegression, lags: int) -> Bootstrap:
    """The Dickey-Fuller ratio of a gap, whose first step each sample repeats."""
    ratios = partial(t_ratios, lags=lags, sqrt_weights=spec.sample.sqrt_weights())
    return Bootstrap(Compiled(unit_root_samples(spec, lags)), ratios, FLOAT_WORK * spec.sample.nobs)


def _ratios_at(places: IndexArray, designs: list[Design]) -> FloatArray:
    fit = RobustFit.of(designs)
    return (fit.params / fit.classical_errors)[places]


def refitted_walks(
    spec: Specification, structure: Structure, specify: Callable[[Sample], Specification],
    designs: Callable[[Specification], list[Design]], places: IndexArray,
) -> Bootstrap:  # fmt: skip
    """A system's series all become walks. One series keeps its equilibrium, and its gap does."""
    levels = spec.levels.reshape(spec.sample.nobs, -1)
    walking = levels if levels.shape[1] > 1 else spec.reverting(structure).series
    statistic = partial(_ratios_at, places)
    ratios = Refitted(spec, specify, designs, statistic, len(places), levels - walking)
    null, work = walks_like(spec, walking, structure.lags), 100 * levels.size
    return Bootstrap(null, ratios, work, SIGNS._replace(default_reps=REFITS))
