"""From the names that code uses to the symbols that a paper prints."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..estimation.regimes import ERAS, REGIMES
from .cells import Run, Symbol, runs_of

_GREEK = {
    "rho": "ρ", "phi": "φ", "Phi": "Φ", "tau": "τ", "alpha": "α", "beta": "β", "gamma": "γ",
    "delta": "δ", "lambda": "λ", "omega": "ω",
}  # fmt: skip
_WORDS = {
    "const": "Constant", "trend": "Trend", "speed": "Speed", "threshold": "Threshold",
    "adjustment": "Adjustment", "arch": "ARCH", "garch": "GARCH",
}  # fmt: skip
_PREFIXES = {"coint": "Weight of ", "switch": "Switch in ", "cov": "Covariance of "}
_REGIME = "|".join([*REGIMES[5], "outer", *ERAS])
_SIGNS = {"pos": "+", "neg": "−"}
_SIGN_WORDS = {"pos": ", rises", "neg": ", falls"}
_OPERATORS = {"<=": "≤", ">=": "≥", "-": "−"}
_MATH = re.compile(r"(\\\(.+?\\\))")


def by_regime(name: str) -> tuple[str, str]:
    """A parameter's term, and its regime if it has one."""
    found = re.fullmatch(rf"(.+)\.({_REGIME})", name)
    return (found[1], found[2]) if found else (name, "")


def _subscript(regime: str) -> Run:
    return Run(regime.replace("_", " "), "sub")


def prose(text: str, greek: bool = False) -> Symbol:
    """Our own words as a symbol, with operators and each regime's rho set as such; with `greek`,
    also the names of letters, unless a variable may stand there."""
    letters = r"|\b(?:rho|phi|Phi|tau)\b(?!.*,)" if greek else ""
    pattern = rf"(\brho\.(?:{_REGIME})\b|[<>]=|(?<=[ (])-(?=[ \d])|^-(?=\d){letters})"
    runs = []
    for place, part in enumerate(re.split(pattern, text)):
        name, _, regime = part.partition(".")
        if place % 2:
            runs += [Run(_GREEK.get(name) or _OPERATORS[name]), _subscript(regime)]
        else:
            runs.append(Run(part))
    return Symbol.of(text, runs)


def with_math(text: str) -> Symbol:
    """A user's label or caption, in which only what is like ``\\(\\rho_1\\)`` is LaTeX."""
    parts = enumerate(_MATH.split(text))
    return Symbol.of(text, (Run(part, "math" if place % 2 else "") for place, part in parts))


def joined(*parts: str) -> Symbol:
    return Symbol.of("".join(parts), (run for part in parts for run in runs_of(part)))


@dataclass(frozen=True)
class Vocabulary:
    """What it takes to read a model's terms: the user's `variables`, which are never taken for
    symbols, and the series whose change ``diff.L1`` is. `labels` rename a term or a variable."""

    variables: Collection[str] = ()
    own: str = ""
    labels: Mapping[str, str] = field(default_factory=dict)

    def variable(self, name: str) -> str:
        return with_math(self.labels[name]) if name in self.labels else name

    def change(self, name: str) -> Symbol:
        """The head of an equation's column."""
        printed = self.variable(name)
        return Symbol.of(printed, [Run("Δ"), *runs_of(printed)])

    def term(self, name: str) -> str:
        if name in self.labels or name in self.variables:
            return self.variable(name)
        stem, regime = by_regime(name)
        if regime and stem in _GREEK and stem not in {*self.variables, *self.labels}:
            return Symbol.of(name, [Run(_GREEK[stem]), _subscript(regime)])
        printed = self._stem(stem)
        where = Run(f", {regime.replace('_', ' ')}" if regime else "")
        suffix = name[len(stem) :] if printed == stem else where.text
        return Symbol.of(printed + suffix, [*runs_of(printed), where])

    def _stem(self, stem: str) -> str:
        if stem in self.labels or stem in self.variables:
            return self.variable(stem)
        if stem in _GREEK or stem in _WORDS:
            return Symbol.of(stem, [Run(_GREEK.get(stem) or _WORDS[stem])])
        if stem == "sigma2":
            return Symbol.of(stem, [Run("σ"), Run("2", "sup")])
        if stem == "gamma.slope":
            return Symbol.of(stem, [Run("γ"), _subscript("slope")])
        if season := re.fullmatch(r"s\((\d+),\d+\)", stem):
            return Symbol.of(stem, [Run(f"Season {season[1]}")])
        prefix, _, rest = stem.partition(".")
        if prefix in _PREFIXES and rest:
            printed = self._stem(rest)
            return Symbol.of(f"{prefix}.{printed}", [Run(_PREFIXES[prefix]), *runs_of(printed)])
        return self._dated(stem)

    def _dated(self, stem: str) -> str:
        """A level or change at some lag or lead, perhaps of one sign."""
        pattern = r"(diff\.|rho\.)?(.*?)(?:(?:^|\.|(?<=\.))([LF])(\d+))?(?:\.(pos|neg))?"
        found = re.fullmatch(pattern, stem, re.DOTALL)
        assert found is not None
        prefix, name, direction, order, sign = found.groups("")
        if not (name in self.variables or (prefix == "diff." and (order or name))):
            return stem
        time = "t" if prefix or order else ""
        if prefix == "rho.":
            time = "t−1"
        if order not in ("", "0"):
            time += ("−" if direction == "L" else "+") + order
        printed = self.variable(name or self.own or "(own)")
        runs = [Run("Δ" if prefix == "diff." else ""), *runs_of(printed)]
        runs += [Run(_SIGNS.get(sign, ""), "sup"), Run(time, "sub")]
        if name in self.labels:  # in words, since this is no longer a name of code
            change = "Change in " if prefix == "diff." else ""
            when = f" ({time.replace('−', '-')})" if time else ""
            return Symbol.of(f"{change}{printed}{when}{_SIGN_WORDS.get(sign, '')}", runs)
        return Symbol.of(prefix + (printed if name else "") + stem[len(prefix + name) :], runs)
