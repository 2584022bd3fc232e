"""Plain NumPy twins of the search kernels: one least-squares fit for each candidate."""

import itertools

import numpy as np
import statsmodels.api as sm
from statsmodels.tsa.adfvalues import mackinnoncrit

from thresholdur._ext.search.plan import Search


def ssr_of(response, columns):
    regressors = np.column_stack([np.empty((len(response), 0)), *columns])
    if regressors.shape[1] == 0:
        return response @ response
    if np.linalg.matrix_rank(regressors) < regressors.shape[1]:
        return np.inf
    return np.sum(
        (response - regressors @ np.linalg.lstsq(regressors, response, rcond=None)[0]) ** 2
    )


def admissible_cuts(plan, values):
    ranked = np.sort(values)
    return [(a + b) / 2 for a, b in zip(ranked, ranked[1:], strict=False) if b - a > plan.tolerance]


def regime_masks(keys, cuts):
    codes = np.searchsorted(cuts, keys)
    return [codes == regime for regime in range(len(cuts) + 1)]


def split_fit(plan, rows, masks):
    """The SSR and the Wald statistic at one split."""
    response, switching = rows[:, -1], rows[:, : plan.switching].T
    common, untested = list(rows[:, plan.switching : -1].T), plan.switching - plan.tested
    always = common + [column * mask for column in switching[:untested] for mask in masks]
    if plan.unit_mean:
        tested, null = [switching[-1] * (masks[0] - masks[0].mean())], []
    else:
        tested = [column * mask for column in switching[untested:] for mask in masks]
        null = list(switching[untested:])
    ssr = ssr_of(response, always + tested)
    if not np.isfinite(ssr):
        return ssr, np.nan
    return ssr, (ssr_of(response, always + null) - ssr) / ssr * (len(rows) - len(always + tested))


def partitions(plan, keys):
    below = {cut: int(np.sum(keys < cut)) for cut in admissible_cuts(plan, keys)}
    chains = [()]
    for _ in range(plan.regimes - 1):
        chains = [
            (*chain, cut)
            for chain in chains
            for cut in below
            if below[cut] - (below[chain[-1]] if chain else 0) >= plan.min_rows
        ]
    return chains


def options(plan, rows, keys):
    """Every (cuts, attractor) that the plan's search may choose."""
    gap = rows[:, 0]
    if plan.search == Search.GIVEN:
        return [(plan.cuts, 0.0)]
    if plan.search in (Search.ATTRACTOR, Search.MOMENTUM_ATTRACTOR):
        cuts = [
            c
            for c in admissible_cuts(plan, gap)
            if plan.min_rows <= min(sum(gap < c), sum(gap > c))
        ]
        return [(plan.cuts or (c,), gap[gap > c].min()) for c in cuts]
    if plan.search == Search.SYMMETRIC_BAND:
        pairs = [(-c, c) for c in admissible_cuts(plan, np.abs(keys))]
    else:
        pairs = partitions(plan, keys)
    if plan.search == Search.BAND:
        pairs = [
            (a, b) for a, b in pairs if (keys[keys < a] < 0).all() and (keys[keys > b] > 0).all()
        ]
    return [(c, 0.0) for c in pairs if min(map(sum, regime_masks(keys, c))) >= plan.min_rows]


def weighted(values, roots):
    return values if roots is None else (values.T * roots[-len(values) :]).T


def search(plan, rows, keys, roots=None):
    """The least SSR, the largest Wald statistic, and the roots of the best split."""
    best, sup = (np.inf, None, None), -np.inf
    for cuts, attractor in options(plan, rows, keys):
        shifted = weighted(rows - attractor * (np.arange(rows.shape[1]) == 0), roots)
        masks = regime_masks(keys, cuts)
        masks = masks if plan.inner_root else masks[::2]
        ssr, wald = split_fit(plan, shifted, masks)
        sup = np.fmax(sup, wald)
        if ssr < best[0]:
            best = ssr, shifted, masks
    ssr, shifted, masks = best
    if shifted is None:
        return np.nan, np.nan, np.nan
    columns = [shifted[:, j] * mask for j in reversed(range(plan.switching)) for mask in masks]
    regressors = np.column_stack([*columns, shifted[:, plan.switching : -1]])
    return ssr, sup, np.linalg.lstsq(regressors, shifted[:, -1], rcond=None)[0][: len(masks)]


