"""Cumulative responses, held regimes, differences between regimes, and multipliers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur
from replication import contrasts
from replication.coverage import coverage_and_width

from ..helpers import assert_rate, studied

QUICK = {"reps": 39, "paths": 200}


@pytest.fixture(scope="module")
def results():
    design = contrasts.DESIGNS["Unequal, own"]
    return contrasts.fitted(design, "normal", 300, np.random.default_rng(0))


def test_a_held_regime_is_a_linear_system(results):
    for regime in ("below", "above"):
        matrix = results.level_params.xs(regime, axis=1, level="regime").iloc[1:].to_numpy().T
        cov = results.regime_sigma_u.loc[regime].to_numpy()
        expected = [np.linalg.matrix_power(matrix, h) @ cov[0] / cov[0, 0] for h in range(7)]
        assert_allclose(results.irf(6, regime=regime, hold_regime=True, reps=0), expected)
    with pytest.raises(ValueError, match="hold_regime needs regime"):
        results.irf(hold_regime=True)


def test_the_tables_share_their_paths_and_draws(results):
    both = results.irf(6, regime=["below", "above"], cumulative=True, **QUICK)
    assert_allclose(both["above"], results.irf(6, regime="above", cumulative=True, **QUICK))
    summed = both.xs("response", axis=1, level=-1)
    assert_allclose(summed["above"], results.irf(6, regime="above", paths=200, reps=0).cumsum())
    gaps = results.irf_difference(6, cumulative=True, **QUICK)
    assert_allclose(gaps.xs("difference", axis=1, level=1), summed["above"] - summed["below"])
    turned = results.irf_difference(6, regimes=["above", "below"], cumulative=True, **QUICK)
    assert_allclose(turned["y2"], -gaps["y2"][["difference", "upper", "lower"]])
    table = results.multiplier("y2", "y1", steps=6, shock=1.0, scale=5, **QUICK)
    ratios = {name: 5 * summed[name, "y2"] / summed[name, "y1"] for name in ("below", "above")}
    expected = np.c_[ratios["below"], ratios["above"], ratios["above"] - ratios["below"]]
    assert_allclose(table.xs("estimate", axis=1, level=1), expected)


def test_a_multiplier_has_no_limits_if_the_policy_may_not_respond():
    noise = np.random.default_rng(0).standard_normal((200, 3))
    results = tur.ThresholdVAR(noise, lags=0, k_regimes=1).fit()
    table = results.multiplier("y3", "y2", impulse="y1", steps=[4], alpha=0.01)
    assert table.loc[4, ["lower", "upper"]].tolist() == [-np.inf, np.inf]
    later = results.multiplier("y3", "y1", impulse="y2", steps=2, orthogonal=True, reps=0)
    assert list(later.index) == [1, 2]


@pytest.mark.parametrize("covariance", ["common", "regime"])
def test_rounding_is_no_response(covariance):
    noise = np.random.default_rng(0).standard_normal((200, 3)).cumsum(axis=0)
    results = tur.ThresholdVAR(noise, 0, lags=0, covariance=covariance).fit()
    table = results.multiplier("y2", "y1", impulse="y3", steps=2, orthogonal=True, reps=0)
    assert list(table.index) == [1, 2]


def test_a_difference_that_is_zero_by_construction_is_refused():
    results = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro(), lags=1).fit()
    with pytest.raises(ValueError, match="zero by construction.*pass_through"):
        results.irf_difference(3, reps=0)


def test_a_held_regime_that_explodes_is_refused():
    (z, errors), y = np.random.default_rng(0).standard_normal((2, 500)), [0.0]
    for last, error in zip(z, errors[1:], strict=False):
        y.append((0.2 if last > 0 else 1.3) * y[-1] + error)
    results = tur.ThresholdAR(y, z, lags=0, threshold=0).fit()
    assert abs(results.irf(30, regime="below", reps=0).iloc[-1, 0]) < 1
    with pytest.raises(ValueError, match="explodes when it is held"):
        results.irf(30, regime="below", hold_regime=True, reps=0)


def test_every_table_can_be_saved(results, tmp_path):
    tables = [
        results.irf(2, regime=["below", "above"], **QUICK),
        results.irf_difference(2, **QUICK),
        results.multiplier("y2", "y1", steps=[1, 2], **QUICK),
        results.fevd(2, paths=100),
        results.test_specification(),
    ]
    for table in tables:
        table.save(tmp_path / "table.tex")
        text = (tmp_path / "table.tex").read_text()
        figure = f"{abs(table.iloc[-1, 0]):.{table.attrs['digits']}f}"
        assert table.attrs["title"] in text and figure in text
    assert tables[2].as_latex().count("begin{tabular") == 1


@pytest.mark.parametrize(
    "name", studied(contrasts.DESIGNS, lambda name: name not in ("Equal, own", "Unequal, outside"))
)
def test_coverage_and_width(name):
    values = contrasts.outcomes(name, "normal", 30)
    for figure in values.swapaxes(0, 1):
        assert_rate((figure[:, 1] <= 0) & (figure[:, 2] >= 0), 0.93, 1)
    assert np.median(coverage_and_width(values)[1]) < 2
