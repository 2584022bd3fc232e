# One series whose two regimes are blended.

def run(recursion, const Py_ssize_t[::1] starts, const double[:, :] shocks,
        const Py_ssize_t[:, ::1] states):
    """Continue the series of a smooth.recursion.SmoothRecursion from each position in `starts`.

    The second regime's weight is the entry of `recursion.shares` that `states` (paths, steps)
    points to; where that is negative, the path sets it.
    """
    cdef const double[:] series = recursion.series[:, 0], shares = recursion.shares
    cdef const double[:, :] offsets = recursion.offsets[:, :, 0]
    cdef const double[:, :] coefs = np.concatenate(
        [recursion.loadings[:, 0], recursion.lag_coefs[..., 0, 0]], axis=1)
    cdef bint exponential = recursion.transition.exponential
    cdef double rate = recursion.transition.rate, location = recursion.transition.location
    cdef Py_ssize_t first = recursion.rule.key_lags[0], second = recursion.rule.key_lags[1]
    cdef Py_ssize_t paths = shocks.shape[0], steps = shocks.shape[1], path, t, j, row, now
    cdef Py_ssize_t depth = max(coefs.shape[1], first, second)
    cdef double least = recursion.reach[0], most = recursion.reach[1]
    cdef double share, key, low, high, change, spent = 0
    cdef Py_ssize_t latest = 0, earliest = 1, highest = -1
    for path in range(starts.shape[0]):
        latest, earliest = max(latest, starts[path]), min(earliest, starts[path])
    for path in range(states.shape[0]):
        for t in range(states.shape[1]):
            highest = max(highest, states[path, t])
    if not (states.shape[0] == starts.shape[0] == paths and states.shape[1] == steps
            and coefs.shape[0] == offsets.shape[1] == 2 and highest < shares.shape[0]
            and first >= 1 and second >= 0 and earliest >= 1 and latest <= series.shape[0]):
        raise ValueError("the recursion is inconsistent")
    out = np.empty((paths, steps))
    cdef double[:, ::1] values = out
    cdef double[::1] y = np.empty(depth + steps)
    with nogil:
        for path in range(paths):
            spend(&spent, (2.0 * depth + 20) * steps)
            for row in range(depth):
                y[row] = series[max(starts[path] - depth + row, 0)]
            for t in range(steps):
                row, now = depth + t, min(starts[path] + t, offsets.shape[0] - 1)
                if states[path, t] < 0:
                    key = y[row - first] - y[row - second] if second else y[row - first]
                    key = min(max(key, least), most)
                    share = curve(rate * (key - location), exponential).value + 0.5 * (not exponential)
                else:
                    share = shares[states[path, t]]
                low = offsets[now, 0] + coefs[0, 0] * y[row - 1]
                high = offsets[now, 1] + coefs[1, 0] * y[row - 1]
                for j in range(1, coefs.shape[1]):
                    change = y[row - j] - y[row - j - 1]
                    low += coefs[0, j] * change
                    high += coefs[1, j] * change
                y[row] = y[row - 1] + low + share * (high - low) + shocks[path, t]
                values[path, t] = y[row]
    return out
