# How a kernel that has released the GIL can be stopped; see pulse.py.

from thresholdur._ext.pulse import beat

cdef enum:
    STEPS_PER_BEAT = 30_000_000  # multiplications; some hundredths of a second


cdef int beat_with_gil() except -1 with gil:
    beat()
    return 0


cdef inline int spend(double* spent, double steps) except -1 nogil:
    """Count roughly so many `steps`, and beat when there have been enough."""
    spent[0] += steps
    if spent[0] < STEPS_PER_BEAT:
        return 0
    spent[0] = 0
    return beat_with_gil()
