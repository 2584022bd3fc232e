"""Finished studies kept on disk, so that a long run resumes and tests and tables share the work."""

from __future__ import annotations

import ast
import hashlib
import os
from collections.abc import Callable
from functools import cache, wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any

from joblib import Memory

import thresholdur

FOLDER = "THRESHOLDUR_STUDIES"  # the environment variable that names it
_LIBRARIES = ("numpy", "scipy", "pandas", "statsmodels")
_DOCUMENTED = (ast.Module, ast.ClassDef, ast.FunctionDef)
_LAYOUT = ("__main__.py", "report.py", "rst.py", "figure.py")  # no study depends on these


def behaviour(path: Path) -> bytes:
    """A source file; in Python, without its comments and docstrings."""
    if path.suffix != ".py":
        return path.read_bytes()
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, _DOCUMENTED) and ast.get_docstring(node):
            del node.body[0]
    return ast.dump(tree).encode()


@cache
def fingerprint() -> str:
    """Changes with the package's code, the studies' or a library's version."""
    package = sorted(Path(thresholdur.__file__).parent.rglob("*"))
    paths = [path for path in package if path.suffix in (".py", ".pyx", ".pxi", ".h")]
    paths += [p for p in sorted(Path(__file__).parent.glob("*.py")) if p.name not in _LAYOUT]
    parts = [*map(behaviour, paths), *(version(name).encode() for name in _LIBRARIES)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def kept(study: Callable[..., Any]) -> Callable[..., Any]:
    """For a seeded study, whose arguments decide its result."""

    @wraps(study)
    def lookup(*args: Any, **kwargs: Any) -> Any:
        if not (folder := os.environ.get(FOLDER)):
            return study(*args, **kwargs)
        return Memory(Path(folder) / fingerprint(), verbose=0).cache(study)(*args, **kwargs)

    return lookup
