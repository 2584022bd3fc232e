"""What the results of the threshold VECM and the threshold VAR have in common."""

from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from ... import _options
from ..._types import FloatArray, IndexArray, Self
from ...base.battery import TestMethods, regime_tests
from ...base.drawn_results import FEWEST_ERRORS
from ...base.dynamic_threshold_results import DynamicThresholdResults
from ...base.equation_results import EquationResults
from ...base.inference import Roles
from ...base.model import Model
from ...base.notes import control_notes
from ...base.outliers import with_and_without_outliers
from ...base.results import Results
from ...base.system_results import SystemResults
from ...base.threshold_results import ThresholdResults
from ...dynamics.draws import Draw
from ...dynamics.fitted import Shocks
from ...dynamics.recursion import largest_root
from ...dynamics.responses import ALL, Experiment
from ...estimation.criteria import residual_llf
from ...estimation.estimates import Estimates
from ...estimation.least_squares import Design
from ...report.frames import TableFrame
from ...report.plots import Criterion
from ...report.tables import Report, frame_table
from ...resampling.calibration import strictest_draws
from ...resampling.hypothesis import Hypotheses, HypothesisTest
from ...resampling.replications import Replications
from ...resampling.runner import Run
from ...resampling.threshold_sets import critical_ratio
from ...stattests.diagnostics import Residuals
from .nulls.regimes import RegimeTest, ratios_at_estimate
from .specs.base import Coefs, SwitchingSystem, SystemStructure
from .specs.covariances import shock_factors

COVARIANCES = ("common", "regime")
_ROWS_PER_SCORE = 8
_COVARIANCES = Hypotheses(
    "Equal covariances, LR", "the errors' covariance is the same in all regimes", "it switches"
)


