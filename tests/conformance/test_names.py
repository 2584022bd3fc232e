"""A variable's name changes no number: it is harmless, or refused with the advice to rename."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import pytest

import thresholdur as tur

from ..helpers import ar1
from .cases import CASES, Case, make_data

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of the data, under any name

NOBS, STEPS, REPS = 100, 2, 19
DATA = make_data(NOBS + STEPS)
DATA["w"], DATA["v"] = (ar1(np.random.default_rng(j), len(DATA), 0.3) for j in (1, 2))
DATA["late"] = 1.0 * (np.arange(len(DATA)) >= 60)
DATA.index = pd.date_range("1990", periods=len(DATA), freq="QS")
# No part of any other word. A reserved name with a Q in it is made from one of them.
NEUTRAL = {column: f"Q{letter}Q" for column, letter in zip(DATA, "abcdefgh", strict=True)}
REFUSED = "refused"
FIGURE = re.compile(r"(?<![\w.])-?\d+\.\d+(?:e[-+]\d+)?\**|--(?= |$)|nan")

# What some models have, beside their tests. A method is called with these options.
FURTHER = {
    **dict.fromkeys(
        ["linear", "long_run", "equations", "symmetric_equations", "level_params", "equilibria",
         "adjustment", "half_lives", "max_roots", "regime_roots", "comparison"]
    ),
    **{name: {} for name in ("ecm", "dynamic_ols", "long_run_summary", "adjustment_summary")},
    **{name: {"reps": REPS} for name in ("lag_tests", "granger_tests")},
    "pass_through": {"steps": 3, "reps": 0},
    "irf": {"steps": 3, "reps": 0, "paths": 20},
    "half_life_table": {"steps": 20, "reps": 0, "paths": 20},
}  # fmt: skip


STATS = ["threshold", "long_run", "llf", "aic", "rsquared", "sigma"]
# Of null regressions and options, and those that a model has under other options.
ELSEWHERE = (
    "rho", "const", "trend", "drift", "lags", "seasonal", "gap", "all", "phi", "gamma", "speed",
    "threshold", "sigma2", "rho.middle", "diff.L2", "L2", "adjustment_cost", "constant_cost",
    "trend_cost", "gdp.real",
)  # fmt: skip


def further(fit, name):
    value = getattr(fit, name)
    return value if FURTHER[name] is None else value(**FURTHER[name])


def numbers(value):
    """All that it holds, without any label."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return np.concatenate([np.empty(0), *map(numbers, value)])
    if hasattr(value, "bse"):
        return numbers([value.params, value.bse, value.pvalues, value.resid])
    return np.ravel(np.asarray(value, dtype=float))


def printed(table):
    """Its figures with their stars, and its blanks. A table orders its rows by name."""
    text = str(table)
    return REFUSED if "rename" in text else sorted(FIGURE.findall(re.sub("-{3,}", "", text)))


def outcome(compute):
    try:
        return compute()
    except ValueError as error:
        return REFUSED if re.search("rename", str(error)) else "not available"


