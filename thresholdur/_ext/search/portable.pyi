from collections.abc import Sequence

from ..._types import FloatArray, IndexArray
from .plan import Equations, LagRule, NullSeries, NullSystem, Plan, Weights

def replicate_autoregression(plan: Plan, null: NullSeries, weights: Weights) -> FloatArray: ...
def refit_windows(
    plan: Plan,
    rows: FloatArray,
    keys: FloatArray,
    length: int,
    centre: bool,
    sqrt_weights: FloatArray | None = None,
) -> FloatArray: ...
def replicate_gaps(
    plan: Plan,
    null: NullSystem,
    weights: Weights,
    equations: Equations | None = None,
    breaks: FloatArray | None = None,
) -> FloatArray: ...
def search_samples(
    plan: Plan,
    columns: Sequence[FloatArray],
    keys: FloatArray,
    sqrt_weights: FloatArray | None = None,
    taken: IndexArray | None = None,
) -> FloatArray: ...
def series_paths(null: NullSeries, weights: Weights) -> FloatArray: ...
def gap_paths(
    null: NullSystem, weights: Weights, breaks: FloatArray | None = None
) -> FloatArray: ...
def system_paths(null: NullSystem, weights: Weights) -> FloatArray: ...
def choose_lags(rule: LagRule, paths: FloatArray) -> IndexArray: ...
def dickey_fuller(
    paths: FloatArray, lags: int, terms: FloatArray, sqrt_weights: FloatArray
) -> FloatArray: ...
