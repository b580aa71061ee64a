"""A venue's state as plain records, to compare before a crash and after it."""

from exchange.book.book import in_time_order
from exchange.orders import BOOKED
from gateways.recovery.saving import take_snapshot
from gateways.storage.snapshots import unpack
from support.simulation.checks import open_orders

_COMPLEX_TERMS = (
    *("is_mirrored", "position_effects", "leg_names", "is_complex_only", "wants_auction"),
    *("is_response", "auction_id", "drill_through", "has_credit", "is_capped", "is_untimed"),
)


def whole_state(venue):
    """A snapshot, less what a restart may change without any client's being able to tell."""
    snapshot = take_snapshot(venue, "requested")
    exchange, gateways = unpack(snapshot.exchange), unpack(snapshot.gateways)
    del exchange["now_ns"]  # a batch in which nothing happens leaves no record
    streams = [each for port in gateways["ports"].values() for each in port["streams"].values()]
    for *_, chunks in [gateways["trades"], *streams]:
        for chunk in chunks:
            del chunk[2:4]  # a replay puts it by again, in another file
    for name, port in gateways["ports"].items():
        if venue.ports[name].connection is None:  # the next login forgets a recovery under way
            port["session"] |= {"is_replaying": False, "resends": 0}
    for name in ("depth", "top", "complex-pitch", "complex-auction"):
        for unit in gateways["feeds"][name]["numbers"]:
            del unit[2]  # a Time message may be repeated
    for quotes in gateways["feeds"]["opra"]["quotes"]:
        _rank(quotes)
    return {"exchange": exchange, "gateways": gateways}


def recorded_state(venue):
    """What stands under any rule."""
    ledger = venue.exchange.ledger
    record = {"next": (ledger.next_order_id, ledger.next_exec_id), "trades": venue.trades.count()}
    for name, port in venue.ports.items():
        orders = open_orders(port).items()
        record[name] = {
            "orders": {k: (o.cl_ord_id, o.size, o.leaves, o.filled, o.limit) for k, o in orders},
            "inbound": port.session.next_inbound(),
            "outbound": [store.count() for store in port.session.stores.values()],
        }
    strategies, feeds = venue.exchange.catalog.strategies, venue.feeds.items()
    record["strategies"] = {
        "counts": [strategies.next_index, ledger.packages, strategies.created.copy()],
        "books": {index: _recorded_book(book) for index, book in ledger.complex_books.items()},
    }
    return record | {name: [each[:2] for each in feed.numbers()] for name, feed in feeds}


def _recorded_book(book):
    unseen = [order for order in book.every_order() if order.place != BOOKED]
    return {
        "legs": book.series.name,
        "orders": {order.order_id: _recorded_terms(order) for order in book.every_order()},
        "priority": [order.order_id for order in (*book.orders(), *in_time_order(unseen))],
        "auctions": [(a.auction_id, a.price, a.end_ns) for a in book.auctions.values()],
        "volume": book.volume,
    }


def _recorded_terms(order):
    terms = {name: getattr(order.complex, name) for name in _COMPLEX_TERMS}
    terms |= {
        name: getattr(order, name) for name in ("place", "notional", "deadline_ns", "echo", "cap")
    }
    return terms | {"shows": order.place == BOOKED and (order.price, order.shown, order.feed_id)}


def _rank(quotes):
    """Only the order of their times counts, and a side with no time has no size."""
    times = sorted({0, *(quote[place] for quote in quotes for place in (5, 9))})
    for quote in quotes:
        for place in (5, 9):
            quote[place - 1] *= bool(quote[place])
            quote[place] = times.index(quote[place])
