"""Tests, predictions, tables and unfitted models are pickled by class. A class that a release
defined elsewhere must still be found there."""

import sys

_PLACES = {
    "_tables": "report.formats",
    "base.sample": "data.sample",
    "base.formula": "data.formulas.formula",
    "base.prediction": "dynamics.forecasts",
    "base.evaluation": "dynamics.evaluation",
    "inference": "resampling",
    "inference.hypothesis": "resampling.hypothesis",
}


def register() -> None:
    """Call it once the package is loaded."""
    families = [name for name in sys.modules if name.startswith("thresholdur.models.")]
    sys.modules.update({name.replace(".models", ""): sys.modules[name] for name in families})
    for old, new in _PLACES.items():
        sys.modules[f"thresholdur.{old}"] = sys.modules[f"thresholdur.{new}"]
