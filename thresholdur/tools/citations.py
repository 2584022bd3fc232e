"""What a test by name is, and whose, in the words of a paper's section on methods."""

from typing import Any

from ..report.methods import CRITERIA, specification
from ..report.tables import TRENDS
from ..stattests.breaks import describe_breaks

_FOURIER_LEE = "test of Enders and Lee (2012)"
SOURCES = {
    "adf": "augmented test of Dickey and Fuller (1979)",
    "kpss": "stationarity test of Kwiatkowski, Phillips, Schmidt and Shin (1992)",
    "dfgls": "DF-GLS test of Elliott, Rothenberg and Stock (1996)",
    "pp": "Z(t) test of Phillips and Perron (1988)",
    "zivot_andrews": "test of Zivot and Andrews (1992)",
    "lee_strazicich": "LM test of Lee and Strazicich (2003)",
    "narayan_popp": "test of Narayan and Popp (2010)",
    "fourier_adf": f"Fourier ADF {_FOURIER_LEE}",
    "fourier_lm": f"Fourier LM {_FOURIER_LEE}",
    "fourier_kpss": "Fourier stationarity test of Becker, Enders and Lee (2006)",
    "fourier_kss": "Fourier KSS test of Christopoulos and Leon-Ledesma (2010)",
    "tar": "TAR test of Enders and Granger (1998)",
    "mtar": "M-TAR test of Enders and Granger (1998)",
    "band": "sup-Wald test against a band, after Kapetanios and Shin (2006)",
    "caner_hansen": "R1 test of Caner and Hansen (2001)",
    "break": "test with a break of Gluschenko (2004)",
    "acr": "likelihood ratio test against the model of Rahbek and Shephard (2002)",
    "kss": "test of Kapetanios, Shin and Snell (2003)",
    "sollis": "test of Sollis (2009)",
    "kruse": "test of Kruse (2011)",
    "cips": "cross-sectionally augmented Dickey-Fuller test of Pesaran (2007)",
    "engle_granger": "test of Engle and Granger (1987)",
    "phillips_ouliaris": "Z(t) test of Phillips and Ouliaris (1990)",
    "gregory_hansen": "test of Gregory and Hansen (1996)",
}
# By the test, its number of breaks, and whether it has a time trend.
_VARIANTS = {
    ("zivot_andrews", 1, False): "test of Perron and Vogelsang (1992)",
    ("zivot_andrews", 2, False): "test of Clemente, Montanes and Reyes (1998)",
    ("zivot_andrews", 2, True): "test of Lumsdaine and Papell (1997)",
    ("gregory_hansen", 2, False): "test of Hatemi-J (2008)",
    ("gregory_hansen", 2, True): "test of Hatemi-J (2008)",
}


def source(name: str, options: dict[str, Any]) -> str:
    return _VARIANTS.get((name, options["breaks"], options["trend"] == "ct"), SOURCES[name])


def settings(
    options: dict[str, Any], breaks: bool, fourier: bool, bandwidth: bool, weights: Any
) -> list[str]:
    """Sentences on a test's terms, lags and weights."""
    sentences, lags = specification([("Trend", TRENDS[options["trend"]])]), options["lags"]
    if breaks:
        found = describe_breaks(options["breaks"], options["break_in"])
        sentences.append(f"It allows for {found}, dated by a search.")
    if fourier:
        *others, last = (f"{k:g}" for k in options["frequencies"])
        among = f"the one among {', '.join(others)} and {last} that fits best" if others else last
        sentences.append(f"The frequency of its Fourier terms is {among}.")
    if bandwidth:
        chosen = "that of Newey and West (1994)" if isinstance(lags, str) else lags
        sentences.append(f"The bandwidth of the long-run variance is {chosen}.")
    elif isinstance(lags, str):
        rule = CRITERIA.get(lags.upper(), lags.upper())
        sentences.append(f"The number of lagged changes is chosen by {rule}.")
    else:
        sentences += specification([("Lags", str(lags))])
    if weights is not None:
        kind = weights if isinstance(weights, str) else "given"
        sentences += specification([("Weights", kind)])
    return sentences
