"""Removes the snapshots and the history that nothing needs any more. Journals stay."""

from contextlib import suppress
from pathlib import Path

from gateways.storage.folder import HISTORY, TRADES, StateFolder
from gateways.storage.records import StateError
from gateways.storage.snapshots import BASES, read_heading


class Pruner:
    def __init__(self, folder: StateFolder) -> None:
        self._folder = folder
        self._known: dict[Path, tuple[str, str, list[str]]] = {}  # a snapshot never changes

    def prune(self) -> None:
        """What cannot be read or removed stays; a start says what is wrong with it."""
        with suppress(OSError, StateError):
            self._prune()

    def _prune(self) -> None:
        """It keeps the newest, each day's first, and those that the journal cannot make again."""
        snapshots, day = self._folder.snapshots(), ""
        needed: set[str] = set()
        self._known = {
            path: self._known[path] for path in snapshots.values() if path in self._known
        }
        for number, path in snapshots.items():
            if path not in self._known:
                heading = read_heading(path)
                self._known[path] = heading.cause, heading.date, heading.files
            cause, its_day, files = self._known[path]
            if cause in BASES or its_day != day or number == max(snapshots):
                needed.update(files)
            else:
                path.unlink()
            day = its_day
        for path in self._folder.checkpoints().values():
            needed.update(read_heading(path).files)
        for kind in (HISTORY, TRADES):
            for number, path in self._folder.files(kind).items():
                if number < max(snapshots) and path.name not in needed:
                    path.unlink()
