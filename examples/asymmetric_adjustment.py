"""Does the bill rate return to its relation with inflation faster from above or from below?"""

import thresholdur as tur

data = tur.load_macro()
model = tur.EndersSiklos.from_formula(
    "tbilrate ~ infl", data, adjustment="mtar", threshold="estimate"
)
results = model.fit()
print(results.summary())
print(results.ecm(lags=1).summary())
