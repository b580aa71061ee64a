"""One venue for each configuration, reset between tests. Each xdist worker has its own."""

from pathlib import Path

from c2sim.client import ControlError
from c2sim.configuration.files import SHIPPED
from c2sim.hosting.process import VenueProcess

DEFAULT_CONFIG = SHIPPED / "examples" / "pytest-venue.toml"

_MAX_PROCESSES = 4


class Pool:
    def __init__(self) -> None:
        self._processes: dict[Path, VenueProcess] = {}  # the one used last comes last

    def clean(self, config: Path | None) -> VenueProcess:
        path = config or DEFAULT_CONFIG
        process = self._processes.pop(path, None)
        if process is None or not _reset(process):
            process = VenueProcess(path)
        self._processes[path] = process
        if len(self._processes) > _MAX_PROCESSES:
            self._processes.pop(next(iter(self._processes))).stop()
        return process

    def close(self) -> None:
        while self._processes:
            self._processes.popitem()[1].stop()


def _reset(process: VenueProcess) -> bool:
    """False if it has died, so that one test cannot spoil the rest."""
    try:
        process.control.reset()
        for checkpoint in process.control.request("GET", "/v1/checkpoints")["checkpoints"]:
            process.control.request("DELETE", f"/v1/checkpoints/{checkpoint['name']}")
    except ControlError:
        process.stop()
        return False
    return True
