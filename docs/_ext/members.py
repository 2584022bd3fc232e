"""Which members of a class its page of the API shows."""

import inspect

import thresholdur

# What users call of all that statsmodels passes down.
INHERITED = {"bse", "tvalues", "conf_int", "cov_params", "f_test", "save", "load"}


def documented(name: str) -> tuple[list[str], list[str]]:
    """The methods and the attributes of the public class `name`."""
    cls, methods, attributes = getattr(thresholdur, name), [], []
    for member in (member for member in dir(cls) if not member.startswith("_")):
        owner = next(parent for parent in cls.__mro__ if member in vars(parent))
        value = vars(owner)[member]
        if not (owner.__module__.startswith("thresholdur") or member in INHERITED):
            continue
        if not hasattr(value, "__get__") or (value.__doc__ or "").startswith("Not available"):
            continue  # an option's default, or a refusal
        is_method = inspect.isfunction(value) or isinstance(value, classmethod)
        (methods if is_method else attributes).append(member)
    return methods, attributes
