"""A fit's estimates, or its specification, on longer or other data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, cast

from .._types import FloatArray
from ..data.formulas.inputs import outside_values
from ..data.new_rows.applying import (
    on_table,
    other_inputs,
    renamed,
    rows_between,
    without_raw_values,
)
from ..data.new_rows.extending import appended
from ..data.new_rows.source import Source
from ..data.sample import Sample
from ..data.seasons import in_phase
from ..data.weights import extended_weights, read_weights
from ..estimation.estimates import Estimates
from ..estimation.reweighting import settled
from ..estimation.weighting import Weighting
from .model import Model, ResultsT


@dataclass(frozen=True)
class Update(Generic[ResultsT]):
    """A fit carried to new data. With `refit`, the model is fitted again with `fit_options`.
    Otherwise `held` gives the estimates for a new sample."""

    model: Model[ResultsT]
    estimates: Estimates
    held: Callable[[Sample], Estimates]
    fit_options: dict[str, Any]
    refit: bool

    @property
    def _source(self) -> Source:
        return Source(self.model._sample, self.model._formula)

    def _other_source(self, given: dict[str, Any]) -> Source:
        source, model, refit = self._source, self.model, self.refit
        given, missing = source.tables(given), "drop" if source.sample.drops else "raise"
        left_out = [role for role in source.roles if role not in given]
        one_frame = "endog" in given and source.is_raw("endog", given["endog"])
        one_frame = one_frame and "exog" not in given
        lacking = [role for role in left_out if not (one_frame and source.computes(role))]
        if lacking or set(given) - set(source.roles):
            roles = " and ".join(source.roles)
            raise ValueError(f"This model takes {roles}; pass each, and no more.")
        read = partial(model._read, missing=missing, to_fit=refit)
        if not one_frame:
            sample = renamed(read(**other_inputs(source, given, refit)), source.sample, refit)
            return Source(sample, without_raw_values(source, sample))
        parsed, table, labels = on_table(source, given.pop("endog"), ["endog", *left_out], refit)
        outside = outside_values(given, table, labels)
        options = {**model._get_init_kwds(), "missing": missing}
        inputs, formula = model._inputs_from(parsed, table, None, outside, options)
        sample = replace(read(**inputs), threshold_filter=source.sample.threshold_filter)
        # A refit may have found other categories.
        return Source(sample if refit else renamed(sample, source.sample, refit), formula)

    def apply(self, given: dict[str, Any], weights: Any) -> ResultsT:
        source, model, lags = self._source, self.model, self.estimates.lags
        other = self._other_source(given)
        sample, formula = model._on(other.sample)._sample, other.formula  # the model adds seasons
        between = rows_between(source.sample, sample)
        sample = sample if self.refit else in_phase(sample, source.sample, between)
        spec = model._specify(sample).as_fitted(self.estimates.structure)
        if between is not None:  # a trend goes on from where it was fitted
            shift = spec.trend_origin(lags) - model._spec.trend_origin(lags)
            sample = replace(sample, elapsed=source.sample.elapsed + between + shift)
        if self._given_weights(weights) is not None:
            weights = read_weights(weights, sample, spec.rows(lags))
        return self._results_on(Source(sample, formula), weights)

    def append(self, given: dict[str, Any], weights: Any) -> ResultsT:
        longer = appended(self._source, given, self.model._delays[0], relearn=self.refit)
        if (known := self._given_weights(weights)) is not None:
            weights = extended_weights(weights, given["endog"], known, longer.sample)
        return self._results_on(longer, weights)

    def _given_weights(self, weights: Any) -> FloatArray | None:
        """The fit's weights, if the user gave them and so must give the new rows' `weights`."""
        weighting = self.estimates.weighting
        given = weighting is not None and not weighting.estimated
        if given and weights is None:
            raise ValueError("This fit was given its weights; pass the new rows' as weights=.")
        if weights is not None and (not given or isinstance(weights, str)):
            raise ValueError(
                "weights= only continues an array that fit() was given. For another kind of "
                "weights, append or apply first, and then call its model.fit(weights=...)."
            )
        return cast(Weighting, weighting).values if given else None

    def _results_on(self, source: Source, weights: FloatArray | None) -> ResultsT:
        weighting = self.estimates.weighting
        weighting = weighting and weighting._replace(values=weights)
        resized = source.sample.nobs != self.model._sample.nobs
        if self.refit and resized and "groups" in self.estimates.cov_kwds:
            raise ValueError(
                "The fit's clusters do not cover the new rows. Append or apply without refit, and "
                "then call its model.fit with their groups."
            )
        if self.refit:
            model = self.model._on(replace(source.sample, elapsed=0), source.formula)
            options = {} if weighting is None else {"weights": weighting.afresh()}
            return model.fit(**self.fit_options, **options)
        model = self.model._on(source.sample, source.formula)
        spec = model._spec.as_fitted(self.estimates.structure)
        rows = spec.rows(self.estimates.lags)
        if rows.stop <= rows.start:
            raise ValueError("Too few rows: the new sample is used up by the model's lags.")
        estimates = replace(self.held(source.sample), applied=True)
        resid = spec.as_fitted(estimates.structure).residuals(estimates)
        if weighting is not None and weighting.estimated:
            try:
                weighting = settled(weighting.afresh(), model._weighted)
            except ValueError:  # the new sample need not allow a fit of its own
                errors = spec.fitted_innovations(resid, estimates.structure)
                weighting = weighting.following(errors, source.sample, rows)
        return model._wrap(replace(estimates, weighting=weighting), resid)
