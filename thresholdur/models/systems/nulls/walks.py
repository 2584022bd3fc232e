"""Samples of a linear VAR with unit roots, whose own series set the regime."""

import numpy as np

from ...._types import FloatArray
from ....dynamics.rebuilding import rebuilt_system
from ....estimation.equilibrium import relations
from ....estimation.least_squares import residuals_on
from ....estimation.terms import from_first_value, shifted, trend_basis
from ....resampling.null_models import WildSystem
from ....resampling.replications import Bootstrap
from ..specs.var import AutoregressionRegimes
from .regimes import RegimeTest

# Above the 1% points of Johansen's largest-root statistic, which grow by about six a unit root.
_DECISIVE, _PER_ROOT = 12.0, 7.0


def _stationary_relations(spec: AutoregressionRegimes, lags: int, rows: slice) -> FloatArray:
    """The combinations of the series that are stationary beyond doubt, as columns; never all.
    Rows are divided by their volatility, or a few years would decide."""
    size, sqrt_weights = len(spec.names), spec.steady_sqrt_weights(spec.linear_designs(lags, rows))
    columns = spec.kernel_columns(spec.levels, lags, rows)
    terms, changes = dict(columns[:-size]), [values for _, values in columns[-size:]]
    levels, others = [terms.pop(name) for name in spec.level_names], [*terms.values()]
    found = relations(others + levels + changes, size, sqrt_weights)
    ratios = len(sqrt_weights) * np.log1p(found.strengths**2)
    decisive = ratios > _DECISIVE + _PER_ROOT * np.arange(size, 0, -1)
    return found.vectors[:, : int(np.r_[decisive[:-1], False].argmin())]


def walk_bootstrap(test: RegimeTest, spec: AutoregressionRegimes, lags: int) -> Bootstrap:
    """A bootstrap of rebuilt series, with constant drift and each possible unit root imposed."""
    rows = spec.rows(lags)
    vectors, given = _stationary_relations(spec, lags, rows), spec.given_terms(rows)
    gaps: FloatArray = shifted(from_first_value(spec.levels, spec.trend), 1, rows) @ vectors
    if spec.trend == "ct":
        del given["trend"]
        gaps = residuals_on(trend_basis("ct", len(gaps)).T, gaps)
    columns = spec.lagged_changes(spec.levels, lags, rows)
    columns += [(f"gap.{j}", gap) for j, gap in enumerate(gaps.T)] + [*given.items()]
    system = WildSystem.of(spec.equations(columns, rows), weighted=True)
    problem = spec.problem(lags, rows)

    def statistic(levels: FloatArray) -> FloatArray:
        keys = [spec.own_keys(levels, delay, rows) for delay in spec.rule.delays]
        columns = [values for _, values in spec.kernel_columns(levels, lags, rows)]
        return test.statistic(columns, problem._replace(keys=keys).as_search().keys)

    return test.bootstrap(rebuilt_system(system, spec.levels, rows, lags, vectors), statistic)
