"""Caner and Hansen (2001) and Hansen (1999), against the output of their programs and of tsDyn."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from replication import tar as papers


def reference(shared, name):
    return json.loads((shared / "reference" / f"{name}.json").read_text())


def test_unemployment(shared):
    expected = reference(shared, "caner_hansen")
    for row in expected["by_delay"]:
        results = papers.unemployment(shared, row["delay"])
        tests = results.test_linearity(reps=19), results.test_unit_root(reps=19)
        ours = results.ssr, *(test.statistic for test in tests), *-results.tvalues.iloc[2:4]
        assert_allclose(
            ours, [row[key] for key in ("ssr", "W", "R1", "minus_t1", "minus_t2")], 1e-9
        )
    results = papers.unemployment(shared, 9)
    ours = np.column_stack([results.params, results.bse]).reshape(-1, 4)
    assert_allclose(ours, expected["coef_delay9"]["values"], rtol=1e-8)


@pytest.mark.parametrize("grid, delay", [("paper_grid", 2), ("full_grid", range(1, 12))])
def test_sunspots(shared, grid, delay):
    expected = reference(shared, "published")["hansen1999_sunspots"][grid]
    results = papers.sunspots(shared, delay=delay)
    assert_allclose(
        [results.delay, results.threshold], [expected["delay"], expected["threshold"]], 1e-6
    )
    for regime in ("below", "above"):
        assert_allclose(results.level_params[regime], expected[regime], atol=1e-5)


def test_production(shared):
    expected = reference(shared, "published")["hansen1999_ip"]["tsDyn_stored"]
    two, three = (papers.production(shared, count) for count in (2, 3))
    wald = two.test_linearity(reps=19).statistic
    assert_allclose(
        [two.ssr, wald * two.nobs / two.df_resid], [expected["ssr"][1], expected["F12"]], 1e-6
    )
    # tsDyn adds one threshold after another.
    assert expected["ssr"][2] - 0.5 < three.ssr < expected["ssr"][2]
