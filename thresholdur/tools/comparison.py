"""Fitted models side by side."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import RegressionResults

from .. import _options
from .._types import FloatArray
from ..base.gap_results import GapResults
from ..base.results import Results
from ..data.calendars import label
from ..estimation.criteria import COUNTING, criteria
from ..estimation.terms import change
from ..inference.battery import Tests
from ..inference.diagnostics import ljung_box
from ..inference.hypothesis import HypothesisTest
from ..report.formats import Summary
from ..report.tables import Table, format_fixed, format_number

Column = dict[str, tuple[str, ...]]  # a row's label, and its lines


class Comparison(Summary):
    """
    The table of :func:`compare`, with ``as_text``, ``as_latex``, ``as_html`` and ``as_csv``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> results = tur.EndersGranger(tur.load_macro()["realint"]).fit()
    >>> tur.compare({"TAR": results}).as_frame().loc["Observations", "TAR"]
    '202'
    """

    def __init__(self, names: list[str], rows: list[list[str]], notes: list[str]) -> None:
        self._table = Table(rows, ["", *names])
        super().__init__("Model comparison", [self._table], notes)

    def as_frame(self) -> pd.DataFrame:
        """The cells as text, laid out as in statsmodels' ``summary_col``."""
        cells = np.array(self._table.rows, dtype=object)
        return pd.DataFrame(cells[:, 1:].tolist(), cells[:, 0].tolist(), self._table.header[1:])


def _stars(pvalue: float, shown: bool) -> str:
    return "*" * sum(pvalue <= level for level in (0.1, 0.05, 0.01)) * shown


def _test_cells(test: HypothesisTest, stars: bool) -> tuple[str, ...]:
    starred = format_fixed(test.statistic) + _stars(test.pvalue, stars)
    return starred, f"[{format_fixed(test.pvalue)}]"


def _estimates(results: Results | RegressionResults, stars: bool) -> Column:
    pvalues = results.pvalues if isinstance(results, Results) else np.nan * results.params
    rows = zip(results.model.data.param_names, results.params, results.bse, pvalues, strict=True)
    return {
        str(name): (format_number(coef) + _stars(pvalue, stars), f"({format_number(error)})")
        for name, coef, error, pvalue in rows
    }


def _structure(results: Results | RegressionResults) -> Column:
    column: Column = {}
    if hasattr(results, "threshold") and "threshold" not in results.model.data.param_names:
        column["Threshold"] = tuple(map(format_number, np.ravel(results.threshold)))
    if isinstance(results, Results) and results._weighting is not None:
        column["Weights"] = ("volatility" if results._weighting.estimated else "given",)
    elif np.ptp(getattr(results.model, "weights", 1.0)):
        column["Weights"] = ("given",)
    if hasattr(results, "attractor"):
        column["Attractor"] = (format_number(results.attractor),)
    if hasattr(results, "break_date"):
        column["Break date"] = (label(results.break_date),)
    return column


def _fit(results: Results | RegressionResults) -> Column:
    column: Column = {"Observations": (str(int(results.nobs)),)}
    if isinstance(results, Results):
        values = results._comparable_criteria
    else:
        count = sum(name != "sigma2" for name in results.model.data.param_names)
        count += getattr(results, "_extra_parameters", 0)
        values = criteria(results.llf, count, int(results.nobs))
    figures = {"Log likelihood": results.llf, "AIC": values["aic"], "BIC": values["bic"]}
    column.update({name: (format_fixed(value, 2),) for name, value in figures.items()})
    resid = results._residuals().values if isinstance(results, Results) else results.resid
    if np.ndim(resid) == 1:
        statistic, pvalue, _ = ljung_box(np.asarray(resid), 4, 0).to_numpy()[-1]
        column["Ljung-Box Q(4)"] = format_fixed(statistic), f"[{format_fixed(pvalue)}]"
    return column


def _explained(results: Results | RegressionResults) -> list[FloatArray]:
    """The forms of its series that have the same errors: levels, changes, and those of a gap."""
    if not isinstance(results, Results):
        endog = np.asarray(results.model.endog, dtype=float)
        return [form[-int(results.nobs) :] for form in (endog, np.diff(endog, axis=0))]
    rows, forms = results._rows, [results._spec.levels]
    forms += [np.asarray(results.gap)] if isinstance(results, GapResults) else []
    return [forms[0][rows], *(change(form, 0, rows) for form in forms if rows.start)]


