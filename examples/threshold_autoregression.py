"""Does unemployment behave differently while it rises, and does the real rate move in a band?"""

import thresholdur as tur

data = tur.load_macro()
selection = tur.threshold_select_order(
    tur.ThresholdAR, data["unemp"], split_on="long_diff", delay=[1, 2, 4], max_lags=3
)
results = selection.model.fit()
print(results.summary())
print(results.conf_int_threshold())
print(tur.BandTAR(data["realint"]).fit().summary())
