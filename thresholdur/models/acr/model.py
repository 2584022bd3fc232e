"""The autoregressive conditional root model."""

from typing import Any

from ... import _options
from ...data.sample import Sample
from .base_model import MixtureModel
from .distance import Distance, read_distance, read_memory
from .results import ACRResults
from .specs.univariate import ConditionalRoot


class ACR(MixtureModel[ACRResults]):
    r"""
    A random walk with epochs of mean reversion, which grow likelier far from equilibrium.

    .. math:: \Delta y_t = s_t (\rho - 1) y_{t-1} + \sum_{j=1}^{k} b_j \Delta y_{t-j}
              + \varepsilon_t, \qquad \operatorname{logit} P(s_t = 1) = \alpha
              + \beta \sum_{j=1}^{m} \gamma^{j-1} |y_{t-j}|^{q} + \delta' x_t

    with Gaussian errors, :math:`|\rho| < 1`, :math:`\beta \ge 0` and :math:`0 \le \gamma < 1`.
    Values before the sample add nothing to the sum.

    Parameters
    ----------
    endog : array_like
        The series.
    exog : array_like, optional
        Covariates :math:`x_t` of the logit. Lag them yourself if they are not predetermined.
    trend : {"c", "n"}
        Whether to subtract the sample mean first.
    power : float
        The power :math:`q`.
    memory : int or numpy.inf
        The number :math:`m` of past values in the logit; ``gamma`` exists when it exceeds one.
    distance : callable, optional
        A function :math:`g(y)` in place of :math:`|y|^q`. It is applied elementwise to an array
        of the series less its mean, and should be larger where reversion is likelier.
    lags : int or {"maic", "aic", "bic", "hqic"}
        The number of lagged changes, or the criterion that chooses it.
    rho : float, optional
        Fix the root of the mean-reverting regime; it then leaves `params`.
    max_lags : int, optional
        The largest order that a criterion may choose.
    missing : {"raise", "drop"}
        What to do with missing values inside the sample.

    References
    ----------
    Rahbek and Shephard (2002); see the :doc:`/bibliography`.

    Examples
    --------
    >>> import thresholdur as tur
    >>> y = tur.simulate_acr(1000, rho=0.5, alpha=-4, beta=0.3, rng=0)
    >>> model = tur.ACR(y)
    >>> model.param_names
    ['rho', 'alpha', 'beta', 'sigma2']
    >>> model.fit().mle_retvals["converged"]
    True
    """

    _results_class = ACRResults
    _described = "the autoregressive conditional root model of Rahbek and Shephard (2002)"
    _covariates = True
    distance: Distance | None = None  # for models that were pickled without it

    def __init__(
        self,
        endog: Any,
        exog: Any = None,
        *,
        trend: str = "c",
        power: float = 2.0,
        memory: float = 1,
        distance: Distance | None = None,
        lags: int | str = "maic",
        rho: float | None = None,
        max_lags: int | None = None,
        missing: str = "raise",
    ) -> None:
        self.trend = _options.choice(trend, "trend", ("n", "c"))
        self.power = _options.number(power, "power", 0, 10)
        self.memory = read_memory(memory)
        self.distance = read_distance(distance, self.power)
        self.lags, self.max_lags = _options.lag_order(lags, "lags", max_lags)
        self.rho = None if rho is None else _options.number(rho, "rho", -1, 1)
        super().__init__(self._read(endog, exog, missing=missing))

    def _specify(self, sample: Sample) -> ConditionalRoot:
        options = self.power, self.memory, self.rho, self.distance
        return ConditionalRoot(sample, self.trend, self.lags, self.max_lags, *options)
