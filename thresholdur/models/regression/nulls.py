"""Tests for one more regime, by bootstraps that hold the regressors and the null's thresholds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._types import FloatArray, IndexArray
from ...estimation.least_squares import least_squares, residuals_on, weigh
from ...estimation.long_run import autocovariances, innovations_of, persistent_sieve
from ...estimation.partitions import Partitions
from ...estimation.splits import Splits
from ...resampling.calibration import calibrate, strictest
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.innovations import Multipliers
from ...resampling.null_models import FixedRegressors
from ...resampling.replications import FLOAT_WORK, Bootstrap
from ...resampling.runner import Run
from .break_spec import BreakSpec
from .common_shocks import shares_loadings, without_factors
from .panel_spec import PanelSpec
from .search import RegimeSearch
from .terms import Regimes

_LARGEST_ROOT, _LONGEST_MEMORY = 0.97, 200
_SLOW_PER_CUT = 2  # what a searched cut adds to the bias of the errors' root, in regressors


class GroupSigns(NamedTuple):
    """Errors that are the residuals, with one sign for all the rows of a group."""

    resid: FloatArray
    groups: IndexArray

    @property
    def shape(self) -> tuple[int, ...]:
        return (int(self.groups.max()) + 1,)

    def simulate(self, multipliers: Multipliers) -> FloatArray:
        errors = multipliers.unpacked()[self.groups]
        errors *= self.resid[:, None]
        return errors


def _work(splits: Splits) -> float:
    nobs, count = splits.basis.shape
    return nobs * (FLOAT_WORK + count / 4 + splits.switching.shape[1] ** 2 / 2)


def _sandwich_factors(splits: Splits, groups: IndexArray | None) -> FloatArray:
    if groups is not None and groups.max() < splits.switching.shape[1] + 2:
        raise ValueError(
            f"{groups.max() + 1} clusters are too few to test {splits.switching.shape[1]} terms."
        )
    return splits.factors(splits.variances(groups), float(np.mean(splits.resid**2)))[0]


def score_bootstrap(splits: Splits, groups: IndexArray | None) -> tuple[float, Bootstrap]:
    """The sup-LM with independent rows or `groups`, and its law. Signs leave the sandwich as it is.
    Rows take theirs in the order of the keys, so that their own order decides nothing."""
    factors = _sandwich_factors(splits, groups)
    null = GroupSigns(splits.resid, splits.line.ranks if groups is None else groups)

    def statistic(errors: FloatArray) -> FloatArray:  # a unit's sign keeps them within the unit
        return splits.largest(residuals_on(splits.basis, errors), factors)[0]

    return float(splits.forms(factors).max()), Bootstrap(null, statistic, _work(splits))


def score_test(
    hypotheses: Hypotheses, splits: Splits, groups: IndexArray | None, run: Run
) -> HypothesisTest:
    return calibrate(hypotheses, *score_bootstrap(splits, groups), run)


def panel_test(hypotheses: Hypotheses, spec: PanelSpec, splits: Splits, run: Run) -> HypothesisTest:
    """The sup-score by unit. If common shocks hit the units unequally, it must also reject once
    those are taken out."""
    statistic, plain = score_bootstrap(splits, spec.unit)
    netted = without_factors(spec, splits) if shares_loadings(spec, splits.resid) else None
    if netted is None or not len(netted.places):
        return calibrate(hypotheses, statistic, plain, run)
    draws, (other, bootstrap) = plain.draws(run), score_bootstrap(netted, spec.unit)
    scaled = bootstrap.draws(run._replace(reps=len(draws))) * (statistic / other)
    schemes = {"as fitted": draws, "net of common shocks": scaled}
    details = {f"p-value, {name}": hypotheses.pvalue(statistic, d) for name, d in schemes.items()}
    return hypotheses.against_draws(statistic, strictest([draws, scaled]), run.method, details)


@dataclass(frozen=True)
class ScoreVariance:
    """The variance of a score, if the errors are an AR(1) and the regressors have this `memory`.

    A statistic over it depends little on the errors' persistence, which a bootstrap cannot know.
    """

    memory: FloatArray  # their autocorrelations, from lag zero

    @classmethod
    def of(cls, splits: Splits) -> ScoreVariance:
        added = splits.added(len(splits.places) // 2)
        covariances = autocovariances(added, min(len(added) // 2, _LONGEST_MEMORY)).sum(axis=1)
        return cls(covariances / covariances[0])

    def __call__(self, resid: FloatArray) -> FloatArray:
        variance, first = autocovariances(resid, 1)
        root = np.clip(first / variance, -_LARGEST_ROOT, _LARGEST_ROOT)
        return variance * np.maximum(2 * np.polyval(self.memory[::-1], root) - 1, 0.02)


def _serial_errors(
    searcher: RegimeSearch, splits: Splits, fits: Sequence[Regimes]
) -> FixedRegressors:
    """Wild errors with the autoregression of the null's residuals, which is the first of `fits`.

    That of a larger fit would be least persistent just when the statistic is large. But neglected
    breaks pass for persistence, so one that is decisively better takes its place.
    """
    spec, fit, sqrt_weights = searcher.spec, fits[0], searcher.linear.sqrt_weights
    if isinstance(spec, BreakSpec):
        fit = fits[int(np.argmin(spec.criteria([*fits], searcher.rows)["estimate"]))]
    own = least_squares(spec.design_at(fit)).resid
    coefs = persistent_sieve(own, _SLOW_PER_CUT * (fit.count - 1))[0]
    resid = splits.resid if sqrt_weights is None else splits.resid / sqrt_weights
    return FixedRegressors(innovations_of(coefs, resid), None, coefs)


def _serial_test(
    hypotheses: Hypotheses, statistic: float, studentised: Callable[[FloatArray], FloatArray],
    searcher: RegimeSearch, splits: Splits, fits: Sequence[Regimes], work: float, run: Run,
) -> HypothesisTest:  # fmt: skip
    sqrt_weights = searcher.linear.sqrt_weights

    def repeated(errors: FloatArray) -> FloatArray:
        return studentised(splits.remove_fit(weigh(errors, sqrt_weights)))

    bootstrap = Bootstrap(_serial_errors(searcher, splits, fits), repeated, work)
    ranked = float(studentised(splits.resid[:, None])[0])
    return calibrate(hypotheses, statistic, bootstrap, run, ranked=ranked)


def serial_test(
    hypotheses: Hypotheses, searcher: RegimeSearch, splits: Splits, held: Regimes, robust: bool,
    run: Run,
) -> HypothesisTest:  # fmt: skip
    """The sup-LM in a time series if `robust`, and otherwise Bai and Perron's F."""
    factors = _sandwich_factors(splits, None) if robust else splits.classical[0]
    variance, statistic = ScoreVariance.of(splits), float(splits.forms(factors).max())
    if not robust:
        added = splits.switching.shape[1]
        df, breaks = searcher.nobs - splits.basis.shape[1] - added, added / searcher.size
        statistic *= df / breaks / (splits.resid @ splits.resid - statistic)

    def studentised(errors: FloatArray) -> FloatArray:
        forms, chosen = splits.largest(errors, factors)
        return forms / variance(splits.after(errors, chosen))

    if (given := searcher.spec.given) is not None and held.count == 1:
        larger = searcher.checked(given)
    else:
        larger = searcher.at([*searcher.places(held), splits.places[splits.gains.argmax()]])
    null = searcher, splits, [held, larger]
    return _serial_test(hypotheses, statistic, studentised, *null, 3 * _work(splits), run)


