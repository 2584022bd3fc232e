from typing import Any

from ..._types import FloatArray
from .likelihoods import Likelihood

class Univariate(Likelihood):
    def __init__(
        self,
        changes: FloatArray,
        regressors: FloatArray,
        sizes: FloatArray,
        covariates: FloatArray,
        memory: int,
        bounds: Any,
    ) -> None: ...
    def pressure_at(self, theta: Any) -> FloatArray: ...
