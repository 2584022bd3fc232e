"""Lags by the modified AIC, and their choice in each replication."""

import pickle

import numpy as np
import pytest
from arch.unitroot import ADF
from hypothesis import given
from hypothesis import strategies as st

import thresholdur as tur
from thresholdur.models.asymmetric.ecm_nulls import Symmetry, symmetric_systems
from thresholdur.models.breaks.nulls import bootstrap
from thresholdur.models.tarsur import nulls as tarsur
from thresholdur.resampling.innovations import SIGNS
from thresholdur.resampling.roots import Guarded, OfRoots, Roots
from thresholdur.stattests.gap_roots import unit_root_bootstrap
from thresholdur.stattests.threshold_ar import one_sided, unit_root_replications

from .._ext import twins
from ..conformance.cases import every, make_data
from ..helpers import any_regressor, ols, words

MAIC = {"lags": "maic", "max_lags": 6}


def moving_average_walk(seed, nobs=150, theta=-0.6):
    shocks = np.random.default_rng(seed).standard_normal(nobs + 1)
    return np.cumsum(shocks[1:] + theta * shocks[:-1])


Y, X, Z = moving_average_walk(0), moving_average_walk(1), np.diff(moving_average_walk(2, 151, 0))


@every(lambda case: case.takes("lags") and case.model is not tur.VectorACR)
def test_a_fit_is_that_of_the_chosen_order(case):
    data = make_data()
    results = case.fit(data, **MAIC)
    orders = {name: getattr(results, name) for name in ("lags", "exog_lags") if case.takes(name)}
    np.testing.assert_allclose(results.params, case.fit(data, **orders).params)
    assert case.fit(data * 1e8, **MAIC).lags == results.lags
    text = words(results, reps=19)
    assert f"{results.lags} (by MAIC)" in text and "Not tested" not in text
    assert words(pickle.loads(pickle.dumps(results)), reps=19) == text
    with pytest.raises(ValueError, match="Too few rows|edge of the sample"):
        case.fit(data, lags="maic", max_lags=100)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
def test_the_order_is_that_of_the_linear_regression(trend):
    expected, options = twins.modified_aic(Y, trend, 6), {"trend": trend, **MAIC}
    assert expected > 0
    for model in (tur.EndersGranger, tur.BandTAR, tur.ThresholdAR):
        assert model(Y, **options).fit().lags == expected
    assert tur.TARSUR(Y, Z, **options).fit().lags == expected
    assert tur.unit_root_table(Y, ["adf"], reps=19, **options)["lags"][0] == expected
    results = tur.EndersSiklos(Y, X, **options).fit()
    assert results.lags == twins.modified_aic(results.gap, trend, 6, regressors=1)


def test_models_without_a_unit_root_test_refuse_it():
    with pytest.raises(ValueError, match="'aic', 'bic', 'hqic'; got 'maic'"):
        tur.ThresholdCointegration(Y, X, Z, leads_lags="maic")


def test_a_stretch_without_changes_is_harmless():
    sticky = np.r_[Y[:50], np.full(400, Y[49]), Y[50:]]
    assert 0 < tur.EndersGranger(sticky, lags="maic").fit().test_unit_root(reps=99).pvalue <= 1


@given(st.integers(0, 10**6), st.floats(-1e3, 1e3), st.floats(-10, 10), st.booleans())
def test_the_order_ignores_a_break(seed, jump, slope, reverse):
    y, time = moving_average_walk(seed), np.arange(150) - 69.0
    options = {"trend": "ct", "break_in": "both", "reverse": reverse, **MAIC}
    broken = y + (time > 0) * (jump + slope * time)
    plain, moved = (tur.MeanBreak(v, 70, **options).fit().lags for v in (y, broken))
    assert plain == moved


def replications(task, count=16):
    """The statistics of a task that chooses lags, and the weights of its samples."""
    weights = SIGNS.draw(np.random.default_rng(0), count, task.null.shape)
    return task(np.random.default_rng(0), count), weights


def assert_refits_agree(statistics, fits, statistic):
    assert len({results.lags for results in fits}) > 2
    np.testing.assert_allclose(statistics, [statistic(results) for results in fits], atol=1e-5)


