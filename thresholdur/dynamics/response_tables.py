"""Tables of responses, of their differences between regimes, and of multipliers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .._types import FloatArray
from ..report.frames import TableFrame
from ..report.response_plots import Panels
from .fitted import percentiles
from .responses import ALL, Responses


def by_horizon(values: FloatArray, levels: Sequence[Sequence[str]]) -> TableFrame:
    """A frame whose columns are the product of these `levels`, which are the further axes."""
    columns = pd.MultiIndex.from_product(levels) if len(levels) > 1 else levels[0]
    horizons = pd.RangeIndex(len(values), name="horizon")
    return TableFrame(values.reshape(len(values), -1), horizons, columns)


def _limits(estimate: FloatArray, draws: FloatArray | None, alpha: float) -> FloatArray:
    """The estimate and any limits, along a new last axis."""
    limits = () if draws is None else percentiles(estimate, draws, alpha)
    return np.stack([estimate, *limits], axis=-1)


def _with_difference(values: FloatArray) -> FloatArray:
    """Values as (..., regimes, horizons), followed by the last regime's less the first's."""
    return np.concatenate([values, values[..., -1:, :] - values[..., :1, :]], axis=-2)


@dataclass(frozen=True)
class ResponseTables:
    responses: Responses
    alpha: float
    notes: Sequence[str] = ()  # what the model adds

    def _columns(self, first: str) -> list[str]:
        return [first] if self.responses.draws is None else [first, "lower", "upper"]

    @property
    def _series(self) -> list[Sequence[str]]:
        return [self.responses.names] if len(self.responses.names) > 1 else []

    def _described(self, table: TableFrame, title: str, *notes: str) -> TableFrame:
        experiment, names, _, draws = self.responses
        shock = f"The shock to {names[experiment.impulse]} is {experiment.shock:.4g}"
        if experiment.order is not None and len(names) > 1:
            shock += f", in the Cholesky order {', '.join(names[j] for j in experiment.order)}"
        elif len(names) > 1:
            shock += ", and the other series move with it as they do on average"
        words = [*notes, f"{shock}."]
        if experiment.regimes != (ALL,):
            later = "is then held" if experiment.holds_regime else "may change afterwards"
            words.append(f"The regime is that in which the shock hits, and {later}.")
        if draws is not None:
            level = f"{100 * (1 - self.alpha):g}%"
            words.append(
                f"{level} bands, at each horizon, from {len(draws)} draws of the estimates."
            )
        table.attrs = {"title": title, "notes": [" ".join([*words, *self.notes])], "digits": 3}
        return table

    @property
    def _subject(self) -> str:
        return "cumulative responses" if self.responses.experiment.cumulative else "responses"

    def irf(self, by_regime: bool) -> TableFrame:
        """The responses; `by_regime` adds an outer level of columns."""
        experiment, _, estimate, draws = self.responses
        levels = [*self._series, self._columns("response")]
        if by_regime:
            levels.insert(0, experiment.regimes)
        title = self._subject.capitalize()
        if not by_regime and experiment.regimes != (ALL,):
            title += f" in the regime {experiment.regimes[0]}"
        values = _limits(estimate, draws, self.alpha).swapaxes(0, 1)
        return self._described(by_horizon(values, levels), title)

    def _gaps(self) -> FloatArray:
        """The last regime's response less the first's."""
        experiment, _, estimate, draws = self.responses
        gaps = estimate[-1] - estimate[0]
        if (np.abs(gaps) <= 1e-9 * np.abs(estimate).max(axis=(0, 1))).all():
            raise ValueError(
                f"Within {experiment.steps} steps this model gives a shock one response in both "
                "regimes, so the difference is zero by construction. For a rise against a fall in "
                "a regressor, use pass_through(); for a system's impact, covariance='regime'."
            )
        return _limits(gaps, None if draws is None else draws[:, -1] - draws[:, 0], self.alpha)

    def difference(self) -> TableFrame:
        table = by_horizon(self._gaps(), [*self._series, self._columns("difference")])
        pair = _less(self.responses.experiment.regimes)
        return self._described(table, f"Difference of {self._subject}, {pair}")

    def panels(self, difference: bool) -> list[Panels]:
        """A figure's column for the regimes, and another for any `difference`."""
        experiment, _, estimate, draws = self.responses
        regimes, shock = experiment.regimes, f"Shock {experiment.shock:+.3g}"
        bands = "" if draws is None else f", {100 * (1 - self.alpha):g}% bands"
        held = ", held" if experiment.holds_regime else ""
        names = ["All histories" if name == ALL else f"Regime {name}{held}" for name in regimes]
        # The difference comes first, since percentiles put the draws out of order.
        gaps = {_less(regimes).capitalize(): self._gaps()} if difference else {}
        curves = _limits(estimate, draws, self.alpha)
        if len(regimes) == 1:
            return [Panels(names[0] + bands, {shock: curves[0]})]
        own = Panels(shock + bands, dict(zip(names, curves, strict=True)))
        return [own, Panels("Difference" + bands, gaps, difference=True)] if gaps else [own]

    def multipliers(
        self, response: int, policy: int, scale: float, by_regime: bool, horizons: list[int] | None
    ) -> TableFrame:
        """The ratio of two cumulative responses, by default at every horizon once `policy` moves.
        Where the band of its response includes zero, that of the ratio has no limits."""
        experiment, names, estimate, draws = self.responses
        first = int(not estimate[:, 0, policy].all())
        if not estimate[:, first:, policy].all() or first > experiment.steps:
            raise ValueError(
                f"{names[policy]} does not respond to this shock within {experiment.steps} steps, "
                "so there is no multiplier. Put the impulse before it in order, or add steps."
            )
        shown = horizons or [*range(first, experiment.steps + 1)]
        if min(shown) < first:
            raise ValueError(f"{names[policy]} does not move on impact; leave 0 out of steps.")
        compared = len(experiment.regimes) > 1

        def ratios(responses: FloatArray) -> FloatArray:
            own = scale * responses[..., response][..., shown] / responses[..., policy][..., shown]
            return _with_difference(own) if compared else own

        values = _limits(ratios(estimate), None if draws is None else ratios(draws), self.alpha)
        notes = [
            f"The response of {names[response]} over that of {names[policy]}, each summed from the "
            "impact to the horizon" + ("." if scale == 1 else f", times {scale:g}.")
        ]
        if compared:
            notes.append(f"The difference is {_less(experiment.regimes)}.")
        if draws is not None:
            own = estimate[..., policy][..., shown], draws[..., policy][..., shown]
            unbounded = np.prod(percentiles(*own, self.alpha), axis=0) <= 0
            if compared:
                unbounded = np.vstack([unbounded, unbounded[0] | unbounded[-1]])
            values[unbounded, 1:] = -np.inf, np.inf
            if unbounded.any():
                notes.append(f"A band has no limits where {names[policy]} may not respond.")
        heads = [*experiment.regimes, "difference"] if compared else [*experiment.regimes]
        inner = self._columns("estimate")
        table = by_horizon(values.swapaxes(0, 1), [heads, inner] if by_regime else [inner])
        table.index = pd.Index(shown, name="horizon")
        where = "" if by_regime or heads == [ALL] else f" in the regime {heads[0]}"
        table = self._described(table, f"Cumulative multipliers{where}", *notes)
        table.attrs["digits"] = 2 if np.abs(values[..., 0]).max() >= 0.1 else None
        return table


def _less(regimes: Sequence[str]) -> str:
    return f"{regimes[-1]} less {regimes[0]}"
