"""Against tsDyn, NonlinearTSA and the published critical values."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur

from ...helpers import walk


def read(shared, name):
    return pd.read_csv(shared / f"reference/data/{name}.csv")


def record(shared, name):
    return json.loads((shared / f"reference/{name}.json").read_text())


@pytest.mark.filterwarnings("error")
def test_tsdyns_lynx(shared):
    default, precise, *_ = record(shared, "star_lynx")["lstar"]
    results = tur.SmoothAR(np.log10(read(shared, "lynx")["lynx"]), delay=2).fit()
    assert default["ssr"] >= results.ssr == pytest.approx(precise["ssr"], abs=1e-7)
    low, added, transition = np.split(np.array([*precise["coef"].values()]), [3, 6])
    assert_allclose(results.level_params, np.c_[low, low + added], atol=2e-3)
    assert_allclose([results.speed, results.threshold], transition, rtol=1e-3)


def test_terasvirtas_sequence_on_the_lynx(shared):
    """NonlinearTSA has one more residual degree of freedom."""
    y = np.log10(read(shared, "lynx")["lynx"])
    for delay, run in enumerate(record(shared, "star_lynx")["terasvirta"][:2], 1):
        results = tur.SmoothAR(y, delay=delay).fit()
        test, df = results.test_linearity("asymptotic"), np.array([103, 107, 105, 103])
        ours = [test.statistic, *(test.details[f"F, power {power}"] for power in (1, 2, 3))]
        theirs = [run["F_and_p"][name][0] for name in ("Linearity", "H01", "H02", "H03")]
        assert_allclose(ours * (df + 1) / df, theirs, rtol=1e-8)
        assert results.choose_transition() == "logistic"


def test_nonlineartsas_unit_roots(shared):
    yields, runs = read(shared, "zeroyld"), record(shared, "nonlineartsa_unit_roots")["runs"]
    long, short = yields["long.run"], yields["short.run"]
    data = {"sp": [long - short], "u,": [read(shared, "caner_hansen_unemp")["unemp"]]}
    for run in runs:
        name, series, case = re.match(r"([A-Za-z]+).*?\((..).*case=(\d)", run["call"]).groups()
        options = {"trend": ("n", "c", "ct")[int(case) - 1], "lags": run["Selected lag"]}
        results = tur.SmoothAdjustment(*data.get(series, [long, short]), **options).fit()
        test = results.test_unit_root if series in data else results.test_cointegration
        found = test(statistic=name, reps=19).statistic
        assert found == pytest.approx(run["Test Statistic"], rel=1e-8), run["call"]
    assert len(runs) == 21


@pytest.mark.parametrize("trend, points", [("n", -2.21), ("c", -2.93), ("ct", -3.40)])
def test_the_simulation_gives_the_five_percent_points_of_kss(trend, points):
    """Their standard error is about 0.015."""
    results = tur.SmoothAdjustment(walk(np.random.default_rng(0), 500), trend=trend).fit()
    assert results.test_unit_root("simulation").critical_values["5%"] == pytest.approx(
        points, abs=0.05
    )


@pytest.mark.study
@pytest.mark.parametrize("trend, case", [("n", "raw"), ("c", "demeaned"), ("ct", "detrended")])
def test_the_other_simulated_points(shared, trend, case):
    points, series = (
        record(shared, "numpy_checks")["null_points_1_5_10"],
        walk(np.random.default_rng(0), 500, 2).T,
    )
    single, related = (tur.SmoothAdjustment(*series[:k], trend=trend, lags=0).fit() for k in (1, 2))
    tests = {
        name: single.test_unit_root("simulation", 99_999, statistic=name)
        for name in ("kss", "sollis", "kruse")
    }
    tests["kss2006_tNEG_1_regressor"] = related.test_cointegration("simulation", 99_999)
    for name, test in tests.items():
        assert_allclose([*test.critical_values.values()], points[f"{name}_{case}"], rtol=0.025)
