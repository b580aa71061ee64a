"""Finds orders' steps in a journal."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from exchange.market.sales import Sale
from exchange.switches import COMPLEX
from gateways.storage import journal, steps
from gateways.storage.steps import Step, read_steps
from gateways.storage.trades import read_change
from protocols.text import ORDER_ID_DIGITS, parse_base36


class Change(NamedTuple):
    """A bust or a correction of one of an order's fills."""

    time_ns: int
    now: Sale
    after: int  # so many of its steps


class Life(NamedTuple):
    port: str
    series: str  # empty for a request that made no order, or an order from before the journal
    steps: list[Step]
    is_complex: bool
    changes: list[Change]


def find_lives(path: Path, subject: str) -> list[Life]:
    """By order ID, in base 36 or decimal, or by any ClOrdID or QuoteUpdateID that it has had."""
    name = subject.encode(errors="replace")
    named = _order_ids(name)
    found = {
        (run, step.order_id)
        for run, *_, step in _steps(path, [name])
        if isinstance(step, Step) and step.cl_ord_id == name
    }
    order_ids = {order_id for order_id in named | {each for _, each in found} if order_id}
    needles = [name, *(order_id.to_bytes(16, "little")[:8] for order_id in order_ids)]
    lives: dict[tuple[int, int], Life] = {}
    for number, (run, port, series, step) in enumerate(_steps(path, needles)):
        if isinstance(step, Change):
            for (its_run, _), life in lives.items():
                if its_run == run and any(_is_fill_in(step.now, each) for each in life.steps):
                    life.changes.append(step._replace(after=len(life.steps)))
        elif step.order_id and (step.order_id in named or (run, step.order_id) in found):
            life = Life(port, series, [], bool(step.switches & COMPLEX), [])
            lives.setdefault((run, step.order_id), life).steps.append(step)
        elif step.cl_ord_id == name:
            lives[run, -number] = Life(port, "", [step], bool(step.detail & steps.IS_COMPLEX), [])
    return list(lives.values())


def _is_fill_in(sale: Sale, step: Step) -> bool:
    return step.kind in (steps.FILLED, steps.LEG_FILLED) and step.other == sale.exec_id


def _order_ids(name: bytes) -> set[int]:
    if len(name) == ORDER_ID_DIGITS:
        return {parse_base36(name)}
    return {int(name)} if name.isdigit() and ORDER_ID_DIGITS < len(name) <= 20 else set()


def _steps(path: Path, needles: list[bytes]) -> Iterator[tuple[int, str, str, Step | Change]]:
    """Each with its run, its port's name and, if it was entered or modified, its series'.

    A reset starts a new run, in which order IDs come again.
    Only batches that hold one of the needles are decoded.
    """
    run = 0
    ports: list[str] = []
    series: dict[int, str] = {}
    for entry in journal.read_journal(path):
        if entry.kind == journal.STARTED:
            start = json.loads(entry.data)
            run += start["cause"] == "reset"
            ports = [port["name"] for port in start["settings"]["ports"]]
            series = dict([*enumerate(start["series"]), *start.get("strategies", [])])
        elif entry.kind == journal.LISTED:
            listing = json.loads(entry.data)
            series[listing["index"]] = listing["series"]
        elif entry.kind == journal.TRADE_CHANGED:
            yield run, "", "", Change(entry.now_ns, read_change(entry.data), 0)
        elif entry.kind == journal.STEPS and any(each in entry.data for each in needles):
            for step in read_steps(entry.data):
                has_series = step.kind in (steps.ACCEPTED, steps.MODIFIED)
                yield run, ports[entry.channel], series[step.series] if has_series else "", step
