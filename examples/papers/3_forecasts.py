"""
A forecast comparison
=====================

Unemployment rises fast and falls slowly. Does a model with two regimes forecast it better than a
linear one? The data are the quarterly United States rate, from 1959 to 2009.
"""

import matplotlib.pyplot as plt

import thresholdur as tur

unemployment = tur.load_macro()["unemp"]

# %%
# The design
# ----------
# The regime is set by the last change in the rate. The first forecast uses 100 quarters, and each
# later one all the quarters before it. The threshold is searched again every time, so nothing is
# learnt from the future.

results = tur.ThresholdAR(unemployment, split_on="diff", lags=1).fit()
design = {"window": 100, "expanding": True, "steps": [1, 2, 4]}

# %%
# A random walk is easy to beat, since changes in unemployment persist:

results.compare_forecasts(**design)

# %%
# Do the regimes help?
# --------------------
# The fair rival is the same autoregression without them.

comparison = results.compare_forecasts(benchmark="linear", **design)
comparison

# %%
# When do they help?
# ------------------
# The running sum of the difference in squared errors rises while the threshold model does better.

figure, ax = plt.subplots(figsize=(7, 3.2), layout="constrained")
for steps, frame in comparison.forecasts.groupby(level="steps"):
    squares = frame[["linear", "model"]].sub(frame["actual"], axis=0).droplevel("steps") ** 2
    gain = (squares["linear"] - squares["model"]).cumsum() / squares["linear"].sum()
    (100 * gain).plot(ax=ax, label=f"{steps} ahead", xlabel="")
ax.axhline(0, color="0.5", linewidth=0.8)
ax.set_ylabel("Gain, in percent of the linear\nmodel's total squared error")
legend = ax.legend(frameon=False)

# %%
# What to report
# --------------
# - The window, the horizons, the span and number of the forecasts, and what was estimated afresh.
# - The ratio of the RMSEs beside each test. Clark and West's test finds that the regimes carry
#   information at all three horizons, but they lower the RMSE by under 2%. Nearly all of the gain
#   over the random walk is that of a linear model.
# - The figure, which shows whether a few quarters decide the result. Here they do: until 2008
#   the threshold model was behind at every horizon.
# - That the data are revised ones, which no forecaster had at the time.
#
# ``comparison.save("table.tex")`` writes the table; ``comparison.forecasts`` has every forecast.
