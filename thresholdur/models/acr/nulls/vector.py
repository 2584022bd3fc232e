"""The linear systems that VectorACR nests, and likelihood ratios on samples from them."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...._types import FloatArray
from ....dynamics.rebuilding import rebuilt_system
from ....estimation.criteria import residual_llf
from ....resampling.null_models import WildSystem
from ....resampling.replications import Bootstrap, each_sample
from ..mixture import twice_the_gain
from ..specs.vector import VectorRoot


def with_linear_vector(spec: VectorRoot, lags: int) -> VectorRoot:
    """The model with its vector held at Johansen's (1988) first, unless it is given.

    A free vector lets the mixture trade the equilibrium for a combination that picks out the
    largest shocks, and the test then rejects too often on volatile data.
    """
    return replace(spec, coint_vector=spec.linear_vector(lags))


def linear_llf(spec: VectorRoot, lags: int, walk: bool) -> float:
    """The log-likelihood of the VAR in differences (`walk`), or the VECM with the given vector."""
    changes, levels = spec.partialled(lags)
    if not walk:
        gap = levels @ np.asarray(spec.coint_vector)
        changes = changes - np.outer(gap, gap @ changes) / (gap @ gap)
    return residual_llf(changes, None)


def likelihood_ratio(spec: VectorRoot, lags: int, walk: bool) -> float:
    return twice_the_gain(spec.likelihood(lags, spec.rows(lags))[0], linear_llf(spec, lags, walk))


def rebuilt_ratios(spec: VectorRoot, lags: int, work: float) -> Bootstrap:
    """Likelihood ratios on wild samples of a VAR in differences."""
    order = spec.null_order(lags, len(spec.names))
    system = WildSystem.of(spec.linear_designs(spec.new_structure(order)), weighted=True)
    null = rebuilt_system(system, spec.levels, spec.rows(order), order)

    def ratio(levels: FloatArray) -> float:
        sample = replace(spec, sample=spec.with_levels(levels), analytic=True)
        # The other criteria would cost each sample a fit at every order.
        chosen = sample.chosen_lags() if spec.order == "maic" else lags
        return likelihood_ratio(sample, chosen, walk=True)

    return Bootstrap(null, partial(each_sample, ratio), work)


def fixed_ratios(spec: VectorRoot, lags: int, work: float) -> Bootstrap:
    """Likelihood ratios of linearity on wild changes, with the regressors as observed."""
    designs = spec.linear_designs(spec.new_structure(lags), np.asarray(spec.coint_vector))

    def ratio(response: FloatArray) -> float:
        return likelihood_ratio(replace(spec, response=response, analytic=True), lags, walk=False)

    return Bootstrap(WildSystem.of(designs, weighted=True), partial(each_sample, ratio), work)
