"""
Mean reversion in five series
=============================

Which of five United States series return to their means, and how fast? They are quarterly, from
1959 to 2009. The same steps serve for real exchange rates, or for price gaps between cities.
"""

import pandas as pd
from arch.data import default

import thresholdur as tur

macro = tur.load_macro()
yields = default.load().resample("QE").mean().to_period("Q")
data = pd.DataFrame(
    {
        "Credit spread": yields["BAA"] - yields["AAA"],
        "Term spread": yields["AAA"] - macro["tbilrate"],
        "Real rate": macro["realint"],
        "Inflation": macro["infl"],
        "Unemployment": macro["unemp"],
    }
).loc["1959Q2":"2009Q3"]

# %%
# Unit roots
# ----------
# The tests are named in advance: a linear one, one against unequal speeds, and one against speeds
# that grow with the gap. The volatility of all five series shifts, so the rows are weighted. Among
# five series one may reject by chance, and the p-values are adjusted for that.

options = {"weights": "volatility", "differences": False}
tests = tur.unit_root_table(data, ["adf", "mtar", "kss"], view="paper", **options)
tests

# %%
# Is adjustment asymmetric?
# -------------------------
# The test of symmetry counts only where the M-TAR test has rejected a unit root.

fits = {
    name: tur.EndersGranger(series, adjustment="mtar").fit(weights="volatility")
    for name, series in data.items()
}
tur.compare(fits, digits=3, keep="rho", stats=["Symmetry, F", "ljung_box", "nobs"])

# %%
# Half-lives
# ----------
# These follow the whole impulse response, with its lags and its moves between regimes.

lives = tur.half_life_table(data, tur.EndersGranger, adjustment="mtar", weights="volatility")
table = lives.summary("Half-lives in quarters, with 95% intervals", digits=1)
table

# %%

figure = lives.plot_intervals()

# %%
# What to report
# --------------
# - Every test and every series that you tried. The adjustment is over the series, and does not
#   allow for picking among the tests. All three joint tests reject at 1%, so some series
#   revert. But at 5% only KSS says which, the term spread; at 10% all three find the credit spread
#   and the real rate.
# - That a failure to reject is no proof of a unit root.
# - The test of symmetry, before you give each regime a half-life. Here the credit spread shows no
#   asymmetry, so one figure is enough.
# - The interval with each half-life, also an infinite one. Fifty years of data put
#   unemployment's at over three years, but cannot rule out that shocks last for ever.
# - That the intervals take the model as given (:ref:`coverage`).
