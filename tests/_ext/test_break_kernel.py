"""The search that rules out dates against the one that fits them all."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from thresholdur._ext.breaks.fitter import Fitter
from thresholdur.models.breaks.equation import Equation

from ..helpers import ar1, ols, walk


def layout_of(trend, lags, nobs, reverse=False, roots=None, seasons=()):
    equation = Equation(trend, lags, False, reverse, "level", seasons=seasons)
    return equation.layout(nobs, nobs // 8, nobs - max(nobs // 8, lags + 3), roots)


@given(
    st.integers(0, 2**32 - 1), st.sampled_from(["n", "c", "ct"]), st.integers(0, 6),
    st.sampled_from([1, 0.9, 0.2]), st.sampled_from([0, 3, 30]), *[st.booleans()] * 3,
)  # fmt: skip
def test_no_best_date_is_ruled_out(seed, trend, lags, root, height, reverse, weighted, seasonal):
    rng = np.random.default_rng(seed)
    nobs = int(rng.integers(40, 200))
    time = np.arange(nobs + lags + 1)
    roots = rng.uniform(0.2, 3, nobs) if weighted else None
    layout = layout_of(trend, lags, nobs, reverse, roots, [("odd", time % 2 - 0.5)] * seasonal)
    shocks = rng.standard_t(3, (4, len(time)))
    paths = lfilter([1], np.poly([root, rng.uniform(-0.7, 0.7)]), shocks)
    paths += height * (time > rng.integers(len(time), size=(4, 1)))
    for path, tau, row in zip(paths, *Fitter(layout).fit_each(paths), strict=True):
        profile, expected, _ = Fitter(layout).fit(path)
        assert row == layout.first + profile.argmin()
        assert tau == pytest.approx(expected, abs=1e-5)  # the iterations stop at 1e-13 of the SSR


def test_few_dates_are_left_to_fit():
    fitter, paths = Fitter(layout_of("ct", 12, 487)), walk(np.random.default_rng(0), 500, 10).T
    left = [np.isfinite(fitter.fit(path.copy(), prune=True)[0]).sum() for path in paths]
    assert min(left) >= 1 and np.median(left) < 10


@pytest.mark.parametrize("period", [4, 12, 52])
@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("break_in", ["level", "both"])
def test_more_seasons_than_lags_against_ols(period, lags, break_in):
    time, rows = np.arange(200), slice(lags + 1, 200)
    y = ar1(np.random.default_rng(0), 200, 0.7) + 3 * (time >= 120)
    seasons = [(f"s{j}", (time % period == j) - 1 / period) for j in range(1, period)]
    equation = Equation("ct", lags, True, False, break_in, seasons=seasons)
    profile = Fitter(equation.layout(199 - lags, 30, 160, None)).fit(y)[0]
    designs = (equation.perron(y, rows.start + row, rows) for row in range(30, 161, 13))
    assert profile[::13] == pytest.approx([ols(d.response, d.regressors).ssr for d in designs])
