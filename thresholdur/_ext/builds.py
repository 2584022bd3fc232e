"""Kernels that come from one source, built for each instruction set."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

_LANES = {"portable": 2, "avx2": 4, "avx512": 8}


def _compiled(name: str) -> ModuleType:
    try:
        return import_module(f"{__package__}.{name}")
    except ImportError as error:
        raise ImportError(
            "thresholdur's compiled extensions are not built. In the source folder run "
            "`python -m pip install -e .`; this needs a C compiler."
        ) from error


def usable_builds() -> list[str]:
    """Those that exist and run here, narrowest first."""
    widest = _compiled("search.observed").supported_lanes()
    return [
        name
        for name, lanes in _LANES.items()
        if lanes <= widest and find_spec(f"{__package__}.search.{name}")
    ]


def load_build(folder: str, name: str | None = None) -> ModuleType:
    """The kernels of "search", "dates" or "acr"; by default the widest."""
    return _compiled(f"{folder}.{name or usable_builds()[-1]}")
