"""The `venue` fixture."""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from c2sim.testing.pool import Pool
    from c2sim.testing.venue import Venue

_VENUE = pytest.StashKey["Venue"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("c2sim_config", "The configuration of the `venue` fixture.", default="")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "c2sim(config): the configuration of this test's `venue`.")


@pytest.fixture(scope="session")
def _c2sim_pool() -> Iterator["Pool"]:
    from c2sim.testing.pool import Pool

    pool = Pool()
    yield pool
    pool.close()


@pytest.fixture
def c2sim_venue(request: pytest.FixtureRequest, _c2sim_pool: "Pool") -> Iterator["Venue"]:
    """The same as `venue`, for a project that has a fixture of that name."""
    from c2sim.errors import C2simError
    from c2sim.testing.venue import Venue

    try:
        process = _c2sim_pool.clean(_configuration(request))
    except C2simError as error:
        raise pytest.fail.Exception(f"c2sim: {error}", pytrace=False) from None
    request.node.stash[_VENUE] = venue = Venue(process)
    yield venue
    del request.node.stash[_VENUE]
    venue.close()


@pytest.fixture
def venue(c2sim_venue: "Venue") -> "Venue":
    """A clean simulated C2 exchange on free ports, with a manual clock."""
    return c2sim_venue


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    if report.failed and _VENUE in item.stash:
        report.sections.append(("c2sim traffic", item.stash[_VENUE].last_traffic()))
    return report


def _configuration(request: pytest.FixtureRequest) -> Path | None:
    """A relative path starts from the folder of pytest's configuration."""
    config, marker = request.config, request.node.get_closest_marker("c2sim")
    name = config.getini("c2sim_config")
    if marker is not None:
        names = [*marker.args, *marker.kwargs.values()]
        if len(names) != 1 or marker.kwargs.keys() - {"config"}:
            pytest.fail('c2sim: expected @pytest.mark.c2sim(config="FILE")', pytrace=False)
        name = names[0]
    folder = config.inipath.parent if config.inipath else config.rootpath
    return Path(folder, name) if name else None
