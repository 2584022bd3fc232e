"""Does the relation of consumption to income depend on whether unemployment is rising?"""

import thresholdur as tur

model = tur.ThresholdCointegration.from_formula(
    "np.log(realcons) ~ np.log(realdpi)",
    tur.load_macro(),
    threshold_var="diff(unemp, 4)",
    leads_lags=1,
)
results = model.fit()
print(results.summary())
print(results.ecm(lags=1).summary(tests=False))
