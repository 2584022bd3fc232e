"""A fitted break model and its unit-root test."""

import contextlib
import math
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray, IndexArray
from ...base.battery import Battery, TestMethods, Tests
from ...base.dynamic_results import DynamicResults
from ...base.entries import long_run_entries
from ...base.inference import Roles
from ...base.linear_models import LinearAR
from ...base.notes import growth_notes
from ...base.outliers import net_of_outliers
from ...data.calendars import label
from ...data.encoding import decode_index, encode_index
from ...data.new_rows.applying import moved_row
from ...data.sample import Sample
from ...dynamics.half_lives import linear_half_life
from ...dynamics.recursion import Recursion
from ...estimation.estimates import Estimates
from ...estimation.long_run import choose_bandwidth, long_run_variance
from ...estimation.rivals import SET_ALPHA, Candidate, scaled_ratios, thinned
from ...estimation.terms import lag_names, on_rows
from ...report import plots
from ...report.cells import format_number
from ...report.columns import Entry
from ...report.tables import Report, Table
from ...resampling import threshold_sets
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.replications import Replications
from ...resampling.runner import METHODS, seeded_run
from . import nulls
from .spec import BreakStructure, MeanBreakSpec

_SET_REPS = 39  # each searches every date in full


class MeanBreakResults(DynamicResults):
    """
    Results of :class:`MeanBreak`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_mean_break(200, 100, height=5, lam=-0.5, rng=0)
    >>> tur.MeanBreak(y, 100).fit().means.round().astype(int).to_dict()
    {'before': 0, 'after': 5}
    """

    _spec: MeanBreakSpec
    _structure: BreakStructure
    _speed_switches = False
    _kept = (*DynamicResults._kept, "_date_labels", "_means")
    _title = "Unit-root regression with a break"
    _regime_names = ("before", "after")

    @property
    def break_date(self) -> Any:
        """The first period of the new mean: a label, or a position for unlabelled data."""
        date = self._date_labels[0]
        return date.item() if isinstance(date, np.generic) else date

    @cached_property
    def _date_labels(self) -> pd.Index:
        if (outside := decode_index(self._structure.date_outside)) is not None:
            return outside
        return self._spec.sample.row_labels[[self._structure.date]]

    @property
    def _date_text(self) -> str:
        if self._structure.date_outside:
            return label(self.break_date)
        return self._spec.sample.date(self._structure.date)

    @property
    def profile(self) -> pd.Series:
        """The SSR by candidate break date."""
        labels = self._spec.sample.row_labels[self._structure.first_date :]
        ssr = self._structure.ssr_profile
        labels = labels[: len(ssr)] if len(ssr) > 1 else self._date_labels
        labels = labels.rename("break_date") if labels.nlevels == 1 else labels
        return pd.Series(ssr, labels, name="ssr", copy=True)

    @property
    def lam(self) -> float:
        """lambda, the root minus one."""
        return self._estimates["lambda"]

    @property
    def half_life(self) -> float:
        """Periods for a deviation to halve, as in :meth:`half_life_table`."""
        return linear_half_life(self.lam, self._estimates.lag_coefs)

    def _height_and_gradient(self) -> tuple[float, FloatArray]:
        name, names = self._spec.form.sizes[0], np.array(self._estimates.names)
        size, gradient = self._estimates[name], 1.0 * (names == name)
        if self._spec.form.linear and self._spec.form.break_in == "slope":
            # Perron's coefficient is the change of slope times minus lambda.
            size = -size / self.lam
            gradient = -(gradient + size * (names == "lambda")) / self.lam
        return size, gradient

    @property
    def height(self) -> float:
        """The new mean minus the old one; for a break in the slope alone, the change of slope.
        In Perron's form a level's height is the jump on impact, not the change in `means`. If both
        break it is ``gamma`` alone, without the first period of the new slope."""
        return self._height_and_gradient()[0] * (-1 if self._spec.form.reverse else 1)

    @property
    def height_se(self) -> float:
        """The standard error of `height`, with the date taken as known."""
        gradient = self._height_and_gradient()[1]
        return float(np.sqrt(gradient @ self.cov_params_default @ gradient))

    def _mean_lines(self, time: IndexArray | None = None) -> FloatArray:
        """The old and the new mean of a stationary fit, as (2, time); by default at every row."""
        params = dict(zip(self._estimates.names, self.params, strict=True))
        date = self._structure.date
        time = np.arange(self._spec.sample.nobs) if time is None else time
        inertia = 1 - sum(params[name] for name in lag_names(self.lags))

        def settled(forcing: FloatArray) -> FloatArray:
            """The line that solves the equation under a forcing that is linear in time."""
            slope = -(forcing[1] - forcing[0]) / self.lam
            return (slope * inertia - forcing) / self.lam + slope

        trend = time - self._rows.start + 1.0 + self._spec.sample.elapsed
        forcing = params.get("const", 0) + params.get("trend", 0) * trend
        for name, values in on_rows(self._spec.sample.columns("fixed"), self._rows):
            forcing = forcing + params[name] * np.median(values)
        shift = params.get("gamma", 0) + params.get("gamma.slope", 0) * (time - date + 1.0)
        if self._spec.form.linear:
            lines = [settled(forcing), settled(forcing + shift - params.get("delta", 0))]
        else:
            lines = [settled(forcing), settled(forcing) + shift]
        return np.array(lines[::-1] if self._spec.form.reverse else lines)

    @property
    def means(self) -> pd.Series:
        """The mean before and after the break; with a trend, both lines at the break date."""
        if not self.lam < 0:
            raise ValueError(f"lambda is {self.lam:.4g}, not negative, so the fit has no mean.")
        return pd.Series(self._means, self._regime_names, name="mean", copy=True)

    @cached_property
    def _means(self) -> FloatArray:
        if not self.lam < 0:
            return np.full(2, np.nan)
        return self._mean_lines(self._structure.date + np.arange(2))[:, 0]

    @property
    def _reached_means(self) -> FloatArray:
        """The means, with NaN for any that a root near one has thrown outside the data's range."""
        y = self._spec.sample.endog
        if self._spec.trend != "c":  # zero, or a line's value at the date, need not be reached
            return self._means
        return np.where((y.min() <= self._means) & (self._means <= y.max()), self._means, np.nan)

    @property
    def _codes(self) -> IndexArray:
        positions = np.arange(self._rows.start, self._rows.stop)
        return (positions >= self._structure.date).astype(np.intp)

    @net_of_outliers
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
        spec, date = self._spec, self._structure.date
        has_limit = not spec.form.linear and spec.form.break_in == "level"
        methods: tuple[str, ...] = METHODS if has_limit else ("bootstrap", "simulation")
        if spec.searches:
            methods = ("bootstrap",)
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        self._refuse_weighted(run.method == "asymptotic", "MacKinnon's law")
        position = self._estimates.names.index("lambda")
        spread = math.sqrt(self.normalized_cov_params[position, position])
        tau, details = self.lam / spread / math.sqrt(self.scale), {}
        if correction is not None:
            _options.choice(correction, "correction, if not None,", ("phillips",))
            lags = choose_bandwidth("auto" if bandwidth is None else bandwidth, self._wresid)
            variance, long_run = self.ssr / self.nobs, long_run_variance(self._wresid, lags)
            bias, details = (long_run - variance) * self.nobs * spread / 2, {"bandwidth": lags}
            tau = (math.sqrt(variance) * tau - bias) / math.sqrt(long_run)
        elif bandwidth is not None:
            raise ValueError("bandwidth belongs to correction='phillips'.")
        hypotheses = Hypotheses(
            f"Unit root, {'Z(tau)' if correction else 'tau'}",
            "the series has a unit root", "it is stationary around a mean that breaks", "lower",
        )  # fmt: skip
        if run.method == "asymptotic":
            return hypotheses.against_dickey_fuller(tau, spec.trend, details)
        if run.method == "simulation":
            draws = nulls.simulated(spec, self.lags, date, run)
        else:
            draws = nulls.bootstrap(spec, self.lags, date).draws(run)
        return hypotheses.against_draws(tau, draws, run.method, details)

    def _recursion(self, ahead: Sample) -> Recursion:
        return self._spec.recursion(self._estimates, ahead)

    def conf_int_threshold(
        self,
        alpha: float = 0.05,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> pd.Series:
        """
        The earliest and latest break dates that a likelihood-ratio test does not reject, within
        the search range.

        Parameters
        ----------
        alpha, reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.conf_int_threshold`, but with 499 replications by default.
        """
        run = self._test_options(None, ("bootstrap",), reps, rng, n_jobs, progress)
        if not self._spec.searches:
            raise ValueError("The date was given, so it has no confidence interval.")
        alpha, ssr = _options.number(alpha, "alpha", 0, 1), self.profile
        ratios = nulls.date_ratios(self._spec, self._estimates).draws(run.by_default(499))
        accepted = ssr.index[ssr <= threshold_sets.ssr_limit(ssr.min(), self.nobs, ratios, alpha)]
        return pd.Series(accepted[[0, -1]], ["lower", "upper"], name="break_date")

    def _estimates_for(self, sample: Sample) -> Estimates:
        """The break keeps its date, which may lie outside the new sample."""
        moved = moved_row(self._spec.sample, sample, self._structure.date)
        least = self._structure.ssr_profile.min(keepdims=True)
        outside = None if 0 <= moved < sample.nobs else encode_index(self._date_labels)
        structure = replace(
            self._structure, date=moved, first_date=moved, ssr_profile=least, date_outside=outside
        )
        return replace(self._estimates, structure=structure)

    def _long_run_entries(self) -> list[Entry]:
        means = zip(self._regime_names, self._reached_means, strict=True)
        return long_run_entries({f"mean {name}": mean for name, mean in means if np.isfinite(mean)})

    def _guides(self) -> plots.Guides:
        after = np.arange(self._spec.sample.nobs) >= self._structure.date
        return plots.Guides(np.choose(after, self._mean_lines()) if self.lam < 0 else None)

    def plot_break(self, ax: Any = None, *, legend: bool = True) -> Any:
        """
        Plot the series, the break date and, for a stationary fit, the two means.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        legend : bool
            False leaves it out, as for a grid of plots.
        """
        series, means = (self._spec.names[0], self._spec.levels), self._guides().attractor
        fit = "Mean", np.full_like(series[1], np.nan) if means is None else means
        breaks = {} if self._structure.date_outside else {self._structure.date: self._date_text}
        figure = plots.broken_fit(ax, self._times, series, fit, breaks)
        return plots.with_legend(legend, ax, figure)

    def plot_profile(self, fig: Any = None, *, ax: Any = None, legend: bool = True) -> Any:
        """
        Plot the SSR by candidate break date.

        Parameters
        ----------
        fig, ax : Figure or Axes, optional
            Where to draw; by default in a new figure.
        legend : bool
            False leaves it out, as for a grid of plots.
        """
        if not self._spec.searches:
            raise ValueError("The date was given, so there is no search to plot.")
        self._require_own_estimates()
        ssr, ax = self.profile.to_numpy(), ax or plots.panels(fig, 1)[0]
        times = self._times[self._structure.first_date :][: len(ssr)]
        ax.plot(times, ssr, color=plots.BLUE, label="SSR")
        ax.plot(times[ssr.argmin()], ssr.min(), "o", color=plots.INK, label="Estimate")
        ax.set(xlabel="Break date", ylabel="Sum of squared residuals")
        plots.dated(ax, times)
        plots.legend(ax)
        return plots.with_legend(legend, ax, ax.figure)

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        # Only the jump on impact is estimated at the same rate whether or not there is a unit root.
        regular, form = ["lambda", *lag_names(self.lags)], self._spec.form
        regular += self._spec.sample.fixed_names
        regular += ["gamma"] if form.break_in != "slope" else []
        levels = [name for name in self._names if name not in regular]
        return Roles(["lambda"], levels, [[name] for name in form.sizes if self._spec.searches])

    def _ratios_under_unit_root(self) -> Replications:
        return nulls.bootstrap(self._spec, self.lags, self._structure.date)

    def _other_candidates(self) -> list[Candidate]:
        spec, structure, found = self._spec, self._structure, []
        if not spec.searches:
            return []
        ssr = np.nan_to_num(structure.ssr_profile, nan=np.inf)
        draws = nulls.date_ratios(spec, self._estimates).draws(seeded_run(_SET_REPS))
        least = float(ssr.min())
        limit = threshold_sets.ssr_limit(least, self.nobs, draws, SET_ALPHA)
        ratios = scaled_ratios(ssr, least, limit)
        for place, count in zip(*thinned(ratios), strict=True):
            with contextlib.suppress(ValueError):
                moved = spec.moved(structure, 0, structure.first_date + place)
                found.append(Candidate(moved, ratios[place], count))
        return found

    def _report(self) -> Report:
        form, date, ssr = self._spec.form, self._structure.date, self._structure.ssr_profile
        facts = [
            ("Form", "perron" if form.linear else "nonlinear"),
            ("Break in", f"{form.break_in}, reversed" if form.reverse else form.break_in),
            ("Break date", "estimated" if self._spec.searches else "given"),
        ]
        figures = self.height, self.height_se, *self._reached_means, self.half_life
        header = ["Break date", "height", "std err", "mean before", "mean after", "half-life"]
        table = Table([[self._date_text, *map(format_number, figures)]], header)
        old = "these rows have just one of the two means"
        if 0 < date < self._spec.sample.nobs:
            old = f"the old one holds up to {self._spec.sample.date(date - 1)}"
        notes = [f"The break date is the first period of the new mean; {old}."]
        if self._spec.sample.fixed_names:
            notes.append("The means are those with each control at its median.")
        if self._structure.perron:
            notes.append("The jump at that date dies out as a shock does, so the form is Perron's.")
        if len(ssr) > 2 and ssr.argmin() in (0, len(ssr) - 1):
            cure = "try a wider window or smaller trim"
            notes.append(f"The date lies at the edge of the search. Advice: {cure}.")
        return Report(facts, [table], notes) + super()._report()

    def _regime_sentences(self) -> list[str]:
        spec, sentences = self._spec, [f"The new regime starts in {self._date_text}."]
        if spec.window:
            sentences.append(f"It was sought from {spec.window[0]} to {spec.window[-1]}.")
        elif spec.searches:
            sentences.append(f"The search has a trimming of {100 * spec.trim:g}%.")
        return sentences

    def _linear_model(self) -> LinearAR:
        return LinearAR.beside(self)

    def _battery(self) -> Battery:
        simulated = partial(self.test_unit_root, "simulation")
        papers: TestMethods = {} if self._spec.searches else {"Unit root": simulated}
        return Battery({"Unit root": self.test_unit_root}, self._conclusions, papers)

    def _conclusions(self, tests: Tests) -> list[str]:
        verdict = "a unit root is not rejected, so the means may not exist"
        if tests["Unit root"].pvalue <= SIGNIFICANCE:
            verdict = "the series is stationary around a mean that breaks"
        rest = self._spec.sample.endog - self._spec.null_path(self._structure.date)
        notes = growth_notes(rest, self._spec.trend, self.lags, "series")
        return [f"Conclusion at 5%: {verdict}.", *notes]
