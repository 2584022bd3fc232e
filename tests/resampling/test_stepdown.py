"""The step-downs, against bootUR's and against their definitions."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.stats.multitest import multipletests

from thresholdur.resampling import stepdown
from thresholdur.resampling.shared_signs import UnitRunner
from thresholdur.stattests.panels import widening


def test_against_bootur(shared):
    given = -pd.read_csv(shared / "reference" / "data" / "stepdown_given.csv").to_numpy()
    records = json.loads((shared / "reference" / "unit_roots" / "panels.json").read_text())
    theirs = {record["test"]: record["result"] for record in records}
    adjusted = stepdown.step_down(given[0], given[1:])
    for *_, unit, _, pvalue in theirs["sqt_rule"]["steps_p0_p1_unit_t_pvalue"]:
        assert adjusted[unit - 1] == pytest.approx((1 + 499 * pvalue) / 500)  # we count the data
    assert (np.flatnonzero(adjusted <= 0.05) + 1).tolist() == theirs["sqt_rule"]["rejected"]
    rates = stepdown.step_down_by_discoveries(given[0], given[1:])
    assert (np.flatnonzero(rates <= 0.1) + 1).tolist() == theirs["fdr_rule"]["rejected"]


def draw(seed, count, reps):
    """Correlated hypotheses whose null laws differ, some of them false."""
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((reps + 1, count)) + rng.standard_normal((reps + 1, 1))
    values[0] += rng.uniform(0, 5, count)
    values = values * rng.uniform(0.2, 5, count) + rng.normal(0, 3, count)
    return values[0], values[1:]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(2, 9))
def test_balanced_lies_between_no_adjustment_and_holm_s(seed, count):
    statistics, draws = draw(seed, count, 99)
    pvalues = (1 + (draws >= statistics).sum(axis=0)) / 100
    adjusted = stepdown.step_down(*stepdown.balanced(statistics, draws))
    assert (pvalues <= adjusted).all()
    assert (adjusted <= multipletests(pvalues, method="holm")[1] + 1e-12).all()


def test_few_replications_can_reject_among_many():
    statistics, draws = draw(0, 200, 99)
    statistics[7] = 1e3
    assert stepdown.step_down(*stepdown.balanced(statistics, draws))[7] == 0.01


@pytest.mark.parametrize("seed", range(3))
def test_limits_are_the_least_that_bound_the_rate(seed):
    statistics, draws = draw(seed, 5, 60)
    (limits,) = stepdown.discovery_limits(statistics, draws, np.array([0.11]))
    order = np.argsort(statistics)

    def rate(own):
        """The step-down on each draw, with the stronger hypotheses rightly rejected."""
        total = 0
        for values in np.sort(draws[:, order[: len(own)]]):
            false = np.cumprod((values > own)[::-1]).sum()
            total += false and false / (false + 5 - len(own))
        return total / 60

    for j, limit in enumerate(limits):
        assert rate(limits[: j + 1]) <= 0.11 < rate([*limits[:j], limit - 1e-9])


def test_signs_do_not_depend_on_the_blocks():
    runner = UnitRunner((3,), dates=np.arange(21), length=21)
    whole, later = runner.signs(0, 100).unpacked(), runner.signs(40, 30).unpacked()
    assert_allclose(later, whole[:, 40:70])
    assert abs(whole.mean()) < 0.07 and len(np.unique(whole, axis=1).T) == 100


def test_draws_are_widened_where_units_lead_each_other():
    rng = np.random.default_rng(0)
    common, own = rng.standard_normal(2002), rng.standard_normal((2000, 6))
    at_once = own + common[2:, None]
    staggered = own + np.column_stack([common[j % 3 :][:2000] for j in range(6)])
    assert widening(at_once) == pytest.approx(1, abs=0.03) and widening(staggered) > 1.1
