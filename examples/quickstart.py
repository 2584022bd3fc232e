"""Do sunspots follow one law when they are few, and another when they are many?"""

import numpy as np
from statsmodels.datasets import sunspots

import thresholdur as tur

counts = sunspots.load_pandas().data.set_index("YEAR")["SUNACTIVITY"]
spots = 2 * (np.sqrt(1 + counts) - 1)  # the transform, order and delay of Hansen (1999)
print(tur.ThresholdAR(spots.rename("spots"), lags=10, delay=2).fit().summary())
