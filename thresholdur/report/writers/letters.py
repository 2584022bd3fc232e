"""Text as LaTeX that pdfLaTeX compiles with no package: Latin and Greek, and their accents."""

import re
import unicodedata

_ESCAPES = {
    **{symbol: "\\" + symbol for symbol in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",  # after a line break, LaTeX would read an optional argument
    "*": "{*}",
    '"': r"\texttt{\char34}",
    "–": "--",
    "−": "$-$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≠": r"$\neq$",
    "≈": r"$\approx$",
    "′": "$'$",
    "∆": r"$\Delta$",
}
# What LaTeX's default encoding has as it is; and what needs T1, which it loads too.
_DEFAULT = "ßæÆœŒøØłŁıȷĳĲ¡¿‘’“”—…€£¥¢₩₦₱₫฿§¶©®™°±µ·÷‰†‡•ªº¼½¾←→↑↓"
_T1 = {
    "ð": r"\dh", "Ð": r"\DH", "þ": r"\th", "Þ": r"\TH", "đ": r"\dj", "Đ": r"\DJ", "ŋ": r"\ng",
    "Ŋ": r"\NG", "«": r"\guillemotleft", "»": r"\guillemotright", "‹": r"\guilsinglleft",
    "›": r"\guilsinglright", "„": r"\quotedblbase", "‚": r"\quotesinglbase",
}  # fmt: skip
_OGONEK = "\u0328"
_ABOVE = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
                  "`'^~=u.\"rHv", strict=True))  # fmt: skip
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0331": "b", _OGONEK: "k"}
_MATH_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0304": "bar", "\u0308": "ddot"}
# The Greek letters that LaTeX has no name for, since they look like Latin ones.
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
_SCRIPTS = {"<sub>": r"\textsubscript", "<super>": r"\textsuperscript"}


def _in_t1(command: str) -> str:
    return rf"{{\fontencoding{{T1}}\selectfont{command}}}"


def _greek(base: str, accents: str) -> str:
    name = unicodedata.name(base).split()[-1].replace("LAMDA", "LAMBDA")
    letter = "\\" + (name.lower() if base.islower() else name.title())
    if base in _LIKE_LATIN:
        letter = "o" if base == "ο" else rf"\mathrm{{{_LIKE_LATIN[base]}}}"
    letter = r"\varsigma" if base == "ς" else letter
    for accent in accents:
        letter = rf"\{_MATH_ACCENTS[accent]}{{{letter}}}"
    return f"${letter}$"


def _latin(base: str, accents: str) -> str:
    letter = "\\" + base if base in "ij" and set(accents) & set(_ABOVE) else base
    for accent in accents:
        letter = rf"\{(_ABOVE | _BELOW)[accent]}{{{letter}}}"
    return _in_t1(letter) if _OGONEK in accents else letter


def _letter(symbol: str) -> str | None:
    """None if pdfLaTeX does not have it."""
    if symbol in _ESCAPES:
        return _ESCAPES[symbol]
    if symbol.isspace() or not symbol.isprintable():
        return " "
    if symbol.isascii() or symbol in _DEFAULT:
        return symbol
    if symbol in _T1:
        return _in_t1(_T1[symbol])
    if script := _SCRIPTS.get(unicodedata.decomposition(symbol).partition(" ")[0]):
        return f"{script}{{{escape(unicodedata.normalize('NFKC', symbol))}}}"
    base, *marks = list(unicodedata.normalize("NFD", symbol))
    if re.match("[Α-ΡΣ-Ωα-ω]", base) and set(marks) <= set(_MATH_ACCENTS):
        return _greek(base, "".join(marks))
    if base.isascii() and base.isalpha() and set(marks) <= {*_ABOVE, *_BELOW}:
        return _latin(base, "".join(marks))
    return None


def escape(text: str) -> str:
    return "".join(_letter(symbol) or symbol for symbol in unicodedata.normalize("NFC", text))


def needs(source: str) -> list[str]:
    """A comment on any letters of a table's `source` that pdfLaTeX does not have."""
    missing = " ".join(symbol for symbol in dict.fromkeys(source) if _letter(symbol) is None)
    comment = f"% Needs XeLaTeX or LuaLaTeX, and the package fontspec with a font for: {missing}"
    return [comment] if missing else []