@any_regressor
@pytest.mark.parametrize(
    "options", [{"threshold": "estimate", "adjustment": "mtar"}, {"trend": "ct"}]
)
def test_gap_replications_equal_fitting_their_samples(options):
    model = tur.EndersSiklos(Y, X, **options, **MAIC)
    task = unit_root_bootstrap(model._spec, model.fit().lags, OfRoots(Roots.f_zero))
    statistics, weights = replications(task)
    samples = [
        twins.system_sample(task.fitted.process, signs) for signs in twins.unpack(weights.values)
    ]
    fits = [tur.EndersSiklos(*levels.T, **options, **MAIC).fit() for levels in samples]
    assert_refits_agree(statistics, fits, lambda r: r.test_cointegration(reps=19).statistic)


@any_regressor
def test_system_replications_equal_fitting_their_samples():
    options = {"threshold": "estimate", "split": True, **MAIC}
    fit = tur.AsymmetricECM(Y, X, **options).fit()
    task = symmetric_systems(fit._spec, fit._structure, Guarded(Symmetry(None)))
    statistics, weights = replications(task)
    samples = [
        twins.system_sample(task.fitted.process, signs) for signs in twins.unpack(weights.values)
    ]

    def statistic(results):
        test = results.test_symmetry(reps=19)
        return min(test.statistic, test.details["robust statistic"])

    def refit(levels):
        """Replications keep the least order that BIC set for the data."""
        gap = tur.EndersSiklos(*levels.T, lags=0).fit().gap
        lags = max(twins.modified_aic(gap, "c", 6, regressors=1), fit._spec.fewest_lags(6))
        return tur.AsymmetricECM(*levels.T, threshold="estimate", split=True, lags=lags).fit()

    fits = [refit(levels) for levels in samples]
    assert_refits_agree(statistics, fits, statistic)


@pytest.mark.parametrize(
    "model, task_of",
    [
        (lambda y: tur.TARSUR(y, Z, delay=[1, 3], **MAIC), tarsur.unit_root_bootstrap),
        (lambda y: tur.TARSUR(y, Z, unit_mean=True, trend="n", **MAIC), tarsur.unit_root_bootstrap),
        (
            lambda y: tur.ThresholdAR(y, split_on="long_diff", delay=[1, 4], trend="ct", **MAIC),
            lambda spec, structure: unit_root_replications(spec, structure.lags, one_sided),
        ),
    ],
)
def test_series_replications_equal_fitting_their_samples(model, task_of):
    fit = model(Y).fit()
    task = task_of(fit._spec, fit._structure)
    statistics, weights = replications(task)
    fits = [model(y).fit() for y in task.null.simulate(weights).T]
    assert_refits_agree(statistics, fits, lambda r: r.test_unit_root(reps=19).statistic)


@pytest.mark.parametrize("date", [70, "estimate"])
def test_break_replications_equal_fitting_their_samples(date):
    fit = tur.MeanBreak(Y + 5 * (np.arange(150) >= 70), date, **MAIC).fit()
    task = bootstrap(fit._spec, fit.lags, fit.break_date)
    statistics, weights = replications(task)
    fits = [tur.MeanBreak(y, date, **MAIC).fit() for y in task.null.simulate(weights).T]
    assert_refits_agree(statistics, fits, lambda r: r.test_unit_root(reps=19).statistic)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_the_adf_row_is_the_usual_test(trend, criterion):
    row = tur.unit_root_table(Y, ["adf"], trend=trend, lags=criterion, reps=9999).iloc[0]
    expected = ADF(Y, trend=trend, method=criterion)
    assert (row["lags"], row["nobs"]) == (expected.lags, expected.nobs)
    assert row["statistic"] == pytest.approx(expected.stat)
    assert row["pvalue"] == pytest.approx(expected.pvalue, abs=0.1)


def test_the_other_criteria_choose_on_the_threshold_regression():
    t, gap = np.arange(7, 150), Y - Y.mean()
    above, changes = gap[t - 1] >= 0, np.diff(gap, prepend=0)
    columns = [gap[t - 1] * above, gap[t - 1] * ~above, *(changes[t - j] for j in range(1, 7))]
    values = [ols(changes[t], *columns[: 2 + lags]).aic for lags in range(7)]
    assert tur.EndersGranger(Y, lags="aic", max_lags=6).fit().lags == np.argmin(values)
