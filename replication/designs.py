"""For every default test, a process in which its null is true and one in which it is not."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit

import thresholdur as tur

from .acr import quiet_fit
from .stress import Samples

SEARCH: dict[str, Any] = {"adjustment": "mtar", "threshold": "estimate"}
INDEPENDENT = ("normal", "t(3)", "skewed")
Test = Callable[..., Any]  # takes reps and rng, and gives something with a p-value


@dataclass(frozen=True)
class Case:
    """`prepare` fits a sample from the null if its second argument is 0, and from an alternative
    if it is 1. Few `draws` cost a bootstrap power, but hardly change its size."""

    prepare: Callable[[Samples, float], Test]
    draws: int = 99
    fewer: int = 1  # divides the number of samples
    limit: float = 0.0  # on the size, if higher than the errors' own
    linear_null: bool = True  # or else moving-average errors would make the null false
    only: tuple[str, ...] = ()  # if any, the errors under which the null is true

    def applies(self, errors: str) -> bool:
        return errors in self.only or not self.only

    def pvalue(self, samples: Samples, effect: float, draws: int) -> float:
        with warnings.catch_warnings():  # the odd walk with a moving average looks stationary
            warnings.filterwarnings("ignore", "The regressor .* plainly stationary")
            warnings.filterwarnings("ignore", "The fit is on the boundary")
            return self.prepare(samples, effect)(reps=draws, rng=samples.rng).pvalue


def _fit(model: Any, s: Samples, *data: Any, **options: Any) -> Any:
    return model(*data, lags=s.errors.lags, **options).fit(weights=s.weights)


def _with_pattern(y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Twelve seasons and a step in the series, and their dummies beside the regressor."""
    time = np.arange(len(y))
    step, months = time >= 0.6 * len(y), np.eye(12)[time % 12, 1:]
    return y + 3 * np.cos(time * np.pi / 6) + 5 * step, np.c_[x, step, months]


def _outside(s: Samples, above: float, below: float, model: Any, **options: Any) -> Any:
    """A gap whose speed an outside variable sets, at a threshold that is searched."""
    errors, variable, high = s.outside()
    level, roots = 0.0, 1 + np.where(high, above, below)
    gap = [level := root * level + error for root, error in zip(roots, errors, strict=True)]
    options.update(threshold_var=variable, threshold="estimate")
    return _fit(model, s, *_pair(s, np.array(gap)), **options)


def _distributed(
    s: Samples, rho: float, long_run: tuple[float, float], impact: tuple[float, float] = (0.5, 0.5)
) -> tuple[np.ndarray, np.ndarray]:
    """A NARDL with these effects of rises and of falls."""
    x, errors = s.series(), np.diff(s.series(), prepend=0)
    changes = np.diff(x, prepend=0)
    parts = np.c_[np.maximum(changes, 0), np.minimum(changes, 0)]
    target = np.r_[0, (parts.cumsum(axis=0) @ long_run)[:-1]]
    return lfilter([1], [1, -1 - rho], parts @ impact - rho * target + errors), x


def _nardl(s: Samples, *data: np.ndarray) -> Any:
    return _fit(tur.NARDL, s, *data, exog_lags=s.errors.lags)


def _bounds(s: Samples, effect: float, statistic: str = "all") -> Test:
    results = _nardl(s, *_distributed(s, -0.1 * effect, (1, 0.8)))
    return partial(results.test_cointegration, statistic=statistic)


def _current_changes(s: Samples, effect: float) -> Test:
    data = _distributed(s, -0.3, (1, 1), (0.5 + 0.35 * effect, 0.5 - 0.35 * effect))
    results = _fit(tur.AsymmetricECM, s, *data, conditional=True, split=True)
    return partial(results.test_lag_symmetry, "x1", "y")


def _tarsur(s: Samples, phi: float, gamma: float, **options: Any) -> Any:
    errors, variable, above = s.outside()
    level, roots = 0.0, 1 + phi + gamma * (above - 0.5)
    y = [level := root * level + error for root, error in zip(roots, errors, strict=True)]
    return _fit(tur.TARSUR, s, y, variable, **options)


def _near_walk(s: Samples, effect: float, momentum: bool = True) -> np.ndarray:
    """A walk, or slow and unequal adjustment."""
    if not effect:
        return s.series()
    return s.series(-0.02, -0.14) if momentum else s.series(-0.05, -0.2, momentum=False)


