"""The rule that assigns each row its regime."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._ext.search.plan import Plan, Search
from .._types import FloatArray, IndexArray
from .least_squares import require_rows
from .terms import shifted

OUTSIDE = "outside"
REGIMES = {
    1: ("all",),
    2: ("below", "above"),
    3: ("below", "middle", "above"),
    4: ("below", "lower_middle", "upper_middle", "above"),
    5: ("below", "lower_middle", "middle", "upper_middle", "above"),
}
# The regimes of a regression with breaks, in time order.
ERAS = (
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
)
EDGES = {
    2: ("lower", "upper"),
    3: ("lower", "middle", "upper"),
    4: ("lower", "lower_middle", "upper_middle", "upper"),
}


@dataclass(frozen=True)
class RegimeRule:
    """Thresholds, given or to be estimated, on an outside variable or on a series' own past."""

    threshold: str | float | tuple[float, ...]
    trim: float
    closed_below: tuple[bool, ...]  # for each threshold, whether its value is in the regime below
    delays: tuple[int, ...] = (1,)
    split_on: str = OUTSIDE  # or "level", "diff" or "long_diff"

    @property
    def count(self) -> int:
        return len(self.closed_below) + 1

    @property
    def names(self) -> tuple[str, ...]:
        return REGIMES[self.count]

    @property
    def searches(self) -> bool:
        """Whether the threshold is estimated."""
        return self.count > 1 and self.threshold == "estimate"

    @property
    def given(self) -> tuple[float, ...]:
        return tuple(np.atleast_1d(self.threshold).tolist()) if self.count > 1 else ()

    @property
    def momentum(self) -> bool:
        return self.split_on == "diff"

    def key_lags(self, delay: int) -> tuple[int, int]:
        """A series' own threshold variable is y(-a) - y(-b), or y(-a) alone if b is 0."""
        lags = {"level": (delay, 0), "diff": (delay, delay + 1), "long_diff": (1, delay + 1)}
        return lags[self.split_on]

    def own_keys(self, series: FloatArray, delay: int, rows: slice) -> FloatArray:
        recent, earlier = self.key_lags(delay)
        values = shifted(series, recent, rows)
        return values - shifted(series, earlier, rows) if earlier else values

    def cuts(self, thresholds: tuple[float, ...], tolerance: float) -> tuple[float, ...]:
        """Thresholds moved past their ties, so that "above" is a strict inequality."""
        pairs = zip(thresholds, self.closed_below, strict=True)
        return tuple(edge + tolerance if closed else edge - tolerance for edge, closed in pairs)

    def trimmed(self, nobs: int) -> int:
        """The fewest rows that a search leaves in a regime."""
        return math.ceil(self.trim * nobs - 1e-9)

    def require_rows(self, nobs: int, switching: int, common: int) -> None:
        require_rows(nobs, self.count * (switching + 2) + common + 3)

    def plan(self, nobs: int, switching: int, common: int, tolerance: float, **rest: Any) -> Plan:
        min_rows, kind = switching + 1, Search.GIVEN
        if self.searches:
            min_rows = max(self.trimmed(nobs), min_rows)
            kind = Search.SPLIT if self.count == 2 else Search.PARTITION
        cuts = () if self.searches else self.cuts(self.given, tolerance)
        return Plan(
            kind, switching, common, regimes=self.count, min_rows=min_rows, tolerance=tolerance,
            cuts=cuts, **rest,
        )  # fmt: skip

    def named(self, term: str, regime: str) -> str:
        """The name of a term's coefficient in a regime."""
        return f"{term}.{regime}" if self.count > 1 else term

    def by_regime(self, name: str, values: Any, masks: list[Any]) -> list[tuple[str, Any]]:
        """Design columns that are `values` times each regime's weight in the row."""
        pairs = zip(self.names, masks, strict=True)
        return [(self.named(name, regime), (values, mask)) for regime, mask in pairs]

    def conditions(self, label: str, thresholds: tuple[float, ...]) -> list[str]:
        """Each regime's condition, in symbols."""
        edges = [(f"{t:.6g}", weak) for t, weak in zip(thresholds, self.closed_below, strict=True)]
        upper = [f" {'<=' if weak else '<'} {edge}" for edge, weak in edges]
        lower = [f"{edge} {'<' if weak else '<='} " for edge, weak in edges]
        inner = [start + label + end for start, end in zip(lower, upper[1:], strict=False)]
        last, weak = edges[-1]
        return [label + upper[0], *inner, f"{label} {'>' if weak else '>='} {last}"]


def transition_matrix(codes: IndexArray, count: int) -> FloatArray:
    """The share of moves from each regime (row) to each regime (column)."""
    pairs = np.bincount(codes[:-1] * count + codes[1:], minlength=count * count)
    moves = pairs.reshape(count, count).astype(float)
    moves[moves.sum(axis=1) == 0] = np.bincount(codes, minlength=count)  # never left in the sample
    return moves / moves.sum(axis=1, keepdims=True)
