"""The recursions of fitted threshold regressions. `ahead` is the sample, with any future rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._types import FloatArray
from ..data.sample import Sample
from ..estimation.estimates import Estimates, Structure, ThresholdStructure
from ..estimation.least_squares import least_squares
from ..estimation.regimes import OUTSIDE, RegimeRule, transition_matrix
from ..estimation.search import regime_codes
from ..estimation.specs.autoregression import Autoregression
from ..estimation.specs.base import Specification
from ..estimation.specs.gap import GapRegression
from ..estimation.specs.threshold import ThresholdSpec
from ..estimation.terms import LEVEL, lag_names
from .recursion import Chain, Recursion, Rule


def known_rows(spec: ThresholdSpec, structure: ThresholdStructure, ahead: Sample) -> slice:
    """The rows for which an outside threshold variable is known."""
    assert ahead.threshold_var is not None
    delay = structure.delay
    stop = min(ahead.threshold_start + len(ahead.threshold_var) + delay, ahead.nobs)
    return slice(spec.sample.rows(0, delay).start, stop)


def regime_chain(
    spec: ThresholdSpec, structure: ThresholdStructure, rows: slice, ahead: Sample
) -> Chain:
    """The regimes that an outside threshold variable decides, and the transitions in `rows`."""
    known, codes = known_rows(spec, structure, ahead), np.full(ahead.nobs, -1, np.intp)
    codes[known] = regime_codes(ahead.delayed(structure.delay, known), structure.cuts)
    return Chain(codes, transition_matrix(spec.codes(structure, rows), spec.rule.count))


def own_rule(rule: RegimeRule, structure: ThresholdStructure, **settings: Any) -> Rule:
    """The regimes that a series, or its gap, sets itself."""
    return Rule(cuts=structure.cuts, key_lags=rule.key_lags(structure.delay), **settings)


def gap_regimes(
    spec: GapRegression, structure: ThresholdStructure, rows: slice, ahead: Sample, **index: Any
) -> dict[str, Any]:
    """The `chain` or `rule` of a gap's Recursion; `index` makes the gap from its series."""
    if spec.rule.count == 1:
        return {}
    if spec.outside:
        return {"chain": regime_chain(spec, structure, rows, ahead)}
    return {"rule": own_rule(spec.rule, structure, **index)}


def regime_coefficients(spec: Autoregression, estimates: Estimates, ahead: Sample) -> Recursion:
    """A recursion that has no rule for its regimes yet."""
    longer, lagged = replace(spec, sample=ahead), lag_names(estimates.lags)
    coefs, rows = spec.regime_coefs(estimates), longer.rows(estimates.lags)
    offsets = np.zeros((rows.stop, spec.rule.count))
    for name, values in longer.terms(estimates.lags, rows).items():
        if name != LEVEL and name not in lagged:
            offsets[rows] += np.multiply.outer(values, coefs[name])
    lag_coefs = np.reshape([coefs[name] for name in lagged], (-1, spec.rule.count)).T
    return Recursion(spec.sample.endog, offsets, coefs[LEVEL], lag_coefs)


def switching_recursion(spec: Autoregression, estimates: Estimates, ahead: Sample) -> Recursion:
    recursion = regime_coefficients(spec, estimates, ahead)
    if spec.rule.split_on == OUTSIDE:
        recursion.chain = regime_chain(spec, estimates.structure, spec.rows(estimates.lags), ahead)
    else:
        recursion.rule = own_rule(spec.rule, estimates.structure)
    return recursion


def gap_recursion(spec: GapRegression, estimates: Estimates, ahead: Sample) -> Recursion:
    longer, count = replace(spec, sample=ahead), spec.rule.count
    equilibrium = spec.equilibrium if ahead is spec.sample else spec.equilibrium.on(ahead)
    gap = equilibrium.gap(estimates.structure.long_run)
    rows, offsets = longer.rows(estimates.lags), np.zeros((ahead.nobs, count))
    for name, values in longer.fixed_terms(rows).items():
        offsets[rows] += np.reshape(estimates[name] * values, (-1, 1))
    return Recursion(
        gap[: spec.sample.nobs], offsets, spec.speeds(estimates),
        *spec.lag_coefs(estimates, estimates.lags),
        **gap_regimes(spec, estimates.structure, spec.rows(estimates.lags), ahead),
        observed_shift=np.repeat(ahead.endog - gap, count),
    )  # fmt: skip


def linear_forecast(
    spec: Specification, structure: Structure, ahead: Sample, steps: int
) -> FloatArray:
    """Each series' forecast by the model's linear form: the value that leaves no residual."""
    equations, longer = spec.linear_form(structure), replace(spec, sample=ahead)
    coefs = [least_squares(design).params for design in equations(spec.sample)]
    levels, first = np.array(longer.levels), spec.rows(structure.lags).start
    columns = levels.reshape(len(levels), -1)  # a view
    for position in range(spec.sample.nobs, spec.sample.nobs + steps):
        rows = (design.matrix[position - first] for design in equations(longer.with_levels(levels)))
        columns[position] -= [row[-1] - row[:-1] @ b for row, b in zip(rows, coefs, strict=True)]
    return columns[position]
