"""The threshold search and its replications: one source, built for each instruction set."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

try:
    from . import portable
except ImportError as error:
    raise ImportError(
        "thresholdur's compiled extensions are not built. In the source folder run "
        "`python -m pip install -e .`; this needs a C compiler."
    ) from error

_LANES = {"portable": 1, "avx2": 4, "avx512": 8}


def usable_builds() -> list[str]:
    """The builds of the replication kernels that exist and run here, narrowest first."""
    widest = portable.supported_lanes()
    return [
        name
        for name, lanes in _LANES.items()
        if lanes <= widest and find_spec(f"{__name__}.{name}")
    ]


def load_build(name: str) -> ModuleType:
    """One build of the replication kernels."""
    return import_module(f"{__name__}.{name}")


fastest = load_build(usable_builds()[-1])
