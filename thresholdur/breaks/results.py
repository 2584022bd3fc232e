"""A fitted break model and its unit-root test."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options, _plotting
from .._arrays import FloatArray
from .._ext.breaks.fitter import Fitter
from .._tables import Table, format_number
from ..base import dates, threshold_sets
from ..base.gap import half_life
from ..base.least_squares import LeastSquaresResults, least_squares
from ..base.recursion import Recursion
from ..base.summary import SIGNIFICANCE, Facts, TestMethods, Tests
from ..base.terms import change, lag_names, shifted
from ..base.verdicts import growth_notes
from ..base.volatility import fit_null
from ..inference.hypothesis import LEVELS, Hypotheses, HypothesisTest
from ..inference.long_run import choose_bandwidth, long_run_variance
from ..inference.resampling import LONGEST_SIMULATION, Reps, cached_draws
from ..inference.runner import Runner
from .equation import Equation
from .inference import BreakTask


class MeanBreakResults(LeastSquaresResults):
    """
    Results of :class:`MeanBreak`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_mean_break(200, 100, height=5, lam=-0.5, rng=0)
    >>> tur.MeanBreak(y, 100).fit().means.round().astype(int).to_dict()
    {'before': 0, 'after': 5}
    """

    _title = "Unit-root regression with a break"

    @property
    def _equation(self) -> Equation:
        return self.model._equation(self.lags)

    @property
    def break_date(self) -> Any:
        """The first period of the new mean: a label, or a position for unlabelled data."""
        label = self.model._sample.label(self._structure["date"])
        return label.item() if isinstance(label, np.generic) else label

    @property
    def profile(self) -> pd.Series:
        """The SSR by candidate break date."""
        sample, ssr, first = (
            self.model._sample,
            self._structure["ssr_profile"],
            self._structure["first_date"],
        )
        rows = slice(first, first + len(ssr))
        labels = self.model._index[rows] if sample.kept is None else pd.Index(sample.kept[rows])
        return pd.Series(ssr, labels.rename("break_date"), name="ssr", copy=True)

    @property
    def lam(self) -> float:
        """lambda, the root minus one."""
        return self._named("lambda")

    @property
    def half_life(self) -> float:
        """Periods for a deviation to halve, from lambda alone; infinite if it never does."""
        return half_life(self.lam)

    def _height_and_gradient(self) -> tuple[float, FloatArray]:
        name, names = self._equation.sizes[0], np.array(self._estimates.names)
        size, gradient = self._named(name), 1.0 * (names == name)
        if self._equation.linear and self.model.break_in == "slope":
            # Perron's coefficient is the change of slope times minus lambda.
            size = -size / self.lam
            gradient = -(gradient + size * (names == "lambda")) / self.lam
        return size, gradient

    @property
    def height(self) -> float:
        """The new mean minus the old one; for a break in the slope alone, the change of slope.
        In Perron's form a level's height is the jump on impact, not the change in `means`."""
        return self._height_and_gradient()[0] * (-1 if self.model.reverse else 1)

    @property
    def height_se(self) -> float:
        """The standard error of `height`, with the date taken as known."""
        gradient = self._height_and_gradient()[1]
        return float(np.sqrt(gradient @ self.cov_params_default @ gradient))

    def _mean_lines(self) -> FloatArray:
        """The old and the new mean of a stationary fit, as (2, positions)."""
        params = dict(zip(self._estimates.names, self.params, strict=True))
        date, time = self._structure["date"], np.arange(self.model._sample.nobs)
        inertia = 1 - sum(params[name] for name in lag_names(self.lags))

        def settled(forcing: FloatArray) -> FloatArray:
            """The line that solves the equation under a forcing that is linear in time."""
            slope = -(forcing[1] - forcing[0]) / self.lam
            return (slope * inertia - forcing) / self.lam + slope

        forcing = params.get("const", 0) + params.get("trend", 0) * (time - self._rows.start + 1.0)
        shift = params.get("gamma", 0) + params.get("gamma.slope", 0) * (time - date + 1.0)
        if self._equation.linear:
            lines = [settled(forcing), settled(forcing + shift - params.get("delta", 0))]
        else:
            lines = [settled(forcing), settled(forcing) + shift]
        return np.array(lines[:: -1 if self.model.reverse else 1])

    @property
    def means(self) -> pd.Series:
        """The mean before and after the break; with a trend, both lines at the break date."""
        if not self.lam < 0:
            raise ValueError(f"lambda is {self.lam:.4g}, not negative, so the fit has no mean.")
        return pd.Series(
            self._mean_lines()[:, self._structure["date"]], ["before", "after"], name="mean"
        )

    @property
    def _regime_names(self) -> tuple[str, ...]:
        return ("before", "after")

    @property
    def _codes(self) -> Any:
        return (np.arange(self._rows.start, self._rows.stop) >= self._structure["date"]).astype(
            np.intp
        )

    @property
    def regimes(self) -> Any:
        """ "before" or "after", for each fitted row."""
        return self._label_rows(np.array(self._regime_names)[self._codes], "regime")

    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        correction: str | None = None,
        bandwidth: Any = None,
    ) -> HypothesisTest:
        """
        Test for a unit root, with the break allowed under both hypotheses.

        Parameters
        ----------
        method : {"bootstrap", "simulation", "asymptotic"}, optional
            By default a wild bootstrap that keeps the fitted break and repeats any search. The
            others need a given date. "simulation" is the paper's law, from Gaussian random walks
            of this length, break fraction, direction and initial value. "asymptotic" is the
            Dickey-Fuller law, for the nonlinear form with a break in level.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        correction : {None, "phillips"}
            Phillips's Z(tau) for serially correlated errors, referred to the law of tau.
        bandwidth : int or {"auto", "l4", "l12"}, optional
            Of the correction; by default Newey and West's (1994).

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> y = tur.simulate_mean_break(200, 100, height=5, lam=-0.5, rng=0)
        >>> tur.MeanBreak(y, 100).fit().test_unit_root().pvalue
        0.0005
        """
        model = self.model
        methods = ["bootstrap"] if model._searches else ["bootstrap", "simulation"]
        methods += ["asymptotic"] * (
            len(methods) > 1 and model.form == "nonlinear" and model.break_in == "level"
        )
        method, reps, runner = self._test_options(
            method, tuple(methods), reps, rng, n_jobs, progress
        )
        position = self._estimates.names.index("lambda")
        spread = math.sqrt(self.normalized_cov_params[position, position])
        tau, details = self.lam / spread / math.sqrt(self.scale), {}
        if correction is not None:
            _options.choice(correction, "correction, if not None,", ("phillips",))
            details["bandwidth"] = lags = choose_bandwidth(
                "auto" if bandwidth is None else bandwidth, self._resid
            )
            variance, long_run = self.ssr / self.nobs, long_run_variance(self._resid, lags)
            tau = (
                math.sqrt(variance) * tau - (long_run - variance) * self.nobs * spread / 2
            ) / math.sqrt(long_run)
        elif bandwidth is not None:
            raise ValueError("bandwidth belongs to correction='phillips'.")
        hypotheses = Hypotheses(
            f"Unit root, {'Z(tau)' if correction else 'tau'}",
            "the series has a unit root", "it is stationary around a mean that breaks", "lower",
        )  # fmt: skip
        if method == "asymptotic":
            from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

            critical = dict(zip(LEVELS.values(), mackinnoncrit(1, model.trend), strict=True))
            return hypotheses.against_law(
                tau, mackinnonp(tau, model.trend), critical.__getitem__, details
            )
        draws = (
            self._simulate(runner, reps)
            if method == "simulation"
            else self._bootstrap().draws(runner, reps)
        )
        return hypotheses.against_draws(tau, draws, method, details)

    def _null_path(self) -> FloatArray:
        """The break's path under a unit root."""
        equation, y, date = self._equation, self.model._sample.endog, self._structure["date"]
        return equation.break_path(equation.null_fit(y, date), date, len(y))

    def _simulate(self, runner: Runner, reps: Reps) -> FloatArray:
        equation, nobs = self._equation, min(self.nobs, max(LONGEST_SIMULATION, 20 * self.lags))
        before, after = equation.margins
        row = round((self._structure["date"] - self._rows.start) * nobs / self.nobs)
        row, start = min(max(row, before), nobs - after), 0.0
        if equation.trend == "n":
            path = self._null_path()
            fit = least_squares(
                equation.null_autoregression(self.model._sample.endog - path, self.lags)
            )
            step = math.sqrt(fit.ssr / fit.df_resid) / abs(1 - fit.params.sum())
            start = round(
                abs(self.model._sample.endog[0] - path[0]) / step * math.sqrt(nobs / self.nobs), 2
            )

        def task() -> BreakTask:
            layout = equation.layout(nobs, row, row)
            return BreakTask(layout, np.array([start]), np.empty(0), np.zeros(nobs + self.lags + 1))

        return cached_draws((equation, nobs, row, start), task, runner, reps)

    def _bootstrap(self) -> BreakTask:
        model, equation, y = self.model, self._equation, self.model._sample.endog
        path, order, orders = self._null_path(), self.lags, model._orders()
        if orders is not None and orders.rule.modified:
            # Beside a break, the chosen order leaves so much of a moving average in tau that the
            # samples need a longer autoregression to show it.
            path = y - equation.without_breaks(y[None], np.array([self._structure["date"]]))[0]
            order = min(2 * self.lags, orders.rule.max_lags)
        fit = fit_null(equation.null_autoregression(y - path, order))
        lag_coefs, drift = fit.params[:order], fit.params[order:].sum()
        if model.trend != "n":
            # tau depends neither on the level nor, with a trend, on the drift.
            y = y - y[0] - np.arange(len(y)) * drift / (1 - lag_coefs.sum())
        layout, jumps = model._layout(self.lags), np.diff(path, prepend=path[0])
        return BreakTask(layout, y[: order + 1], lag_coefs, jumps, fit.resid, orders)

    def _recursion(self, model: Any) -> Recursion:
        y, rows = model._sample.endog, model._rows(self.lags)
        coefs, offsets = [self._named(name) for name in lag_names(self.lags)], np.zeros(len(y))
        own = sum(b * change(y, j, rows) for j, b in enumerate(coefs, 1)) + self.lam * shifted(
            y, 1, rows
        )
        offsets[rows] = change(y, 0, rows) - model._residuals(self._estimates) - own
        return Recursion(self.model._sample.endog, offsets, self.lam, coefs)

    def conf_int_threshold(
        self,
        alpha: float = 0.05,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.Series:
        """The earliest and latest break dates that a likelihood-ratio test does not reject, within
        the search range. As :meth:`TARSURResults.conf_int_threshold`, with 499 replications."""
        _, reps, runner = self._test_options(None, ("bootstrap",), reps, rng, n_jobs, progress)
        if not self.model._searches:
            raise ValueError("The date was given, so it has no confidence interval.")
        alpha, ssr = _options.number(alpha, "alpha", 0, 1), self.profile
        ratios = runner.draws(self._date_ratios, reps or 499, 100 * self.nobs)
        accepted = ssr.index[ssr <= threshold_sets.ssr_limit(ssr.min(), self.nobs, ratios, alpha)]
        return pd.Series(accepted[[0, -1]], ["lower", "upper"], name="break_date")

    def _date_ratios(self, rng: np.random.Generator, reps: int) -> FloatArray:
        """The likelihood ratio of the estimated date, in wild samples of the fitted model."""
        model, rows, structure = self.model, self._rows, self._structure
        shocks = self._resid * rng.choice([-1.0, 1.0], (reps, self.nobs))
        paths = self._recursion(model).paths(
            np.full(reps, rows.start), shocks[:, :, None], np.zeros_like(shocks)
        )
        fitter = Fitter(model._layout(self.lags))
        series = (
            model._kernel_series(np.r_[model._sample.endog[: rows.start], path[:, 0]])
            for path in paths
        )
        ssr = np.array([fitter.fit(y)[0] for y in series])
        return self.nobs * (
            ssr[:, structure["date"] - structure["first_date"]] / ssr.min(axis=1) - 1
        )

    def _estimates_for(self, model: Any) -> Any:
        """The break keeps its date, wherever that falls in the new sample."""
        fixed = model._on(model._sample, break_date=self.break_date, window=None)
        date = fixed._date_range(self.lags, fixed._rows(self.lags))[0]
        alone = {
            "date": date,
            "first_date": date,
            "ssr_profile": self._structure["ssr_profile"].min(keepdims=True),
        }
        return replace(self._estimates, structure={**self._structure, **alone})

    def plot_break(self, ax: Any = None) -> Any:
        """Plot the series, the break date and, for a stationary fit, the two means."""
        ax, times, date = _plotting.axes(ax), self._times, self._structure["date"]
        name = _plotting.as_text(self._equation_names()[0])
        ax.plot(times, self._levels(), color=_plotting.BLUE, linewidth=1, label=name)
        if self.lam < 0:
            before, after = self._mean_lines()
            ax.plot(times[:date], before[:date], color=_plotting.INK, linewidth=2, label="Mean")
            ax.plot(times[date:], after[date:], color=_plotting.INK, linewidth=2)
        label = f"Break at {dates.label(self.break_date)}"
        ax.axvline(times[date], color=_plotting.VERMILION, linestyle="--", label=label)
        _plotting.legend(ax)
        return ax.figure

    def plot_profile(self, fig: Any = None) -> Any:
        """Plot the SSR by candidate break date."""
        if not self.model._searches:
            raise ValueError("The date was given, so there is no search to plot.")
        (ax,), ssr = _plotting.panels(fig, 1), self._structure["ssr_profile"]
        times = self._times[self._structure["first_date"] :][: len(ssr)]
        ax.plot(times, ssr, color=_plotting.BLUE, label="SSR")
        ax.plot(times[ssr.argmin()], ssr.min(), "o", color=_plotting.INK, label="Estimate")
        ax.set(xlabel="Break date", ylabel="Sum of squared residuals")
        _plotting.legend(ax)
        return ax.figure

    def _nonstandard(self) -> list[str]:
        # Only the jump on impact is estimated at the same rate whether or not there is a unit root.
        regular = lag_names(self.lags)
        if not self.model._searches and self.model.break_in != "slope":
            regular.append("gamma")
        return [name for name in self._estimates.names if name not in regular]

    def _facts(self) -> Facts:
        model = self.model
        kind = model.break_in + ", reversed" * model.reverse
        how = "estimated" if model._searches else "given"
        return [("Form", model.form), ("Break in", kind), ("Break date", how), *super()._facts()]

    def _tables(self) -> list[Table]:
        means = self.means.tolist() if self.lam < 0 else [math.nan] * 2
        figures = map(format_number, [self.height, self.height_se, *means, self.half_life])
        header = ["Break date", "height", "std err", "mean before", "mean after", "half-life"]
        return [Table([[dates.label(self.break_date), *figures]], header)]

    def _test_methods(self) -> TestMethods:
        return {"Unit root": self.test_unit_root}

    def _paper_methods(self) -> TestMethods:
        simulated = partial(self.test_unit_root, "simulation")
        return {} if self.model._searches else {"Unit root": simulated}

    def _conclusions(self, tests: Tests) -> list[str]:
        verdict = "a unit root is not rejected, so the means may not exist"
        if tests["Unit root"].pvalue <= SIGNIFICANCE:
            verdict = "the series is stationary around a mean that breaks"
        rest = self.model._sample.endog - self._null_path()
        notes = growth_notes(rest, self.model.trend, self.lags, "series")
        return [f"Conclusion at 5%: {verdict}.", *notes]

    def _notes(self) -> list[str]:
        last = dates.label(self.model._sample.label(self._structure["date"] - 1))
        notes = [
            f"The break date is the first period of the new mean; the old one holds up to {last}."
        ]
        ssr = self._structure["ssr_profile"]
        if len(ssr) > 2 and ssr.argmin() in (0, len(ssr) - 1):
            notes.append(
                "The date lies at the edge of the search; try a wider window or smaller trim."
            )
        return notes
