"""Dummies and controls beside a break."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.signal import lfilter

import thresholdur as tur
from replication.tools import study

from ...helpers import ar1, assert_rate, ols

TIME = np.arange(120)
WAR = 1.0 * ((TIME >= 30) & (TIME < 35))


def sample(rng, root):
    control = ar1(rng, 120, 0.5)
    y = lfilter([1], [1, -root], rng.standard_normal(120) + control + 3 * WAR) + 4 * (TIME >= 70)
    return y, pd.DataFrame({"war": WAR, "control": control})


Y, FIXED = sample(np.random.default_rng(0), 0.5)


@pytest.mark.parametrize("start", [0, 6])
def test_perrons_form_against_a_loop_of_regressions(start):
    fixed = FIXED.assign(control=FIXED["control"].where(start <= TIME))
    results = tur.MeanBreak(Y, "estimate", form="perron", lags=0, fixed=fixed).fit()
    rows = TIME[max(start, 1) :]

    def fit(date):
        steps = rows >= date, -1.0 * (rows > date)
        return ols(Y[rows] - Y[rows - 1], rows**0, Y[rows - 1], *steps, FIXED.to_numpy()[rows])

    assert_allclose(results.profile, [fit(date).ssr for date in results.profile.index])
    assert_allclose(results.params, fit(results.break_date).params)
    assert results.test_unit_root(reps=99).pvalue == 0.01
    assert results.conf_int_threshold(reps=19)["lower"] <= results.break_date


def test_the_nonlinear_form_against_scipy():
    def errors(params):
        const, lam, gamma, *coefs = params
        net = Y - gamma * (TIME >= 70)
        return np.diff(net) - const - lam * net[:-1] - FIXED.to_numpy()[1:] @ coefs

    best = optimize.least_squares(errors, [0, -0.5, 4, 0, 0], xtol=1e-14, ftol=1e-14)
    results = tur.MeanBreak(Y, 70, lags=0, fixed=FIXED).fit()
    assert_allclose(results.params, best.x, rtol=1e-5)
    assert results.test_unit_root("simulation", reps=99).pvalue == 0.01


@pytest.mark.parametrize("date", [70, pytest.param("estimate", marks=pytest.mark.study)])
def test_size_and_power(date):
    def rejects(root, rng):
        y, fixed = sample(rng, root)
        return (
            tur.MeanBreak(y, date, fixed=fixed).fit().test_unit_root(reps=19, rng=rng).pvalue
            <= 0.05
        )

    assert_rate(study(f"break, controls {date}", lambda rng: rejects(1, rng), 200), 0.04, 0.075)
    assert_rate(study(f"break, controls, power {date}", lambda rng: rejects(0.7, rng), 20), 0.7, 1)


def test_the_means_are_those_of_peace():
    results = tur.MeanBreak(Y, 70, lags=0, fixed=FIXED[["war"]].to_numpy()).fit()
    assert results.means["before"] == pytest.approx(-results.params[0] / results.lam)


def test_a_controls_units_do_not_move_the_simulated_law():
    fits = (tur.MeanBreak(Y + 3, 70, trend="n", lags=1, fixed=FIXED * k).fit() for k in (1, 100))
    assert_allclose(*(fit.test_unit_root("simulation", reps=99).null_distribution for fit in fits))
