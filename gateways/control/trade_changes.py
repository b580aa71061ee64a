"""Busts and corrections."""

from exchange.complex.packages import PACKAGE_EXEC_IDS, number_of
from exchange.prices import format_price
from exchange.routing.returns import FIRST_EXEC_ID
from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, conflict, not_found, read_price
from gateways.control.descriptions import described
from gateways.control.listings import describe_trade
from gateways.setting_values import Size
from gateways.storage.trades import Trade
from gateways.trade_desk import TradeDesk
from protocols.text import parse_base36


class _Bust(Body):
    """So that a `size`, meant for a part of the trade, does not bust all of it."""


class _Correction(Body):
    price: str | None = None
    size: Size | None = None


@described("Bust one of today's trades; a complex one goes whole", answers.BustedTrades)
def bust_trade(call: Call) -> Answer:
    if call.data:
        call.body(_Bust, "{}")
    desk, package = TradeDesk(call.venue), call.venue.packages.find(_exec_id(call.names["trade"]))
    trade = _find(call) if package is None else call.venue.packages.legs_of(package)[0]
    _check_changeable(call, desk, trade)
    call.record()
    return {"trades": [describe_trade(call, each) for each in desk.bust(trade)]}


@described("Correct the price or the size of one of today's trades", answers.Trade, _Correction)
def correct_trade(call: Call) -> Answer:
    body = call.body(_Correction, '{"price": "1.15", "size": 5}')
    if body.price is None and body.size is None:
        raise bad_request("expected price, size or both")
    name = call.names["trade"]
    if call.venue.packages.find(_exec_id(name)) is not None:
        raise conflict(f"{name} is a complex package; correct the price of a leg")
    desk, trade = TradeDesk(call.venue), _find(call)
    _check_changeable(call, desk, trade)
    was = desk.as_it_stands(trade)
    price = was.price if body.price is None else read_price("price", body.price)
    size = body.size or was.size
    if not price:
        raise bad_request("price: expected a price above zero")
    if (price, size) == (was.price, was.size):
        raise conflict(f"trade {name} is already {size} at {format_price(price)}")
    if size != was.size and call.venue.packages.holding(trade) is not None:
        raise conflict(f"trade {name} is a complex trade's leg, and must keep its size")
    call.record()
    desk.correct(trade, price, size)
    return describe_trade(call, trade)


def _exec_id(text: str) -> int:
    return parse_base36(text.encode("ascii", "replace"))


def _find(call: Call) -> Trade:
    text = call.names["trade"]
    exec_id = _exec_id(text)
    if FIRST_EXEC_ID <= exec_id < call.venue.exchange.returns.next_exec_id:
        raise conflict(f"{text} was filled on another exchange, and is not C2's to change")
    number = number_of(exec_id)
    if _is_earlier_package(call, number):
        raise conflict(f"trade {text} is of a trading day that has ended")
    for trade in call.venue.trades.after(number - 1, 1) if number else []:
        if trade.exec_id == exec_id:
            return trade
    raise not_found(f"there is no trade {text[:40]}")


def _is_earlier_package(call: Call, number: int) -> bool:
    """Only the day's are kept."""
    earlier = call.venue.exchange.ledger.packages - call.venue.packages.count()
    return 0 < number - PACKAGE_EXEC_IDS <= earlier


def _check_changeable(call: Call, desk: TradeDesk, trade: Trade) -> None:
    """The feeds have sent their last word once the session is over."""
    if trade.time_ns < desk.day_start_ns or not call.venue.exchange.day.is_in_session():
        raise conflict(f"trade {call.names['trade']} is of a trading day that has ended")
    if not desk.as_it_stands(trade).size:
        raise conflict(f"trade {call.names['trade']} is already busted")
