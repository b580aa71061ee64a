"""Follows orders through their steps. It holds only those that are open."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from c2sim.configuration.load import load_rulebook
from c2sim.export.source import Batch, Source, Start
from exchange import events
from exchange.orders import BOOKED, by_order_id
from exchange.packing import unlink_all
from exchange.switches import COMPLEX, switches_of, to_bits
from gateways.recovery.restoring import restore_exchange, stored_settings
from gateways.storage import journal, steps
from gateways.storage.snapshots import Snapshot
from gateways.storage.steps import Step, read_steps
from gateways.storage.trades import Trade, read_trades

_LIMIT, _MARKET = to_bits(["limit"]), to_bits(["market"])
_STOP_LIMIT, _STOP = to_bits(["stop-limit"]), to_bits(["stop"])


@dataclass(slots=True)
class Followed:
    order_id: int  # 0 if it was rejected; few of its terms are then on record
    port: str
    cl_ord_id: bytes
    first_cl_ord_id: bytes = b""  # this and the times may be unknown, if it is older than its run
    entered_ns: int = 0
    updated_ns: int = 0
    efid: bytes = b""
    series: int = 0
    is_buy: bool = False
    is_quote: bool = False
    switches: int = 0
    capacity: bytes = b""
    limit: int = 0
    size: int = 0
    filled: int = 0
    notional: int = 0
    leaves: int = 0
    status: str = "open"
    reason: str = ""
    text: str = ""


class Execution(NamedTuple):
    trade: Trade
    buy: Followed | None  # None for the side that is at another exchange
    sell: Followed | None
    exchange: str  # its letter; empty for this one


class Follower:
    def __init__(self) -> None:
        self.run = 0  # these two are as of what was last yielded
        self.series: dict[int, str] = {}
        self._ports: list[str] = []
        self._open: dict[int, Followed] = {}

    def follow(self, source: Source) -> Iterator[Followed | Execution]:
        """Each order once, as it ends or as its run does."""
        for item in source.read(journal.STEPS, journal.TRADED, journal.LISTED):
            yield from self._start(item) if isinstance(item, Start) else self._take(item)
        yield from self._open.values()

    def _start(self, start: Start) -> Iterator[Followed]:
        if start.base is not None:
            for order in self._open.values():
                order.status = "discarded"
                yield order
            self._open = {order.order_id: order for order in _open_in(start.base)}
        self.run, self.series = start.run, dict(start.series)
        self._ports = [port.name for port in start.settings.ports]

    def _take(self, batch: Batch) -> Iterator[Followed | Execution]:
        ended: list[Followed] = []
        executions: list[Execution] = []
        listings = [json.loads(entry.data) for entry in batch if entry.kind == journal.LISTED]
        self.series |= {each["index"]: each["series"] for each in listings if "legs" in each}
        for entry in batch:
            for step in read_steps(entry.data) if entry.kind == journal.STEPS else ():
                if step.kind != steps.REFUSED:
                    order = self._apply(step, self._ports[entry.channel])
                    ended += [] if order.leaves else [order]
                    executions += [_routed(step, order)] if step.kind == steps.FILLED_AWAY else []
                elif step.detail & ~(steps.IS_BUY | steps.IS_COMPLEX) == steps.OF_NEW_ORDER:
                    ended.append(_rejected(step, self._ports[entry.channel]))
        for entry in batch:
            for trade in read_trades(entry.data) if entry.kind == journal.TRADED else ():
                buy, sell = self._open[trade.buy_order_id], self._open[trade.sell_order_id]
                executions.append(Execution(trade, buy, sell, ""))
        yield from sorted(executions, key=lambda each: each.trade.time_ns)
        for order in ended:
            if not order.order_id or self._open.pop(order.order_id, None) is not None:
                yield order
        # Last, so that the orders which an adjustment cancels keep the name that they knew.
        self.series |= {each["index"]: each["series"] for each in listings}

    def _apply(self, step: Step, port: str) -> Followed:
        if step.kind == steps.ACCEPTED:
            name = step.cl_ord_id
            self._open[step.order_id] = Followed(step.order_id, port, name, name, step.time_ns)
        order = self._open[step.order_id]
        order.leaves, order.updated_ns = step.leaves, step.time_ns
        if step.kind in (steps.ACCEPTED, steps.MODIFIED):
            order.cl_ord_id, order.efid, order.series = step.cl_ord_id, step.efid, step.series
            order.is_buy = bool(step.detail & steps.IS_BUY)
            order.is_quote = bool(step.detail & steps.IS_QUOTE)
            order.switches, order.capacity = step.switches, step.capacity
            order.limit, order.size = step.price, step.size
            if step.detail & steps.PLACE_BITS == BOOKED:
                _give_limit(order, step.other)
            if not step.leaves:  # a modify to no more than has traded
                order.status = "filled" if order.filled >= order.size else "cancelled"
        elif step.kind in (steps.FILLED, steps.FILLED_AWAY):
            order.filled += step.size
            order.notional += step.size * step.price
            order.status = "open" if step.leaves else "filled"
        elif step.kind == steps.CANCELLED:
            order.status, order.reason, order.text = "cancelled", step.reason, step.text
        elif step.kind == steps.RESTATED:
            _give_limit(order, step.other if step.detail == events.DRILLED else step.price)
        return order


def _give_limit(order: Followed, price: int) -> None:
    """Rule 6.14(a)(1) and (4) make a limit order of a market order."""
    if price and not order.limit and not order.switches & COMPLEX:
        order.limit = price
        order.switches ^= _STOP | _STOP_LIMIT if order.switches & _STOP else _MARKET | _LIMIT


def _rejected(step: Step, port: str) -> Followed:
    order = Followed(0, port, step.cl_ord_id, step.cl_ord_id, step.time_ns, step.time_ns)
    order.limit, order.series, order.size = step.price, step.other, step.size
    order.is_buy = bool(step.detail & steps.IS_BUY)
    order.status, order.reason, order.text = "rejected", step.reason, step.text
    return order


def _routed(step: Step, order: Followed) -> Execution:
    trade = Trade(step.other, step.time_ns, order.series, step.price, step.size, 0, 0, b"", b"")
    buy, sell = (order, None) if order.is_buy else (None, order)
    return Execution(trade, buy, sell, chr(step.detail))


def _open_in(snapshot: Snapshot) -> Iterator[Followed]:
    settings = stored_settings(snapshot.heading)
    exchange = restore_exchange(snapshot, settings, load_rulebook(settings.rulebook))
    books = [*exchange.ledger.books, *exchange.ledger.complex_books.values()]
    orders = [order for book in books for order in book.every_order()]
    for order in by_order_id(orders):
        yield Followed(
            order.order_id,
            settings.ports[order.port].name,
            order.cl_ord_id,
            first_cl_ord_id=b"" if order.modifies else order.cl_ord_id,
            efid=order.efid.name,
            series=order.series.index,
            is_buy=order.is_buy,
            is_quote=order.is_quote,
            switches=switches_of(order, order.is_market),
            capacity=bytes([order.capacity]).rstrip(b"\0"),
            limit=order.limit,
            size=order.size,
            filled=order.filled,
            notional=order.notional,
            leaves=order.leaves,
        )
    unlink_all(exchange.ledger)
