"""Is the real interest rate a random walk that collapses when it strays too far?"""

import thresholdur as tur

results = tur.ACR.from_formula("realint", tur.load_macro(), power=1).fit()
print(results.summary())
print(results.epochs().head())
