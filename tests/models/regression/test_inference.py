"""Size, power, coverage and width, on the designs of the replication report."""

import numpy as np
import pytest

from replication import regression

from ...helpers import assert_rate

QUICK = [
    "Threshold, 100, uneven",
    "Threshold, 200, AR 0.7, uneven",
    "Kink, 200, uneven",
    "Panel, AR 0.7, uneven",
    "Panel, AR 0.7, uneven, unequal shock",
    "Breaks, 100, AR 0.7",
]
designs = pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.study] * (name not in QUICK))
        for name in regression.DESIGNS
    ],
)


@designs
def test_size(name):
    rejects = regression.rejections(name, 0, 250)[:, 0]
    assert_rate(rejects, 0.03, 0.1 if "unequal" in name else 0.075)


@designs
def test_power(name):
    assert regression.rejections(name, regression.CLEAR, 10)[:, 0].mean() >= 0.8


@designs
def test_coverage_and_width(name):
    threshold, coefficient = regression.intervals(name, regression.CLEAR, 80).T.reshape(2, 3, -1)
    assert_rate(threshold[1], 0.9, 1)
    assert_rate(coefficient[1], 0.9, 1)
    for errors, _, widths in (threshold, coefficient):
        assert np.median(widths) <= 2 * np.ptp(errors) + 2 * ("Breaks" in name)  # dates are whole


def test_the_default_criterion_does_not_take_persistence_for_breaks():
    def chosen(criterion):
        rng = np.random.default_rng(0)
        models = (regression.breaks("AR 0.7", 100, rng, 0).model for _ in range(40))
        return np.mean(
            [own._on(own._sample, k_regimes=criterion).fit().k_regimes > 1 for own in models]
        )

    assert chosen("estimate") <= 0.1 and chosen("bic") >= 0.5
