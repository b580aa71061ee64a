"""Classes, series, books and trades."""

from exchange.book.book import Book
from exchange.book.side import Side
from exchange.complex.packages import number_of
from exchange.listings.osi import Osi, format_osi, is_root_of
from exchange.listings.series import NO_HALT, REGULATORY_HALT, OptionClass, Series
from exchange.operations import AdjustSeries, DelistSeries, ListSeries, SwitchOff
from exchange.prices import format_price
from exchange.switches import SWITCHES, to_bits, to_names
from gateways.control import answers
from gateways.control.calls import (
    Answer,
    Body,
    Call,
    bad_request,
    conflict,
    price_or_null,
    read_osi,
)
from gateways.control.descriptions import described
from gateways.feeds.opra import OpraFeed
from gateways.setting_values import Size
from gateways.storage.trades import Trade
from protocols.opra.messages import MAX_ROOT_LENGTH
from protocols.text import EXEC_ID_DIGITS, base36, parse_base36

TRADES_PER_PAGE = 1000


class _Listing(Body):
    series: str


class _Adjustment(Body):
    series: str | None = None
    multiplier: Size | None = None


class _Switches(Body):
    disabled: list[str]


@described("Every class", answers.Classes)
def get_classes(call: Call) -> Answer:
    classes = call.venue.exchange.catalog.classes.values()
    return {"classes": (describe_class(call, each) for each in classes)}


@described("Replace what is disabled in a class", answers.OptionClass, _Switches)
def patch_class(call: Call) -> Answer:
    option_class = call.option_class(call.names["class"])
    names = call.body(_Switches, '{"disabled": ["stop", "gtc"]}').disabled
    if unknown := set(names) - set(SWITCHES):
        raise bad_request(f"disabled: {min(unknown)!r} is not one of {', '.join(SWITCHES)}")
    call.submit(SwitchOff(option_class, to_bits(names)))
    return describe_class(call, option_class)


@described("Every listed series", answers.EverySeries)
def get_every_series(call: Call) -> Answer:
    books = call.venue.exchange.each_listed_book()
    return {"series": (_summary(call, book.series) for book in books)}


@described("A series and its markets", answers.Series)
def get_series(call: Call) -> Answer:
    return describe_series(call, call.series(call.names["osi"]))


@described("List a series", answers.Series, _Listing)
def list_series(call: Call) -> Answer:
    osi = read_osi(call.body(_Listing, '{"series": "XYZ190315C00100000"}').series)
    classes = call.venue.exchange.catalog.classes
    option_class = call.option_class(
        osi.root[:-1] if osi.root not in classes and osi.root[:-1] in classes else osi.root
    )
    _check_new_name(call, osi)
    call.submit(ListSeries(option_class, osi))
    call.venue.record_listing(option_class.series[-1])
    return describe_series(call, option_class.series[-1])


@described("Adjust a series", answers.Series, _Adjustment, is_body_optional=True)
def adjust_series(call: Call) -> Answer:
    series = call.series(call.names["osi"])
    example = '{"series": "XYZ1190215C00100000", "multiplier": 150}'
    change = call.body(_Adjustment, example) if call.data else _Adjustment()
    osi = series.osi if change.series is None else read_osi(change.series)
    if osi != series.osi:
        symbol, classes = series.option_class.symbol, call.venue.exchange.catalog.classes
        if not is_root_of(osi.root, symbol) or (osi.root != symbol and osi.root in classes):
            raise bad_request(f"series {change.series}: expected a series of {symbol}")
        _check_new_name(call, osi)
        if osi.is_call != series.osi.is_call:
            kind = "call" if series.osi.is_call else "put"
            raise bad_request(f"series {change.series}: expected a {kind}, as {series.name} is")
    call.submit(AdjustSeries(series, osi, change.multiplier or series.multiplier))
    call.venue.record_listing(series)
    return describe_series(call, series)


@described("Cancel a series' orders and delist it", answers.SeriesSummary)
def delist_series(call: Call) -> Answer:
    series = call.series(call.names["osi"])
    call.submit(DelistSeries(series))
    return _summary(call, series)