@dataclass(frozen=True, eq=False)
class Setting:
    """A case whose columns can be given other names."""

    case: Case
    weights: str | None = None
    known: dict = field(default_factory=dict)  # the aspects under neutral names

    @property
    def columns(self):
        return [*dict.fromkeys(np.hstack([*self.case.inputs.values()]).tolist())]

    def fit(self, names):
        names = {**NEUTRAL, **names}
        inputs = {
            role: self.named(v, names) for role, v in self.case.arguments(DATA[:NOBS]).items()
        }
        options = dict(self.case.options)
        for option in {"switching", "asymmetric"} & set(options):
            options[option] = [names.get(name, name) for name in options[option]]
        model = self.case.model(**inputs, **options)
        return model.fit() if self.weights is None else model.fit(weights=self.weights)

    @staticmethod
    def named(values, names):
        return (
            values.rename(columns=names) if values.ndim > 1 else values.rename(names[values.name])
        )

    @cached_property
    def neutral(self):
        return self.fit({})

    @cached_property
    def given(self):
        """What a forecast needs, without names."""
        given = {role: np.asarray(v) for role, v in self.case.arguments(DATA[NOBS:]).items()}
        del given["endog"]
        if not self.neutral._spec.conditional:
            given.pop("exog", None)
        return given

    def aspects(self, fit):
        """How to compute each thing that a user may read."""
        found = {
            "fit": lambda: numbers(fit),
            "forecast": lambda: numbers(fit.forecast(STEPS, **self.given, reps=20)),
            "tests": lambda: numbers(fit.tidy("tests", reps=REPS)),
            "summary": lambda: printed(fit.summary(reps=REPS)),
            "compare": lambda: printed(tur.compare([fit], stats=STATS)),
        }
        if hasattr(type(fit._results), "linear") and not self.case.model._system:
            found["compare linear"] = lambda: printed(tur.compare([fit.linear], stats=STATS))
        if "ACR" in self.case.model.__name__:  # each replication maximises a likelihood
            found["summary"] = lambda: printed(fit.summary(tests=False))
        if self.case.model is tur.AsymmetricECM and not fit.model.conditional:
            path = {**self.given, "exog": DATA[NOBS:][self.case.inputs["exog"]].to_numpy()}
            found["forecast along a path"] = lambda: numbers(fit.forecast(STEPS, **path, reps=20))
        for name in FURTHER:
            if hasattr(type(fit._results), name):
                found[name] = lambda name=name: numbers(further(fit, name))
        return found

    def refusals(self, names, only=None):
        """The aspects that are refused under these names. The others must be as they were."""
        fit = outcome(lambda: self.fit(names))
        if isinstance(fit, str):
            assert fit == REFUSED, names
            return {"fit"}
        refused, neutral = set(), self.aspects(self.neutral)
        for aspect, compute in self.aspects(fit).items():
            if only is not None and aspect not in only:
                continue
            if aspect not in self.known:
                self.known[aspect] = outcome(neutral[aspect])
            value, expected = outcome(compute), self.known[aspect]
            if isinstance(value, str) and value == REFUSED:
                refused.add(aspect)
            elif isinstance(expected, np.ndarray):
                np.testing.assert_allclose(value, expected, 1e-9, err_msg=f"{aspect}, {names}")
            else:
                assert value == expected, (aspect, names)
        return refused

    @cached_property
    def own_names(self):
        """Of the model's terms, its regimes, and the terms of its other regressions."""
        fit = self.neutral
        names = {*fit._regime_names, *(term for _, term in fit._terms())}
        for name in ("linear", "long_run", "symmetric_equations", "ecm", "dynamic_ols"):
            if hasattr(type(fit._results), name) and self.case.model is not tur.ACRGarch:
                value = further(fit, name)
                value = next(iter(value.values())) if isinstance(value, dict) else value
                names.update(
                    name.removeprefix(f"{fit._spec.names[0]}.") for name in value.params.index
                )
        return names

    @cached_property
    def reserved(self):
        """Those, their stems and parts, and names that only begin like them."""
        names = {*ELSEWHERE}
        for name in self.own_names:
            parts = name.split(".")
            names.update(parts, (".".join(parts[:end]) for end in range(1, len(parts) + 1)))
            if len(parts) > 1:
                names.update((f"{parts[0]}.real", f"{parts[0]}_cost"))
        for column in self.columns:
            names.update(NEUTRAL[column] + end for end in ("", ".above", ".pos", ".L1"))
        return sorted(names)

    @cached_property
    def renamings(self):
        """Every column gets every reserved name. To save fits, all get a word at once; a name that
        is made from another column's needs that column to keep its own."""
        words = [name for name in self.reserved if "Q" not in name]
        step = len(words) // len(self.columns)
        rounds = [
            {column: words[j - k * step] for k, column in enumerate(self.columns)}
            for j in range(len(words))
        ]
        return rounds + [
            {column: name}
            for column in self.columns
            for name in self.reserved
            if "Q" in name and NEUTRAL[column] not in name
        ]

    def check(self, names, only=None):
        if not self.refusals(names, only):
            return
        if len(names) > 1:  # one refusal must not hide what the other names do
            for column, name in names.items():
                self.check({column: name}, only)
        else:
            assert not any(name.endswith(("_cost", ".real")) for name in names.values()), names


