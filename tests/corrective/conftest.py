import pytest

from tests.corrective.trouble import Trouble


@pytest.fixture
def trouble(world, time_machine):
    return Trouble(world, time_machine)
