"""A fit's facts, as its summary lists them, in the sentences of a paper."""

import re
from collections.abc import Callable, Sequence

WILD = (
    "P-values come from a wild bootstrap under the null, which keeps any change in the errors' "
    "variance, and repeats any search that a statistic involves."
)
CRITERIA = {
    "MAIC": "the modified AIC of Ng and Perron (2001)",
    "HQIC": "the Hannan-Quinn criterion",
}
_COUNTED = {
    "Lags": "The number of lagged changes is",
    "Exog lags": "The regressors' changes enter up to lag",
    "Leads and lags": "The number of leads and lags of the regressors' changes is",
    "Breaks": "The number of breaks is",
}
_SENTENCES = {
    ("Trend", "none"): "It has no constant.",
    ("Trend", "constant"): "It has a constant.",
    ("Trend", "constant, trend"): "It has a constant and a linear trend.",
    ("Effects", "unit"): "It has an effect for each unit.",
    ("Effects", "unit, time"): "It has an effect for each unit and each date.",
    ("Adjustment", "TAR"): "Adjustment depends on the level of the gap (TAR).",
    ("Adjustment", "M-TAR"): "Adjustment depends on the last change of the gap (M-TAR).",
    ("Form", "nonlinear"): "The break takes full effect at once.",
    ("Form", "perron"): "The break enters as in Perron (1989).",
    ("Break in", "slope"): "It is in the slope.",
    ("Break in", "both"): "It is in the level and the slope.",
    ("Vector", "given"): "The cointegrating vector is given.",
    ("Vector", "searched"): "The cointegrating vector is searched for with the threshold.",
    ("Vector", "linear estimate"): "The cointegrating vector is that of Johansen (1988).",
    ("Switching", "adjustment"): "Only the adjustment depends on the regime.",
    ("Switching", "band"): "Only the adjustment depends on the regime, and a band has none.",
    ("Errors' covariance", "common"): "The errors have one covariance in all regimes.",
    ("Errors' covariance", "by regime"): "Each regime has its own covariance (Balke 2000).",
    ("Weights", "given"): "The observations have given weights.",
    ("Weights", "volatility"): (
        "Each observation is divided by its estimated volatility (Xu and Phillips 2008; Boswijk "
        "and Zu 2018)."
    ),
    ("Converged", "no"): "The maximisation did not converge.",
}
_TEMPLATES: dict[str, Callable[[str], str]] = {
    "Seasons": "It has centred dummies for {} seasons.".format,
    "Units": "The panel has {} units.".format,
    "Power, memory": "The power of the distance in the logit, and its memory, are {}.".format,
    "Fixed rho": "The root of the reverting regime is held at {}.".format,
    "Transition": "The transition is {}.".format,
    "Speed": "Its speed is {}.".format,
    "Bounds case": "The bounds test is that of case {} of Pesaran, Shin and Smith (2001).".format,
    "Delay": lambda value: f"The delay is the {value.partition('(')[2].rstrip(')')} candidates.",
}
_SEARCHED = ("Threshold", "Attractor", "Break date")
_ERRORS = {
    "nonrobust": "are the classical ones",
    "HC3": "are robust to heteroskedasticity (HC3)",
    "HAC": "are robust to heteroskedasticity and autocorrelation (HAC)",
    "AR sieve": "allow for heteroskedasticity, and for autocorrelation by an autoregression",
    "cluster": "are clustered",
    "sandwich": "are of the sandwich form",
}


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _sentence(name: str, value: str) -> str:
    if name in _COUNTED:
        count, _, rule = value.removesuffix(")").partition(" (by ")
        chosen = f", chosen by {CRITERIA.get(rule, rule)}" if rule else ""
        in_turn = " in turn" if "," in count else ""
        return f"{_COUNTED[name]} {listed(count.split(', '))}{in_turn}{chosen}."
    if name in _SEARCHED and (found := re.fullmatch(r"(given|estimated)(?:, trim (.+))?", value)):
        trimmed = f", with a trimming of {100 * float(found[2]):g}%" if found[2] else ""
        return f"The {name.lower()} is {found[1]}{trimmed}."
    return _TEMPLATES[name](value) if name in _TEMPLATES else _SENTENCES.get((name, value), "")


def specification(facts: Sequence[tuple[str, str]]) -> list[str]:
    """A sentence for each fact that a reader needs to repeat the fit."""
    return [sentence for fact in facts if (sentence := _sentence(*fact))]


def standard_errors(cov_type: str, clusters: str) -> str:
    return f"Standard errors {_ERRORS.get(cov_type, f'are of the type {cov_type}')}{clusters}."


def interpolated(dates: str) -> str:
    return (
        f"The data have outliers at {dates}, and a test counts as rejecting only if it does so "
        "with a straight line across them."
    )
