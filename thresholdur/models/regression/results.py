"""The tests and the summary of a regression in regimes."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from ... import _options
from ...base.battery import Battery, TestMethods, Tests
from ...estimation.covariance import SIEVE
from ...estimation.criteria import criterion, residual_llf
from ...estimation.influence import RobustFit
from ...estimation.least_squares import least_squares
from ...report.columns import Entry
from ...report.frames import TableFrame
from ...report.methods import WILD, listed
from ...report.tables import Report, frame_table
from ...resampling.hypothesis import SIGNIFICANCE, HypothesisTest
from ...resampling.runner import Run
from ...stattests.diagnostics import NOT_A_SERIES, Residuals, UnorderedResiduals
from .clusters import FEWEST_CLUSTERS, effective_clusters
from .long_run import WithLongRun
from .terms import Regimes

_CORRELATED = (
    "The residuals look autocorrelated, which voids these errors. Advice: leave cov_type out."
)
_IN_TURN = "The regimes were searched in turn, so the optimum may be a local one."
_OWN_LAG_AND_CORRELATED = (
    "The residuals look autocorrelated. Beside a lagged dependent variable that biases every "
    "coefficient. Advice: add lags."
)


class RegimeResults(WithLongRun):
    """A subclass runs the `_test`, and has the `_rules` of its regimes."""

    @property
    def _scheme(self) -> str:  # type: ignore[override]
        sentences = [WILD]
        if self._groups is not None:
            sentences.append("Each cluster has one sign.")
        if len(self._battery().methods) > 1:
            sentences.append(
                "A test of a further regime holds the earlier ones at their estimates."
            )
        return " ".join(sentences)

    def _test(self, fewer: int, more: int, run: Run) -> HypothesisTest:
        raise NotImplementedError

    def _fit_of(self, count: int) -> Regimes:
        if count == self.k_regimes:
            return self._structure
        if self._spec.given is not None and count > 1:
            raise ValueError(f"The regimes are given, so the null must have 1 or {self.k_regimes}.")
        return self._searcher.best(count)

    def _default_test(self, run: Run) -> HypothesisTest:
        return self._test(1, 2, run)

    def _first_test(self, run: Run) -> HypothesisTest:
        """The first in a sequence that chooses the number of regimes."""
        return self._test(1, 2, run)

    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        k_regimes: tuple[int, int] | None = None,
    ) -> HypothesisTest:
        """
        Test that no coefficient switches, or that there is no further regime.

        The statistic is the robust sup-LM, in a panel clustered by unit. For breaks it is Bai and
        Perron's sup-F, or if their number was estimated, the largest over all numbers (UDmax).
        :ref:`regression-tests` describes the bootstraps.

        Parameters
        ----------
        method : "bootstrap", optional
            The only one.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        k_regimes : pair of int, optional
            The regimes under the null, and one more; for breaks also one against any number. The
            null's thresholds or dates are held at their estimates.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.ThresholdRegression(data["tbilrate"], data["infl"], data["unemp"]).fit()
        >>> results.test_linearity(k_regimes=(2, 3), reps=199).name
        '2 against 3 regimes, sup-LM'
        """
        run = self._test_options(method, ("bootstrap",), reps, rng, n_jobs, progress)
        if k_regimes is None:
            return self._default_test(run)
        return self._test(*_options.regime_counts(k_regimes, 2, self._spec.most_regimes), run)

    def select_regimes(
        self,
        max_regimes: int | None = None,
        *,
        alpha: float = 0.05,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> TableFrame:
        """
        Choose the number of regimes by testing each against one more, until a test does not reject.

        With breaks the first test is against any number (UDmax), as Bai and Perron (2003) advise.

        Parameters
        ----------
        max_regimes : int, optional
            The most to try; by default four, or with breaks six, if the trimming leaves room.
        alpha : float
            The level of each test.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        TableFrame
            For each number of regimes: its thresholds or dates, ``ssr`` and ``bic``, and the
            ``statistic`` and ``pvalue`` against one more. ``attrs["k_regimes"]`` is the choice.

        Examples
        --------
        >>> import statsmodels.api as sm
        >>> import thresholdur as tur
        >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
        >>> tur.BreakRegression(nile).fit().select_regimes(3).attrs["k_regimes"]
        2
        """
        run = self._test_options(None, ("bootstrap",), reps, rng, n_jobs, progress)
        spec, alpha, rows = self._spec, _options.number(alpha, "alpha", 0, 1), {}
        if spec.given is not None:
            raise ValueError("The regimes are given, so there is no number to choose.")
        most = min(spec.usual_regimes, spec.most_regimes) if max_regimes is None else max_regimes
        most = _options.integer(most, "max_regimes", 2, spec.most_regimes)
        for count in range(1, most + 1):
            if (fit := self._searcher.find(count)) is None:
                break
            design = spec.design_at(fit)
            solved, size = least_squares(design), len(design.names) + spec.absorbed + count - 1
            bic = criterion("bic", residual_llf(solved.resid, design.sqrt_weights), size, self.nobs)
            rows[count] = [", ".join(self._cut_texts(fit)), solved.ssr, bic, np.nan, np.nan]
            if count < most and len(self._searcher.further(fit).places):
                test = self._test(count, count + 1, run) if count > 1 else self._first_test(run)
                rows[count][-2:] = test.statistic, test.pvalue
        columns = [f"{self._cut_name}s", "ssr", "bic", "statistic", "pvalue"]
        table = TableFrame([*rows.values()], pd.Index([*rows], name="k_regimes"), columns)
        chosen = int((~(table["pvalue"] <= alpha)).idxmax())
        note = f"Each row is tested against more regimes. At {100 * alpha:g}% they choose {chosen}."
        table.attrs = {
            "title": "Number of regimes",
            "notes": [note],
            "k_regimes": chosen,
        }
        return table

    def _battery(self) -> Battery:
        methods: TestMethods = {"Linearity": self.test_linearity}
        if self._searched and (count := self.k_regimes) > 2:
            methods["Last regime"] = partial(self.test_linearity, k_regimes=(count - 1, count))
        return Battery(methods, self._conclusions)

    def _conclusions(self, tests: Tests) -> list[str]:
        rejects = {name: test.pvalue <= SIGNIFICANCE for name, test in tests.items()}
        words = ["linearity is rejected" if rejects["Linearity"] else "linearity is not rejected"]
        if "Last regime" in rejects:
            verdict = "rejected" if rejects["Last regime"] else "not rejected"
            words.append(f"having only {self.k_regimes - 1} regimes is {verdict}")
        return [f"Conclusion at 5%: {'; '.join(words)}."]

    @cached_property
    def _feedback_notes(self) -> list[str]:
        return []

    def _residuals(self) -> Residuals:
        if not self._structure.serial:
            return UnorderedResiduals(self._wresid, self._spec.names, 0, "")
        caveat = "" if self.cov_type in (SIEVE, "HAC") else _CORRELATED
        caveat = _OWN_LAG_AND_CORRELATED if self._structure.own_lags else caveat
        return Residuals(self._wresid, self._spec.names, len(self._structure.own_lags), caveat)

    def _require_series(self) -> None:
        if not self._structure.serial:
            raise ValueError(NOT_A_SERIES)

    @property
    def _times(self) -> np.ndarray:
        self._require_series()
        return super()._times

    @property
    def _errors(self) -> Any:
        self._require_series()
        return super()._errors

    def _residual_entries(self) -> list[Entry]:
        entries = super()._residual_entries()
        return [entry for entry in entries if self._structure.serial or entry.group != "ljung_box"]

    def _weights_report(self) -> Report:
        if self._structure.serial or self._weighting is not None:
            return super()._weights_report()
        return Report()

    def _sample_report(self) -> Report:
        report, dropped = super()._sample_report(), self._spec.sample.dropped
        facts = [
            *report.facts[2 * (not self._structure.serial) :],
            ("R-squared", f"{self.rsquared:.3f}"),
        ]
        if self._structure.serial:
            return Report(facts, notes=report.notes)
        return Report(
            facts, notes=[f"{dropped} rows with missing values are left out."] * bool(dropped)
        )

    def _caveats(self) -> list[str]:
        notes = [] if self._structure.exact else [_IN_TURN]
        if self.cov_type == "cluster":
            fit = RobustFit.of([self._spec.design_at(self._structure)])
            counts = effective_clusters(fit, self.cov_kwds.get("groups", self._groups))
            if few := np.array(self._names)[counts < FEWEST_CLUSTERS].tolist():
                notes.append(
                    f"One or two clusters decide {listed(few)}, whose errors are therefore at "
                    "least HC3's, and may miss correlation within a cluster."
                )
        return notes

    def _rules(self) -> list[str]:
        """Which rows each regime has, in words."""
        raise NotImplementedError

    def _regime_sentences(self) -> list[str]:
        sentences = [f"The regimes are {listed(self._rules())}."] if self.k_regimes > 1 else []
        if not self._structure.exact:
            sentences.append(_IN_TURN)
        if self._has_long_run:
            sentences.append(
                "Long-run coefficients are those of a regime's steady state, and their intervals "
                "are by Fieller's method."
            )
        return sentences

    def _report(self) -> Report:
        columns = {"rule": np.array(self._rules(), dtype=object), "obs": self._sizes}
        tables = [frame_table(pd.DataFrame(columns, self._regime_names), "Regime", (0, 1))]
        tables = tables if self.k_regimes > 1 else []
        notes, head = self._caveats(), self._cut_name.replace("_", " ").capitalize()
        if self._searched:
            limits = np.array(
                [[*map(self._limit_text, own)] for own in self._intervals(0.05)], object
            )
            frame = pd.DataFrame(limits, self._cut_texts(self._structure), ["[0.025", "0.975]"])
            tables.append(frame_table(frame, head))
            ends = (own.values[own.allowed][[0, -1]] for own in self._profiles)
            if np.isin(self._structure.thresholds, [*ends]).any():
                notes.append("An estimate lies at the edge of the trimming. Advice: lower trim.")
        if self._has_long_run:
            long_run = self.long_run_summary().set_axis(
                ["coef", "std err", "[0.025", "0.975]"], axis=1
            )
            names = [f"{term}, {regime}".removesuffix(", all") for regime, term in long_run.index]
            tables.append(frame_table(long_run.set_axis(names), "Long run"))
        how = f"estimated, trim {self._spec.trim:g}" if self._spec.given is None else "given"
        return Report([(head, how)] * (self.k_regimes > 1), tables, notes)

    def _limit_text(self, value: Any) -> str:
        return f"{value:.6g}"
