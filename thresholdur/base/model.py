"""The base of every model."""

from __future__ import annotations

import inspect
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModel

from .._arrays import FloatArray
from . import dates
from .criteria import LagChoice
from .formula import Formula, as_environment
from .sample import Sample

if TYPE_CHECKING:
    from .results import Results

ModelT = TypeVar("ModelT", bound="Model")

# What a fit finds outside `params`: lag order, thresholds, profiles. Plain data, so that it can
# be saved; its keys are part of the saved format.
Structure = dict[str, Any]

MODELS: dict[str, type[Model]] = {}
_SIGNATURES: dict[Any, tuple[str, ...]] = {}
_DATA_ARGUMENTS = ("endog", "exog", "threshold_var", "missing")


@dataclass(frozen=True)
class Estimates:
    """All that a fit produces, apart from what follows from it and the sample."""

    names: tuple[str, ...]
    params: FloatArray
    cov: FloatArray
    structure: Structure
    df_resid: int
    cov_type: str = "nonrobust"
    cov_kwds: dict[str, Any] = field(default_factory=dict)
    use_t: bool = False
    normalized_cov: FloatArray | None = None
    applied: bool = False  # estimated on another sample than the model's


class Model(LagChoice, TimeSeriesModel):
    """A model keeps each option as an attribute of the same name, and its data in `_sample`."""

    _results_class: ClassVar[type[Results]]
    _system: ClassVar[bool] = False
    _conditions_on_exog: ClassVar[bool] = True  # false where exog has equations of its own
    _needs_labels: ClassVar[bool] = False  # true where an option names a date
    _formula: Formula | None = None
    trend: str

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        MODELS.setdefault(cls.__name__, cls)

    def __init__(self, sample: Sample) -> None:
        self._stored_sample: Sample | None = sample
        endog: Any = sample.endog
        names = sample.endog_names
        if sample.index is not None:
            if endog.ndim == 1:
                endog = pd.Series(endog, sample.index, name=names[0], copy=False)
            else:
                endog = pd.DataFrame(endog, sample.index, list(names), copy=False)
        super().__init__(endog)
        self.data._cache["ynames"] = names[0] if len(names) == 1 else list(names)
        self.exog = sample.exog if sample.exog_names else None
        self._exog_names = list(sample.exog_names) or None

    def _init_dates(self, dates: Any = None, freq: Any = None) -> None:
        """The sample's labels are already checked, and statsmodels would warn of trading days."""
        index = self._sample.index
        self._index_dates = isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))
        self._index_none = self._index_generated = index is None
        self._index = pd.RangeIndex(self._sample.nobs) if index is None else index
        self._index_freq = getattr(index, "freq", None)
        self.data.dates = index if self._index_dates else None
        self.data.freq = getattr(index, "freqstr", None)

    @property
    def _sample(self) -> Sample:
        if self._stored_sample is None:
            raise ValueError(
                "The data were removed by remove_data(); fit the model again for this."
            )
        return self._stored_sample

    @property
    def exog_names(self) -> list[str] | None:
        """The names of the columns of `exog`."""
        return self._exog_names

    @property
    def formula(self) -> str:
        """The formula of a model made by `from_formula`."""
        if self._formula is None:
            raise AttributeError("The model was not made from a formula.")
        return self._formula.text

    @classmethod
    def from_formula(
        cls: type[ModelT],
        formula: str,
        data: Any,
        subset: Any = None,
        *,
        eval_env: Any = 0,
        **kwargs: Any,
    ) -> ModelT:
        """
        Create the model from a formula and a data frame.

        Parameters
        ----------
        formula : str
            ``"y ~ x"``, or a bare ``"y"``. The left side is any Python expression (in a system,
            the series joined by ``+``). The right side is `exog`, in patsy's language, and
            ``- 1`` means ``trend="n"``. ``lag(x, k)`` and ``diff(x, k)`` work everywhere.
        data : DataFrame or dict
            Rows are put in time order before anything is evaluated.
        subset : array_like or slice, optional
            A mask, labels or a slice of labels of the rows to model.
        eval_env : int, dict or patsy.EvalEnvironment
            Where other names are looked up; by default in the caller.
        **kwargs
            The model's options. `threshold_var` may be an expression.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> model = tur.TARSUR.from_formula("tbilrate", data, threshold_var="diff(unemp, 4)")
        >>> model.fit().nobs
        198
        """
        takes = arguments_of(cls)
        for name in kwargs:
            if name not in takes or name in ("endog", "exog"):
                raise TypeError(f"{cls.__name__}.from_formula got an unexpected keyword {name!r}.")
        given = kwargs.get("threshold_var")
        expression = given if isinstance(given, str) else None
        spec = Formula.read(formula, data, expression, cls._system, as_environment(eval_env, 1))
        endog, exog = spec.endog(), spec.exog()
        if subset is not None:
            masks = not isinstance(subset, slice) and np.asarray(subset).dtype == bool
            endog = endog.loc[_by_row(subset, data, "subset").to_numpy() if masks else subset]
        if not spec.has_intercept and str(kwargs.setdefault("trend", "n")).lower() != "n":
            raise ValueError(f"The formula has no constant but trend={kwargs['trend']!r} has one.")
        if "exog" in takes:
            kwargs["exog"] = exog
        elif exog is not None:
            raise ValueError(f"{cls.__name__} takes no regressors; write the left side alone.")
        if expression is not None:
            kwargs["threshold_var"] = spec.threshold_var()
        elif given is not None and not isinstance(given, (pd.Series, pd.DataFrame)):
            kwargs["threshold_var"] = _by_row(given, data, "threshold_var")
        model = cls(endog, **kwargs)
        model._formula = spec
        return model

    def _get_init_kwds(self) -> dict[str, Any]:
        """The options that, with a sample, make this model again."""
        names = arguments_of(type(self))
        return {name: getattr(self, name) for name in names if name not in _DATA_ARGUMENTS}

    @classmethod
    def _from_sample(cls: type[ModelT], sample: Sample, options: dict[str, Any]) -> ModelT:
        takes = arguments_of(cls)
        absent = {name: None for name in ("exog", "threshold_var") if name in takes}
        return cls(sample, **absent, **options)

    def _on(self: ModelT, sample: Sample, **changes: Any) -> ModelT:
        """This specification on another sample."""
        return self._from_sample(sample, {**self._get_init_kwds(), **changes})

    @property
    def _leads(self) -> int:
        """How far ahead of a row the regressors reach."""
        return 0

    @property
    def _drifts(self) -> bool:
        """Whether the dynamics change with time, through a trend or regressors."""
        return self.trend == "ct" or bool(self._conditions_on_exog and self._sample.exog_names)

    def _fit_quietly(self) -> Any:
        """Unwrapped results, without the warnings that one fit among many does not deserve."""
        return self.fit()._results

    def _residuals(self, estimates: Estimates) -> FloatArray:
        """Observed minus predicted values on `_rows`."""
        raise NotImplementedError

    def _wrap(self, estimates: Estimates, resid: FloatArray | None = None) -> Any:
        from .results import ResultsWrapper

        if len(set(estimates.names)) < len(estimates.names):
            twice = next(name for name in estimates.names if estimates.names.count(name) > 1)
            raise ValueError(f"Two parameters would be named {twice!r}; rename that variable.")
        resid = self._residuals(estimates) if resid is None else resid
        self.data.param_names = list(estimates.names)
        return ResultsWrapper(self._results_class(self, estimates, resid))

    def _apply(self, estimates: Estimates) -> Any:
        """Results for this sample at estimates from another."""
        return self._wrap(replace(estimates, applied=True))


def arguments_of(model: Any) -> tuple[str, ...]:
    if model not in _SIGNATURES:
        _SIGNATURES[model] = tuple(inspect.signature(model).parameters)
    return _SIGNATURES[model]


def _by_row(values: Any, data: Any, name: str) -> pd.Series:
    """Values given in the row order of `data`, labelled and sorted like it."""
    index = pd.DataFrame(data).index
    if np.shape(values) not in ((len(index),), (len(index), 1)):
        raise ValueError(f"{name} must have one value for each of the {len(index)} rows of data.")
    return dates.in_time_order(pd.Series(np.ravel(values), index), name)
