"""The other fits that the data allow: at another threshold, date, transition or first step."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from .._types import FloatArray, IndexArray
from .estimates import Estimates, Structure
from .influence import RobustFit
from .plausible_roots import RootedFit
from .specs.base import Specification

SET_ALPHA = 0.2  # all of the 80% confidence set counts in full, as Hansen (2000) advises
ALLOWED = 4.497  # the critical likelihood ratio of that set
HOPELESS = 12.0  # a fit with a higher ratio moves no 99% interval
_FIRST_STEPS = 24  # draws, from which the effect of a first step's error is measured
_WITHIN, _BEYOND = 20, 8  # the most fits that are tried in the set, and outside it


class Rival(NamedTuple):
    """A fit that the data allow, with NaN for any coefficient on which it is silent. Its `penalty`
    is the part of the squared critical value that its worse fit uses up."""

    params: FloatArray
    errors: FloatArray
    penalty: float = 0.0


class Candidate(NamedTuple):
    """A structure, its likelihood ratio against the estimate, and how many others it stands for."""

    structure: Structure
    ratio: float
    weight: float = 1.0

    @property
    def penalty(self) -> float:
        return max(self.ratio - ALLOWED, 0.0)


def thinned(ratios: FloatArray) -> tuple[IndexArray, FloatArray]:
    """An even selection among the places that are not hopeless, and how many each stands for."""
    places, counts = [], []
    beyond = (ratios > ALLOWED) & (ratios <= HOPELESS)
    for wanted, most in ((ratios <= ALLOWED, _WITHIN), (beyond, _BEYOND)):
        own = np.flatnonzero(wanted)
        chosen = own[np.linspace(0, len(own) - 1, min(most, len(own))).round().astype(int)]
        places.append(chosen)
        counts.append(np.full(len(chosen), len(own) / max(len(chosen), 1)))
    return np.concatenate(places), np.concatenate(counts)


def scaled_ratios(criteria: FloatArray, least: float, limit: float) -> FloatArray:
    """Likelihood ratios on the scale of Hansen's law, where `limit` is the largest criterion of
    the confidence set. So they allow for whatever the bootstrap behind that limit does."""
    return ALLOWED * (criteria - least) / (limit - least)


def rivals_at(
    spec: Specification, estimates: Estimates, candidates: list[Candidate]
) -> list[Rival]:
    """The fit at each candidate that leaves every regime enough rows."""
    fits = [(_fit_at(spec, estimates, own.structure), own.penalty) for own in candidates]
    return [fit._replace(penalty=penalty) for fit, penalty in fits if fit]


def first_step_rivals(
    spec: Specification, estimates: Estimates, names: Sequence[str]
) -> list[Rival]:
    """The estimates of these `names`, with any first step's error added to their own."""
    rng, structure = np.random.default_rng(0), estimates.structure
    if not names or spec.redrawn(structure, rng) is structure:
        return []
    drawn = [_fit_at(spec, estimates, spec.redrawn(structure, rng)) for _ in range(_FIRST_STEPS)]
    if not (moves := [fit.params - estimates.params for fit in drawn if fit]):
        return []
    spread = np.median(np.abs(moves), axis=0) / stats.norm.isf(0.25)
    params = np.where(np.isin(estimates.names, names), estimates.params, np.nan)
    return [Rival(params, np.hypot(np.sqrt(np.diag(estimates.cov)), spread))]


def _fit_at(spec: Specification, estimates: Estimates, structure: Structure) -> Rival | None:
    """None if the structure leaves a regime too few rows."""
    try:
        fit = RobustFit.of(spec.designs_at(structure), spec.static)
    except ValueError:
        return None
    params = spec.with_params(estimates, structure, fit.params).params
    return Rival(params, np.pad(fit.errors, (0, len(params) - len(fit.params))))


def rooted_rivals(fits: list[RootedFit], count: int, size: int) -> list[Rival]:
    """Rivals for the first `count` of `size` coefficients, which are those of a long run."""
    silent = np.full(size - count, np.nan)
    return [
        Rival(np.r_[fit.params[:count], silent], np.r_[fit.errors[:count], silent], penalty)
        for fit, penalty, _ in fits
    ]
