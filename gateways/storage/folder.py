"""The state folder: its files' names, and its lock.

Snapshot N is the state at the start of journal N. History N holds what was put by during it.
"""

import fcntl
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

from gateways.storage.records import StateError

JOURNAL = "journal"
SNAPSHOT = "snapshot"
HISTORY = "history"
TRADES = "trades"
CHECKPOINT = "checkpoint"

_UNFINISHED = "unfinished"


def file_name(kind: str, number: int) -> str:
    return f"{kind}-{number:06d}"


def create(path: Path) -> int:
    """For its owner alone."""
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)


def sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


class StateFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock: int | None = None

    def lock(self) -> None:
        """On the folder itself, so that it leaves no file, and ends with the process."""
        descriptor = os.open(self.path, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(descriptor)
            raise StateError("it is already in use by another venue") from None
        self._lock = descriptor

    def unlock(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    @contextmanager
    def emptied_on_failure(self) -> Iterator[Self]:
        """Of a folder that was empty."""
        try:
            yield self
        except BaseException:
            for path in self.path.iterdir():
                path.unlink()
            raise

    def make_private(self) -> None:
        """A folder that everybody shares, such as /tmp, is left as it is."""
        status = self.path.stat()
        is_own = status.st_uid == os.geteuid() and not status.st_mode & stat.S_ISVTX
        if is_own and status.st_mode & 0o077:
            self.path.chmod(0o700)

    def file(self, kind: str, number: int) -> Path:
        return self.path / file_name(kind, number)

    def files(self, kind: str) -> dict[int, Path]:
        """By number, in order. Those of an archive are packed."""
        pattern = re.compile(rf"{kind}-([0-9]{{6,}})(\.gz)?")
        found = [match for name in os.listdir(self.path) if (match := pattern.fullmatch(name))]
        return dict(sorted((int(match[1]), self.path / match[0]) for match in found))

    def journals(self) -> dict[int, Path]:
        return self.files(JOURNAL)

    def snapshots(self) -> dict[int, Path]:
        return self.files(SNAPSHOT)

    def remove_before(self, number: int) -> None:
        """Snapshots first and the oldest first, so that what is left always starts."""
        for files in (self.snapshots(), self.journals()):
            for each, path in files.items():
                if each < number:
                    path.unlink(missing_ok=True)

    def checkpoint(self, name: str) -> Path:
        return self.path / f"{CHECKPOINT}-{name}"

    def checkpoints(self) -> dict[str, Path]:
        paths = sorted(self.path.glob(f"{CHECKPOINT}-*"))
        return {path.name.removeprefix(f"{CHECKPOINT}-"): path for path in paths}

    def unfinished(self, path: Path) -> Path:
        """Where a file is written, before it gets its name."""
        return path.with_name(f"{_UNFINISHED}-{path.name}")

    def remove_unfinished(self) -> None:
        for kind in (SNAPSHOT, CHECKPOINT):
            for path in self.path.glob(f"{_UNFINISHED}-{kind}-*"):
                path.unlink()
