"""statsmodels' p-values, intervals and Wald tests, with one valid answer behind all of them."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np
from scipy import stats
from statsmodels.base.model import LikelihoodModelResults
from statsmodels.stats.contrast import WaldTestResults

from .. import _options
from .._types import FloatArray
from ..resampling.coefficients import Inference, ProfileInference
from . import contrasts


class Roles(NamedTuple):
    """The coefficients whose t-ratios have no normal law, by the reason."""

    roots: Sequence[str] = ()  # of a series' or gap's own lagged level
    levels: Sequence[str] = ()  # those of the constant, trend and other levels beside such a root
    searched: Sequence[Sequence[str]] = ()  # a term's, in the regimes that a search has chosen
    others: Sequence[str] = ()

    @property
    def nonstandard(self) -> list[str]:
        searched = [name for names in self.searched for name in names]
        return [*self.roots, *self.levels, *searched, *self.others]


class ValidInference(LikelihoodModelResults):
    """Results that answer from their `_inference` wherever `_roles` say that they must."""

    df_resid: int
    _names: Sequence[str]
    _roles: Roles
    _inference: Inference | ProfileInference | None  # None in a file that was saved without it
    _test_of_roots = "test_unit_root()"
    _test_of_regimes = "test_linearity()"
    _by_formula = False
    _blank: Sequence[str] = ()

    @property
    def _df_inference(self) -> int:
        return getattr(self, "df_resid_inference", self.df_resid)

    @property
    def _nonstandard(self) -> Any:
        return np.isin(self._names, self._roles.nonstandard)

    def _answers(self, given_stationarity: bool = False) -> Inference | ProfileInference | None:
        """The inference, which is computed only if some coefficient needs it."""
        inference = self._inference if self._nonstandard.any() else None
        return inference.stationary() if inference and given_stationarity else inference

    def _pvalues(self, given_stationarity: bool = False) -> FloatArray:
        size, df, own = np.abs(self.tvalues), self._df_inference, self._nonstandard
        pvalues = 2 * (stats.t.sf(size, df) if self.use_t else stats.norm.sf(size))
        answers = self._answers(given_stationarity)
        pvalues[own] = answers.pvalues(np.zeros(len(own)))[own] if answers else np.nan
        pvalues[np.isin(self._names, self._blank)] = np.nan
        return pvalues

    @cached_property
    def pvalues(self) -> FloatArray:
        """Two-sided p-values, which allow for any search and for a root at or near one."""
        return self._pvalues()

    def _coefficient_limits(self, alpha: Any, given_stationarity: bool = False) -> FloatArray:
        alpha, own = _options.number(alpha, "alpha", 0, 1), self._nonstandard
        limits = LikelihoodModelResults.conf_int(self, alpha)
        if answers := self._answers(given_stationarity):
            limits[own] = answers.intervals(alpha)[own]
        return limits

    def conf_int(self, alpha: float = 0.05) -> FloatArray:
        """
        The values of each coefficient that :meth:`t_test` does not reject.

        They allow for any search and for a root at or near one, and so need not be symmetric.

        Parameters
        ----------
        alpha : float
            One minus the level.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["tbilrate"]).fit()
        >>> bool(results.conf_int().loc["rho.above", 1] > 0)
        True
        """
        return self._coefficient_limits(alpha)

    def _refuse_invalid(self, weights: FloatArray) -> None:
        """Raise if restrictions with these `weights` need one of the model's own tests."""
        names, roles = np.array(self._names), self._roles
        on_roots = weights[:, np.isin(names, roles.roots)]
        # Under a unit root only the difference of two has a usual law, and not their sum.
        totals = np.abs(on_roots.sum(axis=1)) > 1e-9 * np.abs(on_roots).sum(axis=1)
        summed = (totals & (np.count_nonzero(on_roots, axis=1) > 1)).any()
        if summed or (on_roots.size and np.linalg.matrix_rank(on_roots) > 1):
            raise ValueError(
                "A Wald test of several roots has no F or chi-square law. Use "
                f"{self._test_of_roots}, or t_test for each root."
            )
        for term in roles.searched:
            own = weights[:, np.isin(names, term)]
            if ((own > 0).any(axis=1) & (own < 0).any(axis=1)).any():
                raise ValueError(
                    f"The search chose the regimes to make {' and '.join(term)} differ, so no Wald "
                    f"test of their difference is valid. Use {self._test_of_regimes}."
                )

    def _lacks_error(self, weights: FloatArray) -> Any:
        return weights[:, np.isnan(self.bse)].any(axis=1)

    def _answer_for(
        self, weights: FloatArray, value: float
    ) -> tuple[Inference | ProfileInference, float] | None:
        """The inference for a test that one weighted sum has this `value`, and the factor that
        turns its coefficient into that sum. None if the normal law will do."""
        involved = np.flatnonzero(weights)
        if not self._nonstandard[involved].any() or not (answers := self._answers()):
            return None
        if len(involved) == 1:
            return answers.select(involved), weights[involved[0]]
        self._refuse_invalid(weights[None])
        if isinstance(answers, ProfileInference):
            return None
        return answers.of_sum(weights, self.cov_params()), 1.0

    def t_test(self, r_matrix: Any, cov_p: Any = None, use_t: bool | None = None) -> Any:
        """
        Test each linear hypothesis, in agreement with `pvalues` and `conf_int`.

        A difference between regimes that a search has chosen is refused; see :ref:`identified`.

        Parameters
        ----------
        r_matrix, cov_p, use_t
            As in statsmodels' ``t_test``. With `cov_p` the answer is statsmodels' own.

        Examples
        --------
        >>> import thresholdur as tur
        >>> results = tur.EndersGranger(tur.load_macro()["tbilrate"]).fit()
        >>> bool(results.t_test("rho.above = 0").pvalue == results.pvalues["rho.above"])
        True
        """
        weights, values = contrasts.parsed(self._names, r_matrix)
        if cov_p is not None:
            return super().t_test((weights, values), cov_p, use_t)
        cov = contrasts.usable_cov(self._names, self.cov_params(), weights)
        test = super().t_test((weights, values), cov, use_t)
        if (unknown := self._lacks_error(weights)).any():
            test.sd = np.where(unknown.reshape(np.shape(test.sd)), np.nan, test.sd)
            test.tvalue = test.statistic = np.where(np.isnan(test.sd), np.nan, test.statistic)
        rows = zip(weights, values.ravel().tolist(), strict=True)
        answers = [self._answer_for(*row) for row in rows]
        return contrasts.Contrasts(test, values.ravel(), answers) if any(answers) else test

    def wald_test(
        self,
        r_matrix: Any,
        cov_p: Any = None,
        invcov: Any = None,
        use_f: bool | None = None,
        df_constraints: int | None = None,
        scalar: bool = True,
    ) -> Any:
        """
        Test linear hypotheses jointly, allowing for any search and for a root at or near one.

        Several roots are refused, and so is a difference between regimes that a search has chosen.
        The error names the test to use; see :ref:`identified`.

        Parameters
        ----------
        r_matrix, cov_p, invcov, use_f, df_constraints, scalar
            As in statsmodels' ``wald_test``. With `cov_p` or `invcov` the answer is statsmodels'
            own.
        """
        weights, values = contrasts.parsed(self._names, r_matrix)
        if invcov is not None:
            return super().wald_test(
                (weights, values), cov_p, invcov, use_f, df_constraints, scalar
            )
        if cov_p is not None:
            hypothesis = contrasts.standardised(np.asarray(cov_p), weights, values)
            return super().wald_test(hypothesis, cov_p, None, use_f, df_constraints, scalar)
        if len(weights) > 1:
            self._refuse_invalid(weights)
        cov = contrasts.usable_cov(
            self._names, self.cov_params(), weights, jointly=len(weights) > 1
        )
        weights, values = contrasts.standardised(cov, weights, values)
        test = super().wald_test((weights, values), cov, None, use_f, df_constraints, scalar)
        if self._lacks_error(weights).any():
            test.fvalue = test.statistic = test.statistic * np.nan
        if len(weights) == 1 and (answer := self._answer_for(weights[0], values[0, 0])):
            test.pvalue = answer[0].pvalues(values[0] / answer[1])[0]
        elif self._nonstandard[weights.any(axis=0)].any() and isinstance(
            self._answers(), Inference
        ):
            pvalue = cast(Inference, self._answers()).joint_pvalue(weights, values.ravel(), cov)
            test.pvalue = np.maximum(test.pvalue, pvalue)
        return test

    def wald_test_terms(
        self,
        skip_single: bool = False,
        extra_constraints: Any = None,
        combine_terms: Any = None,
        scalar: bool = True,
    ) -> WaldTestResults:
        """
        As in statsmodels: a test of each parameter, or of all the columns of a formula's term.

        Parameters
        ----------
        skip_single, extra_constraints, combine_terms, scalar
            As in statsmodels' ``wald_test_terms``.
        """
        names = self._names
        hypotheses = contrasts.by_term(names, self._by_formula, skip_single, combine_terms or ())
        hypotheses += extra_constraints or ()
        df = self._df_inference if self.use_t else None
        test = partial(self.wald_test, scalar=scalar)
        return contrasts.wald_table(names, hypotheses, test, self.pvalues, df)
