"""The regressions of a series and of a gap with one regime, on the rows that several would use."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ..estimates import GapStructure, ThresholdStructure
from ..least_squares import Design, require_rows
from ..terms import LEVEL, on_rows
from .autoregression import Autoregression
from .gap import GapRegression


def _from_row(first: int, rows: slice) -> slice:
    return slice(max(first, rows.start), max(first, rows.stop))


@dataclass(frozen=True)
class LinearAutoregression(Autoregression[ThresholdStructure]):
    first_row: int = 0
    unit_root: bool = False  # whether one is imposed

    def rows(self, lags: int) -> slice:
        return _from_row(self.first_row, super().rows(lags))

    def terms(self, lags: int, rows: slice) -> dict[str, Any]:
        return super().terms(lags, rows) | dict(on_rows(self.sample.columns("fixed"), rows))

    def term_names(self, lags: int) -> list[str]:
        return [*super().term_names(lags), *self.sample.fixed_names]

    def require_order(self, lags: int) -> None:
        rows = self.rows(lags)
        require_rows(rows.stop - rows.start, len(self.term_names(lags)) + 3)

    def locate(self, lags: int, rows: slice) -> ThresholdStructure:
        self.require_order(lags)
        return ThresholdStructure(lags=lags)

    def design(self, structure: ThresholdStructure, rows: slice) -> Design:
        design = self.regression(self.terms(structure.lags, rows).items(), rows)
        return design.without([LEVEL]) if self.unit_root else design

    def nested_models(self, lags: int) -> Iterator[Design]:
        design = self.design_at(self.locate(lags, self.rows(lags)))
        return iter([design.without([LEVEL]), design])


@dataclass(frozen=True)
class LinearGap(GapRegression[GapStructure]):
    first_row: int

    def rows(self, lags: int) -> slice:
        return _from_row(self.first_row, super().rows(lags))
