# The Dickey-Fuller t-ratio, for many series at once.

def dickey_fuller(const double[:, ::1] paths, int lags, const double[:, ::1] terms,
                  const double[::1] sqrt_weights):
    """The t-ratio and the SSR of each column of `paths`, on as many last rows as there are
    `sqrt_weights`. The deterministic `terms` are orthonormal rows, already weighted."""
    cdef int i, j, size = lags + 2
    cdef Py_ssize_t t, batch, start, nobs = sqrt_weights.shape[0], reps = paths.shape[1]
    cdef Py_ssize_t length = nobs + lags + 1, first = paths.shape[0] - length
    cdef double df = nobs - lags - 1 - terms.shape[0], spent = 0
    if lags < 0 or first < 0 or df < 1 or terms.shape[1] != nobs or reps % GROUP:
        raise ValueError("the paths do not match the regression")
    cdef Arena arena = Arena()
    cdef vec* y = arena.take(length)
    cdef vec* columns = arena.take(size * nobs)  # lagged changes, lagged level, change
    cdef vec* gram = arena.take(2 * size * size)
    cdef vec* inverse = gram + size * size
    cdef vec weight, ratio
    out = np.empty((2, reps))
    cdef double[:, ::1] found = out
    with nogil:
        for batch in range(reps // LANES):
            spend(&spent, <double>nobs * size * size)
            start = batch * LANES
            for t in range(length):
                y[t] = load(&paths[first + t, start])
            for t in range(nobs):
                weight = splat(sqrt_weights[t])
                for j in range(lags):
                    columns[j * nobs + t] = (y[t + j + 1] - y[t + j]) * weight
                columns[lags * nobs + t] = y[t + lags] * weight
                columns[(lags + 1) * nobs + t] = (y[t + lags + 1] - y[t + lags]) * weight
            for i in range(size):
                remove_basis(columns + i * nobs, terms)
                for j in range(i + 1):
                    gram[i * size + j] = dot(columns + i * nobs, columns + j * nobs, nobs)
            # The factor's last row ends with the level's effect and the residuals' length.
            invert_cholesky(gram, inverse, size)
            ratio = gram[size * size - 2] * inverse[size * size - 1]
            store(&found[0, start], ratio * splat(sqrt(df)))
            store(&found[1, start], splat(1) / (inverse[size * size - 1] * inverse[size * size - 1]))
    return out
