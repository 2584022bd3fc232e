"""The tests by name against other packages, and against the papers' critical values."""

import json

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import DFGLS, KPSS, PhillipsPerron
from arch.unitroot.cointegration import phillips_ouliaris
from statsmodels.tsa.stattools import coint, zivot_andrews

import thresholdur as tur
from thresholdur.estimation.break_searches import BreaksInChanges, BrokenRelation
from thresholdur.estimation.deterministic import Deterministic

from .._ext import break_twins as twins

MACRO = tur.load_macro()
GDP, RATE = np.log(MACRO["realgdp"]), MACRO["tbilrate"]
TRENDS = {"trend": "ct", "constant": "c"}
BREAK_IN = dict.fromkeys(["c", "intercept", "crash"], "level") | {"t": "slope", "trend": "slope"}


def quick(*data, **options):
    test = tur.cointegration_test if len(data) == 3 else tur.unit_root_test
    return test(*data, reps=19, **options)


@pytest.mark.parametrize("trend", ["c", "ct"])
@pytest.mark.parametrize("test, rival", [("dfgls", DFGLS), ("pp", PhillipsPerron), ("kpss", KPSS)])
def test_without_a_break_against_arch(test, rival, trend):
    ours = quick(RATE, test, trend=trend, lags=3)
    assert ours.statistic == pytest.approx(rival(RATE, 3, trend).stat) and ours.lags == 3


@pytest.mark.parametrize("trend", ["c", "ct"])
def test_residuals_against_statsmodels_and_arch(trend):
    y, x = np.log(MACRO["realcons"]), np.log(MACRO[["realdpi", "cpi"]])
    ours = quick(y, x, "engle_granger", trend=trend, lags="aic")
    assert ours.statistic == pytest.approx(coint(y, x, trend)[0])
    theirs = phillips_ouliaris(y, x, trend, test_type="Zt", bandwidth=5, force_int=True)
    ours = quick(y, x, "phillips_ouliaris", trend=trend, lags=5)
    assert ours.statistic == pytest.approx(theirs.stat)


@pytest.mark.parametrize("y", [GDP, RATE])
@pytest.mark.parametrize("regression, break_in", [("c", "level"), ("ct", "both")])
def test_zivot_andrews_against_statsmodels(y, regression, break_in):
    statistic, _, _, lags, last_old = zivot_andrews(y, regression=regression)
    ours = quick(y, "zivot_andrews", lags="aic", break_in=break_in)
    assert ours.statistic == pytest.approx(statistic)
    assert (ours.lags, ours.break_dates) == (lags, [y.index[last_old + 1]])


def test_fourier_kss_by_its_two_regressions():
    ours, angles = quick(RATE, "fourier_kss", lags=0), 2 * np.pi * np.arange(1, 204) / 203
    fits = {
        f: twins.residuals(
            RATE.to_numpy(), [angles**0, np.sin(f * angles), np.cos(f * angles)], angles**0
        )
        for f in range(1, 6)
    }
    frequency = min(fits, key=lambda f: fits[f] @ fits[f])
    rival = tur.SmoothAdjustment(fits[frequency], trend="n", lags=0).fit().test_unit_root(reps=19)
    assert (ours.statistic, ours.frequency) == pytest.approx((rival.statistic, frequency))


@pytest.mark.parametrize("test", ["zivot_andrews", "lee_strazicich"])
def test_given_weights_are_those_of_wls(test):
    weights = np.random.default_rng(0).uniform(0.3, 3, len(RATE))
    ours = quick(RATE.to_numpy(), test, lags=2, weights=weights)
    twin = getattr(twins, test)(RATE.to_numpy(), ours.break_dates, 2, "ct", "level", weights)
    assert ours.statistic == pytest.approx(twin)


@pytest.mark.parametrize(
    "test, options, nobs, printed",
    [
        ("dfgls", {"trend": "ct"}, 100, -3.03),  # Elliott, Rothenberg and Stock, Table I
        ("zivot_andrews", {}, 500, -4.80),  # their limit laws
        ("zivot_andrews", {"break_in": "both"}, 500, -5.08),
        ("lee_strazicich", {"breaks": 2}, 100, -3.842),
        ("fourier_adf", {"trend": "ct", "frequency": 1}, 100, -4.35),
        ("fourier_lm", {"frequency": 1}, 100, -4.10),
        ("gregory_hansen", {}, 500, -4.61),
    ],
)
def test_simulation_gives_the_printed_five_percent_points(test, options, nobs, printed):
    y, x = np.random.default_rng(0).standard_normal((2, nobs)).cumsum(axis=1)
    function, data = tur.unit_root_test, [y]
    if test == "gregory_hansen":
        function, data = tur.cointegration_test, [y, x]
    ours = function(*data, test, lags=0, method="simulation", reps=3999, **options)
    assert ours.critical_values["5%"] == pytest.approx(printed, abs=0.12)


@pytest.fixture
def records(shared):
    """Those of a test that a peer confirmed, or that have no peer; each with its data."""

    def of(file, *tests):
        found = json.loads((shared / "reference" / "unit_roots" / f"{file}.json").read_text())
        found = [r for r in found if r["status"] in ("peer run, confirmed", "own NumPy only")]
        found = [r for r in found if r["test"] in tests]
        assert found
        for record in found:
            data = record["data"]
            frame = pd.read_csv(shared / "reference" / "data" / data["file"])
            frame = frame[[data["column"], *data.get("regressors", [])]].dropna().to_numpy()
            yield record, (np.log(frame) if data["transform"] == "log" else frame).squeeze()

    return of


