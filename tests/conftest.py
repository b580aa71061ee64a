import os

import pytest
from hypothesis import settings
from structlog.testing import capture_logs

from support.venues import RealVenue, SimulatedVenue

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ.pop("C2SIM_CONTROL_TOKEN", None)  # the developer's own would lock every test out


@pytest.fixture
def logs():
    with capture_logs() as entries:
        yield entries
    assert not [entry for entry in entries if entry["event"] == "internal error"]


@pytest.fixture
def simulate(tmp_path_factory, logs):
    venues = []

    def start(**changes):
        venues.append(SimulatedVenue(tmp_path_factory.mktemp("state"), **changes))
        return venues[-1]

    yield start
    for each in venues:
        each.close()
        if each.is_replayable:  # whatever a test does, its journal must give the same again
            each.replay()


@pytest.fixture
def sim(simulate):
    return simulate()


@pytest.fixture
def serve(tmp_path_factory):
    venues = []

    def start(*arguments, **options):
        venues.append(RealVenue(tmp_path_factory.mktemp("venue"), *arguments, **options))
        return venues[-1]

    yield start
    for each in venues:
        each.stop()
        assert "Traceback" not in each.log()


@pytest.fixture
def venue(serve):
    return serve()
