"""One small sample for each regression in regimes, with regimes that plainly differ."""

import numpy as np
import pandas as pd

import thresholdur as tur


def make_rows(nobs=120, seed=0):
    x, w, q, noise = np.random.default_rng(seed).standard_normal((4, nobs))
    y = 1 + x * np.where(q > 0.2, 3, 1) + w + noise
    return pd.DataFrame({"y": y, "x": x, "w": w, "q": q})


ROWS = make_rows()
SERIES = ROWS.set_axis(pd.period_range("1980Q1", periods=120, freq="Q"))
KINKED = ROWS.assign(y=ROWS["y"] - 2 * ROWS["x"] * (ROWS["q"] > 0.2) + 3 * ROWS["q"].abs())
BROKEN = SERIES.assign(y=KINKED["y"].to_numpy() - 3 * SERIES["q"].abs() + np.repeat([0, 4, 1], 40))
PANEL = make_rows(240).assign(
    firm=np.repeat(list("abcdefghijklmnopqrstuvwx"), 10), year=[*range(2001, 2011)] * 24
)
PANEL["y"] += PANEL["firm"].map(ord) / 10 + np.sin(PANEL["year"])
PANEL = PANEL.drop([3, 17, 18, 19, 100, 205])  # unbalanced, with holes

Q = {"threshold_var": "q"}
REGRESSIONS = {
    "ThresholdRegression": (tur.ThresholdRegression, ROWS, Q),
    "ThresholdRegression-series": (
        tur.ThresholdRegression,
        SERIES,
        {**Q, "switching": ["x"], "k_regimes": 3},
    ),
    "ThresholdRegression-kink": (tur.ThresholdRegression, KINKED, {**Q, "kink": True}),
    "PanelThreshold": (tur.PanelThreshold, PANEL, {**Q, "switching": ["x"]}),
    "BreakRegression": (tur.BreakRegression, BROKEN, {}),
    "BreakRegression-leads": (
        tur.BreakRegression,
        BROKEN,
        {"leads_lags": 0, "k_regimes": 3, "trend": "ct"},
    ),
}


def model(name, data=None, formula="y ~ x + w", **options):
    kind, own, defaults = REGRESSIONS[name]
    return kind.from_formula(formula, own if data is None else data, **{**defaults, **options})
