"""Choosing a threshold model by an information criterion."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _options
from ..base.regression import ThresholdModel
from ..base.results import Results
from ..data.sample import Sample
from ..estimation.criteria import COUNTING, criteria
from ..estimation.reweighting import settled
from ..estimation.specs.base import Specification
from ..estimation.weighting import Weighting
from ..models.asymmetric.ecm import AsymmetricECM
from ..models.systems.var import ThresholdVAR
from ..models.systems.vecm import ThresholdVECM
from ..models.tar.model import ThresholdAR
from ..report.formats import Printable, Summary
from ..report.frames import labelled_table

_CHOICES = ("k_regimes", "delay", "split_on", "adjustment", "symmetric", "inner_root", "transition")
_MAX_MODELS = 10_000
Candidate = ThresholdModel[Results]
Choice = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class OrderSelection(Printable):
    """
    The outcome of :func:`threshold_select_order`. It prints the best specifications.

    Attributes
    ----------
    model
        The best model on all the rows it can use, ready to be fitted.
    choice : dict
        What was chosen.
    table : DataFrame
        Every specification with its three criteria, best first. One that could not be fitted
        has NaN, and its reason under ``error``.

    Examples
    --------
    >>> import thresholdur as tur
    >>> rate = tur.load_macro()["unemp"]
    >>> selection = tur.threshold_select_order(tur.ThresholdAR, rate, max_lags=2)
    >>> list(selection.table)
    ['k_regimes', 'delay', 'lags', 'aic', 'bic', 'hqic', 'error']
    """

    model: ThresholdModel[Results]
    choice: dict[str, Any]
    table: pd.DataFrame
    _notes: tuple[str, ...] = field(default=(), kw_only=True)

    def summary(self, rows: int = 10) -> Summary:
        """
        So many of the best specifications as a table, with ``as_latex`` and ``save``.

        Parameters
        ----------
        rows : int
            How many to show.
        """
        fitted = self.table[self.table["error"] == ""].drop(columns="error")
        best = fitted.head(_options.integer(rows, "rows", 1, _options.MAX_REPS))
        best = best.rename(columns={name: name.upper() for name in _options.CRITERIA})
        best.index = pd.RangeIndex(1, len(best) + 1, name="Rank")
        chosen = ", ".join(f"{name}={value!r}" for name, value in self.choice.items())
        counts = f"The best {len(best)} of {len(self.table)} specifications"
        if failed := len(self.table) - len(fitted):
            counts += f", of which {failed} could not be fitted"
        notes = [f"Chosen: {chosen}.", *self._notes, f"{counts}. {COUNTING}"]
        title = f"Selection of {type(self.model).__name__}"
        return Summary(title, [labelled_table(best, 2)], notes)

    __repr__ = Printable.__str__


def _candidates(threshold_var: Any) -> dict[Any, Any]:
    if isinstance(threshold_var, np.ndarray) and threshold_var.ndim == 2:
        return dict(enumerate(threshold_var.T))
    if isinstance(threshold_var, list) and all(isinstance(name, str) for name in threshold_var):
        return {name: name for name in threshold_var}
    if isinstance(threshold_var, (pd.DataFrame, dict)):
        return dict(threshold_var.items())
    return {getattr(threshold_var, "name", None): threshold_var}


def _build_models(
    make: Callable[..., Candidate], choices: list[Choice], given: set[str]
) -> tuple[list[tuple[Choice, Candidate]], list[tuple[Choice, str]]]:
    """The models, and why the other choices make none. A `given` value must make at least one."""
    first, made, refused = None, {}, []
    # The data are read once, at the shortest delay, whose rows every other one can use too.
    delays = [_options.delays(choice.get("delay", 0), 0) for choice in choices]
    for number in sorted(range(len(choices)), key=lambda j: delays[j]):
        try:
            first = first or make(**choices[number])
            made[number] = first._on(first._sample, **choices[number])
        except ValueError as error:
            refused.append((choices[number], str(error)))
    used = [item for number in made for item in choices[number].items()]
    for choice, reason in refused:
        if not made or any(item[0] in given and item not in used for item in choice.items()):
            raise ValueError(reason)
    return [(choices[number], made[number]) for number in sorted(made)], refused


def _common_rows(specs: Sequence[Specification], lags: int) -> list[slice]:
    """For each candidate, the positions of the periods that all of them can explain."""
    periods = [
        (spec.rows(lags).start, spec.sample.calendar.rows[spec.rows(lags)]) for spec in specs
    ]
    shared = periods[0][1]
    for _, labels in periods[1:]:
        shared = shared.intersection(labels)
    slices = [np.flatnonzero(labels.isin(shared)) + start for start, labels in periods]
    if len(shared) < 10 or any(rows[-1] - rows[0] + 1 != len(shared) for rows in slices):
        raise ValueError(
            "Too few rows, or no unbroken run of them, is common to all candidates. Lower max_lags "
            "and the delays, or drop incomplete rows beforehand."
        )
    return [slice(int(rows[0]), int(rows[-1]) + 1) for rows in slices]


def threshold_select_order(
    model: type[ThresholdModel[Results]],
    endog: Any,
    *,
    exog: Any = None,
    threshold_var: Any = None,
    max_lags: int | None = None,
    ic: str = "bic",
    weights: Any = None,
    bandwidth: float | None = None,
    **options: Any,
) -> OrderSelection:
    """
    Choose the regimes, lags, delay and threshold variable, all on one common sample.

    The criteria count parameters as :func:`compare` does, thresholds too. Tests of the chosen model
    do not allow for this choice.

    Parameters
    ----------
    model : class
        Any model with a threshold.
    endog, exog : array_like
        As for the model.
    threshold_var : array_like, DataFrame or dict, optional
        One variable, or several to choose from; for ThresholdVAR, also a list of its series' names.
    max_lags : int, optional
        The largest of ``lags`` or, in ThresholdCointegration, ``leads_lags``.
    ic : {"bic", "aic", "hqic"}
        The criterion that decides.
    weights, bandwidth
        As in :meth:`TARSUR.fit`. All candidates have the same weights, and the chosen model's
        ``fit()`` is weighted in the same way without being told.
    **options
        For the model. ``k_regimes``, ``delay``, ``split_on``, ``adjustment``, ``symmetric``,
        ``inner_root`` and ``transition`` may be lists to choose from. ``k_regimes`` defaults to two
        and three; for ThresholdAR, add 1 to let the linear model compete.

    Returns
    -------
    OrderSelection

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_tar(500, -0.1, -0.8, adjustment="mtar", rng=0)
    >>> options = {"split_on": ["level", "diff"], "delay": [1, 2]}
    >>> tur.threshold_select_order(tur.ThresholdAR, y, **options).choice
    {'k_regimes': 2, 'delay': 1, 'split_on': 'diff', 'lags': 0}
    """
    if not (isinstance(model, type) and issubclass(model, ThresholdModel)):
        raise ValueError(
            "model must be the class of a threshold model, such as thresholdur.TARSUR. To choose "
            "the lags of another, give it a criterion such as lags='bic'."
        )
    ic, takes = _options.choice(ic, "ic", _options.CRITERIA), model._arguments()
    order = "lags" if "lags" in takes else "leads_lags"
    if order in options:
        raise ValueError(f"{order} is chosen here; give max_lags instead.")
    threshold, given = options.get("threshold", ""), set(options)
    counts = [2] if options.get("unit_mean") else [2, 3]
    defaults = {"k_regimes": counts if isinstance(threshold, str) else [np.size(threshold) + 1]}
    defaults = {"delay": [1]} if issubclass(model, AsymmetricECM) else {**defaults, "delay": [1]}
    options = {**{name: values for name, values in defaults.items() if name in takes}, **options}
    grid = {name: np.ravel(options.pop(name)).tolist() for name in _CHOICES if name in options}
    candidates = _candidates(threshold_var)
    choices = [dict(zip(grid, values, strict=True)) for values in itertools.product(*grid.values())]
    linear = [choice for choice in choices if choice.get("k_regimes") == 1]
    if linear and not issubclass(model, (ThresholdAR, ThresholdVAR, ThresholdVECM, AsymmetricECM)):
        raise ValueError(f"{model.__name__} has no form with one regime; use test_linearity.")
    if not 0 < len(choices) * len(candidates) <= _MAX_MODELS:
        raise ValueError(f"There must be at least one candidate, and the limit is {_MAX_MODELS:,}.")
    specifications: list[dict[str, Any]] = []
    models: list[Candidate] = []
    makers: list[Callable[..., Candidate]] = []
    impossible: list[dict[str, Any]] = []
    for name, values in candidates.items():
        data = {"exog": exog, "threshold_var": values}
        data = {key: value for key, value in data.items() if value is not None or key in takes}
        make = partial(model, endog, **data, **options, **{order: 1})  # a stand-in order
        made, refused = _build_models(make, choices, given)
        makers += [partial(make, **choice) for choice, _ in made]
        named = {"threshold_var": name} if len(candidates) > 1 else {}
        models += [candidate for _, candidate in made]
        specifications += [{**named, **choice} for choice, _ in made]
        impossible += [{**named, **choice, "error": reason} for choice, reason in refused]
    limit = _options.lag_order(ic, "ic", max_lags)[1]
    specs: list[Specification] = [candidate._spec for candidate in models]
    orders = min((spec.candidate_lags(limit) for spec in specs), key=len)
    for spec in specs:
        spec.require_distinct_names(orders[-1])
    records = []
    common = _common_rows(specs, orders[-1])
    if (request := Weighting.read(weights, bandwidth, specs[0].sample, common[0])) is not None:
        pilot = models[0]._on(specs[0].sample, None, **{order: ic}, max_lags=orders[-1])
        shared = settled(request, pilot._weighted)
        specs = [_weighted_alike(model, shared, specs[0].sample) for model in models]
    # With one regime the other choices make no difference, so only the first is fitted.
    repeats = [j for j, own in enumerate(specifications) if own.get("k_regimes") == 1][1:]
    for number, rows in enumerate(common):
        for lags in () if number in repeats else orders:
            scores = _criteria(specs[number], lags, rows)
            records.append((number, {**specifications[number], order: lags}, scores))
    records.sort(key=lambda record: np.nan_to_num(record[2][ic], nan=np.inf))
    number, choice, best = records[0]
    if best["error"]:
        raise ValueError(f"No candidate could be fitted. {best['error']}")
    table = pd.DataFrame([{**own, **scores} for _, own, scores in records] + impossible)
    table[order] = table[order].astype("Int64" if impossible else int)
    chosen = makers[number](**{order: choice[order]})  # a longer delay may leave it more rows
    chosen._default_weights = Weighting.read(weights, bandwidth, chosen._sample, common[number])
    notes = [f"Ranked by {ic.upper()}, on {common[0].stop - common[0].start} common rows."]
    if isinstance(chosen, ThresholdAR) and not linear and isinstance(chosen.threshold, str):
        weighted = specs[number].sample.weights
        one = chosen._on(specs[number].sample, k_regimes=1)._weighted(weighted)
        if (least := min(_criteria(one, lags, common[number])[ic] for lags in orders)) < best[ic]:
            notes.append(
                f"One regime does better, at {least:.2f}. Advice: add 1 to k_regimes to choose it."
            )
    return OrderSelection(chosen, choice, table, _notes=tuple(notes))


def _weighted_alike(model: Candidate, shared: Weighting, sample: Sample) -> Specification:
    """The model's specification, with the weights that the same periods have in `sample`."""
    values = pd.Series(shared.values, sample.calendar.rows).reindex(model._sample.calendar.rows)
    return model._weighted(values.bfill().ffill().to_numpy())


def _criteria(spec: Specification, lags: int, rows: slice) -> dict[str, Any]:
    try:
        (llf, count), error = spec.likelihood(lags, rows), ""
    except ValueError as failure:
        llf, count, error = math.nan, 0, str(failure)
    return {**criteria(llf, count + spec.extra_parameters, rows.stop - rows.start), "error": error}
