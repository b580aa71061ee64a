"""The exchange's state as plain records: dicts, lists, strings, bytes and numbers."""

from datetime import date

from exchange.book.book import Book
from exchange.book.contingent import Adjustment
from exchange.day.opening import Turn
from exchange.exchange import Exchange
from exchange.instructions import Instructions
from exchange.listings.osi import parse_osi
from exchange.listings.series import Series
from exchange.market.quotes import AwayQuote
from exchange.orders import AWAY, BOOKED, QUEUED, Carry, Order
from exchange.protections.parameters import Protections, Relief
from exchange.risk.state import Record, restore_risk, save_risk
from exchange.routing.state import restore_routing, save_routing

_ORDER_TERMS = (
    *("cl_ord_id", "is_buy", "is_market", "is_quote", "limit", "price", "size", "time_in_force"),
    *("capacity", "open_close", "echo", "leaves", "shown", "filled", "notional", "set_nbbo"),
    *("feed_id", "place", "stamp", "slot", "modifies", "cap", "deadline_ns"),
)
_INSTRUCTIONS = (
    *("routing", "repricing", "is_iso", "is_attributable", "min_qty", "max_floor"),
    *("display_range", "stop_price", "expire_ns", "mtp", "mtp_level", "mtp_group"),
    *("strategy", "destination", "reroute", "custom_group", "routing_firm"),
)
_BOOK_TERMS = (
    *("state", "is_open", "takes_orders", "volume", "last_price", "last_size", "last_print"),
    *("previous_close", "previous_midpoint"),
)
_CONTINGENT_TERMS = ("high_sale", "low_sale", "held_sale", "held_stamp")
_SERIES_TERMS = ("is_listed", "is_adjusted", "expires", "multiplier")
_CLASS_TERMS = (
    *("switched_off", "underlying_price", "is_limit_state", "halt", "is_due_to_open", "is_held"),
    "is_reopening",
)
_LEDGER_TERMS = ("now_ns", "next_order_id", "next_exec_id", "next_stamp")


def save(exchange: Exchange) -> Record:
    day, classes = exchange.day, exchange.catalog.classes
    return {
        **_read(exchange.ledger, _LEDGER_TERMS),
        "dice": exchange.ledger.dice.state,
        "day": [day.date.isoformat(), day.phase, day.market_halt],
        "turns": [list(turn) for turn in sorted(exchange.opening.turns.values())],
        "self_help": sorted(exchange.away.self_help),
        "classes": {symbol: _read(each, _CLASS_TERMS) for symbol, each in classes.items()},
        "books": [_save_book(exchange, book) for book in exchange.ledger.books],
        "finished": [_save_order(order) for port in exchange.ports for order in port.finished],
        "protections": {symbol: each.protections.terms for symbol, each in classes.items()},
        "reliefs": [list(relief) for relief in exchange.desk.reliefs],
        "risk": save_risk(exchange),
        "routing": save_routing(exchange),
    }


def restore(exchange: Exchange, record: Record) -> None:
    """Load a record into a new exchange that was built from the same configuration."""
    _write(exchange.ledger, _LEDGER_TERMS, record)
    exchange.ledger.dice.state = record["dice"]
    day, phase, exchange.day.market_halt = record["day"]
    exchange.day.set_phase(date.fromisoformat(day), phase)
    exchange.away.self_help = set(record["self_help"])
    for symbol, saved in record["classes"].items():
        _write(exchange.catalog.classes[symbol], _CLASS_TERMS, saved)
        exchange.catalog.classes[symbol].protections = Protections(record["protections"][symbol])
    exchange.desk.reliefs.extend(Relief(*relief) for relief in record["reliefs"])
    for index, saved in enumerate(record["books"]):
        _restore_book(exchange, exchange.book_of(_restore_series(exchange, index, saved)), saved)
    exchange.catalog.reindex()
    for turn in record["turns"]:
        exchange.opening.schedule(Turn(*turn))
    for order in (_restore_order(exchange, each) for each in record["finished"]):
        exchange.ports[order.port].finished.append(order)
    restore_risk(exchange, record["risk"])
    restore_routing(exchange, record["routing"])


def _save_book(exchange: Exchange, book: Book) -> Record:
    series, contingent = book.series, book.contingent
    record = {
        **_read(series, ("name", *_SERIES_TERMS)),
        **_read(book, _BOOK_TERMS),
        "class": series.option_class.symbol,
        "top_ns": book.top.time_ns,
        "away": [list(quote) for quote in exchange.away.of(book)],
        "orders": [_save_order(order) for order in book.every_order()],
    }
    if contingent is not None:
        adjusted = sorted(
            [key, each.target, each.arrival] for key, each in contingent.adjusted.items()
        )
        record["contingent"] = {**_read(contingent, _CONTINGENT_TERMS), "adjusted": adjusted}
    return record


def _restore_series(exchange: Exchange, index: int, record: Record) -> Series:
    catalog, osi = exchange.catalog, parse_osi(record["name"])
    if index == len(catalog.series):
        exchange.day.add_book(catalog.add(catalog.classes[record["class"]], osi))
    series = catalog.series[index]
    series.set_terms(osi)
    _write(series, _SERIES_TERMS, record)
    return series


def _restore_book(exchange: Exchange, book: Book, record: Record) -> None:
    ledger = exchange.ledger
    _write(book, _BOOK_TERMS, record)
    for quote in record["away"]:
        exchange.away.set_quote(book, AwayQuote(*quote))
    orders = {each["order_id"]: _restore_order(exchange, each) for each in record["orders"]}
    for order in orders.values():
        ledger.register(order)
        ledger.set_deadline(order, order.deadline_ns)
        if order.place == BOOKED:
            book.side_of(order).add(order)
        elif order.place == QUEUED:
            ledger.enqueue(order, book)
        elif order.place == AWAY:
            book.routed[order.order_id] = order
        else:
            ledger.hide_stop(order, book)
    if "contingent" in record:
        for order_id, *terms in record["contingent"]["adjusted"]:
            book.contingent_orders().add_adjusted(Adjustment(orders[order_id], *terms))
        _write(book.contingent_orders(), _CONTINGENT_TERMS, record["contingent"])
    book.refresh_top(record["top_ns"])
    book.top.time_ns = record["top_ns"]


def _save_order(order: Order) -> Record:
    return {
        **_read(order, ("order_id", "port", *_ORDER_TERMS)),
        **_read(order.instructions, _INSTRUCTIONS),
        "efid": order.efid.name,
        "series": order.series.index,
        "carry": order.carry and [order.carry.leaves, order.carry.filled, order.carry.notional],
    }


def _restore_order(exchange: Exchange, record: Record) -> Order:
    efid = exchange.ports[record["port"]].efid(record["efid"])
    if efid is None:
        raise ValueError(f"EFID {record['efid'].decode()} is no longer allowed on its port")
    series = exchange.catalog.series[record["series"]]
    order = Order(record["order_id"], record["port"], efid, series, Instructions())
    _write(order, _ORDER_TERMS, record)
    _write(order.instructions, _INSTRUCTIONS, record)
    order.carry = Carry(*record["carry"]) if record["carry"] else None
    return order


def _read(source: object, names: tuple[str, ...]) -> Record:
    return {name: getattr(source, name) for name in names}


def _write(target: object, names: tuple[str, ...], record: Record) -> None:
    for name in names:
        setattr(target, name, record[name])
