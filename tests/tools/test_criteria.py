"""Models that stand side by side have their parameters counted one way."""

import numpy as np
import pytest
import statsmodels.api as sm

import thresholdur as tur

from ..conformance.cases import make_data

DATA = make_data()
Y, X, Z, GAP = (DATA[name] for name in ("y", "x", "z", "gap"))


def penalised(table):
    """The number of parameters behind each column's AIC."""
    frame = table.as_frame()
    aic, llf = (frame.loc[row].to_numpy().astype(float) for row in ("AIC", "Log likelihood"))
    return np.round(aic / 2 + llf, 1).tolist()


@pytest.mark.parametrize(
    "model, beside_params",
    [
        (tur.EndersGranger(GAP), 1),  # the mean
        (tur.EndersGranger(GAP, trend="n"), 0),
        (tur.EndersGranger(GAP, adjustment="mtar", threshold="estimate", trend="ct"), 3),
        (tur.EndersSiklos(Y, X, threshold="estimate"), 3),
        (tur.TARSUR(Y, Z), 1),
        (tur.TARSUR(Y, Z, threshold=0.0), 0),
        (tur.ThresholdAR(GAP, k_regimes=3), 2),
        (tur.MeanBreak(Y, break_date="estimate"), 1),
        (tur.ACR(GAP, trend="n"), -1),  # the error variance
    ],
)
def test_what_is_counted(model, beside_params):
    results = model.fit()
    assert results.aic == pytest.approx(2 * (len(results.params) + beside_params - results.llf))
    assert penalised(tur.compare([results], tests=False)) == [len(results.params) + beside_params]


def test_the_linear_rival_pays_for_its_mean_as_an_autoregression_does():
    results = tur.EndersGranger(GAP, adjustment="mtar", threshold="estimate").fit()
    table = tur.compare([results, results.linear, sm.tsa.AutoReg(GAP[1:], 1).fit()], tests=False)
    assert penalised(table) == [4, 2, 2] and "cannot be compared" not in str(table)
    summary = str(results.summary(tests=False))
    assert (
        f"{8 - 2 * results.llf:.3f}" in summary and f"{4 - 2 * results.linear.llf:.3f}" in summary
    )


@pytest.mark.parametrize(
    "other", [tur.EndersGranger(GAP, lags=2), tur.EndersGranger(Z), tur.EndersGranger(100 * GAP)]
)
def test_different_samples_are_flagged(other):
    fits = {
        "first": tur.EndersGranger(GAP).fit(),
        "same": tur.BandTAR(GAP).fit(),
        "odd": other.fit(),
    }
    notes = " ".join(str(tur.compare(fits, tests=False)).split())
    assert "of first and same cannot be compared with those of odd:" in notes
