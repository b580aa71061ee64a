import pytest

from support.core import Core


@pytest.fixture
def core():
    return Core()
