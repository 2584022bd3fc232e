"""The base of every model, and the wrapper that labels its results."""

from __future__ import annotations

import copy
import inspect
import io
import os
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, ClassVar, Generic, NoReturn, TypeVar, cast

import pandas as pd
from statsmodels.tsa.base.tsa_model import TimeSeriesModel, TimeSeriesResultsWrapper

from .. import _options
from .._files import write_whole
from .._types import FloatArray, Self
from ..data.dates import Dated
from ..data.formulas.formula import Formula, as_environment
from ..data.formulas.inputs import formula_table, model_inputs, outside_values, split_expressions
from ..data.reading import ROLES, read_sample
from ..data.sample import Removed, Sample
from ..estimation.estimates import Estimates
from ..estimation.specs.base import Specification
from ..estimation.terms import require_distinct
from ..estimation.weighting import Weighting
from ..report.formats import SUFFIXES

if TYPE_CHECKING:
    from .results import Results

ResultsT = TypeVar("ResultsT", bound="Results", covariant=True)

MODELS: dict[str, type[Model[Results]]] = {}  # by the name under which results are saved
_DATA_ARGUMENTS = (*ROLES, "missing")


class _Names(list[str]):
    """A system's series, which print as the head of its column in ``summary_col``."""

    def __str__(self) -> str:
        return ", ".join(self)