def _different_samples(
    names: Sequence[str], fits: Sequence[Results | RegressionResults]
) -> list[str]:
    """A note on the models that explain other values than the first."""

    def alike(first: FloatArray, second: FloatArray) -> bool:
        return first.shape == second.shape and np.allclose(first, second, atol=1e-9 * first.std())

    first, *others = map(_explained, fits)
    differing = [
        str(name)
        for name, forms in zip(names[1:], others, strict=True)
        if not any(alike(a, b) for a in first for b in forms)
    ]
    return [
        f"The likelihood and criteria of {names[0]} cannot be compared with those of "
        f"{', '.join(differing)}: their samples or series differ."
    ] * bool(differing)


def _different_weights(fits: Sequence[Results | RegressionResults]) -> list[str]:
    """A note, unless all have the same weights up to a factor."""
    weights = [
        np.atleast_1d(getattr(fit if isinstance(fit, Results) else fit.model, "weights", 1.0))
        for fit in fits
    ]
    shapes = [w / w.mean() if np.ptp(w) else np.ones(1) for w in weights]
    same = all(w.shape == shapes[0].shape and np.allclose(w, shapes[0]) for w in shapes)
    return ["The weights differ, so likelihoods and criteria cannot be compared."] * (not same)


def compare(
    results: Sequence[Results | RegressionResults] | Mapping[str, Results | RegressionResults],
    names: Sequence[str] | None = None,
    *,
    stars: bool = True,
    tests: bool = True,
    reps: int | None = None,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Comparison:
    """
    Set fitted models side by side, with their thresholds, tests and information criteria.

    Unlike ``results.aic``, the criteria count searched thresholds and dates and a first step's
    coefficients, and no error variance. A note says if the models explain different samples.

    Parameters
    ----------
    results : list or dict of results
        Other statsmodels regressions, such as ``results.linear``, may be among them. They get
        no stars, because their p-values may not be valid.
    names : list of str, optional
        Column heads; by default the keys of a dict, or the models' numbered names.
    stars : bool
        Mark valid p-values of at most 10%, 5% and 1%.
    tests : bool
        Run each model's default tests.
    reps, rng, n_jobs, progress
        Passed to the tests.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import thresholdur as tur
    >>> rate = tur.load_macro()["realint"]
    >>> fits = {kind: tur.EndersGranger(rate, adjustment=kind).fit() for kind in ("tar", "mtar")}
    >>> list(tur.compare(fits).as_frame())
    ['tar', 'mtar']
    """
    if isinstance(results, Mapping):
        names, results = names or list(results), list(results.values())
    fitted = isinstance(results, Sequence) and all(hasattr(fit, "bse") for fit in results)
    if not (fitted and results):
        raise ValueError("compare takes a list or dict of fitted models: call fit() on each.")
    fits: list[Results | RegressionResults] = [getattr(fit, "_results", fit) for fit in results]
    names = names or [f"{type(fit.model).__name__} ({j})" for j, fit in enumerate(fits, 1)]
    if len(names) != len(fits):
        raise ValueError(f"names needs one entry for each of the {len(fits)} models.")
    stars, tests = _options.flag(stars, "stars"), _options.flag(tests, "tests")
    columns, options = [], {"reps": reps, "rng": rng, "n_jobs": n_jobs, "progress": progress}
    notes = [
        "Standard errors in parentheses, p-values in brackets.",
        "Q(4) has four degrees of freedom in every column, whatever the lags.",
        COUNTING,
        *_different_samples(names, fits),
        *_different_weights(fits),
    ]
    for name, fit in zip(names, fits, strict=True):
        outcomes: Tests = {}
        if isinstance(fit, Results):
            notes += [f"{name}: {caveat}" for caveat in fit._caveats()]
        if isinstance(fit, Results) and tests:
            outcomes, failures = fit._run_tests(**options)
            notes += [f"{name}: {failure}" for failure in failures]
        tested = {test.name: _test_cells(test, stars) for test in outcomes.values()}
        columns.append([_estimates(fit, stars), _structure(fit), tested, _fit(fit)])
    rows = []
    for section in zip(*columns, strict=True):
        for head in dict.fromkeys(head for column in section for head in column):
            cells = [column.get(head, ()) for column in section]
            for line in range(max(map(len, cells))):
                texts = ("".join(cell[line : line + 1]) for cell in cells)
                rows.append(["" if line else head, *texts])
    if stars:
        notes.append("* 10%, ** 5%, *** 1%. A coefficient without a valid p-value has no stars.")
    return Comparison([str(name) for name in names], rows, notes)
