"""Finds orders' steps in a journal."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from gateways.storage import journal, steps
from gateways.storage.steps import Step, read_steps
from protocols.text import ORDER_ID_DIGITS, parse_base36


class Life(NamedTuple):
    port: str
    series: str  # empty for a request that made no order
    steps: list[Step]


def find_lives(path: Path, subject: str) -> list[Life]:
    """By order ID, in base 36 or decimal, or by any ClOrdID or QuoteUpdateID that it has had."""
    name = subject.encode(errors="replace")
    wanted = _order_ids(name)
    wanted |= {step.order_id for _, _, step in _steps(path, [name]) if step.cl_ord_id == name}
    needles = [name, *(order_id.to_bytes(16, "little")[:8] for order_id in wanted if order_id)]
    lives: dict[int, Life] = {}
    for number, (port, series, step) in enumerate(_steps(path, needles)):
        if step.order_id and step.order_id in wanted:
            lives.setdefault(step.order_id, Life(port, series, [])).steps.append(step)
        elif step.cl_ord_id == name:
            lives[-number] = Life(port, "", [step])
    return list(lives.values())


def _order_ids(name: bytes) -> set[int]:
    if len(name) == ORDER_ID_DIGITS:
        return {parse_base36(name)}
    return {int(name)} if name.isdigit() and ORDER_ID_DIGITS < len(name) <= 20 else set()


def _steps(path: Path, needles: list[bytes]) -> Iterator[tuple[str, str, Step]]:
    """Each with its port's name and, if it was entered or modified, its series'.

    Only batches that hold one of the needles are decoded.
    """
    ports: list[str] = []
    series: dict[int, str] = {}
    for entry in journal.read_journal(path, may_be_growing=True):
        if entry.kind == journal.STARTED:
            start = json.loads(entry.data)
            ports = [port["name"] for port in start["settings"]["ports"]]
            series = dict(enumerate(start["series"]))
        elif entry.kind == journal.LISTED:
            listing = json.loads(entry.data)
            series[listing["index"]] = listing["series"]
        elif entry.kind == journal.STEPS and any(each in entry.data for each in needles):
            for step in read_steps(entry.data):
                has_series = step.kind in (steps.ACCEPTED, steps.MODIFIED)
                yield ports[entry.channel], series[step.series] if has_series else "", step