class SwitchingResults(EquationResults, DynamicThresholdResults):
    """Results of a system whose own search finds its regimes."""

    _spec: SwitchingSystem
    _structure: SystemStructure
    _kind: str  # "VAR" or "VECM"
    _kept = (*SystemResults._kept, *ThresholdResults._kept, "_shock_factors")
    _criterion = Criterion("logdet", "Log det", "Log det of the errors' covariance")

    @property
    def _title(self) -> str:  # type: ignore[override]
        return f"{'Threshold' if self._spec.rule.count > 1 else 'Linear'} {self._kind} results"

    @property
    def _model_name(self) -> str:
        return super()._model_name if self._spec.rule.count > 1 else f"Linear {self._kind}"

    @property
    def _scheme(self) -> str:  # type: ignore[override]
        if not self._spec.own_covariances:
            return super()._scheme
        moved = "Tests of the covariances instead move the threshold variable round in time."
        return f"{super()._scheme} {moved}"

    @cached_property
    def _term_places(self) -> dict[str, IndexArray]:
        return self._spec.places(self._estimates)

    @cached_property
    def _coefs(self) -> Coefs:
        return self._spec.coefs(self.params, self._term_places)

    def _with(self, estimates: Estimates, shocks: Shocks) -> Self:
        fit = super()._with(estimates, shocks)
        fit._term_places = self._term_places
        return fit

    @property
    def _lag_coefs(self) -> FloatArray:
        return self._spec.lag_matrices(self._coefs, self.lags)

    def _linear_model(self) -> Model[Results]:
        changes = {"k_regimes": 1, "threshold": "estimate", "covariance": "common"}
        changes |= {"inner_root": True} if self._kind == "VECM" else {}
        options = {**self._chosen_options(), **changes}
        return self.model._on(self._spec.sample, self.model._formula, **options)

    @property
    def _has_few_errors(self) -> bool:
        if self._structure.shock_factors is None:
            return super()._has_few_errors
        return bool(self._sizes.min() < FEWEST_ERRORS)

    @cached_property
    def _shock_factors(self) -> FloatArray | None:
        """Like the pooled covariance, they are those of any new rows that are enough."""
        fitted = self._structure.shock_factors
        if fitted is None or not self._estimates.applied or self._has_few_errors:
            return fitted
        return self._spec.regime_errors(self._wresid, self._structure).factors

    @property
    def _regime_covariances(self) -> FloatArray:
        factors = self._shock_factors
        if factors is None:
            return np.array([self._sigma] * len(self._regime_names))
        return factors @ self._sigma @ factors.swapaxes(1, 2)

    @property
    def regime_sigma_u(self) -> TableFrame:
        """The errors' covariance in each regime, corrected for its degrees of freedom. `sigma_u`
        pools them. They differ only under ``covariance="regime"``."""
        names = self._spec.names
        index = pd.MultiIndex.from_product([self._regime_names, names], names=["regime", "series"])
        return TableFrame(np.vstack([*self._regime_covariances]), index, names)

    def _even_designs(self) -> list[Design]:
        designs = self._designs()
        if self._shock_factors is None:
            return designs
        sizes = np.sqrt(self._regime_covariances.diagonal(0, 1, 2))[self._codes].T
        weights = np.sqrt(np.asarray(self.weights)) / sizes
        return [d._replace(sqrt_weights=own) for d, own in zip(designs, weights, strict=True)]

    def _shocks(self) -> Shocks:
        return replace(self._errors, resid=self._standardised(self._resid)).shocks

    def _residuals(self) -> Residuals:
        return replace(super()._residuals(), values=self._standardised(self._wresid))

    @cached_property
    def llf(self) -> float:
        """The Gaussian log-likelihood."""
        if self._shock_factors is None or self._sizes.min() > len(self._spec.names):
            return self._spec.log_likelihood(self._resid, self._structure, self._rows)
        # Estimates were applied to so few rows of a regime that it keeps its fitted factor.
        scales = np.linalg.slogdet(self._shock_factors)[1][self._codes]
        return residual_llf(self._standardised(self._resid), self._sqrt_weights) - scales.sum()

    def _with_shocks(self, draw: Draw, rng: np.random.Generator) -> tuple[Draw, Shocks]:
        if self._shock_factors is None or draw.resid is None:
            return super()._with_shocks(draw, rng)
        structure = draw.estimates.structure
        covariances = self._spec.regime_errors(draw.resid, structure).drawn(rng)
        structure = replace(structure, shock_factors=shock_factors(covariances, self._sigma))
        return draw._replace(
            estimates=replace(draw.estimates, structure=structure)
        ), self._shock_law

    def _impact_notes(self, experiment: Experiment) -> list[str]:
        if self._spec.own_covariances or experiment.regimes == (ALL,):
            return []
        return [
            "The errors' covariance, and so the impact, is taken to be the same in all regimes."
        ]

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
        return self._spec.mean_log_det(self._wresid, self._structure, self._rows)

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
        return test.fixed_regressors()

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
        covariance: str | None = None,
    ) -> HypothesisTest:
        """
        Test that nothing switches, or two regimes against three.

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
        covariance : {"common", "regime"}, optional
            Under the alternative; by default the model's, unless `statistic` is "lm". "common"
            tests the coefficients alone, and is robust to a covariance that switches. "regime"
            tests both by the likelihood ratio, as Balke (2000) does; see :meth:`test_covariance`.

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
        self._require_regimes("alternative to linearity")
        kind = None if statistic is None else _options.choice(statistic, "statistic", ("lm", "lr"))
        joint = self._spec.own_covariances and kind != "lm"
        if covariance is not None:
            joint = _options.choice(covariance, "covariance", COVARIANCES) == "regime"
        if joint and kind == "lm":
            raise ValueError("The LM statistic tests the coefficients alone; use statistic='lr'.")
        spec = replace(self._tested_spec(), own_covariances=joint)
        robust, rule = not joint and (kind or self._default_statistic) == "lm", spec.rule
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
        if fewer == 1 and self._spec.own_covariances and not joint:
            name, null = "Equal coefficients", "the coefficients are the same in all regimes"
        hypotheses = Hypotheses(f"{name}, {label}", null, f"there are {more} regimes")
        return self._calibrated(hypotheses, test, fewer == 1, run)

    def _calibrated(
        self, hypotheses: Hypotheses, test: RegimeTest, linear: bool, run: Run
    ) -> HypothesisTest:
        if not np.isfinite(observed := test.observed):
            raise ValueError(
                f"{hypotheses.name}: no admissible threshold leaves enough rows for the statistic "
                "in each regime. Use fewer lags, another trim or threshold"
                + (", or statistic='lr'." if test.statistic.robust else ".")
            )
        draws = strictest_draws(self._regime_schemes(test, linear), run)
        return hypotheses.against_draws(observed, draws, run.method)

    @with_and_without_outliers
    def test_covariance(
        self,
        method: str | None = None,
        reps: int | None = None,
        rng: Any = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> HypothesisTest:
        """
        Test that the errors have one covariance, whichever the model was given.

        The statistic is the likelihood ratio of ``covariance="regime"`` against "common", each at
        its own best threshold. A VECM's vector is held at the fit's.

        Parameters
        ----------
        method : {"bootstrap"}, optional
            Rows keep their regressors and errors, while the threshold variable is moved round in
            time. So volatility may cluster or shift, as long as it ignores the regimes.
        reps, rng, n_jobs, progress
            As in :meth:`TARSURResults.test_threshold`.

        Returns
        -------
        HypothesisTest

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.ThresholdVAR(tur.load_macro()[["unemp", "tbilrate"]], "unemp").fit()
        >>> results.test_covariance().name
        'Equal covariances, LR'
        """
        run = self._test_options(method, ("bootstrap",), reps, rng, n_jobs, progress)
        self._require_regimes("covariances to compare")
        test = RegimeTest.of_covariances(self._spec, self.lags)
        return self._calibrated(_COVARIANCES, test, False, run)

    def _regime_tests(self) -> TestMethods:
        spec = self._spec
        methods = regime_tests(self.test_linearity, spec.rule) if spec.rule.count > 1 else {}
        if spec.own_covariances:
            methods["Coefficients"] = partial(self.test_linearity, covariance="common")
            methods["Covariance"] = self.test_covariance
        return methods

    def _root_term(self, equation: str) -> str:
        """The lagged level by which the series of an equation reverts."""
        return self._spec.level_names[0]

    def _roles_in(self, equation: str) -> Roles:
        spec = self._spec
        names = {
            term: [*dict.fromkeys(own.values())]
            for term, own in spec.param_names(self.lags).items()
        }
        root = self._root_term(equation)
        others = [term for term in (*spec.deterministic_names, *spec.level_names) if term != root]
        searched = spec.switching_terms(self.lags) if spec.selects else []
        levels = [name for term in others for name in names[term]]
        return Roles(names[root], levels, [names[term] for term in searched])

    def _regime_columns(self) -> dict[str, Any]:
        return {"largest root": self.max_roots.to_numpy()}

    def _report(self) -> Report:
        spec = self._spec
        own = Report(notes=control_notes(spec.sample))
        if spec.rule.count == 1:
            own += Report([("Largest root", f"{self.max_roots.iloc[0]:.4f}")])
        else:
            own += Report(
                [("Errors' covariance", "by regime" if spec.own_covariances else "common")]
            )
        if spec.own_covariances:
            errors = np.sqrt(np.einsum("rii->ir", self._regime_covariances))
            frame = pd.DataFrame(errors, spec.names, self._regime_names)
            own += Report(tables=[frame_table(frame, "S.D. of errors")])
        return super()._report() + own