def assert_record(ours, result):
    assert ours.statistic == pytest.approx(result["statistic"], abs=1e-6)
    # The last old row, counted from one, is the position of the first new one.
    assert ours.break_dates == result.get("breaks", ours.break_dates)
    assert ours.frequency == result.get("frequency")


def test_records_without_a_break(records):
    for record, y in records("no_break", "dfgls", "phillips_perron", "boot_dfgls"):
        options = record["options"]
        test = "pp" if record["test"] == "phillips_perron" else "dfgls"
        trend = TRENDS.get(options["trend"], options["trend"])
        ours, result = (
            quick(y, test, trend=trend, lags=options.get("lags", "maic")),
            record["result"],
        )
        if record["test"] == "boot_dfgls":  # its variance has no correction for degrees of freedom
            assert ours.lags == result["lags"]
            result = {"statistic": result["statistic"] * np.sqrt(1 - (ours.lags + 1) / ours.nobs)}
        assert_record(ours, result)


def test_records_of_dummies(records):
    tests = "zivot_andrews", "lumsdaine_papell", "narayan_popp", "clemente_montanes_reyes"
    for record, y in records("unit_root_breaks", *tests):
        options, name = record["options"], record["test"]
        own = {"lags": options["lags"], "trim": options.get("trim")}
        own.update(break_in=BREAK_IN.get(options["model"], "both"))
        own.update(breaks=1 if name == "zivot_andrews" else 2)
        if isinstance(own["lags"], str):
            own.update(lags="aic", max_lags=8)
        if options["model"] == "AO":
            continue
        if options["model"] == "IO":
            own.update(trend="c", break_in="level", trim=0.05)
        test = name if name == "narayan_popp" else "zivot_andrews"
        assert_record(quick(y, test, **own), record["result"])


def at_dates(kind, *fields, dates):
    """A search that has one candidate."""

    class Held(kind):
        def dates(self, lags):
            return (
                super().dates(lags)._replace(first=dates[0], last=dates[-1], gap=np.ptp(dates) or 1)
            )

    return Held(*fields)


def test_records_of_lee_and_strazicich(records):
    """Where the peer chose an order for each date, ours is taken at its order and dates."""
    for record, y in records("unit_root_breaks", "lee_strazicich"):
        options, result = record["options"], record["result"]
        own = {"breaks": options["n_breaks"], "break_in": BREAK_IN.get(options["model"], "both")}
        if options["method"] == "Fixed":
            assert_record(quick(y, "lee_strazicich", lags=options["lags"], **own), result)
            continue
        fields = Deterministic("ct", np.ones(len(y))), *own.values(), 0.1
        search = at_dates(BreaksInChanges, *fields, dates=result["breaks"])
        ratio = search.best(y[:, None], result["lags"])[0, 0]
        assert ratio == pytest.approx(result["statistic"], abs=1e-6)


def test_records_of_fourier_terms(records):
    """Where the peer chose an order for each frequency, ours is taken at both of its choices."""
    for record, y in records("fourier", "fourier_adf", "fourier_lm", "fourier_kpss"):
        options, result = record["options"], record["result"]
        own = {"lags": result.get("lags", options.get("lags", options.get("bandwidth")))}
        if options.get("ic") == "tstat":
            own["frequency"] = result["frequency"]
        assert_record(quick(y, record["test"], trend=options.get("trend"), **own), result)


def test_records_of_cointegration(records):
    for record, data in records("cointegration", "gregory_hansen", "hatemi_j"):
        options, result, (y, x) = record["options"], record["result"], data.T
        if record["test"] == "hatemi_j":  # the peer's regression has a constant
            if not options["max_lag"]:
                ours = quick(y, x, "gregory_hansen", lags=0, breaks=2, break_in="regime")
                own = record["numpy_without_constant"]
                assert_record(ours, {"statistic": own["ADF"], "breaks": own["breaks"]})
        elif "lags" in options:
            trend = "c" if options["model"] == "level" else "ct"
            own = {"statistic": result["ADF"], "breaks": [result["break_ADF_from_numpy"]]}
            assert_record(quick(y, x, "gregory_hansen", lags=0, trend=trend), own)
        elif options["model"] < 4:  # the fourth has a break in the trend too
            trend, break_in = [("c", "level"), ("ct", "level"), ("c", "regime")][
                options["model"] - 1
            ]
            fields = Deterministic(trend, np.ones(len(y))), 1, break_in, 0.15, 1, data[:, :0]
            search = at_dates(BrokenRelation, *fields, dates=[result["break_ADF"]])
            # The peer chose an order for each date, and kept to the rows that 12 lags leave.
            resid = search.net(data[:, None], np.array([[result["break_ADF"]]], float))[:, 0]
            lags = result["lags_from_numpy"]
            ratio = twins.ratios(resid[12 - lags :], lags, [], np.ones(len(y) - 12 + lags))[0]
            assert ratio == pytest.approx(result["ADF"], abs=1e-6)
