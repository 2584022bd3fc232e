"""When did the Nile's flow fall, and is it stationary around its two means?"""

import statsmodels.api as sm

import thresholdur as tur

nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
print(tur.MeanBreak(nile, "estimate").fit().summary())
