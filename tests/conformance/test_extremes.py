"""Data that rounding errors swamp give a result or a refusal in words, never NumPy's own error."""

import contextlib

import numpy as np
import pytest

from .cases import DEAR, default_tests, every, make_data

pytestmark = pytest.mark.filterwarnings("ignore")


def spike(data):
    return data.mul(np.where(np.arange(len(data)) == 30, 1e9, 1), axis=0)


def peg(data):
    return data.iloc[[0] * 48 + [*range(48, 60)]].set_axis(data.index)


@every(slow=DEAR)
@pytest.mark.parametrize("spoil", [spike, peg])
def test_a_refusal_is_our_own(case, spoil):
    with only_ours():
        results = case.fit(spoil(make_data(60)))
        with only_ours():
            default_tests(results, reps=19)
        with only_ours():
            results.diagnostic_summary()
        if hasattr(results, "conf_int_threshold"):
            results.conf_int_threshold(reps=19)


@contextlib.contextmanager
def only_ours():
    try:
        yield
    except ValueError as error:
        assert type(error) is ValueError and str(error).endswith("."), repr(error)
