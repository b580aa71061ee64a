"""Each step in words, for a person who drives the client and for the reports."""

import json
from collections.abc import Callable, Sequence
from typing import Any

from c2sim.certify.suite import steps
from c2sim.certify.suite.steps import Step

_SIZES = {
    "filled": "as many as {of} has filled",
    "open": "as many as {of} still has open",
    "leg-filled": "as many as all the legs of {of} have filled",
    "copied": "as many as the drop copy has shown filled in this scenario",
    "cancelled": "as many as the last mass cancel or purge counted",
    "quoted": "as many as the quotes of this scenario still have open",
}
_PRICES = {"working": "the price at which {of} now rests", "last-fill": "{of}'s last fill's price"}
_FLAGS = {"iso": "ISO", "responds": "as a response to the auction"}
_VALUES = {
    "stop_price": "stop price {}",
    "expires_in": "expiring {:g} s from now on the venue's clock",
    "capacity": "capacity {}",
    "open_close": "to {}",
    "routing": "{}",
    "price_adjust": "price adjust {}",
    "min_qty": "minimum quantity {}",
    "max_floor": "showing {}",
    "prevent_match": "match trade prevention {}",
    "account": "account {}",
    "custom_group": "custom group {}",
    "risk_reset": "with risk reset {}",
}
_FAULTS = {
    "disconnect": "drops the connection",
    "refuse-logins": "refuses logins",
    "silence": "holds its messages back",
    "delay": "delays its messages",
    "split": "sends its messages in pieces",
    "skip": "leaves a message out",
    "repeat": "sends a message twice",
    "garble": "garbles a message",
    "hold-acks": "holds its acknowledgments back",
    "reject": "will reject the next order",
    "pull": "takes the line down",
}
_REPLIES = {"notify": "notifying the order ports", "by-unit": "acknowledged unit by unit"}
_RECONNECTS = {
    "attempt": "Connect and log in again.",
    "refusal": "Try to log in again; the venue refuses.",
    "recovery": "Log in again without resetting the numbers, and recover what was missed.",
}


def words(step: Step) -> str:
    text = step.say or _WORDS[type(step)](step)
    return text if step.port == "order" else f"{step.port.capitalize()} port: {text}"


def legs(listed: Sequence[steps.Leg]) -> str:
    return f"[{', '.join(f'{leg.side} {leg.ratio} {leg.series}' for leg in listed)}]"


def _terms(step: steps.Terms, size: str, price: str | None) -> str:
    instrument = f"the strategy {legs(step.legs)}" if step.legs else step.series
    parts = [f"{size} of {instrument} at {price or 'the market'}"]
    parts += [step.time_in_force.upper()] if step.time_in_force != "day" else []
    parts += [
        text.format(getattr(step, key)) for key, text in _VALUES.items() if getattr(step, key)
    ]
    parts += [text for key, text in _FLAGS.items() if getattr(step, key)]
    parts += [] if step.auction is None else [f"with {'an' if step.auction else 'no'} auction"]
    return ", ".join(parts)


def _order(step: steps.Order) -> str:
    size = _SIZES[step.size_from].format(of=step.of) if step.size_from else str(step.size)
    price = _PRICES[step.price_from].format(of=step.of) if step.price_from else step.price
    name = (
        f"{step.count} orders, each"
        if step.count > 1
        else f"order {step.ref}"
        if step.ref
        else "an order"
    )
    opening = "Unless locked out there, send" if step.only_if_allowed else "Send"
    return f"{opening} {name}: {step.side} {_terms(step, size, price)}."


def _trade(step: steps.Trade) -> str:
    who = "Another port of the firm" if step.by == "colleague" else "The other side"
    times = f", {step.count} times" if step.count > 1 else ""
    return f"{who} {step.side}s {_terms(step, str(step.size), step.price)}{times}."


def _mass_cancel(step: steps.MassCancel) -> str:
    parts = [f"{'Purge' if isinstance(step, steps.Purge) else 'Mass cancel'} {step.only} orders"]
    parts += [f"in class {step.option_class}"] if step.option_class else []
    parts += [f"in custom groups {step.custom_groups}"] if step.custom_groups else []
    parts += ["keeping GTC and GTD"] if step.keep_gtc else []
    parts += ["with a lockout of the EFID"] if step.lock_out else []
    parts += [_REPLIES[step.replies]] if isinstance(step, steps.Purge) and step.replies else []
    parts += ["and ask for the count"] if step.counted else []
    return ", ".join(parts) + "."


