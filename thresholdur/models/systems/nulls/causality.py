"""Granger tests in a threshold VAR, whose replications repeat the search."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...._types import FloatArray
from ....estimation.least_squares import Design, refusing_singular, weigh
from ....estimation.terms import change
from ....resampling.null_models import FIXED_REGRESSOR_POWER, WildSystem
from ....resampling.replications import FLOAT_WORK, Bootstrap, Replications
from ....stattests.restrictions import f_ratio
from ..specs.var import AutoregressionRegimes, VARStructure
from .regimes import Arrays, Searches, cost_of, on_responses

_EXTRA = None  # the key of the untested lag, which is no name that a control could have


@refusing_singular()
def robust_scores(kept: FloatArray, tested: FloatArray, response: FloatArray) -> FloatArray:
    """The heteroskedasticity-robust score statistic of each sample, from regressors as
    (samples, rows, columns). A column that a sample's split makes redundant is passed over."""
    kept = kept / (np.linalg.norm(kept, axis=1, keepdims=True) + 1e-300)
    others, kept_t = np.concatenate([tested, response[..., None]], axis=2), kept.swapaxes(1, 2)
    others -= kept @ np.linalg.solve(kept_t @ kept + 1e-13 * np.eye(kept.shape[2]), kept_t @ others)
    others /= np.linalg.norm(others, axis=1, keepdims=True)
    scores = others[..., :-1] * others[..., -1:]
    sums = scores.sum(axis=1)[..., None]
    return (sums * np.linalg.solve(scores.swapaxes(1, 2) @ scores, sums)).sum(axis=(1, 2))


@dataclass(frozen=True)
class Causality:
    """The test that no lag of `variable` enters `equation` in these `regimes`.

    If `augmented`, one more lag of it enters untested, which keeps the statistic's usual law where
    the series are integrated (Toda and Yamamoto 1995; Dolado and Lütkepohl 1996).
    """

    spec: AutoregressionRegimes
    structure: VARStructure
    variable: int
    equation: int
    regimes: tuple[int, ...]
    augmented: bool

    @property
    def _lags(self) -> int:
        return self.structure.lags

    @property
    def _rows(self) -> slice:
        return self.spec.rows(self._lags)

    @property
    def _tested_terms(self) -> list[str]:
        spec = self.spec
        changes = spec.change_names(self._lags)[self.variable :: len(spec.names)]
        return [spec.level_names[self.variable], *changes]

    def _columns(self, codes: FloatArray) -> tuple[Arrays, Arrays, slice]:
        """The kept and the tested regressors under `codes` (rows, samples), and their rows."""
        spec, lags, rows = self.spec, self._lags, self._rows
        used = slice(max(rows.start, lags + 1 + self.augmented), rows.stop)
        regressors = spec.kernel_columns(spec.levels, lags, used)[: -len(spec.names)]
        terms: dict[str | None, FloatArray] = dict(regressors)
        tested_terms, switching = self._tested_terms, spec.switching_terms(lags)
        if self.augmented:  # in levels, as what is left of the last lag when the tested are zero
            changes = [terms[name] for name in tested_terms[1:]]
            changes.append(change(spec.levels[:, self.variable], lags + 1, used))
            terms[_EXTRA] = terms[tested_terms[0]] - np.sum(changes, axis=0)
            terms[tested_terms[0]] = changes[-1]
        codes = codes[used.start - rows.start :]
        kept: Arrays = []
        tested: Arrays = []
        for name, values in terms.items():
            if name not in (*switching, *tested_terms, _EXTRA):
                kept.append(np.broadcast_to(values[:, None], codes.shape))
                continue
            for code in range(spec.rule.count):
                group = tested if name in tested_terms and code in self.regimes else kept
                group.append(values[:, None] * (codes == code))
        return kept, tested, used

    @property
    def _codes(self) -> FloatArray:
        return 1.0 * self.spec.codes(self.structure, self._rows)[:, None]

    @property
    def f_ratio(self) -> float:
        kept, tested, rows = self._columns(self._codes)
        names = [f"regressor {j + 1}" for j in range(len(kept) + len(tested))]
        columns = zip(names, np.hstack(kept + tested).T, strict=True)
        response = change(self.spec.levels[:, self.equation], 0, rows)
        design = Design.of(columns, response, self.spec.sample.sqrt_weights(rows))
        return f_ratio(design, np.eye(len(names))[len(kept) :])

    def _scores(self, codes: FloatArray, response: FloatArray) -> FloatArray:
        kept, tested, rows = self._columns(codes)
        sqrt_weights, nobs = self.spec.sample.sqrt_weights(rows), rows.stop - rows.start
        arrays = np.stack(kept, axis=-1), np.stack(tested, axis=-1), response[-nobs:]
        return robust_scores(*(weigh(values, sqrt_weights).swapaxes(0, 1) for values in arrays))

    @property
    def observed(self) -> float:
        changes = self.spec.changes(self.spec.levels, self._rows)
        return float(self._scores(self._codes, changes[self.equation][:, None])[0])

    def _nulls(self) -> list[WildSystem]:
        """The null models: the fitted regimes, and after a search the linear system too. A search
        finds regimes there as well, and samples that kept them would show too little of what
        that does to the statistic."""
        spec, tested = self.spec, self._tested_terms
        names = [spec.rule.names[code] for code in self.regimes]
        in_regimes = [spec.rule.named(term, regime) for term in tested for regime in names]
        fits = [(spec.bootstrap_designs(self.structure), in_regimes)]
        if spec.selects:
            fits.append((spec.linear_designs(self._lags, self._rows), tested))
        for designs, absent in fits:
            designs[self.equation] = designs[self.equation].without(absent)
        return [WildSystem.of(designs, False, FIXED_REGRESSOR_POWER) for designs, _ in fits]

    def schemes(self) -> list[Replications]:
        """The bootstraps, all of which must reject for the test to reject."""
        if self.spec.rule.count == 1:
            work = FLOAT_WORK * self.spec.linear_designs(self._lags, self._rows)[0].matrix.size
            return [Bootstrap(null, self._linear_scores, work) for null in self._nulls()]
        problem = self.spec.problem_at(self._lags).as_search()
        searches, nobs = Searches.of(problem), len(problem.keys[0])
        statistic = partial(on_responses, problem, partial(self._searched_scores, searches))
        cost = 4 * self.spec.rule.count * cost_of(problem, searches.work(nobs) / 8)
        return [Bootstrap(null, statistic, cost) for null in self._nulls()]

    def _linear_scores(self, responses: FloatArray) -> FloatArray:
        codes = np.zeros(responses.shape[:2])
        return self._scores(codes, responses[..., self.equation])

    def _searched_scores(self, searches: Searches, columns: Arrays, keys: Arrays) -> FloatArray:
        ratio, key, cuts = searches.best(columns, keys)
        codes = np.where(np.isnan(ratio), self._codes, (key[:, None] > cuts).sum(axis=1))
        response = columns[self.equation - len(self.spec.names)]
        return np.where(np.isnan(ratio), np.nan, self._scores(codes, response))
