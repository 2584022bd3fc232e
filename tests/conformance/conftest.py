import pytest

from .cases import make_data


@pytest.fixture
def data():
    return make_data()
