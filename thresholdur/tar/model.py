"""The general threshold autoregression."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import _options
from .._arrays import FloatArray
from ..base.autoregression import LEVEL, SwitchingAutoregression
from ..base.least_squares import Design
from ..base.model import Structure
from ..base.sample import read_sample
from ..base.search import tie_tolerance
from ..base.terms import change, shifted
from ..base.threshold import REGIMES
from .results import ThresholdARResults


class ThresholdAR(SwitchingAutoregression):
    r"""
    An autoregression in which any coefficient may depend on the regime.

    .. math:: \Delta y_t = c_{s_t} + \rho_{s_t} y_{t-1}
              + \sum_{j=1}^{k} b_{j,s_t} \Delta y_{t-j} + \delta_{s_t}' x_t + \varepsilon_t

    This is an AR(k + 1) in levels; ``trend="ct"`` adds a time trend. A value equal to a threshold
    belongs to the lower regime.

    Parameters
    ----------
    endog : array_like
    threshold_var : array_like, optional
        An outside variable that sets the regime. Do not lag it yourself.
    exog : array_like, optional
    split_on : {"level", "diff", "long_diff"}
        Without a `threshold_var`, and with d the delay: y(-d) (SETAR), its change (momentum), or
        y(-1) - y(-1-d).
    trend : {"c", "n", "ct"}
    lags : int or {"maic", "aic", "bic", "hqic"}
    delay : int or list of int
    threshold : "estimate", float or sequence of float
    trim : float
    k_regimes : int
        From 2 to 5. Thresholds are found jointly, by trying every combination.
    switching : list of str, optional
        The terms that switch, by default all: from "const", "trend", "rho", "lags", a single
        lag such as "diff.L1", and the names of `exog`.
    max_lags : int, optional
    missing : {"raise", "drop"}

    References
    ----------
    Caner, M. and Hansen, B. E. (2001). Threshold autoregression with a unit root.
    Econometrica, 69, 1555-1596.

    Examples
    --------
    >>> import thresholdur as tur
    >>> rate = tur.load_macro()["unemp"]
    >>> model = tur.ThresholdAR(rate, split_on="diff", switching=["const", "rho"])
    >>> list(model.fit().params.index)
    ['const.below', 'const.above', 'rho.below', 'rho.above', 'diff.L1']
    """

    _results_class = ThresholdARResults

    def __init__(
        self,
        endog: Any,
        threshold_var: Any = None,
        exog: Any = None,
        *,
        split_on: str = "level",
        trend: str = "c",
        lags: int | str = 1,
        delay: int | Sequence[int] = 1,
        threshold: str | float | Sequence[float] = "estimate",
        trim: float = 0.15,
        k_regimes: int = 2,
        switching: Sequence[str] | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.split_on = _options.choice(split_on, "split_on", ("level", "diff", "long_diff"))
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.k_regimes = _options.integer(k_regimes, "k_regimes", 2, max(REGIMES))
        self._set_threshold(threshold, trim)
        self._set_delay(delay, shortest=0)
        sample = read_sample(endog, exog, threshold_var, missing=missing, delay=self._delays[0])
        self._self_exciting = sample.threshold_var is None
        if self._self_exciting and self._delays[0] < 1:
            raise ValueError("delay must be at least 1 when the series sets its own regime.")
        if not self._self_exciting and self.split_on != "level":
            raise ValueError("Give either threshold_var or split_on, not both.")
        super().__init__(sample)
        self.switching = None if switching is None else [str(name) for name in np.ravel(switching)]
        if self.switching is not None:
            known = [*self._term_names(self.lags if isinstance(self.lags, int) else 0), "lags"]
            if not self.switching or not set(self.switching) <= set(known):
                raise ValueError(f"switching must name some of {known}; got {switching!r}.")

    def _coefficients_per_lag(self) -> int:
        return self.k_regimes

    def _switching_terms(self, terms: Sequence[str]) -> list[str]:
        chosen = list(terms)
        if self.switching is not None:
            all_lags = "lags" in self.switching
            chosen = [
                t for t in terms if t in self.switching or (all_lags and t.startswith("diff.L"))
            ]
        if not chosen:
            raise ValueError("No term switches: 'lags' alone needs a given order of at least 1.")
        return [term for term in chosen if term != LEVEL] + [LEVEL] * (LEVEL in chosen)

    def _plan_options(self, switching: int) -> dict[str, Any]:
        return {"tested": switching}

    def _recipe(self, delay: int) -> tuple[int, int]:
        """The threshold variable is y(-a) - y(-b), or y(-a) alone if b is 0."""
        return {"level": (delay, 0), "diff": (delay, delay + 1), "long_diff": (1, delay + 1)}[
            self.split_on
        ]

    def _key_lags(self) -> Any:
        if not self._self_exciting:
            return super()._key_lags()
        return np.array([self._recipe(delay) for delay in self._delays], dtype=np.intp)

    def _history(self, lags: int) -> int:
        return max(lags + 1, *self._recipe(self._delays[-1])) if self._self_exciting else lags + 1

    def _threshold_values(self, structure: Structure, rows: slice) -> FloatArray:
        if not self._self_exciting:
            return super()._threshold_values(structure, rows)
        (recent, earlier), y = self._recipe(structure["delay"]), self._sample.endog
        return (
            shifted(y, recent, rows) - shifted(y, earlier, rows)
            if earlier
            else shifted(y, recent, rows)
        )

    def _keys(self, rows: slice) -> tuple[list[FloatArray], float]:
        if not self._self_exciting:
            return super()._keys(rows)
        keys = [self._threshold_values({"delay": delay}, rows) for delay in self._delays]
        return keys, tie_tolerance(keys[0], self._sample.precision, self._sample.rounding)

    def _threshold_label(self, delay: int) -> str:
        if not self._self_exciting:
            return super()._threshold_label(delay)
        name, (recent, earlier) = self._sample.endog_names[0], self._recipe(delay)
        return f"{name}(-{recent})" + f" - {name}(-{earlier})" * bool(earlier)

    def _design(self, structure: Structure, rows: slice) -> Design:
        terms, masks = self._terms(structure["lags"], rows), self._masks(structure, rows)
        switching, columns = self._switching_terms(list(terms)), []
        for name, values in terms.items():
            columns += (
                self._by_regime(name, values, masks) if name in switching else [(name, values)]
            )
        return Design.of(columns, change(self._sample.endog, 0, rows))
