"""
A threshold in Okun's law
=========================

Does unemployment follow output more closely in bad times? The data are quarterly for the United
States, from 1959 to 2009. The same steps serve for growth and debt, or inflation and growth.
"""

import numpy as np

import thresholdur as tur

data = tur.load_macro()
data["growth"] = 400 * np.log(data["realgdp"]).diff()
data["rise"] = data["unemp"].diff()

# %%
# The models
# ----------
# The regime is set by last quarter's growth, which this quarter's error cannot move. All the
# variables are stationary, as the model needs (:doc:`/regression`).

formula = "rise ~ growth + lag(growth) + lag(rise)"
results = tur.ThresholdRegression.from_formula(formula, data, threshold_var="lag(growth)").fit()
results.test_linearity()

# %%
# The table
# ---------

labels = {"growth": "Growth", "lag(growth)": "Last growth", "lag(rise)": "Last rise"}
rows = ["threshold", "threshold_interval", "tests", "nobs", "rsquared"]
fits = {"Linear": results.linear, "Threshold": results}
table = tur.compare(fits, digits=3, labels=labels, stats=rows)
table

# %%
# The threshold
# -------------

figure = results.plot_profile()

# %%
# The methods
# -----------

print(results.methods())

# %%
# What to report
# --------------
# - The test of linearity, before the regimes. Here its p-value is 0.09, so at 5% the linear column
#   is the model, although the slopes look far apart.
# - The threshold's interval. Here it spans all the data, as it does when regimes are unclear.
# - The stars as printed. They allow for the search, and need not follow from the standard errors.
# - No t-ratio of a difference: the search chose the regimes to make it large.
