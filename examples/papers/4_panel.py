"""
Convergence in a panel
======================

Does a country's fertility return to that of the United States? The data are the World Bank's births
per woman, from 1960 to 2011. The same steps serve for relative prices, incomes or emissions.
"""

import textwrap

import numpy as np
import statsmodels.api as sm

import thresholdur as tur

countries = [
    "Australia", "Austria", "Belgium", "Canada", "Denmark", "Finland", "France", "Ireland", "Italy",
    "Japan", "Netherlands", "Norway", "Spain", "Sweden", "Switzerland", "United Kingdom",
]  # fmt: skip
births = sm.datasets.fertility.load_pandas().data.set_index("Country Name").loc[:, "1960":"2011"]
logs = 100 * np.log(births.T.rename(index=int).rename_axis("year"))
gaps = logs[countries].sub(logs["United States"], axis=0)

# %%
# The joint test
# --------------
# Every gap has the United States in it, so the units are far from independent, as Pesaran's CD
# shows. The bootstrap keeps that dependence (:doc:`/panels`).

panel = tur.panel_unit_root(gaps)
panel

# %%
# Its paragraph for the section on methods:

print(textwrap.fill(panel.methods(), 80))

# %%
# Other tests
# -----------
# KPSS reverses the null, CIPS takes out the common factor, and Zivot and Andrews's test allows each
# gap one shift in its mean.

tests = {"ADF": "adf", "KPSS": "kpss", "CIPS": "cips", "ZA": ("zivot_andrews", {"trend": "c"})}
table = tur.unit_root_table(gaps, tests, view="paper", differences=False)
table

# %%
# Half-lives
# ----------

figure = tur.half_life_table(gaps).sort_values("estimate").plot_intervals()

# %%
# What to report
# --------------
# - The joint test first. Here it does not reject, so convergence is not shown. KPSS does not reject
#   either: fifty years cannot tell slow convergence from none.
# - The adjusted p-values. Denmark and Finland reject at 5% by themselves, as one or two of sixteen
#   may by chance, and neither does after the adjustment.
# - Every test that you ran, the rule for the lags, and the number of replications.
# - The benchmark. Gaps to the panel's own mean sum to zero, and the joint test rejects too often
#   for units that are so tied to each other.
# - Each half-life's interval, also an infinite one.