def unpack(weights):
    """The kernels' weights as (reps, rows, variables)."""
    if weights.dtype == np.uint8:
        weights = 1.0 - 2 * np.unpackbits(weights[:, :, None, None], axis=3, bitorder="little")
    return np.moveaxis(weights, 3, 1).reshape(-1, *weights.shape[1:3])


def rebuild(null, weights):
    """The rows and threshold variables of one replication of a NullSeries."""
    y, rows = list(null.history), null.rows.copy()
    for t, shock in enumerate(null.scales[:, 0] * weights[:, 0]):
        changes = np.diff(y)[::-1]
        for j in np.flatnonzero(null.sources >= 0):
            rows[t, j] = changes[null.sources[j] - 1] if null.sources[j] else y[-1]
        step = null.offsets[t] + null.slopes[t] * y[-1] + shock
        step += null.lag_coefs @ changes[: len(null.lag_coefs)]
        rows[t, -1] += step
        y.append(y[-1] + step)
    y, now = np.array(y), len(null.history) + np.arange(len(rows))
    own = [y[now - a] - (y[now - b] if b else 0) for a, b in null.key_lags]
    return weighted(rows, null.sqrt_weights), own or list(null.keys)


def system_sample(null, weights):
    """The levels of one replication of a NullSystem."""
    path = list(null.history)
    for offset, shock in zip(null.offsets, null.scales * weights, strict=True):
        changes = np.diff(path, axis=0)[::-1]
        step = offset + null.loadings @ path[-1] + shock
        step += sum(coefs @ changes[j] for j, coefs in enumerate(null.lag_coefs))
        step += sum(coefs @ np.maximum(changes[j], 0) for j, coefs in enumerate(null.rise_coefs))
        path.append(path[-1] + step)
    return np.array(path)[-null.basis.shape[1] :]


def gap_regression(null, weights):
    """The rows and threshold variable of the gap's regression in one replication."""
    levels = system_sample(null, weights)
    terms = weighted(null.basis.T, None if null.sqrt_weights is None else 1 / null.sqrt_weights)
    target, regressors = levels[:, 0], np.column_stack([terms, levels[:, 1:]])
    if len(null.vector):
        target, regressors = levels @ null.vector - null.attractor, terms
    scaled = (weighted(values, null.sqrt_weights) for values in (regressors, target))
    gap = target - regressors @ np.linalg.lstsq(*scaled, rcond=None)[0]
    t, changes = np.arange(len(gap) - len(null.fixed), len(gap)), np.diff(gap, prepend=0)
    lagged = [changes[t - j] for j in range(1, null.lags + 1)]
    lagged += [np.maximum(values, 0) for values in lagged if null.split]
    rows = np.column_stack([gap[t - 1], *lagged, null.fixed, changes[t]])
    own = (changes if null.momentum else gap)[t - null.delay]
    return rows, null.keys if len(null.keys) else own


def robust_wald(null, tested, responses):
    """Of the `tested` columns beside the `null` ones, with residuals halfway between both fits."""
    full = np.column_stack([null, tested])
    fits = [x @ np.linalg.lstsq(x, responses, rcond=None)[0] for x in (null, full)]
    resid = responses - (fits[0] + fits[1]) / 2
    weights = np.linalg.pinv(full)[null.shape[1] :]
    effects = (weights @ responses).T.ravel()
    scores = np.column_stack([weights.T * errors[:, None] for errors in resid.T])
    return effects @ np.linalg.solve(scores.T @ scores, effects)


