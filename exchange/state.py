"""The exchange's state as plain records: dicts, lists, strings, bytes and numbers."""

from typing import Any

from exchange.book.book import Book
from exchange.exchange import Exchange
from exchange.orders import Order

Record = dict[str, Any]

_ORDER_TERMS = (
    *("cl_ord_id", "is_buy", "is_market", "price", "size", "time_in_force", "capacity"),
    *("open_close", "echo", "leaves", "filled", "notional", "set_nbbo"),
)
_BOOK_TERMS = ("state", "volume", "last_price", "last_size")
_MATCHER_TERMS = ("now_ns", "next_order_id", "next_exec_id")


def save(exchange: Exchange) -> Record:
    return {
        **_read(exchange.matcher, _MATCHER_TERMS),
        "next_due_ns": exchange.next_due_ns,
        "books": {book.series.name: _save_book(book) for book in exchange.books},
        "finished": [_save_order(order) for port in exchange.ports for order in port.finished],
    }


def restore(exchange: Exchange, record: Record) -> None:
    """Load a record into a new exchange that was built from the same configuration."""
    _write(exchange.matcher, _MATCHER_TERMS, record)
    exchange.next_due_ns = record["next_due_ns"]
    for name, saved in record["books"].items():
        book = exchange.books[exchange.catalog.by_name[name].index]
        _write(book, _BOOK_TERMS, saved)
        for order in (_restore_order(exchange, each) for each in saved["orders"]):
            book.side_of(order).add(order)
            exchange.ports[order.port].add(order)
        book.refresh_top(saved["top_ns"])
        book.top.time_ns = saved["top_ns"]
    for order in (_restore_order(exchange, each) for each in record["finished"]):
        exchange.ports[order.port].finished.append(order)


def _save_book(book: Book) -> Record:
    orders = [_save_order(order) for order in book.orders()]
    return {**_read(book, _BOOK_TERMS), "top_ns": book.top.time_ns, "orders": orders}


def _save_order(order: Order) -> Record:
    return {
        **_read(order, ("order_id", "port", *_ORDER_TERMS)),
        "efid": order.efid.name,
        "series": order.series.name,
    }


def _restore_order(exchange: Exchange, record: Record) -> Order:
    efid = exchange.ports[record["port"]].efid(record["efid"])
    if efid is None:
        raise ValueError(f"EFID {record['efid'].decode()} is no longer allowed on its port")
    series = exchange.catalog.by_name[record["series"]]
    order = Order(record["order_id"], record["port"], efid, series)
    _write(order, _ORDER_TERMS, record)
    return order


def _read(source: object, names: tuple[str, ...]) -> Record:
    return {name: getattr(source, name) for name in names}


def _write(target: object, names: tuple[str, ...], record: Record) -> None:
    for name in names:
        setattr(target, name, record[name])
