"""Does a price follow rises in a cost faster than falls?

    python price_transmission.py [file.csv price cost]

The file's first column holds the dates. Without one, consumption follows income.
"""

import sys

import numpy as np
import pandas as pd

import thresholdur as tur

data, price, cost = tur.load_macro(), "realcons", "realdpi"
if len(sys.argv) == 4:
    data, (price, cost) = pd.read_csv(sys.argv[1], index_col=0), sys.argv[2:]
logs, formula = 100 * np.log(data[[price, cost]]), f"{price} ~ {cost}"

options = {"adjustment": "mtar", "threshold": "estimate"}
first = tur.EndersSiklos.from_formula(formula, logs, **options).fit()
print(first.summary())
print(first.dynamic_ols().t_test(f"{cost} = 1"))  # is pass-through complete?
print(first.ecm(lags=2, conditional=True, split=True).summary())

nardl = tur.NARDL.from_formula(formula, logs, lags="aic", exog_lags="aic").fit()
print(nardl.summary())
nardl.plot_pass_through(size=10).savefig("pass_through.png")
