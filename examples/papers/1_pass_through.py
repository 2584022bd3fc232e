"""
Pass-through between two rates
==============================

When safe bond yields move, do riskier borrowers feel a rise sooner than a fall? The data are
Moody's monthly yields on Aaa and Baa corporate bonds, in percent, from 1954 to 2018. The same steps
serve for a retail price and its cost, in logs.
"""

from arch.data import default

import thresholdur as tur

yields = default.load().loc["1954":]

# %%
# Choose before you test
# ----------------------
# Yields were far more volatile around 1980 than before or since, so the main fits are weighted
# (:doc:`/weights`). Both series look integrated:

tur.unit_root_table(yields, ["adf", "kpss"], view="paper", weights="volatility")

# %%
# The long run
# ------------
# Everything that follows presumes cointegration, so it is tested first. The slope of the first step
# is biased; that of dynamic OLS less so, and its test allows for how slowly the gap closes.

momentum = {"adjustment": "mtar", "threshold": "estimate"}
first = tur.EndersSiklos.from_formula("BAA ~ AAA", yields, **momentum).fit(weights="volatility")
first.test_cointegration()

# %%

print(first.dynamic_ols().t_test("AAA = 1"))

# %%
# Two kinds of asymmetry
# ----------------------
# The error-correction model asks whether the gap closes at two speeds. NARDL asks whether rises and
# falls of the Aaa yield have different effects. Each has a column without weights, as a check;
# its lags are chosen afresh. The ECM's long run is the first step above, and rests on its test.

ecm = tur.AsymmetricECM.from_formula("BAA ~ AAA", yields, conditional=True, **momentum)
nardl = tur.NARDL.from_formula("BAA ~ AAA", yields)
fits = {
    "ECM": ecm.fit(weights="volatility"),
    "ECM, plain": ecm.fit(),
    "NARDL": nardl.fit(weights="volatility"),
    "NARDL, plain": nardl.fit(),
}
rows = ["lags", "long_run", "No cointegration, all three", "Symmetry, F"]
rows += ["Long-run symmetry, F", "Short-run symmetry, F", "ljung_box", "nobs"]
table = tur.compare(fits, digits=3, keep=["rho", "L0"], stats=rows)
table

# %%
# The figure
# ----------

figure = fits["NARDL"].plot_pass_through(24)

# %%
# What to report
# --------------
# - The sample, the rule for the lags and the orders it chose, the trimming, and the weights.
#   Here the modified AIC chose them, and the standard errors are HC3.
# - The test of cointegration, with its p-value and the number of replications, before any other.
# - The long-run slope from dynamic OLS. Here complete pass-through has a p-value of 0.13.
# - Every test of symmetry that you ran, not the one that rejects. Here rises and falls have the
#   same effect in the long run. Without weights a rise arrives sooner than a fall at 10%, and two
#   speeds are not found. That is no rejection at 5% among six tests, and no evidence of asymmetry.
# - The outlier of late 2008, which the p-values allow for.
# - That the bands hold at each horizon alone.
#
# ``table.save("table.tex")``, or ``.docx``, and ``figure.savefig("figure.pdf")`` write the two.
