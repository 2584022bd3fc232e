# Polynomials of low degree, with the constant term first.

cdef enum:
    MAX_TERMS = 11

ctypedef struct Polynomial:
    int degree
    double terms[MAX_TERMS]

cdef Polynomial ZERO  # static, so C fills it with zeros


cdef inline double evaluate(const Polynomial* p, double x) noexcept nogil:
    cdef int i
    cdef double total = p.terms[p.degree]
    for i in range(p.degree - 1, -1, -1):
        total = total * x + p.terms[i]
    return total


cdef inline Polynomial derivative(const Polynomial* p) noexcept nogil:
    cdef Polynomial out = ZERO
    cdef int i
    out.degree = p.degree - 1
    for i in range(p.degree):
        out.terms[i] = (i + 1) * p.terms[i + 1]
    return out


cdef Polynomial cross(const Polynomial* a, const Polynomial* b, const Polynomial* c,
                      const Polynomial* d) noexcept nogil:
    """ab - cd, where both products have one degree."""
    cdef Polynomial out = ZERO
    cdef int i, j
    out.degree = a.degree + b.degree
    for i in range(a.degree + 1):
        for j in range(b.degree + 1):
            out.terms[i + j] += a.terms[i] * b.terms[j]
    for i in range(c.degree + 1):
        for j in range(d.degree + 1):
            out.terms[i + j] -= c.terms[i] * d.terms[j]
    return out


cdef int find_roots(const Polynomial* p, double low, double high, double tolerance,
                    double* roots) noexcept nogil:
    """Every change of sign in (low, high). Between the roots of its derivative a polynomial is
    monotone, so each such stretch holds at most one."""
    cdef double edges[MAX_TERMS + 1]
    cdef Polynomial slope
    cdef int i, stretches, count = 0
    cdef double left, right, x, value, step, at_left, at_right
    if p.degree < 1:
        return 0
    slope = derivative(p)
    stretches = find_roots(&slope, low, high, 1e-5, edges + 1) + 1
    edges[0], edges[stretches] = low, high
    at_right = evaluate(p, low)
    for i in range(stretches):
        left, right = edges[i], edges[i + 1]
        at_left, at_right = at_right, evaluate(p, right)
        if (at_left < 0) == (at_right < 0):
            continue
        x = 0 if left < 0 < right else 0.5 * (left + right)
        for _ in range(100):  # Newton's method, kept inside the bracket
            value = evaluate(p, x)
            if (value < 0) == (at_left < 0):
                left = x
            else:
                right = x
            step = value / evaluate(&slope, x)
            if not left <= x - step <= right:
                step = x - 0.5 * (left + right)
            x -= step
            if fabs(step) < tolerance:
                break
        roots[count] = x
        count += 1
    return count
