"""Lists of options, of which some combinations make no model."""

import numpy as np
import pytest

import thresholdur as tur

DATA = tur.load_macro()


def test_the_order_of_the_delays_does_not_matter():
    z, y = np.random.default_rng(0).standard_normal((2, 300))
    for t in range(1, 300):
        y[t] += (0.9 if z[t] > 0 else -0.3) * y[t - 1]
    z[-1] = np.nan
    for delays in ([0, 1], [1, 0]):
        options = {"threshold_var": z, "delay": delays, "max_lags": 1}
        selection = tur.threshold_select_order(tur.ThresholdAR, y, **options)
        assert selection.choice["delay"] == 0 and selection.table["bic"].notna().all()


def test_an_impossible_combination_is_listed_with_its_reason():
    options = {"switch": "adjustment", "inner_root": [True, False], "coint_vector": [1, -1]}
    selection = tur.threshold_select_order(
        tur.ThresholdVECM, DATA[["tbilrate", "infl"]], max_lags=0, **options
    )
    last = selection.table.iloc[-1]
    assert selection.table["bic"].notna().sum() == 3 and "k_regimes" in str(selection)
    assert (last["k_regimes"], last["inner_root"]) == (2, False) and "inner_root" in last["error"]


def test_a_value_that_is_never_possible_is_an_error():
    with pytest.raises(ValueError, match="split_on must be"):
        tur.threshold_select_order(tur.ThresholdAR, DATA["unemp"], split_on=["level", "typo"])


def test_given_thresholds_set_the_number_of_regimes():
    selection = tur.threshold_select_order(
        tur.ThresholdAR, DATA["unemp"], threshold=(5, 7), max_lags=1
    )
    assert selection.choice["k_regimes"] == 3


@pytest.mark.parametrize("weights", [None, np.linspace(1, 2, 203)])
def test_the_chosen_delay_gets_the_last_rows_that_it_can_explain(weights):
    data = tur.load_macro()
    given = {"endog": data["unemp"], "threshold_var": data["infl"][:-3]}
    selection = tur.threshold_select_order(tur.ThresholdAR, **given, delay=[1, 4], weights=weights)
    direct = tur.ThresholdAR(**given, **selection.choice).fit(weights=weights)
    assert selection.choice["delay"] == 4
    assert selection.model.fit().resid.equals(direct.resid)