def with_controls(case):
    """With every further input that it takes, seasons and a trend."""
    inputs, options = dict(case.inputs), dict(case.options)
    if case.takes("fixed"):
        inputs["fixed"] = "w"
    elif case.takes("exog") and "exog" not in inputs:
        inputs["exog"] = ["w", "v"]
    if case.takes("fixed_long_run"):
        inputs["fixed_long_run"] = "late"
    if case.takes("seasonal"):
        options["seasonal"] = True
    if "ct" in case.trends:
        options["trend"] = "ct"
    return replace(case, inputs=inputs, options=options)


def setting(model, inputs, weights=None, **options):
    return Setting(Case(model, inputs, options), weights)


PLAIN = {name: Setting(case) for name, case in CASES.items()}
FULL = {name: Setting(with_controls(case)) for name, case in CASES.items()}

OWN = {"endog": "gap", "exog": ["w", "v"]}
RELATED = {"endog": "y", "exog": "x", "fixed": "w"}
LONG_RUN = {"endog": "y", "exog": "x", "threshold_var": "z", "fixed_long_run": "late"}
PAIR = {"endog": ["y", "x"], "fixed": ["w", "v"]}
BAND = {"coint_vector": [1, -1], "k_regimes": 3, "switch": "adjustment", "inner_root": False}
# Options under which a name is free that others take, or the code goes another way.
OTHER = {
    "TAR-seasonal": setting(tur.ThresholdAR, OWN, seasonal=True),
    "TAR-common": setting(tur.ThresholdAR, OWN, switching=["const", "w"], lags=1),
    "TAR-origin": setting(tur.ThresholdAR, OWN, trend="n", lags=1),
    "TAR-linear": setting(tur.ThresholdAR, OWN, k_regimes=1, lags=1),
    "TARSUR-mean": setting(tur.TARSUR, {**OWN, "threshold_var": "z"}, unit_mean=True, lags=1),
    "STAR": setting(tur.SmoothAR, OWN, lags=1),
    "STAR-given": setting(tur.SmoothAR, OWN, lags=1, speed=1.0, threshold=0.0, switching=["rho"]),
    "ESTAR": setting(tur.SmoothAdjustment, RELATED, lags=1),
    "Granger": setting(tur.EndersGranger, OWN, lags=1, threshold=0.5),
    "Siklos": setting(tur.EndersSiklos, RELATED, "volatility", lags=1),
    "ECM": setting(tur.AsymmetricECM, RELATED, lags=1),
    "NARDL-mixed": setting(
        tur.NARDL, {**RELATED, "exog": ["x", "z"]}, "volatility", lags=1, asymmetric=["x"]
    ),
    "NARDL-dummy": setting(tur.NARDL, {**RELATED, "fixed": "late"}, lags=1),
    "Quasi": setting(tur.QuasiECM, LONG_RUN, lags=1, leads_lags=1),
    "VECM-band": setting(tur.ThresholdVECM, {**PAIR, "fixed_long_run": "late"}, lags=1, **BAND),
    "VECM-origin": setting(tur.ThresholdVECM, PAIR, lags=1, trend="n", coint_vector=[1, -1]),
    "VAR": setting(tur.ThresholdVAR, PAIR, lags=1, threshold_var=0),
    "ACR-short": setting(tur.ACR, OWN, lags=0),
}  # fmt: skip


SETTINGS = {**PLAIN, **OTHER}
SETTINGS.update({f"{name}-full": full for name, full in FULL.items() if full.case != CASES[name]})
Y, X, W = (NEUTRAL[column] for column in ("y", "x", "w"))


