"""Orders and trades as rows. docs/commands.md gives the columns."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from c2sim.export.following import Execution, Followed, Follower
from c2sim.export.source import Source, Start
from exchange.commands import NO_SERIES
from exchange.market.sales import Sale
from exchange.prices import average_price, format_price
from exchange.refusals import REASONS
from exchange.switches import COMPLEX, to_names
from gateways.control.calls import iso_time
from gateways.storage.journal import TRADE_CHANGED
from gateways.storage.trades import read_change
from protocols.away_markets import CONTRA_BROKERS
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36, printable


class OrderRow(NamedTuple):
    run: int
    order_id: str | None
    first_cl_ord_id: str | None
    cl_ord_id: str
    port: str
    efid: str | None
    series: str | None
    kind: str | None
    side: str | None
    type: str | None
    time_in_force: str | None
    capacity: str | None
    limit: str | None
    size: int | None
    filled: int
    average_price: str | None
    leaves: int
    status: str
    reason: str | None
    text: str | None
    entered: str | None
    updated: str | None


class TradeRow(NamedTuple):
    run: int
    id: str
    time: str
    series: str
    price: str
    size: int
    exchange: str
    buy_order_id: str | None
    buy_cl_ord_id: str | None
    buyer: str | None
    buy_port: str | None
    sell_order_id: str | None
    sell_cl_ord_id: str | None
    seller: str | None
    sell_port: str | None
    status: str | None  # these three, if it was busted or corrected
    original_price: str | None
    original_size: int | None


def order_rows(source: Source, port: str | None) -> Iterator[OrderRow]:
    follower = Follower()
    for each in follower.follow(source):
        if isinstance(each, Followed) and port in (None, each.port):
            yield _order_row(each, follower)


def trade_rows(source: Source, port: str | None) -> Iterator[TradeRow]:
    follower, changes = Follower(), _changes(source)
    for each in follower.follow(source):
        if isinstance(each, Execution):
            row = _trade_row(each, follower, changes.get((follower.run, each.trade.exec_id)))
            if port is None or port in (row.buy_port, row.sell_port):
                yield row


def _changes(source: Source) -> dict[tuple[int, int], Sale]:
    """What each changed trade became in the end, by run and execution ID."""
    changes: dict[tuple[int, int], Sale] = {}
    run = 0
    for item in source.read(TRADE_CHANGED):
        if isinstance(item, Start):
            run = item.run
        else:
            sales = [read_change(entry.data) for entry in item]
            changes |= {(run, sale.exec_id): sale for sale in sales}
    return changes


def _order_row(order: Followed, follower: Follower) -> OrderRow:
    is_taken, reason = bool(order.order_id), REASONS.get(order.reason)
    order_type, time_in_force = _terms(order.switches) if is_taken else (None, None)
    was_read = order.series != NO_SERIES  # or else its other fields may be nonsense
    average = average_price(order.notional, order.filled)
    return OrderRow(
        run=follower.run,
        order_id=base36(order.order_id, ORDER_ID_DIGITS) if is_taken else None,
        first_cl_ord_id=printable(order.first_cl_ord_id) or None,
        cl_ord_id=printable(order.cl_ord_id),
        port=order.port,
        efid=printable(order.efid) or None,
        series=follower.series[order.series] if was_read else None,
        kind=_kind(order) if is_taken else None,
        side=("buy" if order.is_buy else "sell") if was_read else None,
        type=order_type,
        time_in_force=time_in_force,
        capacity=printable(order.capacity) or None,
        limit=format_price(order.limit) if order.limit or order_type == "limit" else None,
        size=order.size if was_read else None,
        filled=order.filled,
        average_price=format_price(average) if order.filled else None,
        leaves=order.leaves,
        status=order.status,
        reason=order.reason or None,
        text=order.text or (None if reason is None else reason.cited),
        entered=iso_time(order.entered_ns) if order.entered_ns else None,
        updated=iso_time(order.updated_ns) if order.updated_ns else None,
    )


def _kind(order: Followed) -> str:
    return "complex" if order.switches & COMPLEX else "quote" if order.is_quote else "order"


@lru_cache
def _terms(switches: int) -> tuple[str, str]:
    """An order has one type and one time in force, and they are the first switches."""
    order_type, time_in_force, *_ = to_names(switches)
    return order_type, time_in_force


def _trade_row(execution: Execution, follower: Follower, now: Sale | None) -> TradeRow:
    trade, letter = execution.trade, execution.exchange
    return TradeRow(
        follower.run,
        base36(trade.exec_id, EXEC_ID_DIGITS),
        iso_time(trade.time_ns),
        follower.series[trade.series],
        format_price(now.price if now and now.size else trade.price),
        now.size if now else trade.size,
        CONTRA_BROKERS[letter].decode() if letter else "C2",
        *_side(execution.buy),
        *_side(execution.sell),
        ("corrected" if now.size else "busted") if now else None,
        format_price(trade.price) if now else None,
        trade.size if now else None,
    )


def _side(order: Followed | None) -> tuple[str | None, str | None, str | None, str | None]:
    if order is None:
        return None, None, None, None
    order_id = base36(order.order_id, ORDER_ID_DIGITS)
    return order_id, printable(order.cl_ord_id), printable(order.efid), order.port
