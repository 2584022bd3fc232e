"""The least Dickey-Fuller t-ratio over one or two break dates, for many series at once.

A scan returns a row of t-ratios, infinite where every regression is singular, and a row for each
date. The `shapes` of a break are rows that weight its pulse, its step and its ramp.
"""

from typing import NamedTuple

from ..builds import load_build

fastest = load_build("dates")


class DateRange(NamedTuple):
    """So many `breaks` in the rows `first` to `last`, at least `gap` apart. A break's row is the
    first of its new regime."""

    breaks: int
    first: int
    last: int
    gap: int
