"""What the results of the three conditional root models share."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from .. import _options, _plotting
from .._arrays import FloatArray
from .._tables import Table
from ..base.results import Results
from ..base.summary import Facts, frame_table
from .mixture import BOUNDARIES

REGIMES = ("unit_root", "mean_reverting")


def quantile_residuals(prior: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
    """The normal quantile of a two-regime mixture's distribution function, from each regime's
    standardised error. Each tail is taken in logs, so that outliers stay finite."""
    with np.errstate(divide="ignore"):
        weights = np.log1p(-prior), np.log(prior)
    low, high = (
        np.logaddexp(
            weights[0] + special.log_ndtr(side * first),
            weights[1] + special.log_ndtr(side * second),
        )
        for side in (1, -1)
    )
    return np.where(low < high, 1, -1) * special.ndtri_exp(np.minimum(low, high))


class MixtureResults(Results):
    """Results of a model with a latent mean-reverting regime."""

    _robust_cov_type = "sandwich"

    @cached_property
    def _observed(self) -> FloatArray:
        """By row: the log density, the regime's two probabilities and the model's own column."""
        return self.model._own_objective(self._structure).observe(self.params)[0]

    @cached_property
    def llf(self) -> float:
        """The log-likelihood, including its constant."""
        return float(self._observed[:, 0].sum())

    @property
    def llf_obs(self) -> Any:
        """The log-likelihood of each observation."""
        return self._label_rows(self._observed[:, 0].copy())

    @property
    def mle_retvals(self) -> dict[str, Any]:
        """``converged``, ``iterations``, ``starts``, ``method``, and ``boundary``: None, "step",
        "linear", "unit root", "bound" or "flat"."""
        return dict(self._structure["mle_retvals"])

    @property
    def predicted_probabilities(self) -> Any:
        """Of the mean-reverting regime, given the past."""
        return self._label_rows(self._observed[:, 1].copy(), "predicted")

    @property
    def smoothed_probabilities(self) -> Any:
        """Of the mean-reverting regime, given that period's value too. Except in ACRGarch, later
        values add nothing."""
        return self._label_rows(self._observed[:, 2].copy(), "smoothed")

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return REGIMES

    @property
    def _codes(self) -> Any:
        return (self._observed[:, 2] > 0.5).astype(np.intp)

    @property
    def regimes(self) -> Any:
        """The more probable regime of each row: "unit_root" or "mean_reverting"."""
        return self._label_rows(np.array(REGIMES)[self._codes], "regime")

    @property
    def quantile_resid(self) -> Any:
        """Residuals that are standard normal if the model is right; diagnostics use these."""
        return self._label_rows(self._diagnostic_resid())

    def epochs(self, cutoff: float = 0.5) -> pd.DataFrame:
        """
        The runs in which the smoothed probability of mean reversion exceeds `cutoff`.

        Returns
        -------
        DataFrame
            The ``start``, ``end``, ``length`` and ``peak`` probability of each.
        """
        smoothed = self._observed[:, 2]
        inside = np.r_[0, smoothed > _options.number(cutoff, "cutoff", 0, 1), 0]
        starts, stops = np.flatnonzero(np.diff(inside)).reshape(-1, 2).T
        labels = self.model._index[self._rows]
        peaks = np.array([smoothed[a:b].max() for a, b in zip(starts, stops, strict=True)])
        columns = {"start": labels[starts], "end": labels[stops - 1], "length": stops - starts}
        return pd.DataFrame({**columns, "peak": peaks})

    def compare_lr_test(self, restricted: Any) -> tuple[float, float, int]:
        """
        The likelihood-ratio test against a nested model that still has both regimes.

        The chi-square law holds for a fixed root, dropped covariates or dropped lags. It does
        not hold for a random walk or a linear model, and is conservative for memory.

        Parameters
        ----------
        restricted : results
            Of the same kind of model, on the same rows.

        Returns
        -------
        statistic : float
        pvalue : float
        df : int
        """
        if type(getattr(restricted, "model", None)) is not type(self.model):
            raise ValueError(
                f"restricted must be a fitted {type(self.model).__name__}. Against a random walk "
                "or a linear model the chi-square law fails; use test_unit_root or test_linearity."
            )
        if not np.array_equal(self._levels()[self._rows], restricted._levels()[restricted._rows]):
            raise ValueError("The two models explain different rows; fit both to the same ones.")
        df, statistic = len(self.params) - len(restricted.params), 2 * (self.llf - restricted.llf)
        forms = {(getattr(r.model, "power", None), r.model.trend) for r in (self, restricted)}
        if df < 1 or statistic < -1e-6 or len(forms) > 1:
            raise ValueError(
                "restricted must be nested in this model: the same trend and power, and fewer "
                "parameters."
            )
        return max(statistic, 0.0), float(stats.chi2.sf(statistic, df)), df

    def _fit_options(self) -> dict[str, Any]:
        return {"cov_type": self.cov_type}

    def _refit(self, sample: Any) -> Any:
        return self.model._on(sample, **self._chosen_options())._fit_quietly(self.params)

    def _pull(self) -> FloatArray:
        """What mean reversion would add to each row's change, as (rows, series)."""
        raise NotImplementedError

    def _regime_errors(self) -> tuple[FloatArray, FloatArray]:
        """Each row's error if it had a unit root, and if it reverted."""
        pull = self._pull()
        walk_error = self._resid.reshape(pull.shape) + self._observed[:, [1]] * pull
        return walk_error, walk_error - pull

    def _diagnostic_resid(self) -> FloatArray:
        sigma = np.sqrt(np.diag(self._shock_cov()))
        errors = (error / sigma for error in self._regime_errors())
        return quantile_residuals(self._observed[:, [1]], *errors).reshape(self._resid.shape)

    def _shock_pool(self, rng: np.random.Generator) -> FloatArray:
        """The errors under regimes drawn from their smoothed probabilities."""
        reverted = rng.random((self.nobs, 1)) < self._observed[:, [2]]
        errors = np.where(reverted, *self._regime_errors()[::-1])
        return errors - errors.mean(axis=0)

    def plot_probabilities(self, fig: Any = None) -> Any:
        """Plot the series, and below it the probabilities of the mean-reverting regime."""
        series, ax = _plotting.panels(fig, 2)
        self.plot_regimes(series)
        times = self._times[self._rows]
        ax.vlines(times, 0, self._observed[:, 2], color=_plotting.SKY, label="Smoothed")
        ax.plot(times, self._observed[:, 1], color=_plotting.INK, linewidth=0.9, label="Predicted")
        ax.set(ylabel="P(mean reversion)", ylim=(0, 1.02))
        _plotting.legend(ax)
        return ax.figure

    def _caveats(self) -> list[str]:
        outcome, caveats = self._structure["mle_retvals"], []
        if not outcome["converged"]:
            caveats.append(
                f"The fit did not converge in {outcome['iterations']} iterations; raise maxiter."
            )
        if outcome["boundary"]:
            names = np.array(self._estimates.names)[np.isnan(np.diag(self.cov_params_default))]
            caveats.append(BOUNDARIES[outcome["boundary"]].format(names=", ".join(names)))
        return caveats

    def _facts(self) -> Facts:
        return [*super()._facts(), ("Converged", "yes" if self.mle_retvals["converged"] else "no")]

    def _tables(self) -> list[Table]:
        share = self._observed[:, 1].mean()
        columns = {
            "mean probability": [1 - share, share],
            "obs": np.bincount(self._codes, minlength=2),
        }
        return [frame_table(pd.DataFrame(columns, REGIMES), "Regime")]

    def _notes(self) -> list[str]:
        return self._caveats()
