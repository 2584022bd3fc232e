"""Does the persistence of the Treasury bill rate depend on whether unemployment is rising?"""

import thresholdur as tur

data = tur.load_macro()
model = tur.TARSUR.from_formula("tbilrate", data, threshold_var="diff(unemp, 4)", lags="maic")
print(model.fit().summary())
