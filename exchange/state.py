"""The exchange's state as plain records: dicts, lists, strings, bytes and numbers."""

from datetime import date
from typing import Any

from exchange.book.book import Book
from exchange.book.contingent import Adjustment
from exchange.complex.state import restore_complex, save_complex
from exchange.day.opening import Turn
from exchange.exchange import Exchange
from exchange.instructions import Instructions
from exchange.listings.osi import parse_osi
from exchange.listings.series import Series
from exchange.market.quotes import AwayQuote
from exchange.packing import INSTRUCTIONS, Packer, Unpacker, put_back
from exchange.protections.parameters import Protections, Relief
from exchange.risk.state import Record, restore_risk, save_risk
from exchange.routing.state import restore_routing, save_routing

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
    packer = Packer(list(exchange.risk.efids.values()))
    return {
        **_read(exchange.ledger, _LEDGER_TERMS),
        "dice": exchange.ledger.dice.state,
        "day": [day.date.isoformat(), day.phase, day.market_halt],
        "turns": [list(turn) for turn in sorted(exchange.opening.turns.values())],
        "self_help": sorted(exchange.away.self_help),
        "classes": {symbol: _read(each, _CLASS_TERMS) for symbol, each in classes.items()},
        "books": [_save_book(exchange, book, packer) for book in exchange.ledger.books],
        "complex": save_complex(exchange, packer),
        "finished": packer.pack([order for port in exchange.ports for order in port.finished]),
        "efids": list(exchange.risk.efids),
        "instructions": [list(terms) for terms in packer.instructions],
        "protections": {symbol: each.protections.terms for symbol, each in classes.items()},
        "reliefs": [list(relief) for relief in exchange.desk.reliefs],
        "risk": save_risk(exchange),
        "routing": save_routing(exchange),
    }


def restore(exchange: Exchange, record: Record) -> None:
    """Load a record into a new exchange. It may have more classes and EFIDs, and later ports."""
    _write(exchange.ledger, _LEDGER_TERMS, record)
    exchange.ledger.dice.state = record["dice"]
    day, phase, exchange.day.market_halt = record["day"]
    exchange.day.set_phase(date.fromisoformat(day), phase)
    exchange.away.self_help = set(record["self_help"])
    for symbol, saved in record["classes"].items():
        _write(exchange.catalog.classes[symbol], _CLASS_TERMS, saved)
        exchange.catalog.classes[symbol].protections = Protections(record["protections"][symbol])
    exchange.desk.reliefs.extend(Relief(*relief) for relief in record["reliefs"])
    efids = [exchange.risk.efids[name] for name in record["efids"]]
    unpacker = Unpacker(exchange.ledger, efids, list(map(_instructions, record["instructions"])))
    for index, saved in enumerate(record["books"]):
        book = exchange.book_of(_restore_series(exchange, index, saved))
        _restore_book(exchange, book, saved, unpacker)
    exchange.catalog.reindex()
    if "complex" in record:
        restore_complex(exchange, record["complex"], unpacker)
    for turn in record["turns"]:
        exchange.opening.schedule(Turn(*turn))
    for order in unpacker.unpack(record["finished"]):
        exchange.ports[order.port].finished.append(order)
    restore_risk(exchange, record["risk"])
    restore_routing(exchange, record["routing"])


def _save_book(exchange: Exchange, book: Book, packer: Packer) -> Record:
    series, contingent = book.series, book.contingent
    record = {
        "name": series.name,
        **_read(series, _SERIES_TERMS),
        **_read(book, _BOOK_TERMS),
        "class": series.option_class.symbol,
        "open_interest": series.open_interest,
        "top_ns": book.top.time_ns,
        "away": [list(quote) for quote in exchange.away.of(book)],
        "orders": packer.pack(book.orders_by_place()),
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
        exchange.day.add_closed_book(catalog.add(catalog.classes[record["class"]], osi))
    series = catalog.series[index]
    series.set_terms(osi)
    _write(series, _SERIES_TERMS, record)
    series.open_interest = record.get("open_interest", 0)
    return series


def _restore_book(exchange: Exchange, book: Book, record: Record, unpacker: Unpacker) -> None:
    _write(book, _BOOK_TERMS, record)
    for quote in record["away"]:
        exchange.away.set_quote(book, AwayQuote(*quote))
    unpacked = unpacker.unpack(record["orders"])
    put_back(unpacked, book, exchange.ledger)
    if "contingent" in record:
        orders = {order.order_id: order for order in unpacked}
        for order_id, *terms in record["contingent"]["adjusted"]:
            book.contingent_orders().add_adjusted(Adjustment(orders[order_id], *terms))
        _write(book.contingent_orders(), _CONTINGENT_TERMS, record["contingent"])
    book.refresh_top(record["top_ns"])
    book.top.time_ns = record["top_ns"]


def _instructions(terms: list[Any]) -> Instructions:
    instructions = Instructions()
    for name, value in zip(INSTRUCTIONS, terms, strict=True):
        setattr(instructions, name, value)
    return instructions


def _read(source: object, names: tuple[str, ...]) -> Record:
    return {name: getattr(source, name) for name in names}


def _write(target: object, names: tuple[str, ...], record: Record) -> None:
    for name in names:
        setattr(target, name, record[name])
