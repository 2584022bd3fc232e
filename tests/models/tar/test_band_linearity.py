"""BandTAR's test of equal roots."""

import numpy as np
import pytest

import thresholdur as tur

from ...helpers import ols, words


@pytest.mark.parametrize("inner_root", [False, True])
def test_the_statistic_against_every_band(inner_root):
    y = tur.simulate_band_tar(120, (-0.8, 0, -0.8), (-2, 2), rng=0)
    gap = y - y.mean()
    level, change, lagged = gap[1:-1], np.diff(gap)[1:], np.diff(gap)[:-1]
    splits = ([level < -edge, np.abs(level) <= edge, level > edge] for edge in np.abs(level))
    fits = [
        ols(change, *(level * mask for mask in masks), lagged)
        for masks in splits
        if np.sum(masks, axis=1).min() >= 0.15 * len(level)
    ]
    best = min(fits, key=lambda fit: fit.ssr)
    results = tur.BandTAR(y, lags=1, inner_root=inner_root).fit()
    expected = best.df_resid * (ols(change, level, lagged).ssr / best.ssr - 1)
    assert results.test_linearity(reps=19).statistic == pytest.approx(expected)
    assert "Linearity, sup-Wald" in words(results, reps=19)
