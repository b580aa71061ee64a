"""The other exchanges, the underlying, and the clearing house."""

import re
from decimal import Decimal
from typing import Annotated

from msgspec import UNSET, Meta, UnsetType, field

from exchange.market.quotes import AwayQuote, AwaySale
from exchange.operations import DeclareSelfHelp, SetOpenInterest, UpdateAway, UpdateUnderlying
from exchange.prices import DOLLAR
from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, conflict, not_found, read_price
from gateways.control.descriptions import described
from gateways.control.listings import describe_class, describe_series
from gateways.setting_values import Size
from protocols.away_markets import OTHER_EXCHANGES

_AWAY = (
    '{"exchange": "X", "series": "XYZ190215C00100000", "bid": "1.00", "bid_size": 10,'
    ' "ask": "1.10", "ask_size": 10}'
)
_UNDERLYING_PRICE = re.compile(r"[0-9]{1,6}(\.[0-9]{1,4})?")

_QuotedSize = Annotated[int, Meta(ge=0, le=999_999)] | None


class _Away(Body):
    exchange: str
    series: str
    bid: str | UnsetType | None = UNSET
    bid_size: _QuotedSize = None
    ask: str | UnsetType | None = UNSET
    ask_size: _QuotedSize = None
    last: str | None = None
    last_size: Size = 1
    complex_leg: bool = False
    previous_close: str | None = None
    previous_midpoint: str | None = None


class _Underlying(Body):
    option_class: str = field(name="class")
    last: str | None = None
    bid: str | None = None
    ask: str | None = None
    limit_state: bool | None = None


class _OpenInterest(Body):
    contracts: Annotated[int, Meta(ge=0, le=4_294_967_295)]


class _SelfHelp(Body):
    exchange: str


@described("Set another exchange's quote, or report its sale", answers.Series, _Away)
def post_away(call: Call) -> Answer:
    body = call.body(_Away, _AWAY)
    exchange, series = read_exchange(body.exchange), call.series(body.series)
    quote = sale = None
    if body.bid is not UNSET or body.ask is not UNSET:
        old = call.venue.exchange.away.quote(call.venue.exchange.book_of(series), exchange)
        bid = (
            (old.bid, old.bid_size) if body.bid is UNSET else _side("bid", body.bid, body.bid_size)
        )
        ask = (
            (old.ask, old.ask_size) if body.ask is UNSET else _side("ask", body.ask, body.ask_size)
        )
        quote = AwayQuote(exchange, *bid, *ask)
    for side, price, size in (("bid", body.bid, body.bid_size), ("ask", body.ask, body.ask_size)):
        if price is UNSET and size:
            raise bad_request(f"{side}_size needs {side}")
    if body.last is not None:
        sale = AwaySale(exchange, _positive("last", body.last), body.last_size, body.complex_leg)
    close, midpoint = (
        0 if getattr(body, name) is None else _positive(name, getattr(body, name))
        for name in ("previous_close", "previous_midpoint")
    )
    if quote is None and sale is None and not close and not midpoint:
        raise bad_request(
            "expected at least one of bid, ask, last, previous_close and previous_midpoint"
        )
    if midpoint and call.venue.exchange.book_of(series).is_open:
        raise conflict(f"previous_midpoint: {series.name} has already opened")
    call.submit(UpdateAway(series, quote, sale, close, midpoint))
    return describe_series(call, series)


@described(
    "Report the underlying's trade, an index's quote, or a limit state",
    answers.OptionClass,
    _Underlying,
)
def post_underlying(call: Call) -> Answer:
    body = call.body(_Underlying, '{"class": "XYZ", "last": "100.00"}')
    option_class = call.option_class(body.option_class)
    last, bid, ask = (
        _underlying_price(name, getattr(body, name)) for name in ("last", "bid", "ask")
    )
    if not (last or bid or ask) and body.limit_state is None:
        raise bad_request("expected last, limit_state, or an index's bid and ask")
    if (bid or ask) and not option_class.is_index:
        raise bad_request(f"bid and ask are for an index, and {option_class.symbol} is none")
    if (bid or ask) and not 0 < bid <= ask:
        raise bad_request("expected both bid and ask, with the bid no higher")
    is_limit_state = option_class.is_limit_state if body.limit_state is None else body.limit_state
    call.submit(UpdateUnderlying(option_class, last, is_limit_state, bid, ask))
    return describe_class(call, option_class)


@described("Give the clearing house's open interest in a series", answers.Series, _OpenInterest)
def put_open_interest(call: Call) -> Answer:
    series = call.series(call.names["osi"])
    call.submit(SetOpenInterest(series, call.body(_OpenInterest, '{"contracts": 900}').contracts))
    return describe_series(call, series)


@described("Declare self-help against an exchange", answers.SelfHelp, _SelfHelp)
def declare_self_help(call: Call) -> Answer:
    call.submit(
        DeclareSelfHelp(read_exchange(call.body(_SelfHelp, '{"exchange": "X"}').exchange), True)
    )
    return {"self_help": sorted(call.venue.exchange.away.self_help)}


@described("Revoke self-help", answers.SelfHelp)
def revoke_self_help(call: Call) -> Answer:
    exchange = call.names["exchange"]
    if exchange not in call.venue.exchange.away.self_help:
        raise not_found(f"self-help is not declared against {exchange}")
    call.submit(DeclareSelfHelp(exchange, False))
    return {"self_help": sorted(call.venue.exchange.away.self_help)}


def read_exchange(letter: str) -> str:
    if letter not in OTHER_EXCHANGES:
        listed = " ".join(OTHER_EXCHANGES)
        raise bad_request(
            f"exchange: expected another's OPRA letter ({listed}), got {letter[:8]!r}"
        )
    return letter


def _underlying_price(name: str, text: str | None) -> int:
    if text is None:
        return 0
    price = int(Decimal(text) * DOLLAR) if _UNDERLYING_PRICE.fullmatch(text) else 0
    if not price:
        raise bad_request(
            f'{name}: expected a price above zero, such as "100.00", got {text[:40]!r}'
        )
    return price


def _side(name: str, text: str | None, size: int | None) -> tuple[int, int]:
    """A price of zero is no price, as on OPRA."""
    price = 0 if text is None else read_price(name, text)
    if not price:
        return 0, 0
    if not size:
        raise bad_request(f"{name}_size: expected 1 to 999999; null as {name} removes the side")
    return price, size


def _positive(name: str, text: str) -> int:
    price = read_price(name, text)
    if not price:
        raise bad_request(f"{name}: expected a price above zero")
    return price
