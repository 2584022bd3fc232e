"""The base of every model, and the wrapper that labels its results."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np
import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModel, TimeSeriesResultsWrapper

from .._types import FloatArray, Self
from ..data.formula import Formula, as_environment, by_row
from ..data.sample import Removed, Sample
from ..estimation.estimates import Estimates
from ..estimation.specs.base import Specification

ResultsT = TypeVar("ResultsT")

MODELS: dict[str, type[Model]] = {}  # by the name under which results are saved
_DATA_ARGUMENTS = ("endog", "exog", "threshold_var", "missing")


class Model(TimeSeriesModel, Generic[ResultsT]):
    """A model checks its options, keeps each as an attribute of the same name, and reads its data.
    Its `_spec` does the estimating."""

    _results_class: Callable[..., ResultsT]
    _system: ClassVar[bool] = False
    _needs_labels: ClassVar[bool] = False  # true where an option names a date
    _formula: Formula | None = None
    trend: str
    lags: int | str | None
    max_lags: int | None

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        MODELS.setdefault(cls.__name__, cls)

    def __init__(self, sample: Sample) -> None:
        self._stored_sample = sample
        endog: Any = sample.endog
        names = sample.endog_names
        if sample.index is not None and endog.ndim == 1:
            endog = pd.Series(endog, sample.index, name=names[0], copy=False)
        elif sample.index is not None:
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
        return self._stored_sample  # its name in pickled models

    def _specify(self, sample: Sample) -> Specification:
        """From the options alone; the sample may have been removed."""
        raise NotImplementedError

    @cached_property
    def _spec(self) -> Specification:
        return self._specify(self._sample)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_spec"}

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
    def from_formula(  # type: ignore[override]
        cls, formula: str, data: Any, subset: Any = None, *, eval_env: Any = 0, **kwargs: Any
    ) -> Self:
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
        takes = cls._arguments()
        for name in kwargs:
            if name not in takes or name in ("endog", "exog"):
                raise TypeError(f"{cls.__name__}.from_formula got an unexpected keyword {name!r}.")
        given = kwargs.get("threshold_var")
        expression = given if isinstance(given, str) else None
        parsed = Formula.read(formula, data, expression, cls._system, as_environment(eval_env, 1))
        endog, exog = parsed.endog(), parsed.exog()
        if subset is not None:
            masks = not isinstance(subset, slice) and np.asarray(subset).dtype == bool
            endog = endog.loc[by_row(subset, data, "subset").to_numpy() if masks else subset]
        if not parsed.has_intercept and str(kwargs.setdefault("trend", "n")).lower() != "n":
            raise ValueError(f"The formula has no constant but trend={kwargs['trend']!r} has one.")
        if "exog" in takes:
            kwargs["exog"] = exog
        elif exog is not None:
            raise ValueError(f"{cls.__name__} takes no regressors; write the left side alone.")
        if expression is not None:
            kwargs["threshold_var"] = parsed.threshold_var()
        elif given is not None and not isinstance(given, (pd.Series, pd.DataFrame)):
            kwargs["threshold_var"] = by_row(given, data, "threshold_var")
        model = cls(endog, **kwargs)
        model._formula = parsed
        return model

    @classmethod
    @cache
    def _arguments(cls) -> tuple[str, ...]:
        return tuple(inspect.signature(cls).parameters)

    def _get_init_kwds(self) -> dict[str, Any]:
        """The options that, with a sample, make this model again."""
        names = self._arguments()
        return {name: getattr(self, name) for name in names if name not in _DATA_ARGUMENTS}

    @classmethod
    def _from_sample(cls, sample: Sample, formula: Formula | None, **options: Any) -> Self:
        absent = {name: None for name in ("exog", "threshold_var") if name in cls._arguments()}
        model = cls(sample, **absent, **options)
        model._formula = formula
        return model

    def _on(self, sample: Sample, formula: Formula | None = None, **changes: Any) -> Self:
        """This model on another sample."""
        return self._from_sample(sample, formula, **{**self._get_init_kwds(), **changes})

    def _without_data(self) -> Self:
        model = self._on(self._sample.outline())
        model._stored_sample = cast(Sample, Removed(model._sample))
        model.endog = model.exog = None
        return model

    def _fit_quietly(self, start: FloatArray | None = None) -> ResultsT:
        """Unwrapped results, without the warnings that one fit among many does not deserve."""
        raise NotImplementedError

    def _unwrapped(self, estimates: Estimates, resid: FloatArray | None = None) -> ResultsT:
        if len(set(estimates.names)) < len(estimates.names):
            twice = next(name for name in estimates.names if estimates.names.count(name) > 1)
            raise ValueError(f"Two parameters would be named {twice!r}; rename that variable.")
        resid = self._spec.residuals(estimates) if resid is None else resid
        self.data.param_names = list(estimates.names)
        return self._results_class(self, estimates, resid)

    def _wrap(self, estimates: Estimates, resid: FloatArray | None = None) -> ResultsT:
        """The wrapper has every attribute of the results."""
        return cast(ResultsT, ResultsWrapper(self._unwrapped(estimates, resid)))


class ResultsWrapper(TimeSeriesResultsWrapper):
    """Labels parameters. Results date their own rows, since a sample may be trimmed at its end."""

    _wrap_attrs = {
        **dict.fromkeys(("params", "bse", "tvalues", "pvalues"), "columns"),
        "normalized_cov_params": "cov",
    }
    _wrap_methods = {"conf_int": "columns"}

    def cov_params(self, *args: Any, **kwargs: Any) -> Any:
        """The covariance matrix of the parameters, or of linear combinations of them."""
        cov = self._results.cov_params(*args, **kwargs)
        return cov if args or kwargs else self._results.model.data.wrap_output(cov, "cov")

    def predict(self, *args: Any, **kwargs: Any) -> Any:
        """Predictions in levels; see the results' own `predict`."""
        return self._results.predict(*args, **kwargs)

    def __reduce__(self) -> tuple[Any, ...]:
        restore, (version, state, _) = self._results.__reduce__()
        return restore, (version, state)

    def __repr__(self) -> str:
        return repr(self._results)
