"""Tests, predictions, tables and unfitted models are pickled by class. A class that a release
defined elsewhere must still be found there."""

import copy
import sys
import textwrap
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import RegressionResults

_PLACES = {
    "_tables": "report.formats",
    "base.sample": "data.sample",
    "base.formula": "data.formulas.formula",
    "base.prediction": "dynamics.forecasts",
    "base.evaluation": "dynamics.evaluation",
    "inference": "resampling",
    "inference.hypothesis": "resampling.hypothesis",
}


_NOTE = "nan: the t-ratio has no normal or t law, so there is no p-value, interval or F. {}"


def _summary(results: RegressionResults, method: str, cure: str, *args: Any, **options: Any) -> Any:
    """The summary of a regression that 0.2 saved with missing p-values, without the intervals and F
    that would stand in for those."""
    masked = copy.copy(results)
    masked._cache = {**results._cache, "fvalue": np.nan}

    def intervals(*levels: Any, **named: Any) -> Any:
        blank = np.isnan(results.pvalues)[:, None]
        return np.where(blank, np.nan, results.conf_int(*levels, **named))

    masked.conf_int = intervals
    summary, note = getattr(type(results), method)(masked, *args, **options), _NOTE.format(cure)
    if method == "summary2":
        summary.add_text(note)
    else:
        summary.extra_txt = "\n".join([summary.extra_txt or "", *textwrap.wrap(note, 78)])
    return summary


def register() -> None:
    """Call it once the package is loaded."""
    families = [name for name in sys.modules if name.startswith("thresholdur.models.")]
    sys.modules.update({name.replace(".models", ""): sys.modules[name] for name in families})
    for old, new in _PLACES.items():
        sys.modules[f"thresholdur.{old}"] = sys.modules[f"thresholdur.{new}"]
    vars(sys.modules["thresholdur.base.linear"])["_summary"] = _summary
