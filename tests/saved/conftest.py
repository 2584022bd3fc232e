import sys

import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _names_of_numpy_2(monkeypatch):
    """The files were written with NumPy 2, which keeps its arrays' constructors elsewhere."""
    if np.lib.NumpyVersion(np.__version__) < "2.0.0":
        for name in ("multiarray", "numeric"):
            monkeypatch.setitem(sys.modules, f"numpy._core.{name}", getattr(np.core, name))
