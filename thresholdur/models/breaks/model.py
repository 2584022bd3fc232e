"""An autoregression whose mean breaks once."""

from typing import Any

import numpy as np

from ... import _options
from ...base.regression import LeastSquaresModel
from ...data.lookup import break_option, plain_date
from ...data.sample import Sample
from .equation import Equation
from .results import MeanBreakResults
from .spec import MeanBreakSpec


class MeanBreak(LeastSquaresModel[MeanBreakResults]):
    r"""
    A unit-root regression that allows for one break in the mean, or in the trend.

    With :math:`B_t = 1` from the break date on, Gluschenko's nonlinear form is

    .. math:: \Delta y_t = c + \lambda y_{t-1} + \gamma B_t - \gamma (1 + \lambda) B_{t-1}
              + \varepsilon_t

    and Perron's frees the coefficient of :math:`B_{t-1}`, as :math:`-\delta`.

    Parameters
    ----------
    endog : array_like
        The series.
    break_date : label, int or "estimate"
        The first period of the new mean: a label of the index, or a position for unlabelled
        data. "estimate" takes the date with the least sum of squared residuals.
    form : {"nonlinear", "perron"}, optional
        Which of the two regressions above. By default it is the first, unless a search ends at a
        large jump that dies out as a shock does, which only Perron's form can fit.
    trend : {"c", "n", "ct"}
        With "n" the mean is zero before the break.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The nonlinear form filters the break by the same lags; Perron's adds a pulse for each.
    reverse : bool
        Let :math:`B_t = 1` before the break instead. With ``trend="n"`` the mean is then zero
        after it.
    window : pair of labels or positions, optional
        The earliest and latest dates of the search; by default the trimmed sample.
    break_in : {"level", "slope", "both"}
        What breaks; a slope needs ``trend="ct"``. Its change is ``gamma.slope``, which in
        Perron's form is multiplied by minus lambda.
    trim : float
        The share of rows left out at each end of a search without a window.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.
    fixed : array_like, optional
        Dummies and stationary controls of the short run; see :doc:`/controls`.

    References
    ----------
    Gluschenko (2004); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import statsmodels.api as sm
    >>> import thresholdur as tur
    >>> nile = sm.datasets.nile.load_pandas().data.set_index("year")["volume"]
    >>> results = tur.MeanBreak(nile, "estimate").fit()
    >>> results.break_date, round(results.height)
    (1899, -248)
    """

    _results_class = MeanBreakResults
    _described = "an autoregression with a break (Perron 1989; Gluschenko 2004)"
    _needs_labels = True

    def __init__(
        self,
        endog: Any,
        break_date: Any,
        *,
        form: str | None = None,
        trend: str = "c",
        lags: int | str = "maic",
        reverse: bool = False,
        window: Any = None,
        break_in: str = "level",
        trim: float = 0.15,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
        fixed: Any = None,
    ) -> None:
        self.form = None if form is None else _options.choice(form, "form", ("nonlinear", "perron"))
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.reverse = _options.flag(reverse, "reverse")
        self.break_in = _options.choice(break_in, "break_in", ("level", "slope", "both"))
        self.trim = _options.number(trim, "trim", 0, 0.5)
        if self.break_in != "level" and self.trend != "ct":
            raise ValueError("A break in the slope needs trend='ct'.")
        self.break_date = break_option(break_date)
        if window is not None and (self.break_date != "estimate" or np.shape(window) != (2,)):
            raise ValueError("window is a pair of dates, and goes with break_date='estimate'.")
        self.window = None if window is None else tuple(map(plain_date, window))
        sample = self._read(endog, fixed=fixed, missing=missing)
        super().__init__(self._with_seasons(sample, seasonal, period))

    def _specify(self, sample: Sample) -> MeanBreakSpec:
        form = Equation(self.trend, 0, self.form == "perron", self.reverse, self.break_in)
        chooses = self.form is None and self.break_date == "estimate" and self.break_in != "slope"
        options = form, self.break_date, self.window, self.trim, chooses
        return MeanBreakSpec(sample, self.trend, self.lags, self.max_lags, *options)
