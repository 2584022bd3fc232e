"""The result of every hypothesis test."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._types import FloatArray
from ..report import plots
from ..report.cells import format_fixed
from ..report.formats import Printable, Summary
from ..report.symbols import prose
from ..report.tables import Table

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}
SIGNIFICANCE = 0.05  # of the conclusions that summaries put in words
REVERTING_PART = "part from roots that revert"
WITHOUT_OUTLIERS = "statistic without outliers"

Details = Mapping[str, float] | None


@dataclass(frozen=True)
class HypothesisTest(Printable):
    """
    The outcome of a test, with a p-value that belongs to the procedure that was run.

    Attributes
    ----------
    name : str
        What is tested, and by which statistic.
    statistic : float
    pvalue : float
        When simulated, (1 + exceedances) / (1 + reps).
    critical_values : dict
        With keys "1%", "5%" and "10%". Infinite if `reps` is too small to reject at that level.
    null, alternative : str
        The hypotheses, in words.
    method : {"asymptotic", "simulation", "bootstrap", "subsampling"}
    reps : int or None
        Replications, or subsamples; None for a limit law.
    tail : {"upper", "lower", "both"}
        Where the test rejects. With "both", critical values apply to the absolute statistic.
    details : dict
        Further figures of this test, such as a bandwidth or the statistic's robust form.
    null_distribution : ndarray or None
        The simulated statistics behind `pvalue`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
    >>> test = results.test_threshold(reps=999)
    >>> test.method, test.reps, list(test.critical_values)
    ('bootstrap', 999, ['1%', '5%', '10%'])
    """

    name: str
    statistic: float
    pvalue: float
    critical_values: Mapping[str, float]
    null: str
    alternative: str
    method: str
    reps: int | None = None
    tail: str = "upper"
    details: Mapping[str, float] = field(default_factory=dict)
    null_distribution: FloatArray | None = field(default=None, repr=False, compare=False)

    def _restated(self, statistic: float) -> "HypothesisTest":
        """This test of a sample without its outliers, as one of the `statistic` with them. The
        critical values move with the statistic, and so give the same verdicts."""
        ranked = self.statistic

        def moved(values: Any) -> Any:
            if self.tail == "lower" or not statistic * ranked:
                return values + (statistic - ranked)
            return values * abs(statistic / ranked)

        return replace(
            self,
            statistic=statistic,
            critical_values={level: moved(value) for level, value in self.critical_values.items()},
            details={**self.details, WITHOUT_OUTLIERS: ranked},
            null_distribution=moved(self.null_distribution),
        )

    def summary(self) -> Summary:
        """The test as a table, with ``as_latex``, ``save`` and the other formats."""
        notes = [f"Null: {self.null}.", f"Alternative: {self.alternative}."]
        notes += [f"{key[0].upper()}{key[1:]}: {value:.4g}" for key, value in self.details.items()]
        return Summary("Hypothesis test", [tests_table([self])], notes)

    def plot(self, ax: Any = None, *, legend: bool = True) -> Any:
        """
        Plot the statistic against its simulated null distribution, and return the figure.

        Parameters
        ----------
        ax : Axes, optional
            Where to draw; by default in a new figure.
        legend : bool
            False leaves it out, as for a grid of plots.
        """
        if self.null_distribution is None:
            raise ValueError("A limit law has no replications to plot; use another method.")
        arguments = self.null_distribution, self.statistic, self.critical_values["5%"], self.name
        figure = plots.null_distribution(ax, *arguments)
        return plots.with_legend(legend, ax, figure)


def tests_table(tests: Sequence[HypothesisTest], corner: str = "Test") -> Table:
    """A table with one row for each test."""
    rows = []
    for test in tests:
        critical = [format_fixed(test.critical_values[level], 2) for level in reversed(LEVELS)]
        figures = format_fixed(test.statistic), format_fixed(test.pvalue), *critical
        rows.append([prose(test.name, greek=True), *figures, test.method])
    return Table(rows, [corner, "stat", "p-value", *reversed(LEVELS), "method"])


@dataclass(frozen=True)
class Hypotheses:
    """A test before its statistic meets a null distribution."""

    name: str
    null: str
    alternative: str
    tail: str = "upper"

    def pvalue(self, statistic: float, draws: FloatArray) -> float:
        """The share of `draws` that are as extreme, with the sample counted among them."""
        observed = self._oriented(statistic)
        observed -= 1e-10 * abs(observed)  # a draw equal up to rounding is an exceedance
        return (1 + int(np.count_nonzero(self._oriented(draws) >= observed))) / (1 + len(draws))

    def against_draws(
        self, statistic: float, draws: FloatArray, method: str, details: Details = None
    ) -> HypothesisTest:
        ranked, sign = _tail_sorted(self._oriented(draws)), -1 if self.tail == "lower" else 1
        critical = {label: sign * _critical_value(ranked, level) for label, level in LEVELS.items()}
        read_only = draws.view()
        read_only.flags.writeable = False
        pvalue = self.pvalue(statistic, draws)
        how = {"method": method, "reps": len(draws), "details": dict(details or {})}
        return self._test(statistic, pvalue, critical, **how, null_distribution=read_only)

    def against_reverting(
        self, statistic: float, reverting: float, draws: FloatArray
    ) -> HypothesisTest:
        """The bootstrap of the part of `statistic` that comes from roots that revert.

        The rest is added to the draws, so that critical values apply to `statistic` itself.
        """
        details = {REVERTING_PART: float(reverting)}
        return self.against_draws(statistic, draws + (statistic - reverting), "bootstrap", details)

    def against_guarded(self, statistic: float, robust: float, draws: FloatArray) -> HypothesisTest:
        """The bootstrap of the smaller of `statistic` and its `robust` form.

        The draws are scaled by the ratio of the two, so that critical values apply to `statistic`.
        """
        scale = statistic / robust if 0 < robust < statistic else 1.0
        details = {"robust statistic": float(robust)}
        return self.against_draws(statistic, scale * draws, "bootstrap", details)

    def against_robust(
        self, statistic: float, robust: float, draws: FloatArray, details: Details = None
    ) -> HypothesisTest:
        """The bootstrap of the `robust` form alone, with its draws scaled to fit `statistic`."""
        details = {"robust statistic": float(robust), **(details or {})}
        return self.against_draws(statistic, draws * (statistic / robust), "bootstrap", details)

    def against_law(
        self,
        statistic: float,
        pvalue: float,
        critical_value: Callable[[float], float],
        details: Details = None,
    ) -> HypothesisTest:
        """The test by a limit law, given its p-value and its critical value at any level."""
        critical = {label: float(critical_value(level)) for label, level in LEVELS.items()}
        how = {"method": "asymptotic", "details": dict(details or {})}
        return self._test(statistic, float(pvalue), critical, **how)

    def against_scipy(self, statistic: float, law: Any, details: Details = None) -> HypothesisTest:
        """The test by an upper-tailed or symmetric two-tailed SciPy distribution."""
        tails = 2 if self.tail == "both" else 1
        pvalue = tails * law.sf(self._oriented(statistic))
        return self.against_law(statistic, pvalue, lambda level: law.isf(level / tails), details)

    def against_dickey_fuller(
        self, ratio: float, trend: str, details: Details = None
    ) -> HypothesisTest:
        """The test by MacKinnon's approximation of the Dickey-Fuller limit law."""
        from statsmodels.tsa.adfvalues import mackinnoncrit, mackinnonp

        critical = dict(zip(LEVELS.values(), mackinnoncrit(1, trend), strict=True))
        return self.against_law(ratio, mackinnonp(ratio, trend), critical.__getitem__, details)

    def _oriented(self, values: Any) -> Any:
        if self.tail == "both":
            return abs(values)
        return -values if self.tail == "lower" else values

    def _test(
        self, statistic: float, pvalue: float, critical: Mapping[str, float], **how: Any
    ) -> HypothesisTest:
        if not math.isfinite(statistic):
            raise ValueError(
                f"{self.name}: the statistic does not exist for this sample, because a regression "
                "in it is singular. Use fewer regressors or a larger trim."
            )
        words = self.null, self.alternative
        return HypothesisTest(
            self.name, float(statistic), pvalue, critical, *words, tail=self.tail, **how
        )


def _tail_sorted(values: FloatArray) -> FloatArray:
    """A copy in order as far down as critical values reach. A full sort holds up the workers."""
    start = max(int((1 - max(LEVELS.values())) * len(values)) - 2, 0)
    ranked = np.partition(values, start)
    ranked[start:].sort()
    return ranked


def _critical_value(ranked: FloatArray, level: float) -> float:
    """The order statistic that a statistic must exceed for its p-value to be at most `level`."""
    from_top = math.floor(level * (len(ranked) + 1) + 1e-9)
    return float(ranked[-from_top]) if from_top else math.inf
