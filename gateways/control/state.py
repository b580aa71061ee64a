"""Snapshots, checkpoints and resets. They act between batches."""

import re
from collections.abc import Callable
from typing import TypeVar

from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, conflict, iso_time, not_found
from gateways.control.descriptions import described
from gateways.storage.records import StateError
from gateways.storage.snapshots import Heading, read_heading

T = TypeVar("T")

MAX_CHECKPOINTS = 1000

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,63}")


class _Checkpoint(Body):
    name: str


class _Reset(Body):
    checkpoint: str | None = None


@described("Write a snapshot now, and give the state's hash", answers.Snapshot)
def take_snapshot(call: Call) -> Answer:
    return _describe(call, _on_disk(lambda: call.service().snapshot("requested")))


@described("The checkpoints", answers.Checkpoints)
def get_checkpoints(call: Call) -> Answer:
    paths = call.service().folder.checkpoints()
    headings = _on_disk(lambda: {name: read_heading(path) for name, path in paths.items()})
    return {"checkpoints": [{"name": n, **_describe(call, each)} for n, each in headings.items()]}


@described("Save the present state under a name", answers.Checkpoint, _Checkpoint)
def save_checkpoint(call: Call) -> Answer:
    name, service = call.body(_Checkpoint, '{"name": "after-open"}').name, call.service()
    if not _NAME.fullmatch(name):
        raise bad_request("name: expected 1 to 64 ASCII letters, digits, '.', '_' or '-'")
    if len(service.folder.checkpoints().keys() - {name}) >= MAX_CHECKPOINTS:
        raise conflict(f"there are {MAX_CHECKPOINTS} checkpoints already")
    return {"name": name, **_describe(call, _on_disk(lambda: service.save_checkpoint(name)))}


@described("Remove a checkpoint", answers.Removed)
def remove_checkpoint(call: Call) -> Answer:
    name = _known(call, call.names["checkpoint"])
    _on_disk(call.service().folder.checkpoint(name).unlink)
    return {"name": name}


@described(
    "Go back to the configured start, or to a checkpoint",
    answers.Reset,
    _Reset,
    is_body_optional=True,
)
def reset_venue(call: Call) -> Answer:
    body = call.body(_Reset, '{"checkpoint": "after-open"}') if call.data else _Reset()
    name = None if body.checkpoint is None else _known(call, body.checkpoint)
    _on_disk(lambda: call.service().reset(name))
    return {"checkpoint": name, "time": iso_time(call.service().venue.sequencer.now_ns)}


def _known(call: Call, name: str) -> str:
    if name not in call.service().folder.checkpoints():
        raise not_found(f"no checkpoint is named {name}")
    return name


def _on_disk(work: Callable[[], T]) -> T:
    try:
        return work()
    except OSError as error:
        raise conflict(f"cannot use the state folder: {error.strerror}") from None
    except StateError as error:
        raise conflict(str(error)) from None


def _describe(call: Call, heading: Heading | None) -> Answer:
    if heading is None:
        raise conflict(call.venue.sequencer.failure)
    return {"time": iso_time(heading.now_ns), "hash": heading.hash}
