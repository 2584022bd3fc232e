"""Hansen and Seo's bond yields: against tsDyn, and against plain NumPy searches."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import thresholdur as tur


@pytest.fixture
def yields(shared):
    return pd.read_csv(shared / "reference/data/zeroyld.csv")[["long.run", "short.run"]]


@pytest.fixture
def reference(shared):
    return lambda name: json.loads((shared / f"reference/{name}.json").read_text())


def argument(run, name):
    return int(re.search(rf"{name}=(\d+)", run["call"])[1])


def same_split(run, keys):
    """tsDyn rounds its gap, so its regimes' sizes say where a threshold lies."""
    return np.sort(keys)[np.cumsum(run["n_by_regime"])[:-1] - 1]


def test_tsdyns_vecm_coefficients(yields, reference):
    runs = [run for run in reference("tsdyn_tvecm")["TVECM"] if "coef" in run]
    for run in runs:
        data, lags = yields.iloc[:, :: -1 if "(zs" in run["call"] else 1], argument(run, "lag")
        vector, common = [1, -run["beta"]], "only_ECT" in run["call"]
        edges = same_split(run, (data @ vector)[lags:-1])
        results = tur.ThresholdVECM(
            data, coint_vector=vector, lags=lags, k_regimes=len(edges) + 1, threshold=edges,
            switch="adjustment" if common else "all",
        ).fit()  # fmt: skip
        ours = results.params.to_numpy().reshape(2, -1)
        if common:
            ours = ours[:, [1, 2, 0, 3, 4]]
        else:
            ours = ours.reshape(2, -1, len(edges) + 1).swapaxes(1, 2)
            ours = ours[:, :, [1, 0, *range(2, ours.shape[2])]].reshape(2, -1)
        assert_allclose(ours, run["coef"]["values"], atol=1e-8, rtol=0, err_msg=run["call"])
    assert len(runs) == 21


@pytest.mark.parametrize("lags", [1, 2])
def test_the_optima_and_the_sup_lm(yields, reference, lags):
    checks = reference("numpy_checks")["tvecm"][f"lag{lags}"]
    free, spread, three = (
        tur.ThresholdVECM(yields, lags=lags, trim=0.05, **options).fit()
        for options in ({}, {"coint_vector": [1, -1]}, {"coint_vector": [1, -1], "k_regimes": 3})
    )
    grid = checks["all_thresholds_1501_betas_0.85_1.15_logdet"]
    assert free.profile.min() <= grid["logdet_sigma"]
    assert -free.coint_vector.iloc[1] == pytest.approx(grid["beta"], abs=2e-4)
    for results, name in ((spread, "thresholds"), (three, "pairs")):
        assert results.profile.min() == pytest.approx(
            checks[f"beta1_all_{name}_logdet"]["logdet_sigma"]
        )
    for results, name in ((free, "betaML"), (spread, "beta1")):
        expected = checks[f"supLM_all_thresholds_{name}"]["stat"]
        assert results.test_linearity(reps=19).statistic == pytest.approx(expected, abs=1e-8)


def test_seos_statistic(yields, reference):
    options = {"coint_vector": [1, -1], "k_regimes": 3, "trim": 0.1}
    for run in reference("tsdyn_seo")["runs"]:
        data = yields[:100] if "1:100" in run["call"] else yields
        edges = run["gamma1"] - 1e-6, run["gamma2"] + 1e-6
        held, searched = (
            tur.ThresholdVECM(data, lags=argument(run, "lag"), threshold=threshold, **options)
            .fit()
            .test_cointegration(reps=19)
            for threshold in (edges, "estimate")
        )
        assert held.statistic == pytest.approx(run["supWald"], abs=1e-8)
        assert searched.statistic >= held.statistic - 1e-8


def test_tsdyns_var(yields, reference):
    for run in reference("tsdyn_tvar")["TVAR"]:
        edges, position = np.ravel(run["thresholds"]), argument(run, "mTh") - 1
        options = {"lags": argument(run, "lag") - 1, "k_regimes": len(edges) + 1, "trim": 0.1}
        held = tur.ThresholdVAR(yields, position, threshold=edges, **options).fit()
        ours = held.level_params.to_numpy().T.reshape(2, -1)
        assert_allclose(ours, run["coef"]["values"], atol=1e-8, rtol=0)
        assert tur.ThresholdVAR(yields, position, **options).fit().llf >= held.llf - 1e-9


def test_tsdyns_likelihood_ratios_at_its_thresholds(yields, reference):
    found = reference("tsdyn_tvar")
    for run in found["LRtest"][:2]:
        lag = argument(run, "lag")
        fits = [
            fit for fit in found["TVAR"] if (argument(fit, "lag"), argument(fit, "mTh")) == (lag, 1)
        ]
        for fit, expected in zip(fits, run["LR"].values(), strict=True):
            edges = np.ravel(fit["thresholds"])
            model = tur.ThresholdVAR(
                yields, 0, lags=lag - 1, k_regimes=len(edges) + 1, threshold=edges
            )
            test = model.fit().test_linearity(reps=19, statistic="lr")
            assert test.statistic == pytest.approx(expected, abs=1e-8)
