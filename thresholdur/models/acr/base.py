"""The results class that the three conditional root models build on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from ... import _options
from ..._types import FloatArray, IndexArray
from ...base.battery import Tests
from ...base.dynamic_results import DynamicResults
from ...base.inference import Roles
from ...base.outliers import with_and_without_outliers
from ...data.sample import Sample
from ...dynamics.draws import Draws
from ...dynamics.fitted import Dynamics, Shocks
from ...estimation.terms import shifted
from ...report import plots
from ...report.tables import Report, frame_table
from ...resampling.calibration import calibrate
from ...resampling.coefficients import ProfileInference
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.replications import Bootstrap
from ...stattests.diagnostics import Residuals
from .mixture import Mixture, MixtureStructure, caveats
from .profile import profile_inference
from .refits import Refits

_REGIMES = ("unit_root", "mean_reverting")
NO_THEORY = "This model has no theory of inference yet; treat standard errors as a guide."
BOOTSTRAP_REPS = 499
_PROFILE_NOTE = "P-values and intervals are those of the profile likelihood, given two regimes."


def quantile_residuals(prior: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
    """The normal quantile of a two-regime mixture's distribution function, from each regime's
    standardised error. Each tail is taken in logs, so that outliers stay finite."""
    with np.errstate(divide="ignore"):
        stay, revert = np.log1p(-prior), np.log(prior)
    low, high = (
        np.logaddexp(stay + special.log_ndtr(s * first), revert + special.log_ndtr(s * second))
        for s in (1, -1)
    )
    return np.where(low < high, 1, -1) * special.ndtri_exp(np.minimum(low, high))


def conclusion(tests: Tests, never: str, always: str, sometimes: str) -> str:
    """How often the process reverts, by the tests of a unit root and of linearity."""
    unit_root, linearity = tests.values()
    if unit_root.pvalue > SIGNIFICANCE:
        return f"Conclusion at 5%: {never}."
    return f"Conclusion at 5%: {always if linearity.pvalue > SIGNIFICANCE else sometimes}."


class MixtureResults(DynamicResults):
    """Results of a model with a latent mean-reverting regime."""

    _spec: Mixture
    _structure: MixtureStructure
    _speed_switches = False  # the regime is drawn afresh in every period
    _methods: tuple[str, ...] = ("bootstrap",)
    _linearity: Hypotheses
    _wild = True  # whether refits keep the size of each row's error
    _work_per_row = 4000  # the cost of a multi-start fit, in rows of a threshold sweep
    _regime_names = _REGIMES

    @cached_property
    def _observed(self) -> FloatArray:
        """Each row's log density, predicted and smoothed probability, and model-specific value."""
        return self._spec.objective_at(self._structure).observe(self.params)[0]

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
        return dict(self._structure.mle_retvals)

    @property
    def predicted_probabilities(self) -> Any:
        """The probability of the mean-reverting regime, given the past."""
        return self._label_rows(self._observed[:, 1].copy(), "predicted")

    @property
    def smoothed_probabilities(self) -> Any:
        """The probability of the mean-reverting regime, given the past and that period's value.
        Except in ACRGarch, later values add nothing."""
        return self._label_rows(self._observed[:, 2].copy(), "smoothed")

    @property
    def _codes(self) -> IndexArray:
        return (self._observed[:, 2] > 0.5).astype(np.intp)

    @property
    def quantile_resid(self) -> Any:
        """Residuals that are standard normal if the model is right; diagnostics use these."""
        return self._label_rows(self._residuals().values)

    def epochs(self, cutoff: float = 0.5) -> pd.DataFrame:
        """
        The runs in which the smoothed probability of mean reversion exceeds `cutoff`.

        Parameters
        ----------
        cutoff : float
            A probability.

        Returns
        -------
        DataFrame
            The ``start``, ``end``, ``length`` and ``peak`` probability of each.
        """
        smoothed = self._observed[:, 2]
        inside = np.r_[0, smoothed > _options.number(cutoff, "cutoff", 0, 1), 0]
        starts, stops = np.flatnonzero(np.diff(inside)).reshape(-1, 2).T
        labels = self._spec.sample.row_labels[self._rows]
        peaks = np.array([smoothed[a:b].max() for a, b in zip(starts, stops, strict=True)])
        columns = {"start": labels[starts], "end": labels[stops - 1], "length": stops - starts}
        return pd.DataFrame({**columns, "peak": peaks})

    def conf_int_profile(self, alpha: float = 0.05, names: Any = None) -> pd.DataFrame:
        """
        The intervals of `conf_int`, by name: the values that a likelihood ratio does not reject.

        They exist on a boundary too, and presume that
        there are two regimes. The critical value is chi-square if a step function is rejected, and
        otherwise that of a threshold (Hansen 2000): at 95%, 7.35 in place of 3.84. Other modes are
        looked for beyond each limit, but one that lies far off can be missed. Under
        ``cov_type="sandwich"`` each ratio is divided by that of the parameter's sandwich variance
        to its Hessian's, or where it has none by the largest such ratio; in a fit without any
        standard error, the intervals take the errors to be normal.

        Parameters
        ----------
        alpha : float
            One minus the level.
        names : str or list of str, optional
            The parameters; by default all.

        Returns
        -------
        DataFrame
            The ``lower`` and ``upper`` limit of each. One that the data do not set is the
            parameter's own, or infinite.

        Warns
        -----
        ConvergenceWarning
            If it meets a higher mode than the fit's.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ACR(tur.load_macro()["realint"], power=1).fit()
        >>> results.conf_int_profile(names=["rho", "alpha"]).round(1)
               lower  upper
        rho     -0.1    0.7
        alpha   -inf   -0.4
        """
        known = self._estimates.names
        chosen = list(known if names is None else [names] if np.ndim(names) == 0 else names)
        places = [_options.position(name, "names", known) for name in chosen]
        return pd.DataFrame(self.conf_int(alpha)[places], chosen, ["lower", "upper"])

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        return Roles(others=self._names)

    def _infer(self) -> ProfileInference:
        return profile_inference(self._spec, self._estimates, self._robust_factors())

    def _refuse_invalid(self, weights: FloatArray) -> None:
        if weights[:, np.isin(self._names, ("alpha", "beta"))].any():
            raise ValueError(
                "The likelihood is far from quadratic in the logit, so no Wald test of alpha or "
                "beta with other parameters is valid. Use test_linearity() or compare_lr_test()."
            )

    def _pvalue_notes(self, identified: bool) -> list[str]:
        return [_PROFILE_NOTE]

    def _robust_factors(self) -> FloatArray:
        """Each sandwich standard error over the Hessian's; ones for other covariance types."""
        if self.cov_type != "sandwich":
            return np.ones(self.df_model)
        factors = self.bse / np.sqrt(np.diag(self._spec.hessian_cov(self._estimates)))
        if np.isnan(factors).all():
            return np.ones(self.df_model)
        return np.nan_to_num(factors, nan=np.nanmax(factors))

    def _caveats(self) -> list[str]:
        return caveats(self._estimates)

    def _best_llf(self) -> float:
        """The log-likelihood of a converged fit from the default starts."""
        if self.mle_retvals["starts"] > 1 and self.mle_retvals["converged"]:
            return self.llf
        return self._spec.likelihood(self.lags, self._rows)[0]

    @property
    def _work(self) -> float:
        return self._work_per_row * self.nobs

    def _null_ratios(self, walk: bool, gaussian: bool = False) -> tuple[float, Bootstrap]:
        """The likelihood ratio against the model that never reverts (`walk`), or that always does;
        and its replications. It is that of the multi-start fit, however this one was started."""
        raise NotImplementedError

    def _ratio_test(self, hypotheses: Hypotheses, walk: bool, *options: Any) -> HypothesisTest:
        run = self._test_options(options[0], self._methods, *options[1:])
        statistic, ratios = self._null_ratios(walk, run.method == "simulation")
        return calibrate(hypotheses, statistic, ratios, run.by_default(BOOTSTRAP_REPS))

    @with_and_without_outliers
    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        The likelihood-ratio test of the model that always reverts: a linear autoregression, a
        plain GARCH(1, 1), or a linear VECM with one relation.

        The wild bootstrap keeps the regressors fixed; that of ACRGarch resamples. In VectorACR both
        models hold the vector at the linear one's estimate, unless it is given.

        Parameters
        ----------
        method, reps, rng, n_jobs, progress
            As in this model's test of a unit root or of cointegration.
        """
        return self._ratio_test(self._linearity, False, method, reps, rng, n_jobs, progress)

    def compare_lr_test(self, restricted: MixtureResults) -> tuple[float, float, int]:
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
        self._require_own_estimates()
        restricted._require_own_estimates()
        ours, theirs = (fit._spec.levels[fit._rows] for fit in (self, restricted))
        if not np.array_equal(ours, theirs):
            raise ValueError("The two models explain different rows; fit both to the same ones.")
        df, statistic = len(self.params) - len(restricted.params), 2 * (self.llf - restricted.llf)
        options = [fit.model._get_init_kwds() for fit in (self, restricted)]
        forms = [[kwds.get(name) for name in ("trend", "power", "distance")] for kwds in options]
        roots = [kwds.get("rho") for kwds in options]
        if df < 1 or forms[0] != forms[1] or roots[0] not in (None, roots[1]):
            raise ValueError(
                "restricted must be nested in this model: the same trend, power or distance and "
                "fixed root, and fewer parameters."
            )
        if statistic < -1e-6:
            raise ValueError(
                "restricted has the higher likelihood. Either it is not nested in this model, or "
                "this fit is at a lower mode: fit it again with start_params from restricted."
            )
        return max(statistic, 0.0), float(stats.chi2.sf(statistic, df)), df

    def _fit_options(self) -> dict[str, Any]:
        return {"cov_type": self.cov_type}

    def _pull(self) -> FloatArray:
        """What mean reversion would add to each row's change, as (rows, series)."""
        raise NotImplementedError

    def _regime_errors(self) -> tuple[FloatArray, FloatArray]:
        """Each row's error if it had a unit root, and if it reverted."""
        pull = self._pull()
        walk_error = self._resid.reshape(pull.shape) + self._observed[:, [1]] * pull
        return walk_error, walk_error - pull

    def _error_cov(self) -> FloatArray:
        raise NotImplementedError

    def _residuals(self) -> Residuals:
        sigma = np.sqrt(np.diag(self._error_cov()))
        errors = (error / sigma for error in self._regime_errors())
        values = quantile_residuals(self._observed[:, [1]], *errors).reshape(self._resid.shape)
        return replace(super()._residuals(), values=values)

    def _shocks(self) -> Shocks:
        return Shocks(self._error_cov(), self._shock_pool)

    def _shock_pool(self, rng: np.random.Generator) -> FloatArray:
        """The errors under regimes drawn from their smoothed probabilities."""
        reverted = rng.random((self.nobs, 1)) < self._observed[:, [2]]
        walk_errors, reverting_errors = self._regime_errors()
        errors = np.where(reverted, reverting_errors, walk_errors)
        return errors - errors.mean(axis=0)

    @cached_property
    def _draws(self) -> Draws:
        if self._estimates.applied:
            return self._normal_draws
        return Refits(self._spec, self._estimates, self._dynamics(), self._bias(), self._wild)

    def _bias(self) -> FloatArray:
        """That of the parameters by which a deviation is pulled back. They make up for the bias of
        a linear model, in the rows in which they act."""
        bias, pulling = np.zeros(self.df_model), np.isin(self._names, self._pulling)
        if pulling.any():
            gap = shifted(self._reverting().series[:, 0], 1, self._rows)
            gap = gap - gap.mean() if self._spec.trend == "c" else gap
            acting = self._observed[:, 1] @ gap**2
            bias[pulling] = -gap @ self._correction() / max(acting, 0.1 * gap @ gap)
        return bias

    @property
    def _pulling(self) -> list[str]:
        """The parameters by which a deviation is pulled back: one for each series, or none."""
        return []

    @property
    def _irregular(self) -> Sequence[str]:
        return [name for name in self._names if name not in self._pulling]

    def _drawn_ahead(self, ahead: Sample, steps: int, rng: np.random.Generator) -> Dynamics:
        """Refits would cost a forecast a hundred times as much, and add little to its errors."""
        return self._drawn(rng, steps, self._normal_draws)._dynamics(ahead)

    def plot_probabilities(self, fig: Any = None, *, ax: Any = None, legend: bool = True) -> Any:
        """
        Plot the series, and below it the probabilities of the mean-reverting regime.

        Parameters
        ----------
        fig : Figure, optional
            Where to draw; by default in a new figure.
        ax : Axes, optional
            For the probabilities alone.
        legend : bool
            False leaves it out, as for a grid of plots.
        """
        if ax is None:
            series, ax = plots.panels(fig, 2)
            self.plot_regimes(series, legend=legend)
        times = self._times[self._rows]
        ax.vlines(times, 0, self._observed[:, 2], color=plots.SKY, label="Smoothed")
        ax.plot(times, self._observed[:, 1], color=plots.INK, linewidth=0.9, label="Predicted")
        ax.set(ylabel="P(mean reversion)", ylim=(0, 1.02))
        plots.legend(ax)
        return plots.with_legend(legend, ax, ax.figure)

    def _report(self) -> Report:
        share, sizes = self._observed[:, 1].mean(), np.bincount(self._codes, minlength=2)
        frame = pd.DataFrame({"mean probability": [1 - share, share], "obs": sizes}, _REGIMES)
        facts = [("Converged", "yes" if self.mle_retvals["converged"] else "no")]
        notes = self._caveats()
        return super()._report() + Report(facts, [frame_table(frame, "Regime")], notes)
