"""The nonlinear autoregressive distributed-lag model."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .... import _options
from ....base.regression import LeastSquaresModel
from ....data.reading import require_regressors
from ....data.sample import Sample
from ..transmission import orders_by_regressor
from .results import NARDLResults
from .spec import DistributedLag, checked_case


class NARDL(LeastSquaresModel[NARDLResults]):
    r"""
    An error-correction model in which a regressor's rises and falls have effects of their own,
    in the long run and the short.

    .. math:: \Delta y_t = c + \rho y_{t-1} + \theta^+ x^+_{t-1} + \theta^- x^-_{t-1}
              + \sum_{j=1}^{p} b_j \Delta y_{t-j}
              + \sum_{j=0}^{q} (\pi^+_j \Delta x^+_{t-j} + \pi^-_j \Delta x^-_{t-j}) + \varepsilon_t

    :math:`x^+` and :math:`x^-` are the running sums of the rises and of the falls of :math:`x`,
    from zero. The parameters are ``rho``, ``x.L1.pos``, ``diff.L1``, ``diff.x.L0.pos`` and so on.

    Parameters
    ----------
    endog : array_like
        The series.
    exog : array_like
        One or more regressors, integrated or stationary, which must not respond to the
        disequilibrium. One that is categorical or has two values enters as if it were in `fixed`.
    asymmetric : str or list of str, optional
        The regressors that are split; by default all. With ``[]`` the model is a linear ARDL.
    trend : {"c", "n", "ct"}
        A constant, nothing, or a constant and a time trend.
    lags : int or {"maic", "aic", "bic", "hqic"}, optional
        :math:`p`, the lagged changes of `endog`. By default it is chosen by the criterion that
        `exog_lags` names, or else by "maic".
    exog_lags : int, list, dict or {"maic", "aic", "bic", "hqic"}, optional
        :math:`q`, the lagged changes of the regressors beside the current one; a list or dict
        gives each its own. A criterion chooses one for each, jointly with `lags` if that names it
        too. By default they are chosen as `lags` is, and are 1 if that is a number.
    threshold : float
        A change is a rise if it exceeds this.
    fixed : array_like, optional
        Stationary controls and dummies, which enter without lags.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.
    seasonal : bool
        Add centred seasonal dummies, ``s(2,12)`` and so on; see :doc:`/controls`.
    period : int, optional
        The rows in a seasonal cycle; by default from the dates.
    case : {1, 2, 3, 4, 5}, optional
        Of the bounds test (Pesaran, Shin and Smith 2001). By default it is 1, 3 or 5, as `trend`
        says. With 2 the constant belongs to the long run, and with 4 the trend; the F then tests
        that too.

    References
    ----------
    Shin, Yu and Greenwood-Nimmo (2014); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> model = tur.NARDL.from_formula("tbilrate ~ infl", tur.load_macro(), exog_lags=0)
    >>> list(model.fit().params.index)
    ['const', 'rho', 'infl.L1.pos', 'infl.L1.neg', 'diff.L1', 'diff.L2',
     'diff.infl.L0.pos', 'diff.infl.L0.neg']
    """

    _results_class = NARDLResults
    _described = "the nonlinear ARDL model of Shin, Yu and Greenwood-Nimmo (2014)"
    _presample = False
    case: int | None = None

    def __init__(
        self,
        endog: Any,
        exog: Any,
        *,
        asymmetric: str | Sequence[str] | None = None,
        trend: str = "c",
        lags: int | str | None = None,
        exog_lags: int | str | Sequence[int] | Mapping[str, int] | None = None,
        threshold: float = 0.0,
        fixed: Any = None,
        max_lags: int | None = None,
        missing: str = "raise",
        seasonal: bool = False,
        period: int | None = None,
        case: int | None = None,
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c", "ct"))
        self.case = None if case is None else checked_case(case, self.trend)
        self.threshold = _options.number(threshold, "threshold, which NARDL does not estimate,")
        sample = self._read(endog, exog, fixed=fixed, missing=missing)
        require_regressors(sample, "NARDL")
        super().__init__(self._with_seasons(sample, seasonal, period))
        names = sample.stochastic_names
        self.asymmetric = None if asymmetric is None else np.ravel(asymmetric).tolist()
        for name in self.asymmetric or ():
            _options.position(name, "Each of asymmetric", names)
        self._set_orders(lags, exog_lags, max_lags, names)

    def _set_orders(self, lags: Any, exog_lags: Any, max_lags: Any, names: Sequence[str]) -> None:
        if lags is None:
            lags = exog_lags if isinstance(exog_lags, str) else "maic"
        if exog_lags is None:
            exog_lags = lags if isinstance(lags, str) else 1
        chosen = isinstance(exog_lags, str)
        own_limit = None if chosen and not isinstance(lags, str) else max_lags
        self.lags, self.max_lags = _options.lag_order(lags, "lags", own_limit)
        self.exog_lags: int | str | dict[str, int]
        if not np.isscalar(exog_lags):
            self.exog_lags = orders_by_regressor(exog_lags, names)
        elif chosen:
            self.exog_lags, self.max_lags = _options.lag_order(exog_lags, "exog_lags", max_lags)
        else:
            self.exog_lags = _options.lag_order(exog_lags, "exog_lags", None)[0]
        if chosen and isinstance(self.lags, str) and self.lags != self.exog_lags:
            raise ValueError("lags and exog_lags are chosen together; name one criterion for both.")

    def _specify(self, sample: Sample) -> DistributedLag:
        names, given = sample.stochastic_names, self.exog_lags
        split = tuple(x for x in names if self.asymmetric is None or x in self.asymmetric)
        orders: Any = tuple(given.values()) if isinstance(given, dict) else (given,) * len(names)
        options = split, given if isinstance(given, str) else orders, self.threshold, self.case
        return DistributedLag(sample, self.trend, self.lags, self.max_lags, *options)