@pytest.mark.parametrize(
    "name, names, refused",
    [
        ("STAR", {"w": "speed", "v": "speed.above"}, ""),
        ("STAR", {"w": "threshold", "v": "rho.real"}, ""),
        ("STAR-given", {"w": "speed", "v": "threshold"}, ""),
        ("TAR-seasonal", {"w": "seasonal", "v": "trend"}, ""),
        ("TAR-seasonal", {"w": "diff.L2"}, "fit"),
        ("TAR-common", {"v": "rho.above"}, ""),
        ("TAR-common", {"v": "cost.below"}, ""),
        ("TAR-common", {"w": "lags"}, "fit"),
        ("TAR-common", {"gap": "y", "v": "y.L1"}, "level_params"),
        ("TAR-origin", {"w": "const"}, ""),
        ("TAR-linear", {"w": "trend", "v": "items.all"}, ""),
        ("TARSUR-mean", {"w": "phi"}, "fit"),
        ("TARSUR-mean", {"w": "const.real", "v": "sigma2"}, ""),
        ("Granger", {"w": "rho", "v": "threshold"}, "linear, compare linear"),
        ("Granger", {"w": "rho.real"}, ""),
        ("Granger", {"w": "const"}, "fit"),
        ("Siklos", {"w": "rho"}, "linear, compare linear"),
        ("Siklos", {"x": "const"}, "long_run, dynamic_ols, compare, compare linear"),
        ("EndersSiklos-split-full", {"w": "diff.L1"}, "linear, compare linear"),
        ("ESTAR", {"w": "rho"}, "linear, compare linear"),
        ("ESTAR", {"w": "rho.middle", "y": "speed"}, ""),
        ("ECM", {"w": "rho", "y": "rho"}, "symmetric_equations, linear, compare linear"),
        ("ECM", {"w": f"diff.{X}.L0"}, "pass_through, forecast along a path"),
        ("NARDL-mixed", {"w": "diff.L2"}, ""),
        ("NARDL-mixed", {"z": "cost", "w": "diff.cost.L0.neg"}, ""),
        ("NARDL-mixed", {"z": f"{X}.pos"}, "fit"),
        ("NARDL-dummy", {"late": f"{X}.pos"}, "dynamic_ols"),
        ("Quasi", {"late": f"{X}.below"}, "fit"),
        ("Quasi", {"x": "adjustment_cost", "late": "switch.x"}, ""),
        ("VECM-band", {"w": "rho.middle", "v": "const.below"}, ""),
        ("VECM-band", {"late": X}, "compare"),
        ("VECM-origin", {"w": "const"}, ""),
        ("VAR", {"w": "trend", "v": f"diff({Y})"}, ""),
        ("VAR", {"w": "extra lag", "v": "extra lag.above"}, ""),
        ("VAR", {"w": f"{Y}.L1"}, "level_params"),
        ("ACR-extended", {"z": "gamma"}, "fit"),
        ("VectorACR", {"y": "coint", "x": "const"}, "compare"),
    ],
    ids=lambda value: ",".join(value.values()) if isinstance(value, dict) else None,
)
def test_only_a_name_that_two_terms_would_share_is_refused(name, names, refused):
    assert SETTINGS[name].refusals(names) == set(filter(None, refused.split(", ")))


def test_a_covariate_named_gamma_keeps_its_standard_error():
    """Where beta is zero, a memory's gamma has none."""
    y, x = tur.simulate_acr(200, 0.2, 0.0, 0.0, rng=1), ar1(np.random.default_rng(99), 200, 0.3)
    fit = tur.ACR(pd.Series(y), pd.Series(x, name="gamma"), lags=0).fit()
    assert np.isnan(fit.bse).tolist() == [name == "beta" for name in fit.params.index]


def test_a_control_named_rho_leaves_the_simulated_law_of_a_given_threshold():
    fits = (OTHER["Granger"].fit({"w": name}) for name in ("rho", "cost"))
    ours, theirs = (fit.test_unit_root("simulation", reps=199) for fit in fits)
    np.testing.assert_array_equal(ours.null_distribution, theirs.null_distribution)


def test_a_name_does_not_limit_the_orders_that_a_selection_compares():
    exog = DATA["w"].rename("diff.L2")
    with pytest.raises(ValueError, match="rename"):
        tur.threshold_select_order(tur.ThresholdAR, DATA["gap"], exog=exog, max_lags=2)


@pytest.mark.parametrize("name", CASES)
def test_some_reserved_names(name):
    """A few for each case; the study has them all."""
    setting, rng = FULL[name], np.random.default_rng(list(CASES).index(name))
    for names in rng.choice(setting.renamings, 2, replace=False):
        setting.check(names, only=("fit", "forecast", "compare", "linear"))


@pytest.mark.study
@pytest.mark.parametrize("name", SETTINGS)
def test_every_reserved_name(name):
    for names in SETTINGS[name].renamings:
        SETTINGS[name].check(names)
