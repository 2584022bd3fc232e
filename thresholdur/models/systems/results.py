"""What the results of the threshold VECM and the threshold VAR have in common."""

from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray
from ...base.dynamic_threshold_results import DynamicThresholdResults
from ...base.equation_results import EquationResults
from ...base.inference import Roles
from ...base.linear import LinearFit
from ...base.notes import control_notes
from ...base.outliers import with_and_without_outliers
from ...base.system_results import SystemResults
from ...base.threshold_results import ThresholdResults
from ...dynamics.recursion import largest_root
from ...report.plots import Criterion
from ...report.tables import Report
from ...resampling.calibration import strictest_draws
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.replications import Replications
from ...resampling.runner import Run
from ...resampling.threshold_sets import critical_ratio
from .nulls.regimes import RegimeTest, ratios_at_estimate
from .specs.base import Coefs, SwitchingSystem

_ROWS_PER_SCORE = 8


class SwitchingResults(EquationResults, DynamicThresholdResults):
    """Results of a system whose own search finds its regimes."""

    _spec: SwitchingSystem
    _kept = (*SystemResults._kept, *ThresholdResults._kept)
    _criterion = Criterion("logdet", "Log det", "Log det of the errors' covariance")

    @property
    def _coefs(self) -> Coefs:
        return self._spec.coefs(self._estimates)

    @property
    def _lag_coefs(self) -> FloatArray:
        return self._spec.lag_matrices(self._coefs, self.lags)

    @property
    def linear(self) -> dict[str, LinearFit]:
        """As `equations`, for the system without regimes on the same rows."""
        return self._linear_equations(lambda spec: spec.linear_form(self._structure)(spec.sample))

    def _long_run(self) -> tuple[FloatArray, FloatArray]:
        """The coefficients on the lagged gaps by regime, and the gaps' vectors as columns."""
        raise NotImplementedError

    @property
    def max_roots(self) -> pd.Series:
        """The largest modulus among each regime's roots, were the system to stay in it. A VECM's
        common trends are left out. Below one, that regime is stable by itself; the whole system
        can be stable with a regime that is not, and the reverse."""
        adjustments, vectors = self._long_run()
        pairs = zip(adjustments, self._lag_coefs, strict=True)
        roots = [largest_root(adjustment, vectors, lagged) for adjustment, lagged in pairs]
        return pd.Series(roots, self._regime_names, name="max_root")

    @property
    def is_stable(self) -> pd.Series:
        """By regime, whether `max_roots` is below one. It is an estimate, and not a test."""
        return (self.max_roots < 1 - 1e-10).rename("is_stable")

    @property
    def _least(self) -> float:
        return self._spec.log_det(self._resid, self._rows)

    @property
    def wald_profile(self) -> NoReturn:
        """Not available in a system."""
        raise ValueError("A system has no wald_profile; use profile, or test_linearity().")

    def _limit(self, alpha: float, run: Run) -> float:
        ratios = strictest_draws(ratios_at_estimate(self._spec, self._structure), run)
        return float(self._structure.ssr_profile.min() + critical_ratio(ratios, alpha) / self.nobs)

    def _tested_spec(self) -> SwitchingSystem:
        """The specification in which the tests of regimes search."""
        return self._spec

    def _regime_schemes(self, test: RegimeTest, linear: bool) -> list[Replications]:
        """The null models that must all be rejected."""
        return [test.fixed_regressors()]

    @property
    def _default_statistic(self) -> str:
        """The robust LM statistic if the rows allow. It has more power on volatile data, but
        estimates the covariance of all that it tests."""
        tested = len(self._spec.switching_terms(self.lags)) * len(self._spec.names)
        return "lm" if _ROWS_PER_SCORE * tested <= self.nobs else "lr"

    @with_and_without_outliers
    def test_linearity(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        k_regimes: tuple[int, int] | None = None,
        statistic: str | None = None,
    ) -> HypothesisTest:
        """
        Test that no coefficient of any equation switches, or two regimes against three.

        In a VECM this takes cointegration as given, and holds an estimated vector at the linear
        model's, as Hansen and Seo do. If the fit searched for a vector, the test searches for the
        threshold, given or not.

        Parameters
        ----------
        method : {"bootstrap"}, optional
            A wild bootstrap that repeats the search. It keeps the regressors fixed, unless a VAR's
            regime is set by one of its own series that may have a unit root.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.
        k_regimes : pair of int, optional
            The numbers of regimes under the null and the alternative. By default they are one and
            the model's; for "lm", one and two.
        statistic : {"lm", "lr"}, optional
            Hansen and Seo's largest heteroskedasticity-robust LM statistic of one more threshold,
            or the likelihood ratio. The default is "lm", unless there are fewer than eight rows
            for each coefficient that it tests.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdVECM(tur.load_macro()[["tbilrate", "infl"]]).fit()
        >>> results.test_linearity().name
        'Linearity, sup-LM'
        >>> results.test_linearity(k_regimes=(2, 3)).null
        'there are 2 regimes'
        """
        run = self._test_options(method, ("bootstrap",), reps, rng, n_jobs, progress)
        kind = self._default_statistic if statistic is None else statistic
        spec = self._tested_spec()
        robust, rule = _options.choice(kind, "statistic", ("lm", "lr")) == "lm", spec.rule
        default_count = 2 if robust and rule.searches else rule.count
        fewer, more = _options.regime_counts(k_regimes, default_count, 3)
        if not rule.searches and (fewer, more) != (1, rule.count):
            raise ValueError("Comparing numbers of regimes needs threshold='estimate'.")
        if rule.searches and robust and more > fewer + 1:
            raise ValueError("The LM statistic adds one regime; for two use statistic='lr'.")
        if rule.searches and rule.trim * more >= 1:
            raise ValueError(f"A test with {more} regimes needs a trim below 1/{more}.")
        test = RegimeTest.of(spec, self.lags, fewer, more, robust)
        several = rule.searches or len(rule.delays) > 1 or (robust and more > 2)
        label = ("sup-" if several else "") + ("LM" if robust else "LR")
        name, null = f"{fewer} against {more} regimes", f"there are {fewer} regimes"
        if fewer == 1:
            name, null = "Linearity", "the system is linear"
        hypotheses = Hypotheses(f"{name}, {label}", null, f"there are {more} regimes")
        if not np.isfinite(observed := test.observed):
            raise ValueError(
                f"{hypotheses.name}: no admissible threshold leaves enough rows for the statistic "
                "in each regime. Use fewer lags, another trim or threshold"
                + (", or statistic='lr'." if robust else ".")
            )
        draws = strictest_draws(self._regime_schemes(test, fewer == 1), run)
        return hypotheses.against_draws(observed, draws, run.method)

    def _root_term(self, equation: str) -> str:
        """The lagged level by which the series of an equation reverts."""
        return self._spec.level_names[0]

    def _roles_in(self, equation: str, linear: bool = False) -> Roles:
        spec = self._spec
        names = {
            term: [term] if linear else [*dict.fromkeys(own.values())]
            for term, own in spec.param_names(self.lags).items()
        }
        root = self._root_term(equation)
        others = [term for term in (*spec.deterministic_names, *spec.level_names) if term != root]
        searched = spec.switching_terms(self.lags) if spec.selects and not linear else []
        levels = [name for term in others for name in names[term]]
        return Roles(names[root], levels, [names[term] for term in searched])

    def _regime_columns(self) -> dict[str, Any]:
        return {"largest root": self.max_roots.to_numpy()}

    def _report(self) -> Report:
        return super()._report() + Report(notes=control_notes(self._spec.sample))
