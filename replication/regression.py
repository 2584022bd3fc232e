"""The size, power and intervals of the regressions in regimes, with no option named."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.signal import lfilter

import thresholdur as tur

from .defaults import marked
from .rst import table
from .tools import study

UNITS, DATES = 50, 20


class Drawn(NamedTuple):
    """A model of one sample, with the truth of its threshold and of one coefficient."""

    model: Any
    threshold: float
    term: str
    value: float


def _ar(rng: np.random.Generator, root: float, *shape: int) -> np.ndarray:
    """Stationary, with a variance of one, along the first axis."""
    shocks = rng.standard_normal(shape)
    shocks[1:] *= np.sqrt(1 - root**2)
    return lfilter([1], [1, -root], shocks, axis=0)


def _errors(rng: np.random.Generator, kind: str, x: np.ndarray, q: np.ndarray) -> np.ndarray:
    errors = _ar(rng, 0.7 if "AR 0.7" in kind else 0.3 * ("AR 0.3" in kind), *x.shape)
    if "MA" in kind:
        errors = lfilter([1, 0.8], [np.sqrt(1.64)], errors, axis=0)
    if "skewed" in kind:
        errors = (rng.chisquare(3, x.shape) - 3) / np.sqrt(6)
    if "uneven" in kind:
        errors *= np.exp(-0.4 * q) * np.sqrt(0.5 + 0.5 * x**2) / 1.4
    if "falling" in kind:
        errors *= np.where(np.arange(len(x)) < 0.3 * len(x), 1.6, 0.55)
    return errors


def split(kind: str, nobs: int, kink: bool, rng: np.random.Generator, effect: float) -> Drawn:
    """Regressors have a root of 0.9 in a time series, which is given without dates."""
    serial = any(word in kind for word in ("AR", "MA", "falling", "own lag"))
    x, q = 1 + _ar(rng, 0.9 * serial, nobs), _ar(rng, 0.9 * serial, nobs)
    exog = np.c_[x, rng.standard_normal((nobs, 3 * ("5 terms" in kind)))]
    threshold = float(np.median(q))
    switch = 2 * np.maximum(q - threshold, 0) if kink else x * (q > threshold)
    y = x + effect * switch + _errors(rng, kind, x, q)
    if "own lag" in kind:
        y = lfilter([1], [1, -0.8], y)
        y, exog, q = y[1:], np.c_[exog[1:], y[:-1]], q[1:]
    truth = ("z.above", 2 * effect) if kink else ("x1.above", 1 + effect)
    return Drawn(tur.ThresholdRegression(y, exog, q, kink=kink), threshold, *truth)


def panel(kind: str, rng: np.random.Generator, effect: float) -> Drawn:
    """Common shocks, to both regressors and the errors, have loadings of one or of N(1, 1)."""
    x, q = 1 + _ar(rng, 0.9, DATES, UNITS), _ar(rng, 0.9, DATES, UNITS)
    errors = _errors(rng, kind, x, q)
    if "uneven" in kind:
        errors *= np.exp(0.5 * rng.standard_normal(UNITS)) / 1.4
    if "shock" in kind:
        loadings = 1 + ("unequal" in kind) * rng.standard_normal(UNITS)
        x, q, errors = (
            own + loadings * _ar(rng, root, DATES, 1)
            for own, root in ((x, 0.9), (q, 0.9), (errors, 0.7))
        )
    threshold = float(np.median(q))
    y = rng.standard_normal(UNITS) + x * (1 + effect * (q > threshold)) + errors
    index = pd.MultiIndex.from_product([range(DATES), range(UNITS)]).swaplevel()
    frame = pd.DataFrame({"y": y.ravel(), "x": x.ravel(), "q": q.ravel()}, index)
    if "unbalanced" in kind:
        frame = frame[rng.random(len(frame)) < np.tile(rng.uniform(0.3, 1, UNITS), DATES)]
    return Drawn(
        tur.PanelThreshold(*(frame[name] for name in "yxq")), threshold, "x.above", 1 + effect
    )


def breaks(kind: str, nobs: int, rng: np.random.Generator, effect: float) -> Drawn:
    """The mean breaks; or with a regressor, which may be integrated, its slope."""
    date, x, options = int(0.4 * nobs), _ar(rng, 0.9, nobs), {}
    later, errors = np.arange(nobs) >= date, _errors(rng, kind, x, x)
    if "regressor" not in kind and "cointegrated" not in kind:
        return Drawn(
            tur.BreakRegression(1.5 * effect * later + errors), date, "const.second", 1.5 * effect
        )
    if "cointegrated" in kind:
        changes = rng.standard_normal(nobs)
        x, errors, options = changes.cumsum() / 4, errors + 0.5 * changes, {"leads_lags": 1}
    y = x + effect * (1 + x) * later + errors
    return Drawn(tur.BreakRegression(y, x, **options), date, "x1.second", 1 + effect)


Design = Callable[[np.random.Generator, float], Drawn]
_CLUSTERED = "AR 0.7, uneven"
DESIGNS: dict[str, Design] = {
    **{
        f"Threshold, {nobs}, {kind}": partial(split, kind, nobs, False)
        for kind, nobs in (
            ("normal", 100), ("uneven", 100), ("uneven, 5 terms", 100), ("skewed", 100),
            ("uneven", 500), ("AR 0.3", 200), ("AR 0.7", 100), ("AR 0.7, uneven", 200),
            ("MA", 200), ("falling", 200), ("own lag", 200),
        )
    },
    **{
        f"Kink, {nobs}, {kind}": partial(split, kind, nobs, True)
        for kind, nobs in (("normal", 100), ("uneven", 200), ("AR 0.7", 200))
    },
    **{
        f"Panel, {kind}": partial(panel, kind)
        for kind in (
            "normal", _CLUSTERED, f"{_CLUSTERED}, unbalanced", f"{_CLUSTERED}, common shock",
            f"{_CLUSTERED}, unequal shock",
        )
    },
    **{
        f"Breaks, {nobs}, {kind}": partial(breaks, kind, nobs)
        for kind, nobs in (
            ("normal", 100), ("AR 0.3", 100), ("AR 0.7", 100), ("AR 0.7", 300), ("MA", 200),
            ("falling", 200), ("regressor, AR 0.7, uneven", 200), ("cointegrated, AR 0.3", 200),
        )
    },
}  # fmt: skip
WEAK, CLEAR = 0.5, 2.0


def rejections(name: str, effect: float, reps: int, k_regimes: Any = None) -> np.ndarray:
    """Whether the test rejects at 5%, and whether the fit has more than one regime."""

    def trial(rng: Any) -> list[bool]:
        results = DESIGNS[name](rng, effect).model.fit()
        test = results.test_linearity(reps=99, rng=rng, k_regimes=k_regimes)
        return [test.pvalue <= 0.05, results.k_regimes > 1]

    return study(f"regression {name} {effect} {k_regimes}", trial, reps, refused=0.02)


def intervals(name: str, effect: float, reps: int) -> np.ndarray:
    """For the threshold and then one coefficient: its error, whether its interval covers, and the
    width. The number of regimes is known."""

    def trial(rng: Any) -> list[float]:
        model, threshold, term, value = DESIGNS[name](rng, effect)
        results = model._on(model._sample, k_regimes=2).fit()
        place = results.model.data.param_names.index(term)
        cut = results.break_dates[0] if "Breaks" in name else results.threshold
        limits = results.conf_int_threshold(), np.asarray(results.conf_int())[place]
        triples = zip(
            (cut, np.asarray(results.params)[place]), (threshold, value), limits, strict=True
        )
        return [
            figure
            for estimate, truth, (low, high) in triples
            for figure in (estimate - truth, low <= truth <= high, high - low)
        ]

    return study(f"regression intervals {name} {effect}", trial, reps, refused=0.02)


def _test_row(name: str, reps: int) -> list[str]:
    size, found = 100 * rejections(name, 0, reps).mean(axis=0)
    further = (
        100 * rejections(name, CLEAR, reps // 2, (2, 3))[:, 0].mean()
        if "Kink" not in name
        else None
    )
    power = 100 * rejections(name, WEAK, reps // 5)[:, 0].mean()
    return [
        name,
        marked(size, 3, 10 if "unequal" in name else 7.5, 1),
        "--" if further is None else marked(further, 3, 10 if "unequal" in name else 7.5, 1),
        f"{power:.0f}",
        f"{found:.1f}" if "Breaks" in name else "--",
    ]


def rate_table(reps: int, folder: Path | None, jobs: int) -> str:
    reps = max(reps // 4, 10)
    rows = Parallel(jobs)(delayed(_test_row)(name, reps) for name in DESIGNS)
    heading = f"In percent of {reps}, {reps // 2}, {reps // 5} and {reps} samples.\n\n"
    return heading + table(["Design", "Size", "2 against 3", "Power", "Break chosen"], rows)


def interval_cells(name: str, effect: float, reps: int) -> list[str]:
    cells = []
    for errors, covered, widths in intervals(name, effect, reps).T.reshape(2, 3, -1):
        spread = np.subtract(*np.quantile(errors, [0.975, 0.025]))
        width = f"{np.median(widths) / spread:.1f}" if spread else "--"
        cells.append(f"{marked(100 * covered.mean(), 90, 100, 0)} ({width})")
    return cells


def _interval_row(name: str, reps: int) -> list[str]:
    return [name, *interval_cells(name, CLEAR, reps), *interval_cells(name, WEAK, reps)]


def interval_table(reps: int, folder: Path | None, jobs: int) -> str:
    reps = max(reps // 10, 2)
    rows = Parallel(jobs)(delayed(_interval_row)(name, reps) for name in DESIGNS)
    header = ["Design", "Threshold", "Coefficient", "Weak: threshold", "Weak: coefficient"]
    return f"In percent of {reps} samples.\n\n{table(header, rows)}"