@described("A book's displayed size, best first", answers.Book)
def get_book(call: Call) -> Answer:
    exchange, name = call.venue.exchange, call.names["osi"]
    strategy = exchange.catalog.strategies.by_symbol(name.encode("ascii", "replace"))
    return describe_book(exchange.ledger.book_at((strategy or call.series(name)).index))


@described("Trades, oldest first", answers.Trades, query={"after": "A trade's id, such as `next`"})
def get_trades(call: Call) -> Answer:
    log, text = call.venue.trades, call.names.get("after", "")
    after = number_of(parse_base36(text.encode("ascii", "replace")))
    if text and not 0 < after <= log.count():
        raise bad_request(f"after={text} is not a trade's id")
    trades = log.after(after, TRADES_PER_PAGE)
    has_more = after + len(trades) < log.count()
    return {
        "trades": (describe_trade(call, trade) for trade in trades),
        "next": base36(trades[-1].exec_id, EXEC_ID_DIGITS) if has_more else None,
    }


def describe_book(book: Book) -> Answer:
    return {"bids": _levels(book.bids), "asks": _levels(book.asks)}


def describe_halt(halt: int) -> str | None:
    return None if halt == NO_HALT else "regulatory" if halt == REGULATORY_HALT else "other"


def describe_class(call: Call, option_class: OptionClass) -> Answer:
    return {
        "class": option_class.symbol,
        "unit": option_class.unit,
        "halt": describe_halt(call.venue.exchange.day.halt_of(option_class)),
        "opening_held": option_class.is_held,
        "last": price_or_null(option_class.underlying_price),
        "limit_state": option_class.is_limit_state,
        "disabled": to_names(option_class.switched_off),
        "protections": option_class.protections.terms,
    }


def describe_series(call: Call, series: Series) -> Answer:
    book = call.venue.exchange.book_of(series)
    away = [
        {"exchange": quote.exchange, **_market(quote.bid, quote.ask)}
        | {"bid_size": quote.bid_size, "ask_size": quote.ask_size}
        for quote in call.venue.exchange.away.of(book)
    ]
    return _summary(call, series) | {
        "class": series.option_class.symbol,
        "adjusted": series.is_adjusted,
        "multiplier": series.multiplier,
        "abbo": _market(book.bids.away_price, book.asks.away_price),
        "nbbo": _market(book.nbb(), book.nbo()),
        "last": price_or_null(book.last_print),
        "previous_close": price_or_null(book.previous_close),
        "previous_midpoint": price_or_null(book.previous_midpoint),
        "open_interest": series.open_interest,
        "queued_orders": len(book.queue),
        "away": away,
    }


def describe_trade(call: Call, trade: Trade) -> Answer:
    row: Answer = {
        "id": base36(trade.exec_id, EXEC_ID_DIGITS),
        "series": call.venue.exchange.catalog.series[trade.series].name,
        "price": format_price(trade.price),
        "size": trade.size,
        "buyer": trade.buyer.decode(),
        "seller": trade.seller.decode(),
    }
    now = call.venue.trades.changes.get(trade.exec_id)
    if now is None:
        return row
    row |= {"original_price": row["price"], "original_size": trade.size, "size": now.size}
    if not now.size:
        return row | {"status": "busted"}
    return row | {"status": "corrected", "price": format_price(now.price)}


def _summary(call: Call, series: Series) -> Answer:
    state = call.venue.exchange.book_of(series).state
    return {"osi": series.name, "symbol": series.symbol.decode(), "state": state}


def _check_new_name(call: Call, osi: Osi) -> None:
    name, exchange = format_osi(osi), call.venue.exchange
    if name in exchange.catalog.by_name:
        raise conflict(f"series {name} is already listed")
    if osi.expiry < exchange.day.date:
        raise bad_request(f"series {name} has expired; the venue's date is {exchange.day.date}")
    has_opra = any(isinstance(feed, OpraFeed) for feed in call.venue.feeds.values())
    if has_opra and len(osi.root) > MAX_ROOT_LENGTH:
        raise bad_request(
            f"series {name}: OPRA carries roots of up to {MAX_ROOT_LENGTH} characters"
        )


def _market(bid: int, ask: int) -> Answer:
    return {"bid": price_or_null(bid), "ask": price_or_null(ask)}


def _levels(side: Side) -> list[Answer]:
    return [{"price": format_price(level.price), "size": level.size} for level in side.levels()]