class Model(TimeSeriesModel, Generic[ResultsT]):
    """A model checks its options, keeps each as an attribute of the same name, and reads its data.
    Its `_spec` does the estimating."""

    _results_class: Callable[..., ResultsT]
    _system: ClassVar[bool] = False
    _covariates: ClassVar[bool] = False  # true where exog enters beside the lagged series
    _controls: ClassVar[str] = ""  # if exog is taken as integrated, the argument for controls
    _presample: ClassVar[bool] = True  # false where no row of endog is used before exog starts
    _needs_labels: ClassVar[bool] = False  # true where an option names a date
    _takes_weights: ClassVar[bool] = False
    _keeps_table: ClassVar[bool] = False  # true where results can be given further expressions
    _formula: Formula | None = None
    _table: tuple[Dated, pd.Index] | None = None  # the formula's data, and its labels as given
    _param_labels: list[str] | None = None
    _delays: tuple[int, ...] = (1,)
    trend: str
    lags: int | str | None
    max_lags: int | None
    _described = "the model"  # in a paper's words, with its source

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        MODELS.setdefault(cls.__name__, cls)

    def __init__(self, sample: Sample) -> None:
        self._stored_sample = sample
        endog: Any = sample.endog
        names = sample.endog_names
        if sample.index is not None and endog.ndim == 1:
            endog = pd.Series(endog, sample.row_labels, name=names[0], copy=False)
        elif sample.index is not None:
            endog = pd.DataFrame(endog, sample.row_labels, list(names), copy=False)
        super().__init__(endog)
        self.data._cache["ynames"] = names[0] if len(names) == 1 else _Names(names)
        self.exog = sample.exog if sample.exog_names else None
        self._exog_names = list(sample.exog_names) or None

    def _read(self, *inputs: Any, **options: Any) -> Sample:
        """Call `read_sample` with this model's delay and needs."""
        options.update(delay=self._delays[0], system=self._system, presample=self._presample)
        return read_sample(*inputs, **options)

    def _init_dates(self, dates: Any = None, freq: Any = None) -> None:
        """The sample's labels are already checked, and statsmodels would warn of trading days."""
        index = self._sample.labels(slice(None))
        self._index_dates = isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))
        self._index_none = self._index_generated = index is None
        self._index = pd.RangeIndex(self._sample.nobs) if index is None else index
        self._index_freq = getattr(index, "freq", None)
        self.data.dates = index if self._index_dates else None
        self.data.freq = getattr(index, "freqstr", None)

    @property
    def _sample(self) -> Sample:
        return self._stored_sample  # pickled models hold the sample under this name

    def _specify(self, sample: Sample) -> Specification:
        """Make the specification from the options alone; the sample may have been removed."""
        raise NotImplementedError

    @cached_property
    def _spec(self) -> Specification:
        return self._specify(self._sample)

    def _weighted(self, weights: FloatArray | None) -> Specification:
        if weights is None:
            return self._spec
        return self._specify(replace(self._sample, weights=weights))

    def _weighting(self, weights: Any, bandwidth: Any = None) -> Weighting | None:
        """Check a user's `weights` and `bandwidth`; None stands for a plain fit."""
        if weights is None and bandwidth is None:
            return None
        spec = self._spec
        lags = spec.largest_order if isinstance(spec.order, str) else spec.order
        return Weighting.read(weights, bandwidth, spec.sample, spec.rows(cast(int, lags)))

    def _spec_of(self, estimates: Estimates) -> Specification:
        """The specification with the weights and structure of these estimates."""
        weighting = estimates.weighting
        spec = self._weighted(None if weighting is None else weighting.values)
        return spec.as_fitted(estimates.structure)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_spec", "_table")}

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
        cls, formula: str, data: Any, subset: Any = None, *, time: Any = None, eval_env: Any = 0,
        **kwargs: Any,
    ) -> Self:  # fmt: skip
        """
        Create the model from a formula and a data frame.

        Parameters
        ----------
        formula : str
            ``"y ~ x"``, or a bare ``"y"``. The left side is any Python expression (in a system,
            the series joined by ``+``). The right side is `exog`, in patsy's language, and
            ``- 1`` means ``trend="n"``. ``lag(x, k)`` and ``diff(x, k)`` work everywhere.
        data : DataFrame, dict, or a table of polars or Arrow
            Rows are put in time order before anything is evaluated, by their labels or, if those
            are row numbers, by a column of dates.
        subset : array_like or slice, optional
            A mask, labels or a slice of labels of the rows to model.
        time : str, list of str or False, optional
            The column that holds the dates, or several, such as a year and its month. By default
            they are looked for; False says that no column does. See :doc:`/input`.
        eval_env : int, dict or patsy.EvalEnvironment
            Where other names are looked up; by default in the caller.
        **kwargs
            The model's options. `threshold_var` may be an expression, and `fixed` and
            `fixed_long_run` right sides such as ``"strike + C(month)"``.

        Examples
        --------
        >>> import thresholdur as tur
        >>> data = tur.load_macro()
        >>> model = tur.TARSUR.from_formula("tbilrate", data, threshold_var="diff(unemp, 4)")
        >>> model.fit().nobs
        195
        """
        takes = cls._arguments()
        for name in kwargs:
            if name not in takes or name in ("endog", "exog"):
                raise TypeError(f"{cls.__name__}.from_formula got an unexpected keyword {name!r}.")
        time = cls._default_time(kwargs) if time is None else time
        table, given, chosen = formula_table(data, subset, time=time)
        roles = [role for role in ROLES if role in kwargs]  # an integer is a series' position
        roles = [r for r in roles if not (cls._system and isinstance(kwargs[r], Integral))]
        texts, values = split_expressions({role: kwargs.pop(role) for role in roles})
        environment = as_environment(eval_env, 1)
        parsed = Formula.read(formula, table, given, texts, cls._system, environment)
        if not parsed.has_intercept and str(kwargs.setdefault("trend", "n")).lower() != "n":
            raise ValueError(f"The formula has no constant but trend={kwargs['trend']!r} has one.")
        outside = outside_values(values, table, given)
        inputs, parsed = cls._inputs_from(parsed, table, chosen, outside, kwargs)
        model = cls(**{**cls._absent_inputs(), **inputs, **kwargs})
        model._take_formula(parsed)
        if cls._keeps_table:
            model._table = table._replace(data=table.data.copy()), given
        return model

    @classmethod
    def _default_time(cls, options: dict[str, Any]) -> Any:
        """What a formula's `time` is with these options, if it is not given."""
        return None

    @classmethod
    def _inputs_from(
        cls,
        formula: Formula,
        table: Dated,
        chosen: Any,
        outside: dict[str, Any],
        options: dict[str, Any],
    ) -> tuple[dict[str, Any], Formula]:
        takes = inspect.signature(cls).parameters
        lags = options.get("lags", takes["lags"].default) if cls._covariates else None
        history = 0 if lags is None else 1 + (lags if isinstance(lags, int) else 0)
        delays = _options.delays(options.get("delay", 1), 0)
        drop = str(options.get("missing")).lower() == "drop"
        inputs, formula = model_inputs(formula, table, chosen, outside, history, delays, drop)
        if "exog" in inputs and "exog" not in takes:
            joined = ", with the series joined by +" if cls._system else ""
            controls = ", and pass controls as fixed=" if "fixed" in takes else ""
            raise ValueError(
                f"{cls.__name__} takes no regressors; write the left side alone{joined}{controls}."
            )
        return inputs, formula

    def _take_formula(self, formula: Formula) -> None:
        """Keep the formula by which the data were computed."""
        self._formula = formula

    @classmethod
    @cache
    def _arguments(cls) -> tuple[str, ...]:
        return tuple(inspect.signature(cls).parameters)

    @classmethod
    def _absent_inputs(cls) -> dict[str, Any]:
        return {name: None for name in ("exog", "threshold_var") if name in cls._arguments()}

    def _get_init_kwds(self) -> dict[str, Any]:
        """The options that, with a sample, make this model again."""
        names = self._arguments()
        return {name: getattr(self, name) for name in names if name not in _DATA_ARGUMENTS}

    @classmethod
    def _from_sample(cls, sample: Sample, formula: Formula | None, **options: Any) -> Self:
        sample = sample if sample.weights is None else replace(sample, weights=None)
        model = cls(sample, **{**cls._absent_inputs(), **options})
        model._formula = formula
        return model

    def _on(self, sample: Sample, formula: Formula | None = None, **changes: Any) -> Self:
        """This model on another sample."""
        return self._from_sample(sample, formula, **{**self._get_init_kwds(), **changes})

    def __repr__(self) -> str:
        defaults, options = inspect.signature(type(self)).parameters, self._get_init_kwds()
        chosen = [f"{k}={v!r}" for k, v in options.items() if repr(v) != repr(defaults[k].default)]
        names = ", ".join([*self._sample.endog_names, *self._sample.exog_names, *chosen])
        return f"<{type(self).__name__}({names}); see fit()>"

    def _refuse(self, what: str) -> NoReturn:
        raise NotImplementedError(f"{type(self).__name__} has no {what}; use the results of fit().")

    def predict(self, params: Any, *args: Any, **kwargs: Any) -> Any:
        """Not available: predictions need the regimes too. Use the results' ``predict``."""
        self._refuse("predictions from params alone")

    def loglike(self, params: Any) -> Any:
        """Not available under least squares, where ``results.llf`` is the maximum."""
        self._refuse("likelihood in params alone")

    score = hessian = information = loglike

    def _without_data(self) -> Self:
        formula = None if self._formula is None else self._formula.outline()
        model = self._on(self._sample.outline(), formula)
        model._stored_sample = cast(Sample, Removed(model._sample))
        model.endog = model.exog = None
        return model

    def _fit_quietly(
        self, start: FloatArray | None = None, weighting: Weighting | None = None
    ) -> ResultsT:
        """Unwrapped results, without the warnings that one fit among many does not deserve."""
        raise NotImplementedError

    def _fit_with(self, weighting: Weighting | None, covariance: dict[str, Any]) -> ResultsT:
        """As `_fit_quietly`, with the options of `covariance_of`."""
        raise NotImplementedError

    def _unwrapped(self, estimates: Estimates, resid: FloatArray | None = None) -> ResultsT:
        require_distinct(estimates.names)
        if resid is None:
            resid = self._spec.as_fitted(estimates.structure).residuals(estimates)
        return self._results_class(self._with_param_names(list(estimates.names)), estimates, resid)

    def _with_param_names(self, names: list[str]) -> Self:
        """statsmodels labels results by their model's data. Weights can change the lag order, so
        a fit with other parameters than an earlier one gets a twin of the model."""
        model = self
        if self._param_labels not in (None, names):
            model = copy.copy(self)
            vars(model).update(vars(self), data=copy.copy(self.data))
        model._param_labels = model.data.param_names = names
        return model

    def _wrap(self, estimates: Estimates, resid: FloatArray | None = None) -> ResultsT:
        """Labelled results. They are typed as results, since the wrapper has every attribute."""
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

    @property
    def predict(self) -> Any:
        """The results' own method, which labels its rows itself."""
        return self._results.predict

    def save(self, fname: Any, remove_data: bool = False) -> None:
        """As in statsmodels, but a failure leaves an old file whole. An option that is a function
        is saved by its name."""
        if str(fname).endswith(SUFFIXES):
            _options.warn(f"{fname} will be a pickle. For a table, use summary().save.")
        for name, value in self._results.model._get_init_kwds().items():
            try:
                pickle.dumps(value)
            except (pickle.PicklingError, AttributeError) as error:
                raise ValueError(
                    f"{name} is saved by its name, which a lambda or a local function lacks. "
                    "Define it with def at the top of a module that can be imported on loading."
                ) from error
        if isinstance(fname, (str, os.PathLike)):
            content = io.BytesIO()
            super().save(content, remove_data)
            write_whole(fname, content.getvalue())
        else:
            super().save(fname, remove_data)

    def __reduce__(self) -> tuple[Any, ...]:
        restore, (version, state, _) = self._results.__reduce__()
        return restore, (version, state)

    def __deepcopy__(self, memo: Any = None) -> ResultsWrapper:
        return ResultsWrapper(copy.deepcopy(self._results))

    __copy__ = __deepcopy__

    def __repr__(self) -> str:
        return repr(self._results)