def robust_split(plan, rows, keys):
    """`robust_wald` where the classical statistic peaks, and the residuals of the best fit."""
    splits = [regime_masks(keys, cuts) for cuts, _ in options(plan, rows, keys)]
    ssr, wald = np.array([split_fit(plan, rows, masks) for masks in splits]).T
    untested, k = plan.switching - plan.tested, plan.switching

    def columns(masks):
        null = [rows[:, k:-1], *(rows[:, :untested] * mask[:, None] for mask in masks)]
        if plan.unit_mean:
            return np.hstack(null), rows[:, [k - 1]] * (masks[0] - masks[0].mean())[:, None]
        tested = rows[:, untested:k]
        return np.hstack([*null, tested]), np.hstack([tested * m[:, None] for m in masks[1:]])

    peak = np.nanargmax(wald) if plan.search == Search.SPLIT else ssr.argmin()
    best = np.hstack(columns(splits[ssr.argmin()]))
    resid = rows[:, -1] - best @ np.linalg.lstsq(best, rows[:, -1], rcond=None)[0]
    return robust_wald(*columns(splits[peak]), rows[:, -1:]), resid


def modified_aic(y, trend, max_lags, roots=None, regressors=0):
    """The order that Ng and Perron's criterion picks for a series rescaled by its volatility; or
    BIC's, if that is higher or the series is plainly stationary."""
    powers = np.arange(len(y))[:, None] ** np.arange(len(trend) * (trend != "n"))

    def detrended(values):
        return values - powers @ np.linalg.lstsq(powers, values, rcond=None)[0]

    if roots is not None:
        y = np.cumsum(np.diff(detrended(y), prepend=0) * roots)
    u, time = detrended(y), np.arange(len(y) - 1)
    squares = (np.diff(u) - u[:-1] * (u[:-1] @ np.diff(u)) / (u[:-1] @ u[:-1])) ** 2
    kernel = np.exp(-np.abs(time[:, None] - time) / (0.1 * len(y)))
    volatility = np.sqrt(kernel @ squares / kernel.sum(axis=1) + 1e-3 * squares.mean())
    u = detrended(np.cumsum(np.r_[u[0] / volatility[0], np.diff(u) / volatility]))
    t, changes, values = np.arange(max_lags + 1, len(y)), np.diff(u, prepend=0), []
    bics, ratios = [], []
    for lags in range(max_lags + 1):
        x = np.column_stack([u[t - 1], *(changes[t - j] for j in range(1, lags + 1))])
        coefs, (ssr,) = np.linalg.lstsq(x, changes[t], rcond=None)[:2]
        bics.append(len(t) * np.log(ssr) + np.log(len(t)) * lags)
        ratios.append(coefs[0] / np.sqrt(np.linalg.inv(x.T @ x)[0, 0] * ssr / (len(t) - lags - 1)))
        tau = coefs[0] ** 2 * (u[t - 1] @ u[t - 1]) / (ssr / len(t))
        values.append(np.log(ssr / len(t)) + 2 * (tau + lags) / len(t))
    modified, by_bic = int(np.argmin(values)), int(np.argmin(bics))
    points = mackinnoncrit(1 + regressors, "c" if regressors and trend == "n" else trend)
    return by_bic if ratios[modified] < points[:2].mean() else max(modified, by_bic)


def _net(responses, columns):
    regressors = np.column_stack([np.empty((len(responses), 0)), *columns])
    return responses - regressors @ np.linalg.lstsq(regressors, responses, rcond=None)[0]


def _moments(responses, columns):
    resid = _net(responses, columns)
    return resid.T @ resid


def robust_lm(responses, kept, tested):
    """Hansen and Seo's, in all equations."""
    resid, tested = _net(responses, kept), _net(np.column_stack(tested), kept)
    scores = np.hstack([tested * errors[:, None] for errors in resid.T])
    return scores.sum(axis=0) @ np.linalg.solve(scores.T @ scores, scores.sum(axis=0))


