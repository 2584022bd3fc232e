"""The regressions with breaks, one candidate at a time. A date is its regime's first row."""

import itertools

import numpy as np


def residuals(response, columns, weights):
    columns, root = np.column_stack(columns), np.sqrt(weights)
    return response - columns @ np.linalg.lstsq(columns * root[:, None], response * root, None)[0]


def ratios(u, lags, columns, weights):
    """The t-ratios of the lagged level, and then of the `columns`, in u's regression."""
    rows, changes = slice(lags + 1, None), np.diff(u, prepend=np.nan)
    lagged = [np.roll(changes, j) for j in range(1, lags + 1)]
    matrix = np.column_stack([np.roll(u, 1), *columns, *lagged, changes])[rows]
    matrix = matrix * np.sqrt(weights[rows])[:, None]
    inverse = np.linalg.pinv(matrix[:, :-1])
    coefs = inverse @ matrix[:, -1]
    resid = matrix[:, -1] - matrix[:, :-1] @ coefs
    return coefs / np.sqrt((inverse**2).sum(axis=1) * (resid @ resid) / (len(resid) - len(coefs)))


def trends(trend, nobs):
    return [np.arange(nobs) ** float(power) for power in range(len(trend))]


def dummies(dates, nobs, break_in):
    time = np.arange(nobs)
    steps = [1.0 * (time >= date) for date in dates if break_in != "slope"]
    return steps + [np.maximum(time - date + 1.0, 0) for date in dates if break_in != "level"]


def pulses(dates, nobs):
    return [1.0 * (np.arange(nobs) == date) for date in dates]


def zivot_andrews(y, dates, lags, trend, break_in, weights):
    columns = trends(trend, len(y)) + dummies(dates, len(y), break_in)
    return ratios(y, lags, columns + pulses(dates, len(y)) * (trend == "c"), weights)[0]


def lee_strazicich(y, dates, lags, trend, break_in, weights):
    terms = trends(trend, len(y))[1:] + dummies(dates, len(y), break_in)
    changes = [np.diff(term, prepend=np.nan) for term in terms]
    resid = residuals(np.diff(y), [column[1:] for column in changes], weights[1:])
    return ratios(np.r_[0, resid.cumsum()], lags, changes, weights)[0]


def gregory_hansen(data, dates, lags, trend, break_in, weights):
    (y, *regressors), steps = data.T, dummies(dates, len(data), "level")
    slopes = [step * x for step in steps for x in regressors] * (break_in == "regime")
    resid = residuals(y, trends(trend, len(y)) + regressors + steps + slopes, weights)
    return ratios(resid, lags, [], weights)[0]


def least(statistic, data, span, *options):
    """The least statistic, followed by its dates."""
    candidates = itertools.combinations(range(span.first, span.last + 1), span.breaks)
    spaced = (dates for dates in candidates if np.all(np.diff(dates) >= span.gap))
    return min((statistic(data, dates, *options), *dates) for dates in spaced)


def narayan_popp(y, span, lags, trend, break_in, weights):
    def fit(dates):
        later = dummies([date + 1 for date in dates], len(y), break_in)
        return ratios(y, lags, pulses(dates, len(y)) + trends(trend, len(y)) + later, weights)

    found = []
    for _ in range(span.breaks):
        free = range(span.first, span.last + 1)
        free = [date for date in free if all(abs(date - other) >= span.gap for other in found)]
        found.append(max(free, key=lambda date: abs(fit([date, *found])[1])))
    return fit(found)[0], *sorted(found)
