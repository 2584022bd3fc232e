"""A regression without dynamics needs only what the guide for contributors lists."""

import pickle

import numpy as np
import statsmodels.api as sm
from numpy.testing import assert_allclose

import thresholdur as tur
from thresholdur.base.regression import ThresholdModel
from thresholdur.base.threshold_results import ThresholdResults
from thresholdur.estimation.least_squares import Design
from thresholdur.estimation.search import Problem
from thresholdur.estimation.specs.threshold import ThresholdSpec


class Slopes(ThresholdSpec):
    static = True

    def rows(self, lags):
        return slice(0, self.sample.nobs)

    def problem(self, lags, rows):
        design, (keys, tolerance) = (
            Design.of(self.sample.columns("exog"), self.levels),
            self.keys(rows),
        )
        return Problem(self.rule.plan(len(keys[0]), 1, 0, tolerance), design, keys)

    def design(self, structure, rows):
        (column,) = self.sample.columns("exog")
        return Design.of(self.rule.by_regime(*column, self.masks(structure, rows)), self.levels)


class SlopesResults(ThresholdResults):
    _title = "Slopes by regime"


class SlopesModel(ThresholdModel):
    _results_class = SlopesResults
    _delays = (0,)

    def __init__(self, endog, exog, threshold_var, *, threshold="estimate", trim=0.15):
        self._set_threshold(threshold, trim)
        super().__init__(self._read(endog, exog, threshold_var))

    def _specify(self, sample):
        return Slopes(sample, "n", 0, None, self._rule())


def test_it_gets_a_summary_an_interval_a_comparison_and_a_file_but_no_forecast():
    x, z, noise = np.random.default_rng(0).standard_normal((3, 300))
    y = x * np.where(z > 0.5, 3, 1) + noise
    results = SlopesModel(y, x, z).fit()
    above = z > results.threshold
    expected = sm.OLS(y, np.c_[x * ~above, x * above]).fit(cov_type="HC3")
    assert_allclose([results.params, results.bse], [expected.params, expected.bse])
    lower, upper = results.conf_int_threshold(reps=199)
    assert lower < 0.5 < upper < lower + 0.5
    assert "Slopes by regime" in str(results.summary())
    assert tur.compare([results]).as_frame().loc["Observations"].tolist() == ["300"]
    assert_allclose(pickle.loads(pickle.dumps(results)).resid, expected.resid)
    assert not any(hasattr(results, name) for name in ("forecast", "irf", "half_life_table"))