def covariance_search(plan, rows, keys):
    """As `system_search`, for the geometric mean of the regimes' determinants."""
    k, responses, outer = plan.switching, rows[:, -plan.responses :], plan.search == Search.OUTER
    switching, common, found = list(rows[:, :k].T), list(rows[:, k : -plan.responses].T), []
    null = np.linalg.det(_moments(responses, common + switching * (not outer)) / len(rows))
    least = [plan.min_rows, plan.inner_rows if outer else plan.min_rows, plan.min_rows]
    for cuts in itertools.combinations(admissible_cuts(plan, keys), plan.regimes - 1):
        masks = regime_masks(keys, cuts)
        if all(mask.sum() >= size for mask, size in zip(masks, least, strict=False)):
            own = [column * mask for column in switching for mask in masks[:: 1 + outer]]
            resid = _net(responses, common + own)
            parts = [np.linalg.det(resid[m].T @ resid[m] / m.sum()) ** m.mean() for m in masks]
            found.append((np.prod(parts) / null, cuts))
    return min(found)[0], np.nan, min(found)[1]


def system_search(plan, rows, keys, taken=None):
    """Of several equations: the least determinant ratio, the largest statistic, and the cuts."""
    if plan.own_covariances:
        return covariance_search(plan, rows, keys)
    k, responses = plan.switching, rows[:, -plan.responses :]
    switching, common = list(rows[:, :k].T), list(rows[:, k : -plan.responses].T)
    if plan.search == Search.OUTER:
        cuts, null, found = admissible_cuts(plan, keys), _moments(responses, common), []
        for a, b in ((a, b) for a in cuts for b in cuts if a <= b):
            sizes = np.array([mask.sum() for mask in regime_masks(keys, (a, b))])
            if (sizes >= [plan.min_rows, plan.inner_rows, plan.min_rows]).all():
                outer = [switching[0] * (keys < a), switching[0] * (keys > b)]
                ratio = np.linalg.solve(_moments(responses, common + outer), null)
                wald = len(rows) * (np.trace(ratio) - plan.responses)
                found.append((1 / np.linalg.det(ratio), wald, (a, b)))
        return min(found)[0], max(wald for _, wald, _ in found), min(found)[2]
    found = []
    for cuts, _ in options(plan, rows, keys):
        masks = regime_masks(keys, cuts)
        tested = [column * mask for column in switching for mask in masks[:-1]]
        if plan.search != Search.SCORE:
            more, fewer = (_moments(responses, switching + common + c) for c in (tested, []))
            found.append((np.linalg.det(more) / np.linalg.det(fewer), cuts))
        elif taken is None or abs(masks[0].sum() - taken) >= plan.inner_rows:
            found.append((-robust_lm(responses, switching + common, tested), cuts))
    least, cuts = min(found)
    return (0, -least, cuts) if plan.search == Search.SCORE else (least, np.nan, cuts)


def curve(exponential, rate, location, keys):
    t = rate * (keys - location)
    return 1 - np.exp(-t * t) if exponential else (1 + np.tanh(t / 2)) / 2


def smooth_ssr(rows, count, weights):
    """Of a Surface's regression."""
    return ssr_of(rows[:, -1], [*rows[:, count:-1].T, *(rows[:, :count].T * weights)])


def smooth_path(history, offsets, coefs, shocks, weight):
    """`coefs` are each regime's, on the level and its changes; `weight` reads the path so far."""
    y = list(history)
    for step, shock in enumerate(shocks):
        terms = [y[-1], *np.diff(y)[::-1][: coefs.shape[1] - 1]]
        share = weight(y, step)
        y.append(y[-1] + [1 - share, share] @ (offsets[len(y)] + coefs @ terms) + shock)
    return y[len(history) :]


def dickey_fuller(y, lags, trend, sqrt_weights):
    rows, changes = np.arange(lags + 1, len(y)), np.diff(y, prepend=0)
    trends = [rows**power for power in range(0 if trend == "n" else len(trend))]
    columns = np.column_stack(
        [y[rows - 1], *(changes[rows - j] for j in range(1, lags + 1)), *trends]
    )
    return sm.WLS(changes[rows], columns, sqrt_weights[rows] ** 2).fit().tvalues[0]
