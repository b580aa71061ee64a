"""Moves finished days out of a state folder. Each becomes a state folder of its own, packed."""

import gzip
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from gateways.storage.folder import StateFolder, create, sync
from gateways.storage.pruning import Pruner
from gateways.storage.records import JOURNAL_MAGIC, RecordReader, StateError
from gateways.storage.snapshots import Heading, read_heading


def archive_days(folder: StateFolder, destination: Path) -> Iterator[Path]:
    """A running venue reads none of these files, so it may go on meanwhile."""
    headings: dict[int, Heading] = {}
    for number, path in folder.snapshots().items():
        with suppress(FileNotFoundError):  # the venue has just replaced it
            headings[number] = read_heading(path)
    if not headings:
        raise StateError("it holds no journal")
    starts = [min(headings)]
    starts += [b for a, b in pairwise(headings) if headings[a].date != headings[b].date]
    for first, end in pairwise(starts):
        day = destination / f"{headings[first].date}-{first:06d}"
        kept = {number: each for number, each in headings.items() if first <= number <= end}
        if not day.exists():
            _copy(folder, kept, day)
        elif not StateFolder(day).snapshots() or _start_of(day) != headings[first]:
            raise StateError(f"{day} already holds something else")
        folder.remove_before(end)
        yield day
    Pruner(folder).prune()


def _start_of(day: Path) -> Heading:
    return read_heading(next(iter(StateFolder(day).snapshots().values())))


def _copy(folder: StateFolder, headings: dict[int, Heading], day: Path) -> None:
    """With the next day's first snapshot, so that a replay has a hash to end on."""
    unfinished = folder.unfinished(day)
    shutil.rmtree(unfinished, ignore_errors=True)
    day.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    unfinished.mkdir(mode=0o700)
    try:
        for number, path in folder.journals().items():
            if min(headings) <= number < max(headings):
                _verify(path)
                _copy_file(path, unfinished / f"{path.name}.gz")
        for number, path in folder.snapshots().items():
            if number in headings:
                _copy_file(path, unfinished / f"{path.name}.gz")
        for name in {name for heading in headings.values() for name in heading.files}:
            _copy_file(folder.path / name, unfinished / name)
        sync(unfinished)
        unfinished.rename(day)
        sync(day.parent)
    finally:
        shutil.rmtree(unfinished, ignore_errors=True)


def _verify(path: Path) -> None:
    reader = RecordReader(path, JOURNAL_MAGIC)
    for _ in reader.payloads():
        pass
    reader.require_whole()


def _copy_file(source: Path, target: Path) -> None:
    with source.open("rb") as original, os.fdopen(create(target), "wb") as copy:
        if target.suffix == ".gz":
            with gzip.GzipFile(source.name, "wb", 1, copy) as packed:
                shutil.copyfileobj(original, packed)
        else:
            shutil.copyfileobj(original, copy)
        copy.flush()
        os.fsync(copy.fileno())
