"""The half-lives of every unit of a panel."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _options
from ..base.model import Model
from ..data.panel import read_panel
from ..dynamics.responses import ALL
from ..models.tar.model import ThresholdAR
from ..report.cells import NOT_APPLICABLE
from ..report.frames import TableFrame
from ..resampling.runner import Runner
from .units import reason, report_failures


class _Unit(NamedTuple):
    table: TableFrame
    model: str  # in words
    caveats: list[str]


@dataclass(frozen=True)
class _HalfLives:
    model: Callable[..., Any]
    weights: Any
    options: dict[str, Any]

    def __call__(self, values: Any) -> _Unit | str:
        """One unit's table, or why it has none."""
        try:
            model = self.model(values)
            if not isinstance(model, Model):
                raise TypeError(f"model must make a model of a series, unfitted; got {model!r}.")
            if self.weights is not None and not model._takes_weights:
                raise TypeError(f"{type(model).__name__} takes no weights.")
            fit = model._fit_quietly(None, model._weighting(self.weights))
            table = fit.half_life_table(**self.options, n_jobs=1, progress=False)
        except ValueError as error:
            return str(error)
        caveats = fit._caveats() + fit._explosion_notes
        if len(fit._spec.outliers.rows):
            caveats.append(f"The outliers at {fit._spec.outlier_dates} distort the half-life.")
        return _Unit(table, fit._title.removesuffix(" results"), caveats)


def half_life_table(
    data: Any,
    model: Callable[..., Any] | None = None,
    *,
    by_regime: bool = False,
    alpha: float = 0.05,
    weights: Any = None,
    unit: Any = None,
    time: Any = None,
    reps: int = 299,
    rng: Any = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> TableFrame:
    """
    Fit a model to every unit of a panel, and give the half-lives of shocks with their intervals.

    Parameters
    ----------
    data : DataFrame, Series or array_like
        A wide or long panel, as in :func:`panel_unit_root`.
    model : class, optional
        A model of one series, such as :class:`SmoothAdjustment` or :class:`BandTAR`. By default
        the linear autoregression of the ADF test.
    by_regime : bool
        Add a row for each regime in which a shock can hit.
    alpha : float
        One minus the level of each interval. They are not adjusted for the number of units.
    weights : "volatility" or array_like, optional
        As in :meth:`TARSUR.fit`.
    unit, time
        As in :func:`panel_unit_root`.
    reps, rng, n_jobs, progress
        As in :meth:`EndersGrangerResults.half_life_table`. Units are spread over the workers.
    **options
        For the model, such as ``trend``, ``lags`` or ``missing``.

    Returns
    -------
    TableFrame
        ``estimate``, ``lower``, ``upper`` and ``median_unbiased``, in periods, as each unit's own
        results give them. A unit that cannot be fitted has NaN, and its reason in the notes.
        :meth:`TableFrame.plot_intervals` draws the table.

    Examples
    --------
    >>> import thresholdur as tur
    >>> table = tur.half_life_table(tur.load_macro()[["realint", "unemp"]], reps=99)
    >>> table["estimate"].round(1).to_dict()
    {'realint': 0.6, 'unemp': 15.0}
    """
    if model is None:
        model = partial(ThresholdAR, k_regimes=1)
    if not callable(model):
        raise ValueError(f"model must be a class, such as tur.SmoothAdjustment; got {model!r}.")
    by_regime, alpha = _options.flag(by_regime, "by_regime"), _options.number(alpha, "alpha", 0, 1)
    runner, series = (
        Runner.from_options(rng, n_jobs, progress, "processes"),
        read_panel(data, unit, time).series,
    )
    each = _HalfLives(
        partial(model, **options), weights, {"alpha": alpha, "reps": reps, "rng": runner.seed[0]}
    )
    found = [*runner.map(each, [values for _, values in series], [1] * len(series))]
    names = [str(name) if isinstance(name, tuple) else name for name, _ in series]
    errors = pd.Series([own if isinstance(own, str) else "" for own in found], names, object)
    report_failures(errors, least=1, where="The table's notes have")
    first, title, _ = next(own for own in found if not isinstance(own, str))
    blank = pd.DataFrame(np.nan, first.index[:1], first.columns)
    parts = [blank if isinstance(own, str) else pd.DataFrame(own.table) for own in found]
    frame = pd.concat(parts, keys=names, names=["unit"])
    table = TableFrame(frame if by_regime else frame.xs(ALL, level="regime"))
    notes = [f"{NOT_APPLICABLE} {reason(name, error)}" for name, error in errors.items() if error]
    for name, own in zip(names, found, strict=True):
        if not isinstance(own, str):
            notes += [f"{name}: {caveat}" for caveat in own.caveats]
    table.attrs = {**first.attrs, "notes": [f"Model: {title}.", *first.attrs["notes"], *notes]}
    return table
