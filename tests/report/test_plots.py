"""What the figures draw."""

import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import thresholdur as tur

from ..conformance.cases import make_data

DATA = make_data()


def drawn(ax, label):
    return [line.get_ydata() for line in ax.lines if line.get_label() == label]


def entries(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_band_and_its_attractor():
    results = tur.BandTAR(DATA.gap + 50).fit()
    (ax,) = results.plot_regimes().axes
    assert {"Attractor", "Threshold", "Band"} <= {*entries(ax)}
    assert_allclose(drawn(ax, "Attractor")[0], DATA.gap.mean() + 50)
    low, high = (edge[0] for edge in drawn(ax, "Threshold"))
    inside = (DATA.gap + 50).shift().between(low + 1e-9, high - 1e-9)[1:]
    assert (results.regimes[inside] == "middle").all()
    assert (results.regimes[~inside] == "middle").sum() <= 1  # a threshold is an observed value


def test_an_outside_variable_has_a_panel_with_its_threshold():
    results = tur.ThresholdAR(DATA.gap, threshold_var=DATA.z, lags=0).fit()
    _, below = results.plot_regimes().axes
    assert_allclose(below.lines[0].get_ydata(), DATA.z[:-1])
    assert_allclose(drawn(below, "Threshold")[0], results.threshold)


def test_the_curve_sets_the_axes_of_a_profile():
    results = tur.EndersGranger(DATA.z, threshold="estimate").fit()
    ax = results.plot_profile().axes[0]
    curve = ax.lines[0]
    assert np.ptp(curve.get_ydata()) > 0.7 * np.ptp(ax.get_ylim())
    assert curve.get_label() in entries(ax)


def test_responses_by_regime():
    results = tur.EndersGranger(DATA.gap).fit()
    options = {"reps": 19, "paths": 100}
    both, gap = results.plot_irf(4, 2.0, difference=True, **options).axes
    assert entries(both) == ["Regime below", "Regime above"]
    for line, regime in zip(both.lines, ("below", "above"), strict=False):
        assert_allclose(line.get_ydata(), results.irf(4, 2.0, regime, **options).response)
    table = results.irf_difference(4, 2.0, **options)
    assert_allclose(gap.lines[0].get_ydata(), table["difference"])
    edges = gap.collections[0].get_paths()[0].vertices[:, 1]
    assert_allclose([edges.min(), edges.max()], [table["lower"].min(), table["upper"].max()])
    with pytest.raises(ValueError, match="regime must be one of"):
        results.plot_irf(regime="middle")


def test_a_legend_fits_a_narrow_figure():
    figure, ax = pyplot.subplots(figsize=(3.5, 3), layout="constrained")
    tur.BandTAR(DATA.gap).fit().plot_regimes(ax)
    figure.canvas.draw()
    box = ax.get_legend().get_window_extent()
    assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1)


def test_series_of_unlike_size_have_a_panel_each():
    for scale, count in ((1, 2), (1000, 3)):
        results = tur.ThresholdVAR(DATA[["y", "x"]] * [1, scale], DATA.z).fit()
        assert len(results.plot_regimes().axes) == count
