"""A fitted TARSUR model and its two tests."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ... import _options
from ...base.autoregression_results import AutoregressionResults
from ...base.battery import Battery, TestMethods, Tests
from ...base.inference import Roles
from ...base.linear_models import LinearAR
from ...base.notes import growth_notes
from ...base.outliers import net_of_outliers, with_and_without_outliers
from ...estimation.terms import DETERMINISTIC
from ...report.tables import Report
from ...resampling.calibration import calibrate, check_draws
from ...resampling.hypothesis import SIGNIFICANCE, Hypotheses, HypothesisTest
from ...resampling.replications import Replications
from ...resampling.series import robust_wald
from ...stattests.screens import is_explosive
from ...stattests.sup_wald import against_sup_wald, searched_pvalue
from . import nulls
from .process import TARSURProcess
from .spec import RootStructure, StochasticRoot

_UNIT_ROOT = Hypotheses(
    "Unit mean root, t(phi)", "the mean root is one", "the mean root is below one", tail="lower"
)


class TARSURResults(AutoregressionResults):
    """
    Results of :class:`TARSUR`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> data = tur.load_macro()
    >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
    >>> list(results.regime_roots.index)
    ['below', 'above']
    """

    _spec: StochasticRoot
    _structure: RootStructure
    _test_of_regimes = "test_threshold()"
    _title = "Threshold stochastic unit root (TARSUR) results"

    @property
    def regime_roots(self) -> pd.DataFrame:
        """Each regime's root, with a standard error that takes the regime shares as known."""
        weights = self._spec.root_weights(self._estimates)
        errors = np.sqrt(np.diag(weights @ self.cov_params_default @ weights.T))
        roots = 1 + weights @ self.params
        return pd.DataFrame({"root": roots, "std err": errors}, self._regime_names)

    @property
    def process(self) -> TARSURProcess:
        """The first-order process with the fitted roots, transition matrix and error variance."""
        roots, sigma = self.regime_roots["root"], np.sqrt(self.scale)
        return TARSURProcess(roots.to_numpy(), self.transition_matrix.to_numpy(), sigma=sigma)

    @with_and_without_outliers
    def test_threshold(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        identified: bool = False,
        k_regimes: tuple[int, int] | None = None,
    ) -> HypothesisTest:
        """
        Test that the root is the same in all regimes.

        The statistic is the supremum of t(gamma) squared over the thresholds and delays that
        were searched. With more than two regimes it is the Wald statistic at the estimates.

        Parameters
        ----------
        method : {"bootstrap", "asymptotic", "simulation"}, optional
            The default is a wild bootstrap that rebuilds the series, and ranks the smaller of the
            statistic and its heteroskedasticity-robust form. The others need homoskedastic errors.
        reps : int, optional
            Replications; 1999 for a bootstrap and 9999 for a simulation by default.
        rng : int, Generator or None
            The seed. The default gives the same answer every time.
        n_jobs : int, optional
            Workers, as in joblib. The result does not depend on it.
        progress : bool, optional
            Show a progress bar; by default only on long runs.
        identified : bool
            Treat the estimated threshold as known and use the limit law at it. Valid only if
            the regimes' constants truly differ.
        k_regimes : pair of int, optional
            The numbers of regimes under the null and the alternative; by default one, and the
            model's. ``(2, 3)`` searches both afresh, and asks whether a further regime differs in
            its root or its constant. It has a bootstrap with fixed regressors alone.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> round(results.test_threshold("asymptotic").critical_values["5%"], 2)
        8.86
        """
        spec, rule, df = self._spec, self._spec.rule, self._spec.rule.count - 1
        identified = _options.flag(identified, "identified")
        fewer, more = self._regime_counts(k_regimes)
        options = method, reps, rng, n_jobs, progress
        if fewer > 1:
            if identified:
                raise ValueError("identified=True goes with a null of one regime alone.")
            return self._test_more_regimes(fewer, more, *options)
        if more != rule.count:
            return self._with_regimes(more).test_threshold(*options, identified=identified)
        methods = ("asymptotic",) if identified else ("bootstrap", "asymptotic", "simulation")
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        known = identified or not spec.selects
        at_estimate = known or df > 1
        words = "the root is the same in all regimes", "the root depends on the regime"
        hypotheses = Hypotheses("Threshold, Wald" if at_estimate else "Threshold, sup-Wald", *words)
        wald = self._roots().wald_equal()[0] if at_estimate else self._structure.sup_wald
        trim, searches = rule.trim if rule.searches else None, len(rule.delays)
        if run.method == "asymptotic":
            if known:
                return hypotheses.against_scipy(wald, stats.chi2(df))
            if df > 1:
                raise ValueError(
                    "A search over several thresholds has no limit law; use 'bootstrap'."
                )
            return against_sup_wald(hypotheses, wald, df, trim, searches)
        null, details = nulls.EqualRoots.of(spec, self._structure), {}
        if known or df == 1:
            details["asymptotic p-value"] = searched_pvalue(wald, df, trim, searches)
        if run.method == "simulation":
            return calibrate(hypotheses, wald, null.gaussian(), run, details)
        draws = null.wild().draws(run)
        test = hypotheses.against_guarded(wald, robust_wald(null.problem), draws)
        check = hypotheses.pvalue(wald, check_draws(null.fixed(), run))
        schemes = {"p-value, rebuilt series": test.pvalue, "p-value, fixed regressors": check}
        return replace(test, details={**test.details, **schemes, **details})

    test_linearity = test_threshold

    @net_of_outliers
    def test_unit_root(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
        *,
        block_length: int | None = None,
        stochastic_root: bool = False,
    ) -> HypothesisTest:
        """
        Test that the mean root is one, whether or not the root switches.

        The statistic is t(phi) at the fitted threshold, from the regression with a free mean root.

        Parameters
        ----------
        method : {"bootstrap", "subsampling", "asymptotic"}, optional
            By default a wild bootstrap from a fixed unit root, which repeats the search. The
            thesis's subsampling uses all overlapping blocks and no random numbers; it rejects
            too often if the variance changes over time, or with ``trend="n"``. "asymptotic" is
            Dickey and Fuller's law, which holds if the root is fixed (Lemma 1 of the thesis).
        reps, rng, n_jobs, progress
            As in :meth:`test_threshold`.
        block_length : int, optional
            Rows in a subsample; by default the square root of the sample size. Giving it
            selects subsampling.
        stochastic_root : bool
            Take the normal limit law, which holds if the root switches and the series is
            covariance stationary (Lemma 2). Otherwise it rejects far too often.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> results = tur.TARSUR(data["tbilrate"], data["unemp"].diff(4)).fit()
        >>> results.test_unit_root().pvalue > 0.05
        True
        """
        methods: tuple[str, ...] = ("bootstrap", "subsampling", "asymptotic")
        if _options.flag(stochastic_root, "stochastic_root"):
            methods = ("asymptotic",)
        elif block_length is not None and method is None:
            method = "subsampling"
        run = self._test_options(method, methods, reps, rng, n_jobs, progress)
        if block_length is not None and run.method != "subsampling":
            raise ValueError("block_length belongs to method='subsampling'.")
        ratio = nulls.mean_root_ratio(self._spec, self._structure)
        if run.method == "bootstrap":
            bootstrap = nulls.unit_root_bootstrap(self._spec, self._structure)
            return calibrate(_UNIT_ROOT, ratio, bootstrap, run)
        if stochastic_root:
            hypotheses = replace(_UNIT_ROOT, name=f"{_UNIT_ROOT.name}, normal law")
            return hypotheses.against_law(ratio, stats.norm.cdf(ratio), stats.norm.ppf)
        if run.method == "asymptotic":
            self._refuse_weighted(True, "MacKinnon's law")
            if self._spec.sample.exog_names:
                raise ValueError("MacKinnon's law does not hold with exog; use method='bootstrap'.")
            return _UNIT_ROOT.against_dickey_fuller(ratio, self._spec.trend)
        length = nulls.default_block_length(self._spec, len(self.params), self._sizes)
        if block_length is not None:
            length = _options.integer(block_length, "block_length", len(self.params) + 3, self.nobs)
        draws = nulls.subsample_ratios(self._spec, self.lags, self._codes, length)
        return _UNIT_ROOT.against_draws(ratio, draws, run.method, {"block length": length})

    @property
    def _roles(self) -> Roles:  # type: ignore[override]
        spec, names = self._spec, self._spec.param_names(self.lags)
        trends = [names[term] for term in DETERMINISTIC[spec.trend]]
        searched = [*trends, spec.gamma_names] if spec.selects else []
        if spec.unit_mean:
            return Roles(searched=searched)
        return Roles(["phi"], [name for own in trends for name in own], searched)

    def _ratios_under_unit_root(self) -> Replications:
        return nulls.unit_root_bootstrap(self._spec, self._structure)

    def _regime_columns(self) -> dict[str, Any]:
        return {**self.regime_roots.to_dict("series"), "P(stay)": np.diag(self.transition_matrix)}

    def _linear_model(self) -> LinearAR:
        return LinearAR.beside(self, self._spec.unit_mean)

    def _battery(self) -> Battery:
        methods: TestMethods = {"Unit root": self.test_unit_root, "Threshold": self.test_threshold}
        papers: TestMethods = {"Unit root": partial(self.test_unit_root, "subsampling")}
        if self._spec.rule.count == 2 or not self._spec.selects:
            papers["Threshold"] = partial(self.test_threshold, "asymptotic")
        return Battery(methods, self._conclusions, papers)

    def _conclusions(self, tests: Tests) -> list[str]:
        switches = tests["Threshold"].pvalue <= SIGNIFICANCE
        series = self._fitted_part(self._spec.sample.endog), self._spec.trend, self.lags
        differs = ", and the root differs by regime" if switches else ""
        if tests["Unit root"].pvalue <= SIGNIFICANCE:
            verdict = f"stationary: the mean root is below one{differs}"
        elif is_explosive(*series):
            verdict = f"the series does not revert{differs}"
        elif switches:
            verdict = "a stochastic unit root: a mean root of one is not rejected, a fixed root is"
        else:
            verdict = "a fixed unit root: neither a mean root of one nor equal roots is rejected"
        return [f"Conclusion at 5%: {verdict}.", *growth_notes(*series, "series")]

    def _regime_sentences(self) -> list[str]:
        mean = ", whose mean is held at one" if self._spec.unit_mean else ""
        return [*super()._regime_sentences(), f"Each regime has its own root{mean}."]

    def _report(self) -> Report:
        imposed = ["A mean root of one is imposed (phi = 0)."] if self._spec.unit_mean else []
        return Report(notes=imposed) + super()._report()