def _largest_mean_gain(
    partitions: Partitions, variance: ScoreVariance, counts: Sequence[int], errors: FloatArray
) -> FloatArray:
    gains, edges = partitions.best(errors)
    left = (partitions.residuals(errors, edges[count - 1]) for count in counts)
    return np.max(
        [gains[k - 1] / (k - 1) / variance(own) for k, own in zip(counts, left, strict=True)],
        axis=0,
    )


def breaks_test(
    hypotheses: Hypotheses, searcher: RegimeSearch, fits: Sequence[Regimes], run: Run
) -> HypothesisTest:
    """No break against the largest F of these `fits`. In the bootstrap, for the data and the
    samples alike, common terms keep their coefficients under the null."""
    spec, splits = searcher.spec, searcher.further(Regimes(lags=searcher.lags))
    null_ssr, counts = float(splits.resid @ splits.resid), [fit.count for fit in fits]
    solved = [least_squares(spec.design_at(fit)) for fit in fits]
    statistic = max(
        own.df_resid / (count - 1) * (null_ssr / own.ssr - 1)
        for count, own in zip(counts, solved, strict=True)
    )
    partitions = searcher.partitions(max(counts))
    studentised = partial(_largest_mean_gain, partitions, ScoreVariance.of(splits), counts)
    work = partitions.pairs * (searcher.size**2 + max(counts)) / 4 + 3 * len(counts) * _work(splits)
    null = searcher, splits, [Regimes(lags=searcher.lags), *fits]
    return _serial_test(hypotheses, statistic, studentised, *null, work, run)


def candidates(searcher: RegimeSearch, held: Regimes) -> Splits:
    """Those for one more regime than are `held`; or beside the linear fit, all that are given."""
    spec = searcher.spec
    if spec.given is None or held.count > 1:
        splits = searcher.further(held)
    else:
        splits = searcher.given_splits(spec.at(spec.given, searcher.lags, searcher.rows))
    if not len(splits.places):
        raise ValueError(f"There is no room for {held.count + 1} regimes. Lower trim.")
    return splits