def _quote(step: steps.Quote) -> str:
    entries = [
        f"{f'{each.ref}: ' if each.ref else ''}{'bid' if each.side == 'buy' else 'offer'} "
        + (f"{each.size} at {each.price}" if each.size else "removed")
        + f" in {each.series}"
        for each in step.quotes
    ]
    parts = [f"Send one {'Post' if step.post_only else 'Book'} Only quote update"]
    parts += ["IOC"] if step.ioc else []
    parts += [] if step.slide else ["with no price sliding"]
    parts += ["whose sizes come off the resting quotes"] if step.reduce else []
    return f"{', '.join(parts)}: {'; '.join(entries)}."


def _expect(step: steps.Expect) -> str:
    parts = [f"The venue reports{f' on {step.ref}' if step.ref else ''}:"]
    parts += [step.report.replace("-", " ")]
    parts += [] if step.size is None else [str(step.size)]
    return " ".join(parts + ([f"({step.code})"] if step.code else [])) + "."


def _modify(step: steps.Modify) -> str:
    also = ", cancelling it if that is refused" if step.cancel_on_reject else ""
    return f"Modify {step.ref} to {step.size} in all at {step.price}{also}."


def _login(step: steps.Login) -> str:
    return (
        f"Log in{f' with HeartBtInt {step.heartbeat_interval}' if step.heartbeat_interval else ''}."
    )


def _fault(step: steps.Fault) -> str:
    keys = ", ".join(f"{key} {value}" for key, value in step.keys.items())
    return f"The venue {_FAULTS[step.kind]}{f' ({keys})' if keys else ''}."


_WORDS: dict[type[Step], Callable[[Any], str]] = {
    steps.Login: _login,
    steps.Logout: lambda _: "Log out.",
    steps.Order: _order,
    steps.Cancel: lambda step: f"Cancel {step.ref}.",
    steps.Modify: _modify,
    steps.CancelOpen: lambda _: "Cancel each order that is still open, one by one, and no other.",
    steps.MassCancel: _mass_cancel,
    steps.Purge: _mass_cancel,
    steps.Define: lambda step: f"Ask for the strategy {legs(step.legs)}.",
    steps.Quote: _quote,
    steps.ResetRisk: lambda step: (
        f"Send Reset Risk {step.levels} {step.option_class or ''}".strip() + "."
    ),
    steps.Reconnect: lambda step: "Log out. " * step.after_logout + _RECONNECTS[step.until],
    steps.Recover: lambda _: "Recover every message that was missed.",
    steps.Resend: lambda _: "Answer the ResendRequest, with PossDup messages or a gap fill.",
    steps.Heartbeats: lambda step: f"Stay idle, and send heartbeats on time ({step.count}).",
    steps.AnswerTestRequest: lambda _: "Answer a TestRequest with its TestReqID.",
    steps.NoticeSilence: lambda _: "The venue falls silent: disconnect, or send a TestRequest.",
    steps.Expect: _expect,
    steps.Trade: _trade,
    steps.Bust: lambda _: "The latest trade is busted.",
    steps.Correct: lambda step: f"The latest trade is corrected to {step.size} at {step.price}.",
    steps.Away: lambda step: (
        f"Away in {step.series}, the bid is {step.bid or 'none'}, the offer {step.ask or 'none'}."
    ),
    steps.Advance: lambda step: f"The venue's clock moves on {step.seconds:g} s.",
    steps.Halt: lambda step: f"{step.option_class} halts{' (regulatory)' * step.regulatory}.",
    steps.Resume: lambda step: f"The halt in {step.option_class} is lifted.",
    steps.Kill: lambda _: "The trade desk cancels all the firm's orders.",
    steps.Limit: lambda step: f"The EFID gets a {step.scope} {step.measure} limit of {step.limit}.",
    steps.Fault: _fault,
    steps.ClearFaults: lambda _: "The venue's trouble ends.",
    steps.Cut: lambda step: (
        "The venue logs the client out." if step.with_logout else "The connection drops."
    ),
    steps.Hold: lambda _: "The next request will be held up on its way.",
    steps.Release: lambda _: "The request that was held up arrives.",
    steps.Lose: lambda _: "The next request will be lost on its way.",
    steps.Grow: lambda step: f"The venue's messages grow by {step.bytes} bytes at their ends.",
    steps.RepeatAsPossDup: lambda _: "The last report comes again, with PossDupFlag.",
    steps.Renumber: lambda step: (
        f"The venue moves its numbers: inbound by {step.inbound}, outbound by {step.outbound}."
    ),
    steps.FailOver: lambda _: "The primary site fails, and the backup site takes over.",
    steps.Control: lambda step: f"{step.method} {step.path} {json.dumps(step.body, default=str)}",
}
