"""The result of every hypothesis test."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .. import _plotting
from .._ext.plan import FloatArray
from .._tables import Summary, Table, format_fixed

LEVELS = {"1%": 0.01, "5%": 0.05, "10%": 0.10}


@dataclass(frozen=True)
class HypothesisTest:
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
        Further figures of this test, such as the p-value of each bootstrap scheme.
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

    def summary(self) -> Summary:
        """The test as a table, with ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``."""
        notes = [f"Null: {self.null}.", f"Alternative: {self.alternative}."]
        notes += [
            f"{name[0].upper()}{name[1:]}: {value:.4g}" for name, value in self.details.items()
        ]
        return Summary("Hypothesis test", [tests_table([self])], notes)

    def plot(self, ax: Any = None) -> Any:
        """Plot the statistic against its simulated null distribution, and return the figure."""
        if self.null_distribution is None:
            raise ValueError("A limit law has no replications to plot; use another method.")
        arguments = self.null_distribution, self.statistic, self.critical_values["5%"], self.name
        return _plotting.null_distribution(ax, *arguments)

    def __str__(self) -> str:
        return self.summary().as_text()

    def _repr_html_(self) -> str:
        return self.summary().as_html()


def tests_table(tests: Sequence[HypothesisTest]) -> Table:
    """One row for each test."""
    rows = [
        [
            test.name,
            format_fixed(test.statistic),
            format_fixed(test.pvalue),
            *(format_fixed(test.critical_values[level], 2) for level in reversed(LEVELS)),
            test.method,
        ]
        for test in tests
    ]
    return Table(rows, ["Test", "stat", "p-value", *reversed(LEVELS), "method"])


@dataclass(frozen=True)
class Hypotheses:
    """A test before its statistic meets a null distribution."""

    name: str
    null: str
    alternative: str
    tail: str = "upper"

    def against_draws(
        self,
        statistic: float,
        draws: FloatArray | Mapping[str, FloatArray],
        method: str,
        details: Mapping[str, float] | None = None,
    ) -> HypothesisTest:
        """With several named schemes, the test rejects only if all of them do."""
        schemes = draws if isinstance(draws, Mapping) else {"": draws}
        observed = self._oriented(statistic)
        observed -= 1e-10 * abs(observed)  # a draw equal up to rounding is an exceedance
        ranked = {name: _tail_sorted(self._oriented(values)) for name, values in schemes.items()}
        pvalues = {
            name: (1 + int(np.count_nonzero(values >= observed))) / (1 + len(values))
            for name, values in ranked.items()
        }
        sign = -1 if self.tail == "lower" else 1
        critical = {
            label: sign * max(_critical_value(values, level) for values in ranked.values())
            for label, level in LEVELS.items()
        }
        deciding = max(pvalues, key=pvalues.__getitem__)
        shown = schemes[deciding].view()
        shown.flags.writeable = False
        by_scheme = {f"p-value, {name}": pvalue for name, pvalue in pvalues.items() if name}
        return self._test(
            statistic, pvalues[deciding], critical, method, {**by_scheme, **(details or {})}, shown
        )

    def against_law(
        self,
        statistic: float,
        pvalue: float,
        critical_value: Callable[[float], float],
        details: Mapping[str, float] | None = None,
    ) -> HypothesisTest:
        """For a limit law, given its p-value and its critical value at any level."""
        critical = {label: float(critical_value(level)) for label, level in LEVELS.items()}
        return self._test(statistic, float(pvalue), critical, "asymptotic", details or {}, None)

    def against_scipy(
        self, statistic: float, law: Any, details: Mapping[str, float] | None = None
    ) -> HypothesisTest:
        """For an upper-tailed or symmetric two-tailed SciPy distribution."""
        tails = 2 if self.tail == "both" else 1
        pvalue = tails * law.sf(self._oriented(statistic))
        return self.against_law(statistic, pvalue, lambda level: law.isf(level / tails), details)

    def _oriented(self, values: Any) -> Any:
        if self.tail == "both":
            return abs(values)
        return -values if self.tail == "lower" else values

    def _test(
        self,
        statistic: float,
        pvalue: float,
        critical: Mapping[str, float],
        method: str,
        details: Mapping[str, float],
        draws: FloatArray | None,
    ) -> HypothesisTest:
        if not math.isfinite(statistic):
            raise ValueError(
                f"{self.name}: the statistic does not exist for this sample, because a regression "
                "in it is singular. Use fewer regressors or a larger trim."
            )
        reps = None if draws is None else len(draws)
        return HypothesisTest(
            self.name, float(statistic), pvalue, critical, self.null, self.alternative,
            method, reps, self.tail, dict(details), draws,
        )  # fmt: skip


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
