"""Generalised impulse responses and variance decompositions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._arrays import FloatArray
from ..inference.runner import Runner, check_reps, generator
from .forecasting import check_size
from .prediction import by_series

_BAND_PATHS = 300


@dataclass(frozen=True)
class _Experiment:
    """A shock, and the periods in which it may hit."""

    steps: int
    shock: float
    regime: str | None
    impulse: int
    orthogonal: bool

    def impact(self, cov: FloatArray) -> FloatArray:
        """The shock, with what it implies for the other series."""
        column = (np.linalg.cholesky(cov) if self.orthogonal else cov)[:, self.impulse]
        return self.shock * column / column[self.impulse]

    def response(self, results: Any, paths: int, rng: np.random.Generator) -> FloatArray:
        """Shocked minus unshocked paths from observed histories, with the same random numbers."""
        starts = np.arange(results._rows.start, results._rows.stop)
        if self.regime is not None:
            starts = starts[results._codes == results._regime_names.index(self.regime)]
        if not len(starts):
            raise ValueError(f"No period of the sample is in the regime {self.regime!r}.")
        # Regressors are known only within the sample, so late histories are left out if possible.
        early = starts[starts + self.steps < results._rows.stop]
        if results.model._drifts and 2 * len(early) >= len(starts):
            starts = early
        starts = np.resize(rng.permutation(starts), paths)
        shocks = results._shocks("resample", paths, self.steps + 1, rng)
        recursion, uniforms = results._recursion(results.model), rng.random(shocks.shape[:2])
        return results._response(
            recursion, starts, shocks, uniforms, self.impact(results._shock_cov())
        )


@dataclass(frozen=True)
class _Bands:
    """Responses of the model fitted again to samples drawn from itself."""

    results: Any
    experiment: _Experiment

    def __call__(self, rng: np.random.Generator, reps: int) -> FloatArray:
        results, rows = self.results, self.results._rows
        recursion, levels = results._recursion(results.model), np.array(results._levels())
        out = np.full((reps, self.experiment.steps + 1, len(results._equation_names())), np.nan)
        for rep in range(reps):
            try:
                path = results._draw_path(recursion, rows.start, results.nobs, "resample", rng)
                levels[rows] = path.reshape(levels[rows].shape)
                refit = results._refit(results._sample_with(levels.copy()))
                out[rep] = self.experiment.response(refit, _BAND_PATHS, rng)
            except ValueError:
                continue  # stays NaN, and the runner draws again
        return out


class Responses:
    """Mixin of results."""

    def _response(
        self, recursion: Any, starts: Any, shocks: Any, uniforms: Any, impact: Any
    ) -> FloatArray:
        baseline = recursion.paths(starts, shocks, uniforms, known=1)
        shocks[:, 0] += impact
        return (recursion.paths(starts, shocks, uniforms, known=1) - baseline).mean(axis=0)

    def _sample_with(self: Any, levels: FloatArray) -> Any:
        """The sample with other values of the series that the model explains."""
        return replace(self.model._sample, endog=levels)

    def _refit(self: Any, sample: Any) -> Any:
        """Unwrapped results of this specification, at this lag order, on `sample`."""
        return self.model._on(sample, **self._chosen_options())._fit_quietly()

    def _experiment(
        self: Any, steps: Any, shock: Any, regime: Any, impulse: Any, orthogonal: Any
    ) -> _Experiment:
        names = self._equation_names()
        if impulse is not None and impulse not in names:
            raise ValueError(f"impulse must be one of {names}; got {impulse!r}.")
        return _Experiment(
            _options.integer(steps, "steps", 0, _options.MAX_STEPS),
            _options.number(shock, "shock"),
            None if regime is None else _options.choice(regime, "regime", self._regime_names),
            0 if impulse is None else names.index(impulse),
            _options.flag(orthogonal, "orthogonal"),
        )

    def irf(
        self: Any,
        steps: int = 10,
        shock: float = 1.0,
        regime: str | None = None,
        *,
        impulse: str | None = None,
        orthogonal: bool = False,
        alpha: float = 0.05,
        reps: int = 199,
        paths: int = 5000,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.DataFrame:
        """
        The generalised impulse response of the level: the mean difference between simulated
        paths with and without a shock, over the sample's histories.

        Parameters
        ----------
        steps : int
            The last horizon; horizon 0 is the impact.
        shock : float
            Its sign and size, in the units of the series. In a nonlinear model the response is
            not proportional to it. For ACRGarch the response is that of the variance, and the
            shock is in standard deviations.
        regime : str, optional
            Use only histories in this regime when the shock hits.
        impulse : str, optional
            In a system, the series that is shocked; by default the first.
        orthogonal : bool
            In a system, move the other series on impact by a Cholesky factor, and not by their
            expectation given the shock.
        alpha : float
            One minus the level of the bands.
        reps : int
            Bootstrap samples for the percentile bands, each fitted and searched afresh. With 0
            there are no bands.
        paths : int
            Simulated paths behind the response.
        rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        DataFrame
            ``response``, ``lower`` and ``upper`` by horizon; in a system, for each series.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
        >>> results.irf(8, shock=-2.0, regime="below").loc[0].round(6).tolist()
        [-2.0, -2.0, -2.0]
        """
        experiment = self._experiment(steps, shock, regime, impulse, orthogonal)
        tail, count = (
            _options.number(alpha, "alpha", 0, 1) / 2,
            0 if reps == 0 else check_reps(reps),
        )
        size = (steps + 1) * len(self._equation_names())
        runner = Runner.from_options(rng, n_jobs, progress, prefer="processes")
        seeded = generator(np.random.SeedSequence(runner.seed))
        columns = {"response": experiment.response(self, check_size(paths, size, "paths"), seeded)}
        if count:
            work = 1000 * (self.nobs + _BAND_PATHS * size // 100)
            draws = runner.draws(_Bands(self, experiment), check_size(count, size), work)
            columns["lower"], columns["upper"] = np.quantile(draws, [tail, 1 - tail], axis=0)
        horizons = pd.RangeIndex(steps + 1, name="horizon")
        return by_series(
            np.stack(list(columns.values()), -1), horizons, self._equation_names(), list(columns)
        )


class VarianceDecomposition:
    """Mixin of the results of a system."""

    def fevd(
        self: Any,
        steps: int = 10,
        regime: str | None = None,
        *,
        orthogonal: bool = True,
        paths: int = 5000,
        rng: Any = 0,
    ) -> pd.DataFrame:
        """
        The share of each series' forecast error variance that is due to each shock.

        Shares are of the cumulated squared responses to shocks of plus and minus one standard
        deviation. For a linear system and orthogonal shocks that is the usual decomposition.

        Parameters
        ----------
        steps, regime, orthogonal, paths, rng
            As in :meth:`irf`.

        Returns
        -------
        DataFrame
            By horizon, with columns (series, shock).

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.AsymmetricECM.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.fevd(8)["tbilrate"].loc[0].round(6).tolist()
        [1.0, 0.0]
        """
        names, cov, rng = self._equation_names(), self._shock_cov(), generator(rng)
        sizes = np.diag(np.linalg.cholesky(cov)) if orthogonal else np.sqrt(np.diag(cov))
        squares = []
        for name, size in zip(names, sizes, strict=True):
            both = [
                self._experiment(steps, sign * size, regime, name, orthogonal) for sign in (1, -1)
            ]
            count = check_size(paths, (steps + 1) * len(names), "paths")
            squares.append(sum(experiment.response(self, count, rng) ** 2 for experiment in both))
        variances = np.stack(squares, axis=-1).cumsum(axis=0)
        horizons = pd.RangeIndex(steps + 1, name="horizon")
        return by_series(variances / variances.sum(axis=-1, keepdims=True), horizons, names, names)
