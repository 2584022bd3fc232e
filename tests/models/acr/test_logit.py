"""An infinite memory, and a distance of the user's."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import special, stats
from statsmodels.iolib.smpickle import load_pickle

import thresholdur as tur
from replication.acr import quiet_fit

from ...helpers import words
from .test_acr import check_derivatives, mixture


def lopsided(y):
    return np.where(y > 0, 2 * y, -y) + 0.5


@pytest.fixture(scope="module")
def y():
    return 7 + tur.simulate_acr(
        400, 0.4, -7, 0.5, gamma=0.6, memory=np.inf, distance=lopsided, rng=0
    )


def test_the_recursion_of_equation_13(y):
    model, params = tur.ACR(y, memory=np.inf, distance=lopsided), np.array([0.4, -7, 0.5, 0.6, 1.2])
    rho, alpha, beta, gamma, variance = params
    centred, logit, logits = y - y.mean(), alpha, []
    for value in centred[:-1]:
        logits.append(logit := alpha * (1 - gamma) + beta * lopsided(value) + gamma * logit)
    law = stats.norm(scale=variance**0.5)
    densities = law.logpdf(np.diff(centred)), law.logpdf(centred[1:] - rho * centred[:-1])
    assert_allclose(model.loglikeobs(params), mixture(np.array(logits), *densities)[0])
    check_derivatives(model, params)


def test_an_infinite_memory_is_recovered():
    options = {"memory": np.inf, "distance": lopsided}
    y = tur.simulate_acr(3000, 0.4, -7, 0.5, gamma=0.6, **options, rng=0)
    results = tur.ACR(y, trend="n", **options).fit()
    assert np.abs((results.params - [0.4, -7, 0.5, 0.6, 1]) / results.bse).max() < 3.5


@given(st.integers(0, 999), st.sampled_from([1, 2, 5, np.inf]), st.sampled_from([None, lopsided]))
def test_simulation_against_the_sum(seed, memory, distance):
    errors = np.random.default_rng(seed).standard_normal(40)
    options = {
        "gamma": 0.7 * (memory > 1),
        "memory": memory,
        "distance": distance,
        "lag_coefs": [0.3, -0.2],
    }
    found = tur.simulate_acr(40, 0.2, -3, 0.4, **options, burn=0, errors=errors, rng=seed)
    path = [0.0]
    for error, uniform in zip(errors, np.random.default_rng((seed,)).random(40), strict=True):
        sizes = (distance or np.square)(np.array(path[::-1][: int(min(memory, 99))]))
        reverts = uniform < special.expit(-3 + 0.4 * sizes @ 0.7 ** np.arange(len(sizes)))
        changes = np.diff([0, 0, *path])[:-3:-1]
        path.append((0.2 if reverts else 1) * path[-1] + changes @ [0.3, -0.2] + error)
    assert_allclose(found, path[1:], atol=1e-9)


@pytest.mark.study
@pytest.mark.parametrize("memory", [1, 4, np.inf])
def test_a_distance_equals_the_power_that_it_spells(y, memory):
    x = np.cos(np.arange(404))
    ours, theirs = (
        quiet_fit(tur.ACR(y, x[:400], memory=memory, lags=1, **option))
        for option in ({"distance": np.abs}, {"power": 1})
    )
    assert_allclose(ours.params, theirs.params, rtol=1e-3)
    for use in (
        lambda r: r.forecast(4, exog=x[400:]),
        lambda r: r.predict(390, dynamic=True),
        lambda r: r.irf(8, paths=200),
        # At the step limit, the odd replication reaches another mode.
        lambda r: np.median(r.test_unit_root(reps=19).null_distribution),
    ):
        assert_allclose(use(ours), use(theirs), rtol=0.01, atol=0.01)


def test_an_infinite_memory_is_the_whole_past(y):
    ours, theirs = (tur.ACR(y, memory=memory).fit() for memory in (np.inf, 1000))
    assert_allclose(ours.params, theirs.params)
    assert_allclose(ours.forecast(5), theirs.forecast(5))
    assert "Power, memory: 2, inf" in words(ours, tests=False)


def test_saving_and_new_rows(y, tmp_path):
    results = tur.ACR(y[:390], memory=np.inf, distance=lopsided).fit()
    results.save(tmp_path / "fit")
    assert_allclose(load_pickle(tmp_path / "fit").forecast(3), results.forecast(3))
    longer = results.append(y[390:])
    assert_allclose(longer.predicted_probabilities[:389], results.predicted_probabilities)
    assert "Distance, memory: lopsided, inf" in words(pickle.loads(pickle.dumps(longer)))
    with pytest.raises(ValueError, match="distance is saved by its name"):
        tur.ACR(y, distance=lambda y: y * y).fit().save(tmp_path / "other")
    assert not (tmp_path / "other").exists()
    with pytest.raises(ValueError, match="same trend, power or distance"):
        results.compare_lr_test(quiet_fit(tur.ACR(y[:390])))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"distance": "abs"}, "must be a function"),
        ({"distance": np.abs, "power": 1}, "only one"),
        ({"distance": np.log}, "not finite at -"),
        ({"distance": lambda y: max(y, 0)}, "np.vectorize"),
        ({"distance": np.linalg.norm}, "same shape"),
        ({"distance": lambda y: y > 99}, "same for every value"),
        ({"distance": lambda y: np.abs(y / y.std())}, "each value on its own"),
        ({"distance": lambda y: np.cumsum(y * y)}, "each value on its own"),
        ({"memory": 2.5}, "np.inf"),
        ({"memory": -np.inf}, "np.inf"),
    ],
)
def test_bad_options(y, options, message):
    with pytest.raises(ValueError, match=message):
        tur.ACR(y, **options).fit()


def test_a_distance_that_falls_without_end_is_not_ergodic():
    y = tur.simulate_acr(500, 0.3, -1, 1, distance=lambda y: np.maximum(y, 0), rng=0)
    fits = (quiet_fit(tur.ACR(y, trend="n", distance=g)) for g in (np.positive, lopsided))
    assert [results.is_ergodic for results in fits] == [False, True]


def test_epochs_count_the_rows_as_given():
    rate = tur.load_macro()["realint"].to_numpy()
    plain, padded = (quiet_fit(tur.ACR(y, power=1)) for y in (rate, np.r_[[np.nan] * 10, rate]))
    assert (padded.epochs()["start"] - plain.epochs()["start"]).unique().tolist() == [10]


def test_two_fixed_roots_are_not_nested():
    y = tur.simulate_acr(300, 0.4, -3, 0.4, rng=0)
    larger = quiet_fit(tur.ACR(y, np.random.default_rng(1).standard_normal(300), rho=0.4))
    assert larger.compare_lr_test(quiet_fit(tur.ACR(y, rho=0.4)))[2] == 1
    with pytest.raises(ValueError, match="must be nested"):
        larger.compare_lr_test(quiet_fit(tur.ACR(y, rho=-0.6)))


def test_a_decay_without_a_memory_is_warned_of():
    with pytest.warns(UserWarning, match="no effect at memory=1"):
        tur.simulate_acr(50, 0.4, -3, 0.4, gamma=0.9, rng=0)
