"""Checks of keyword options, and the limits beyond which a request is refused."""

import inspect
import math
import warnings
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from statsmodels.tools.sm_exceptions import ValueWarning

MAX_LAGS = 250
MAX_PERIOD = 400
MAX_REPS = 10_000_000
MAX_STEPS = 100_000
MAX_SIMULATED_VALUES = 200_000_000  # held in memory at once
MAX_SEARCH_SIZE = 200_000_000  # combinations of thresholds in one search
MAX_WORK = 1e12  # rows, or combinations of thresholds, over all replications of one test

CRITERIA = ("aic", "bic", "hqic")


def choice(value: Any, name: str, allowed: Sequence[str]) -> str:
    """One of `allowed`, in any letter case."""
    if isinstance(value, str) and value.lower() in allowed:
        return value.lower()
    raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}; got {value!r}.")


def position(value: Any, name: str, allowed: Sequence[str]) -> int:
    """The position of a variable's name among `allowed`."""
    if value not in allowed:
        raise ValueError(f"{name} must be one of {list(allowed)}; got {value!r}.")
    return allowed.index(value)


def integer(value: Any, name: str, low: int, high: int) -> int:
    """A whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, (int, np.integer)):
        raise ValueError(f"{name} must be an integer from {low} to {high:,}; got {value!r}.")
    if not low <= value <= high:
        raise ValueError(f"{name} must be at least {low}, and the limit is {high:,}; got {value}.")
    return int(value)


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number strictly between `low` and `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number; got {value!r}.")
    if not low < float(value) < high:
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}; got {value}.")
    return float(value)


def numbers(**values: Any) -> list[float]:
    """Finite numbers, each named by its keyword."""
    return [number(value, name) for name, value in values.items()]


def flag(value: Any, name: str) -> bool:
    """True or False, and nothing that merely converts to one."""
    if not isinstance(value, (bool, np.bool_)):
        raise ValueError(f"{name} must be True or False; got {value!r}.")
    return bool(value)


def lag_order(
    value: Any, name: str, max_lags: Any, criteria: Sequence[str] = (*CRITERIA, "maic")
) -> tuple[int | str, int | None]:
    """A lag order or a criterion, with the largest order that the criterion may choose."""
    if isinstance(value, str):
        largest = None if max_lags is None else integer(max_lags, "max_lags", 0, MAX_LAGS)
        return choice(value, f"{name}, if not an integer,", criteria), largest
    if max_lags is not None:
        named = " or ".join(map(repr, criteria))
        raise ValueError(f"max_lags needs {name}={named}; leave it out otherwise.")
    return integer(value, name, 0, MAX_LAGS), None


def delays(value: Any, low: int) -> tuple[int, ...]:
    """One delay or several to choose from, in increasing order."""
    values = list(value) if isinstance(value, (list, tuple, range, np.ndarray)) else [value]
    if not values:
        raise ValueError("delay is empty; give an integer or a list of integers.")
    return tuple(sorted({integer(delay, "delay", low, MAX_LAGS) for delay in values}))


def thresholds(value: Any, count: int) -> str | float | tuple[float, ...]:
    """The word "estimate", one number, or `count` increasing numbers."""
    if isinstance(value, str):
        return choice(value, "threshold, if not a number,", ("estimate",))
    values = list(value) if isinstance(value, (list, tuple, np.ndarray)) else [value]
    edges = tuple(number(edge, "threshold") for edge in values)
    if len(edges) != count or any(a >= b for a, b in zip(edges, edges[1:], strict=False)):
        wanted = "one number" if count == 1 else f"{count} increasing numbers"
        raise ValueError(f"threshold must be 'estimate' or {wanted}; got {value!r}.")
    return edges[0] if count == 1 else edges


def regime_counts(value: Any, default: int, most: int) -> tuple[int, int]:
    """The numbers of regimes under a test's null and alternative; by default 1 and `default`."""
    if value is not None and np.shape(value) != (2,):
        raise ValueError(f"k_regimes must be a pair, such as (2, 3); got {value!r}.")
    fewer, more = (1, default) if value is None else value
    fewer = integer(fewer, "The first of k_regimes", 1, most - 1)
    return fewer, integer(more, "The second of k_regimes", fewer + 1, most)


def check_places(
    what: str, labels: Sequence[str], names: Sequence[str], others: Collection[str] = ()
) -> None:
    """Refuse to read by position if that takes one of the `names`, or of `others`, for another."""
    for label, name in zip(labels, names, strict=False):
        if label != name and (label in names or label in others):
            raise ValueError(
                f"{what} has {label!r} in the place of {name!r}. Pass each variable in its own "
                f"place; or if {label!r} is meant to stand for {name!r}, rename it."
            )


def coint_vector(value: Any, names: Sequence[str]) -> tuple[float, ...] | None:
    """None, or one weight for each of `names`: in their order, or labelled by them."""
    if value is None:
        return None
    if hasattr(value, "items"):
        labelled = {str(label): weight for label, weight in value.items()}
        if set(labelled) == set(names):
            value = [labelled[name] for name in names]
        elif isinstance(value, Mapping):
            raise ValueError(f"coint_vector needs the labels {list(names)}; got {[*labelled]}.")
        else:
            check_places("coint_vector", [*labelled], names)
    weights = tuple(number(weight, "Each entry of coint_vector") for weight in np.ravel(value))
    if len(weights) != len(names) or not any(weights):
        raise ValueError(
            f"coint_vector needs one weight for each of {', '.join(names)}, not all zero; for a "
            f"difference of two series it is [1, -1]. Got {value!r}."
        )
    return weights


def warn(message: str, category: type[Warning] = ValueWarning) -> None:
    """A warning that points at the user's line."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("thresholdur."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
