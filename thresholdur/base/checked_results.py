"""The checks of a fit: its regression for statsmodels, residual tests and stability."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from .._types import FloatArray
from ..estimation.least_squares import Design, least_squares
from ..report import plots, stability_plots
from ..report.formats import Summary
from ..report.frames import TableFrame, labelled_table
from ..resampling.hypothesis import HypothesisTest
from ..resampling.replications import Bootstrap
from ..stattests.diagnostics import UnorderedResiduals, jarque_bera
from ..stattests.specification import specification_tests
from ..stattests.stability import STATISTICS, Stability
from .inference import Roles
from .linear import LinearFit, as_statsmodels
from .results import Results


class CheckedResults(Results):
    """Results with the checks that a referee asks for."""

    _explains_gap = False  # true where the left-hand side is the gap's change

    def _designs(self) -> list[Design]:
        """Each equation's regression. One that is nonlinear is linearised at the estimates."""
        self._require_own_estimates()
        if self.normalized_cov_params is None:
            raise ValueError(
                f"{self._model_name} maximises a likelihood, and is no regression. "
                "diagnostic_summary() has the tests of its residuals."
            )
        return self._spec.designs_at(self._structure)

    def _even_designs(self) -> list[Design]:
        """The same, weighted so that the model's errors have one variance."""
        return self._designs()

    @property
    def _response_names(self) -> list[str]:
        names = ["gap"] if self._explains_gap else self._spec.names
        return names if self._spec.static else [f"diff({name})" for name in names]

    def _roles_in(self, equation: str) -> Roles:
        """The roles of one equation's terms."""
        return self._roles

    @cached_property
    def _regressions(self) -> dict[str, LinearFit]:
        designs, fits = self._designs(), {}
        labels, size = self._spec.sample.labels(self._rows), len(designs[0].names)
        for number, (name, design) in enumerate(zip(self._spec.names, designs, strict=True)):
            places = np.arange(number * size, (number + 1) * size)
            fit = fits[name] = as_statsmodels(
                _with_params(design, self.params[places]), self._response_names[number], labels,
                weighting=self._weighting, cov_type="nonrobust",
            )  # fmt: skip
            fit._results._take_inference(self, places, self._roles_in(name))
        return fits

    @property
    def regression(self) -> Any:
        """
        The fitted design as statsmodels' OLS or WLS results; in a system, a dict by equation.

        Pass this to statsmodels' diagnostics. They read the regressors from ``model.exog``, which
        in these results has no lags and no regimes. The regimes, a smooth transition and any first
        step are taken as given. The standard errors, p-values and intervals are this fit's.

        Examples
        --------
        >>> import thresholdur as tur
        >>> from statsmodels.stats.diagnostic import linear_reset
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> int(linear_reset(results.regression, use_f=True).df_num)
        2
        """
        fits = self._regressions
        return fits if len(fits) > 1 else fits[self._spec.names[0]]

    def test_serial_correlation(
        self, lags: int | None = None, model_df: int | None = None
    ) -> pd.DataFrame:
        """
        Ljung-Box tests of the residuals, at each lag up to `lags`.

        Parameters
        ----------
        lags : int, optional
            By default 10 or twice the lag order, whichever is more, but fewer in a short sample.
        model_df : int, optional
            Degrees of freedom lost; by default the number of lagged differences.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> list(results.test_serial_correlation(4))
        ['Ljung-Box', 'LB P-value', 'DF']
        """
        return self._residuals().serial_correlation(lags, model_df)

    def test_heteroskedasticity(self, lags: int | None = None) -> pd.DataFrame:
        """
        ARCH-LM tests of the residuals, at each lag up to `lags`.

        Parameters
        ----------
        lags : int, optional
            As in :meth:`test_serial_correlation`.
        """
        return self._residuals().heteroskedasticity(lags)

    def test_normality(self) -> pd.Series:
        """The Jarque-Bera test of the residuals, with their skewness and kurtosis."""
        return self._residuals().by_equation(jarque_bera)

    def test_specification(self, lags: int | None = None) -> TableFrame:
        """
        The Breusch-Godfrey, Breusch-Pagan and RESET tests of `regression`.

        The first is the LM form, the second Koenker's, and the third the F of the fitted values'
        squares and cubes. The usual p-values of the first and third need errors of constant
        variance. Their ``robust pvalue`` does not (Wooldridge 1990).

        Parameters
        ----------
        lags : int, optional
            Of the Breusch-Godfrey test; by default four, or fewer in a short sample.

        Returns
        -------
        TableFrame
            ``statistic``, ``df``, ``pvalue`` and ``robust pvalue``; in a system, by equation.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> list(results.test_specification(2).index)
        ['Breusch-Godfrey(2)', 'Breusch-Pagan', 'RESET']
        """
        designs, residuals = self._even_designs(), self._residuals()
        if lags is None and isinstance(residuals, UnorderedResiduals):
            lags = 0
        else:
            lags = residuals.checked_lags(lags) if lags else min(residuals.checked_lags(lags), 4)
        explained = self._explained.reshape(self.nobs, -1).T
        tables = [specification_tests(*pair, lags) for pair in zip(designs, explained, strict=True)]
        table = TableFrame(
            pd.concat(tables, keys=self._spec.names, names=["Equation"])
            if tables[1:]
            else tables[0]
        )
        note = (
            "A robust p-value allows for heteroskedasticity; the other does not. Breusch-Pagan "
            "and RESET presume errors that are not autocorrelated."
        )
        table.attrs = {"title": "Specification tests", "notes": [note], "digits": 3}
        return table

    @property
    def _is_regression(self) -> bool:
        """Whether `test_specification` has a meaning."""
        return self.normalized_cov_params is not None and not self._estimates.applied

    def diagnostic_summary(self) -> Summary:
        """The tests of the residuals and, for a regression, `test_specification`, as one table."""
        tables, notes = self._residuals().tables(), []
        if self._is_regression:
            table = self.test_specification()
            heads = {"statistic": "stat", "df": "DF", "pvalue": "P-value"}
            shown = table.rename(columns={**heads, "robust pvalue": "Robust P-value"})
            tables, notes = [*tables, labelled_table(shown, 3)], table.attrs["notes"]
        return Summary("Residual diagnostics", tables, notes)

    def _stability(self, equation: str | None, method: Any, *options: Any) -> Stability:
        run = self._test_options(method, ("bootstrap", "simulation"), *options)
        if self._spec.static:
            raise ValueError(
                "CUSUM tests need a regression whose lags leave the errors uncorrelated. Test an "
                "error-correction model, or use test_linearity() of BreakRegression."
            )
        column = self._column(equation)
        return Stability.of(self._designs()[column], partial(self._refits, column), run)

    def _refits(self, column: int, statistic: Callable[[Design], FloatArray]) -> Bootstrap:
        """A statistic of one equation, in fits to wild samples of the fitted model."""
        raise NotImplementedError

    def test_stability(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        statistic: str = "both",
        equation: str | None = None,
    ) -> HypothesisTest:
        """
        Test that the coefficients of `regression` are the same over time, by the cumulated sums of
        its recursive residuals and of their squares (Brown, Durbin and Evans 1975).

        Parameters
        ----------
        method : {"bootstrap", "simulation"}, optional
            By default wild samples of the fitted model, each fitted again at its lag order, so that
            the errors' variance may change. "simulation" is the textbook's test, which takes a
            change in that for instability.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        statistic : {"both", "cusum", "cusumsq"}
            "both" takes the larger of the two, each over its own 5% critical value, and has each
            with its p-value in ``details``.
        equation : str, optional
            In a system, which equation; by default the first.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> results.test_stability(statistic="cusumsq").name
        'Stability, CUSUM of squares'
        """
        kind = _options.choice(statistic, "statistic", ("both", *STATISTICS))
        stability = self._stability(equation, method, reps, rng, n_jobs, progress)
        test = stability.joint_test() if kind == "both" else stability.test(kind)
        if len(names := self._spec.names) == 1:
            return test
        subject = f"Stability of {names[self._column(equation)]}"
        return replace(test, name=test.name.replace("Stability", subject))

    def plot_cusum(
        self, ax: Any = None, *, statistic: str = "both", equation: str | None = None,
        alpha: float = 0.05, method: str | None = None, reps: int | None = None, rng: Any = 0,
        legend: bool = True,
    ) -> Any:  # fmt: skip
        """
        Plot the CUSUM and the CUSUM of squares. Each leaves its band if its own test rejects.

        Parameters
        ----------
        ax : Axes or pair of Axes, optional
            One for each statistic; by default in a new figure.
        alpha : float
            The level of each test.
        statistic, equation, method, reps, rng
            As in :meth:`test_stability`.
        legend : bool
            False leaves it out, as for a grid of plots.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro()).fit()
        >>> len(results.plot_cusum().axes)
        2
        """
        kind = _options.choice(statistic, "statistic", ("both", *STATISTICS))
        alpha = _options.number(alpha, "alpha", 0, 1)
        stability = self._stability(equation, method, reps, rng, None, None)
        kinds = STATISTICS if kind == "both" else [kind]
        curves = {STATISTICS[own]: stability.curves(own, alpha) for own in kinds}
        band = f"{100 * (1 - alpha):g}% band"
        times = self._times[self._rows][stability.cusums.rows]
        figure = stability_plots.cusums(ax, times, curves, band)
        return plots.with_legend(legend, ax, figure)

    @property
    def volatility(self) -> Any:
        """
        The errors' standard deviation in each fitted row.

        In a weighted fit it is what the weights imply. A plain fit makes no use of it, and the
        equations of a system share one set of weights; there it is smoothed from each equation's
        residuals.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["tbilrate"]).fit(weights="volatility")
        >>> bool(results.volatility["1980Q2"] > 5 * results.volatility["1963Q1"])
        True
        """
        return self._label_rows(self._errors.volatility.reshape(self._resid.shape), "volatility")

    def plot_volatility(
        self, ax: Any = None, *, equation: str | None = None, legend: bool = True
    ) -> Any:
        """
        Plot the residuals between plus and minus twice their `volatility`.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        equation : str, optional
            In a system, which equation; by default the first.
        legend : bool
            False leaves it out, as for a grid of plots.

        Examples
        --------
        >>> import thresholdur as tur
        >>> model = tur.EndersGranger(tur.load_macro()["tbilrate"])
        >>> figure = model.fit(weights="volatility").plot_volatility()
        """
        column, errors = self._column(equation), self._errors
        resid, path = errors.resid[:, column], errors.volatility[:, column]
        figure = plots.volatility(
            ax, self._times[self._rows], resid, path, self._spec.names[column]
        )
        return plots.with_legend(legend, ax, figure)

    def plot_diagnostics(
        self, lags: int = 10, fig: Any = None, figsize: Any = None, *, equation: Any = None,
        legend: bool = True,
    ) -> Any:  # fmt: skip
        """
        Plot the standardised residuals, their histogram, Q-Q plot and correlogram.

        Parameters
        ----------
        lags : int
            Length of the correlogram.
        fig : Figure, optional
            Where to draw; by default in a new figure. The four panels need one, and not an ax.
        figsize : tuple, optional
            The size of a new figure.
        equation : str, optional
            In a system, which equation; by default the first.
        legend : bool
            False leaves it out, as for a grid of plots.

        Returns
        -------
        Figure
        """
        residuals = self._residuals()
        name, lags = residuals.names[self._column(equation)], residuals.checked_lags(lags)
        resid = residuals.equations[name]
        figure = plots.diagnostics(self._times[self._rows], resid, name, lags, fig, figsize)
        return plots.with_legend(legend, None, figure)


def _with_params(design: Design, params: Any) -> Design:
    """The design with these coefficients and its own residuals. A linearised one has steps from
    the estimates as its coefficients, until its response is moved."""
    own = least_squares(design).params
    if np.allclose(own, params, rtol=1e-6, atol=0):
        return design
    response = design.response + design.regressors @ (params - own)
    return Design.of(design.columns, response, design.sqrt_weights)
