"""The clock, halts and the opening."""

from datetime import date, time
from decimal import Decimal
from typing import Literal

from msgspec import field

from exchange.day.schedule import SECOND_NS, eastern_ns
from exchange.listings.series import NO_HALT, OTHER_HALT, REGULATORY_HALT, OptionClass
from exchange.operations import DirectOpening, SetHalt
from gateways.clock import ManualClock
from gateways.control import answers
from gateways.control.calls import (
    EVERY_CLASS,
    Answer,
    Body,
    Call,
    bad_request,
    conflict,
    iso_time,
    not_found,
)
from gateways.control.descriptions import described
from gateways.control.faults import describe_site
from gateways.control.listings import describe_class, describe_halt

MAX_ADVANCE_S = 366 * 86_400

_NO_MARKET_HALT = "there is no market-wide halt to lift"
_END_OF_TIME_NS = eastern_ns(date(2100, 1, 1), time(0))  # OSI years have two digits


class _Advance(Body):
    seconds: Decimal


class _Halt(Body):
    option_class: str = field(name="class")
    regulatory: bool = True


class _Direction(Body):
    option_class: str = field(name="class")
    action: Literal["hold", "release", "force"]


@described("The venue's time and state", answers.Status)
def get_status(call: Call) -> Answer:
    exchange = call.venue.exchange
    return {
        "time": iso_time(call.venue.sequencer.now_ns),
        "rulebook": exchange.rulebook.name,
        "market_halt": describe_halt(exchange.day.market_halt),
        "self_help": sorted(exchange.away.self_help),
        "site": describe_site(call),
        "state": str(call.service().folder.path),
    }


@described("Move a manual clock, firing every timer on the way", answers.Clock, _Advance)
def advance_clock(call: Call) -> Answer:
    venue = call.venue
    if not isinstance(venue.clock, ManualClock):
        raise conflict('the clock is not manual: set mode = "manual" under [clock]')
    seconds = call.body(_Advance, '{"seconds": 1.5}').seconds
    if not seconds.is_finite() or not 0 <= seconds <= MAX_ADVANCE_S:
        raise bad_request(f"seconds must be 0 to {MAX_ADVANCE_S}")
    duration_ns = int(seconds * SECOND_NS)
    if venue.sequencer.now_ns + duration_ns >= _END_OF_TIME_NS:
        raise bad_request("the clock cannot pass the year 2099")
    call.record()
    venue.advance_clock(duration_ns)
    return {"time": iso_time(venue.sequencer.now_ns)}


@described("Halt a class, or with * the market", answers.Halt, _Halt)
def halt(call: Call) -> Answer:
    body = call.body(_Halt, '{"class": "XYZ", "regulatory": true}')
    kind = REGULATORY_HALT if body.regulatory else OTHER_HALT
    call.submit(SetHalt(_halted_class(call, body.option_class), kind))
    return {"class": body.option_class, "halt": describe_halt(kind)}


@described("Lift a class's halt, or with * the market's", answers.Halt)
def lift_halt(call: Call) -> Answer:
    symbol = call.names["class"]
    option_class = _halted_class(call, symbol)
    if (option_class.halt if option_class else call.venue.exchange.day.market_halt) == NO_HALT:
        raise not_found(
            f"{symbol} has no halt of its own to lift" if option_class else _NO_MARKET_HALT
        )
    call.submit(SetHalt(option_class, NO_HALT))
    return {"class": symbol, "halt": None}


@described("Hold, release or force a class's opening", answers.OptionClass, _Direction)
def direct_opening(call: Call) -> Answer:
    body = call.body(_Direction, '{"class": "XYZ", "action": "force"}')
    option_class, day = call.option_class(body.option_class), call.venue.exchange.day
    if body.action == "force" and not day.is_trading_time(option_class):
        raise conflict(f"{option_class.symbol} can open only in trading hours")
    if body.action == "force" and day.halt_of(option_class) != NO_HALT:
        raise conflict(f"{option_class.symbol} is halted")
    call.submit(DirectOpening(option_class, body.action))
    return describe_class(call, option_class)


def _halted_class(call: Call, symbol: str) -> OptionClass | None:
    return None if symbol == EVERY_CLASS else call.option_class(symbol)