def _gap(s: Samples, effect: float, momentum: bool = True) -> np.ndarray:
    """A stationary series, with equal or unequal adjustment."""
    if not effect:
        return s.series(-0.3, momentum=momentum)
    return s.series(-0.1, -0.4 if momentum else -0.8, momentum)


def _pair(s: Samples, gap: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    x = s.series()
    return x + gap, x


def _system(s: Samples, effect: float, momentum: bool = True, **options: Any) -> Any:
    return _fit(tur.AsymmetricECM, s, *_pair(s, _gap(s, effect, momentum)), **options)


def _lag_test(s: Samples, name: str, rise: float, fall: float) -> Test:
    """Of x in the equation of y, where its last change has these coefficients."""
    x, own = s.series(), s.series()
    changes = np.r_[0, np.diff(x, prepend=0)[:-1]]
    pushes = np.diff(own, prepend=0) + np.where(changes > 0, rise, fall) * changes
    y = lfilter([1], [1, -0.7], pushes + 0.3 * np.r_[0, x[:-1]])
    lags = 2 if s.errors.lags == 1 else s.errors.lags
    results = tur.AsymmetricECM(y, x, lags=lags, split=True).fit(weights=s.weights)
    if not results.lags:
        results = tur.AsymmetricECM(y, x, lags=1, split=True).fit(weights=s.weights)
    return partial(getattr(results, name), *results._spec.names[::-1])


def _equilibria(
    s: Samples, root: float, slope: float = 0.0, pattern: bool = False, **options: Any
) -> Any:
    innovations, variable, above = s.outside()
    x = s.series()
    y = 1 + x * (1 + slope * above) + lfilter([1], [1, -root], innovations)
    if pattern:
        y, x = _with_pattern(y, x)
        x = x[:, :2]
        options.update(seasonal=True, period=12)
    model = tur.ThresholdCointegration(y, x, variable, leads_lags=None, **options)
    return model.fit("nonrobust", weights=s.weights)


def _broken(s: Samples, effect: float, dated: bool) -> Test:
    y = s.series(-0.1 * effect)
    date = len(y) // 2
    y[date:] += 3
    return _fit(tur.MeanBreak, s, y, date if dated else "estimate", form="nonlinear").test_unit_root


def _level_split(s: Samples, effect: float, drift: float, trend: str) -> Test:
    y = s.series(-0.03, -0.8, momentum=False) if effect else s.series()
    y += drift * np.arange(len(y)) * (not effect)
    return _fit(tur.ThresholdAR, s, y, trend=trend).test_linearity


def _two_or_three_regimes(s: Samples, effect: float) -> np.ndarray:
    y = s.series(-0.5, -1.5, momentum=False)
    if effect:
        errors = s.errors.draw(s.rng)
        y = tur.simulate_band_tar(len(y), (-0.9, 0.6, -0.9), (-1, 1), burn=0, errors=errors)
    return y


def _third_regime(model: Any, s: Samples, *data: Any, **options: Any) -> Test:
    results = model(*data, lags=0, **options).fit(weights=s.weights)
    return partial(results.test_linearity, k_regimes=(2, 3))


def _related(s: Samples, gap: np.ndarray) -> np.ndarray:
    return np.column_stack(_pair(s, gap))


def _one_sided(s: Samples, effect: float, rho: float) -> np.ndarray:
    """Linear at this speed, or else slow above zero and overshooting below."""
    return s.series(-0.1, -1.3, momentum=False) if effect else s.series(rho, momentum=False)


def _vecm(s: Samples, gap: np.ndarray, **options: Any) -> Any:
    """The tests take the linear model's vector, so the fit need not search for one."""
    return _fit(tur.ThresholdVECM, s, _related(s, gap), search_width=0, **options)


def _led_by(s: Samples, lead: np.ndarray, pull: Any = 0.2) -> np.ndarray:
    """A series, and one that follows its last value with this coefficient."""
    pushes = np.diff(s.series(), prepend=0) + pull * np.r_[0, lead[:-1]]
    return np.c_[lead, lfilter([1], [1, -0.5], pushes)]


def _var_on_walk(s: Samples, effect: float) -> Test:
    lead = _one_sided(s, effect, 0)
    return _fit(tur.ThresholdVAR, s, np.c_[lead, s.series()], 0).test_linearity


def _var_outside(s: Samples, effect: float) -> Test:
    errors, variable, above = s.outside()
    data = _led_by(s, lfilter([1], [1, -0.7], errors), 0.2 + 0.45 * effect * above)
    return _fit(tur.ThresholdVAR, s, data, variable).test_linearity


def _causality(s: Samples, effect: float, walk: bool) -> Test:
    """In the lower regime: of a walk in a linear system, or of a series that does predict in the
    upper one."""
    errors, variable, above = s.outside()
    if walk:
        lead, own = errors.cumsum(), s.series()
        data = np.c_[lead, own + 0.5 * effect * np.r_[0, lead[:-1]]]
    else:
        data = _led_by(s, lfilter([1], [1, -0.5], errors), np.where(above, 0.8, 0.3 * effect))
    results = _fit(tur.ThresholdVAR, s, data, 1 if walk else variable)
    return partial(results.test_granger_causality, "y1", "y2", regime="below")


def _acr(s: Samples, y: np.ndarray) -> Any:
    return quiet_fit(tur.ACR(y, lags=s.errors.lags))


def _epochs(s: Samples) -> np.ndarray:
    errors = s.errors.draw(s.rng)
    return tur.simulate_acr(len(errors), 0.6, -8, 0.6, burn=0, errors=errors, rng=s.rng)


def _until_exceeded(results: Any, walk: bool) -> Test:
    """A likelihood-ratio test that stops once a rejection at 5% is out of reach, and gives 1."""

    def test(reps: int, rng: Any) -> Any:
        (statistic, task), count = results._null_ratios(walk), 1
        for _ in range(reps):
            count += task(rng, 1)[0] >= statistic
            if count > 0.05 * (reps + 1):
                return SimpleNamespace(pvalue=1.0)
        return SimpleNamespace(pvalue=count / (reps + 1))

    return test


def _vector_acr(s: Samples, gap: np.ndarray, walk: bool) -> Test:
    model = tur.VectorACR(_related(s, gap), lags=s.errors.lags)
    return _until_exceeded(quiet_fit(model), walk)


def _acr_garch(s: Samples, walk: bool, *params: float) -> Test:
    """On 500 rows."""
    errors = np.concatenate([s.errors.draw(s.rng) for _ in range(3)])
    y = tur.simulate_acr_garch(500, *params, burn=len(errors) - 500, errors=errors, rng=s.rng)
    return _until_exceeded(quiet_fit(tur.ACRGarch(y)), walk)


def _split_lags(s: Samples, effect: float) -> Test:
    """A stationary series whose last change acts by its sign."""
    level = change = 0.0
    path = []
    for error in s.errors.draw(s.rng).tolist():
        scale = s.errors.by_regime if level >= 0 else 1
        change = -0.3 * level + 0.25 * effect * abs(change) + scale * error
        path.append(level := level + change)
    results = _fit(tur.EndersGranger, s, path, split=True)
    if not results.lags:
        results = tur.EndersGranger(path, lags=1, split=True).fit(weights=s.weights)
    return results.test_lag_symmetry


def _band(s: Samples, effect: float) -> Test:
    y = _gap(s, 0, False)
    if effect:
        errors = s.errors.draw(s.rng)
        y = tur.simulate_band_tar(len(y), (-0.8, 0, -0.8), (-2, 2), burn=0, errors=errors)
    return _fit(tur.BandTAR, s, y).test_linearity


def _third_root(s: Samples, effect: float) -> Test:
    errors, variable, above = s.outside()
    roots = np.where(above, 0.94, 1.04) - 0.4 * effect * above * np.r_[False, variable[:-1] < 0.8]
    level = 0.0
    y = [level := root * level + error for root, error in zip(roots, errors, strict=True)]
    return partial(_fit(tur.TARSUR, s, y, variable).test_threshold, k_regimes=(2, 3))


def _smooth(s: Samples, rho: tuple[float, float], speed: float, transition: str) -> np.ndarray:
    errors = s.errors.draw(s.rng)
    return tur.simulate_star(len(errors), rho, speed, transition=transition, burn=0, errors=errors)


def _kss(s: Samples, effect: float, statistic: str = "kss", related: bool = False) -> Test:
    gap = _smooth(s, (0, -1), 0.01, "exponential") if effect else s.series()
    results = _fit(tur.SmoothAdjustment, s, *(_pair(s, gap) if related else [gap]))
    test = results.test_cointegration if related else results.test_unit_root
    return partial(test, statistic=statistic)


def _smooth_gap(s: Samples, effect: float) -> Any:
    gap = _smooth(s, (-0.1, -0.9), 3, "logistic") if effect else _gap(s, 0, False)
    return _fit(tur.SmoothAdjustment, s, gap)


def _star(s: Samples, effect: float, rho: float, drift: float = 0.0) -> Test:
    """The test does not depend on the fitted speed, so one is given."""
    y = _smooth(s, (-0.1, -1.1), 3, "logistic") if effect else s.series(rho, momentum=False)
    y = y + drift * np.arange(len(y)) * (not effect)
    return _fit(tur.SmoothAR, s, y, speed=1, trend="ct" if drift else "c").test_linearity


def _star_outside(s: Samples, effect: float, second: bool) -> Test:
    """The root moves with an outside variable, and with a `second` transition, with its lag."""
    errors, variable, _ = s.outside()
    first, later = (expit(3 * np.r_[np.zeros(lag), variable[:-lag]]) for lag in (1, 2))
    roots = 0.8 - 0.7 * first - 0.7 * effect * later if second else 0.7 - 0.5 * effect * first
    level = 0.0
    y = [level := root * level + error for root, error in zip(roots, errors, strict=True)]
    results = _fit(tur.SmoothAR, s, y, variable, speed="estimate" if second else 1)
    remaining = partial(results.test_remaining_nonlinearity, delay=2)
    return remaining if second else results.test_linearity


def _second_transition(s: Samples, effect: float) -> Test:
    y = _two_or_three_regimes(s, 1) if effect else _smooth(s, (-0.3, -1.1), 3, "logistic")
    return _fit(tur.SmoothAR, s, y).test_remaining_nonlinearity


def _table_row(s: Samples, name: str, y: np.ndarray) -> Test:
    def test(**options: Any) -> Any:
        lags = "bic" if s.errors.lags == 1 else s.errors.lags
        frame = tur.unit_root_table(y, [name], lags=lags, weights=s.weights, **options)
        return SimpleNamespace(pvalue=frame["pvalue"].iloc[0])

    return test


CASES: dict[str, Case] = {
    "TARSUR, unit mean root": Case(lambda s, e: _tarsur(s, -0.08 * e, 0).test_unit_root),
    "TARSUR, threshold": Case(lambda s, e: _tarsur(s, 0, 0.08 * e).test_threshold),
    "TARSUR, threshold, given": Case(
        lambda s, e: _tarsur(s, 0, 0.06 * e, threshold=0.0).test_threshold
    ),
    "TARSUR, third regime": Case(_third_root, 39, linear_null=False),
    "EndersGranger, unit root, M-TAR": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _near_walk(s, e), **SEARCH).test_unit_root
    ),
    "EndersGranger, unit root, TAR at 0": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _near_walk(s, e, False)).test_unit_root
    ),
    "EndersGranger, unit root, T-Min": Case(
        lambda s, e: partial(
            _fit(tur.EndersGranger, s, _near_walk(s, e, False)).test_unit_root, statistic="t-min"
        )
    ),
    "EndersGranger, unit root, split": Case(
        lambda s, e: (
            _fit(tur.EndersGranger, s, _near_walk(s, e), **SEARCH, split=True).test_unit_root
        )
    ),
    "EndersGranger, lag symmetry": Case(_split_lags, linear_null=False),
    "EndersGranger, symmetry, M-TAR": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _gap(s, e), **SEARCH).test_symmetry
    ),
    "EndersGranger, symmetry, M-TAR at 0": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _gap(s, e), adjustment="mtar").test_symmetry
    ),
    "EndersGranger, symmetry, TAR at 0": Case(
        lambda s, e: _fit(tur.EndersGranger, s, _gap(s, e, False)).test_symmetry
    ),
    "EndersSiklos, cointegration, M-TAR": Case(
        lambda s, e: (
            _fit(tur.EndersSiklos, s, *_pair(s, _near_walk(s, e)), **SEARCH).test_cointegration
        )
    ),
    "EndersSiklos, cointegration, dummies": Case(
        lambda s, e: (
            _fit(
                tur.EndersSiklos, s, *_with_pattern(*_pair(s, _near_walk(s, e))), **SEARCH
            ).test_cointegration
        )
    ),
    "EndersSiklos, cointegration, outside": Case(
        lambda s, e: _outside(s, -0.02 * e, -0.2 * e, tur.EndersSiklos).test_cointegration
    ),
    "EndersSiklos, symmetry, M-TAR": Case(
        lambda s, e: _fit(tur.EndersSiklos, s, *_pair(s, _gap(s, e)), **SEARCH).test_symmetry
    ),
    "AsymmetricECM, symmetry, M-TAR": Case(lambda s, e: _system(s, e, **SEARCH).test_symmetry),
    "AsymmetricECM, symmetry, TAR at 0": Case(lambda s, e: _system(s, e, False).test_symmetry),
    "AsymmetricECM, symmetry, conditional": Case(
        lambda s, e: _system(s, e, **SEARCH, conditional=True, split=True).test_symmetry
    ),
    "AsymmetricECM, symmetry, outside": Case(
        lambda s, e: _outside(s, -0.3 + 0.2 * e, -0.3 - 0.2 * e, tur.AsymmetricECM).test_symmetry
    ),
    "AsymmetricECM, Granger causality": Case(
        lambda s, e: _lag_test(s, "test_granger_causality", 0.2 * e, 0.2 * e), linear_null=False
    ),
    "AsymmetricECM, lag symmetry": Case(
        lambda s, e: _lag_test(s, "test_lag_symmetry", 0.2 + 0.3 * e, 0.2 - 0.3 * e)
    ),
    "AsymmetricECM, cumulative symmetry": Case(
        lambda s, e: _lag_test(s, "test_cumulative_symmetry", 0.2 + 0.4 * e, 0.2 - 0.4 * e)
    ),
    "AsymmetricECM, lag symmetry, conditional": Case(_current_changes),
    "NARDL, cointegration": Case(_bounds),
    "NARDL, cointegration, series stationary": Case(
        lambda s, e: _nardl(s, *_distributed(s, -0.5, (0.1 * e, 0.1 * e))).test_cointegration
    ),
    "NARDL, bounds F": Case(partial(_bounds, statistic="f")),
    "NARDL, t of rho": Case(partial(_bounds, statistic="t")),
    "NARDL, F of exog": Case(partial(_bounds, statistic="f-exog")),
    "NARDL, long-run symmetry": Case(
        lambda s, e: _nardl(s, *_distributed(s, -0.2, (1, 1 - 0.07 * e))).test_symmetry
    ),
    "NARDL, short-run symmetry": Case(
        lambda s, e: partial(
            _nardl(s, *_distributed(s, -0.2, (1, 1), (0.5 + 0.5 * e, 0.5 - 0.5 * e))).test_symmetry,
            horizon="short",
        )
    ),
    "ThresholdCointegration, KPSS": Case(
        lambda s, e: _equilibria(s, 1 if e else 0.5).test_cointegration, limit=8
    ),
    "ThresholdCointegration, KPSS, root 0.9": Case(
        lambda s, e: _equilibria(s, 1 if e else 0.9).test_cointegration, limit=8
    ),
    "ThresholdCointegration, KPSS, dummies": Case(
        lambda s, e: _equilibria(s, 1 if e else 0.5, pattern=True).test_cointegration, limit=8
    ),
    "ThresholdCointegration, threshold": Case(
        lambda s, e: _equilibria(s, 0.5, 0.15 * e).test_threshold
    ),
    "ThresholdCointegration, threshold, given": Case(
        lambda s, e: _equilibria(s, 0.5, 0.12 * e, threshold=0.0).test_threshold
    ),
    "MeanBreak, given date": Case(partial(_broken, dated=True), 39),
    "MeanBreak, estimated date": Case(partial(_broken, dated=False), 19),
    "ThresholdAR, linearity": Case(
        lambda s, e: _fit(tur.ThresholdAR, s, _gap(s, e, False)).test_linearity
    ),
    "ThresholdAR, linearity, walk": Case(partial(_level_split, drift=0, trend="c")),
    "ThresholdAR, linearity, drift": Case(partial(_level_split, drift=0.3, trend="ct")),
    "ThresholdAR, third regime": Case(
        lambda s, e: _third_regime(tur.ThresholdAR, s, _two_or_three_regimes(s, e)),
        39,
        linear_null=False,
    ),
    "ThresholdAR, unit root": Case(
        lambda s, e: _fit(tur.ThresholdAR, s, _near_walk(s, e), split_on="diff").test_unit_root
    ),
    "BandTAR, unit root": Case(
        lambda s, e: _fit(tur.BandTAR, s, _near_walk(s, e, False)).test_unit_root
    ),
    "BandTAR, linearity": Case(_band),
    "SmoothAdjustment, unit root, KSS": Case(_kss),
    "SmoothAdjustment, unit root, Sollis": Case(partial(_kss, statistic="sollis")),
    "SmoothAdjustment, unit root, Kruse": Case(partial(_kss, statistic="kruse")),
    "SmoothAdjustment, cointegration, KSS": Case(partial(_kss, related=True)),
    "SmoothAdjustment, linearity": Case(lambda s, e: _smooth_gap(s, e).test_linearity),
    "SmoothAdjustment, symmetry": Case(lambda s, e: _smooth_gap(s, e).test_symmetry),
    "SmoothAR, linearity": Case(partial(_star, rho=-0.3)),
    "SmoothAR, linearity, walk": Case(partial(_star, rho=0)),
    "SmoothAR, linearity, drift": Case(partial(_star, rho=0, drift=0.3)),
    "SmoothAR, linearity, outside": Case(partial(_star_outside, second=False)),
    "SmoothAR, second transition": Case(_second_transition, linear_null=False),
    "SmoothAR, second transition, outside": Case(
        partial(_star_outside, second=True), linear_null=False
    ),
    "ThresholdVECM, cointegration": Case(
        lambda s, e: _vecm(s, s.series(-0.15 * e), coint_vector=[1, -1]).test_cointegration, 39
    ),
    "ThresholdVECM, cointegration, estimated": Case(
        lambda s, e: _vecm(s, s.series(-0.15 * e)).test_cointegration, 39
    ),
    "ThresholdVECM, linearity": Case(
        lambda s, e: _vecm(s, _one_sided(s, e, -0.3)).test_linearity, 39
    ),
    "ThresholdVECM, third regime": Case(
        lambda s, e: _third_regime(
            tur.ThresholdVECM, s, _related(s, _two_or_three_regimes(s, e)), search_width=0
        ),
        39,
        linear_null=False,
    ),
    "ThresholdVAR, linearity": Case(
        lambda s, e: (
            _fit(tur.ThresholdVAR, s, _led_by(s, _one_sided(s, e, -0.3)), 0).test_linearity
        ),
        39,
    ),
    "ThresholdVAR, linearity, walk": Case(_var_on_walk, 39),
    "ThresholdVAR, linearity, outside": Case(_var_outside, 39),
    "ThresholdVAR, third regime": Case(
        lambda s, e: _third_regime(tur.ThresholdVAR, s, _led_by(s, _two_or_three_regimes(s, e)), 0),
        39,
        linear_null=False,
    ),
    "ThresholdVAR, Granger causality": Case(partial(_causality, walk=False), 39, linear_null=False),
    "ThresholdVAR, Granger causality, walk": Case(
        partial(_causality, walk=True), 39, linear_null=False
    ),
    "ACR, unit root": Case(lambda s, e: _acr(s, s.series(-0.1 * e)).test_unit_root, 19, fewer=4),
    "ACR, linearity": Case(
        lambda s, e: _acr(s, _epochs(s) if e else _gap(s, 0, False)).test_linearity, 19, fewer=4
    ),
    "VectorACR, cointegration": Case(
        lambda s, e: _vector_acr(s, s.series(-0.15 * e), True), 19, fewer=8
    ),
    "VectorACR, linearity": Case(
        lambda s, e: _vector_acr(s, _epochs(s) if e else _gap(s, 0, False), False), 19, fewer=8
    ),
    "ACRGarch, unit root": Case(
        lambda s, e: _acr_garch(s, True, 0.1, 0.15 - 0.07 * e, 0.85, 60, 0), 19, 8, only=INDEPENDENT
    ),
    "ACRGarch, linearity": Case(
        lambda s, e: _acr_garch(s, False, *((0.1, 0, 0.5, -8, 4) if e else (0.1, 0.1, 0.8, 60, 0))),
        19,
        8,
        only=INDEPENDENT,
    ),
    "unit_root_table, ADF": Case(lambda s, e: _table_row(s, "adf", s.series(-0.08 * e))),
    "unit_root_table, KPSS": Case(
        lambda s, e: _table_row(s, "kpss", s.series(0 if e else -0.5)), limit=8
    ),
    "unit_root_table, KPSS, root 0.9": Case(
        lambda s, e: _table_row(s, "kpss", s.series(0 if e else -0.1)), limit=8
    ),
}
