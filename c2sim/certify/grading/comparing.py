"""How a request differs from what its step asked for. What the step leaves open is free."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from c2sim.certify.stage.lines import auction_id, expire_time
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.client import ControlError, NewOrder, Strategy
from c2sim.client.orders import series_in
from c2sim.client.reports import SIDES, leg_of
from c2sim.client.requests import Leg
from c2sim.client.terms import Terms, given, mass_cancel_terms, order_terms, posting_instruction

_DEFAULTS = {"OrdType": "2", "TimeInForce": "0", "RoutingInst": "R", "DisplayIndicator": "P"}
_AS_GIVEN = (
    *("stop_price", "time_in_force", "capacity", "open_close", "routing", "price_adjust", "iso"),
    *("min_qty", "max_floor", "prevent_match", "account", "custom_group", "risk_reset"),
)
_INSTRUMENT = ("Symbol", "MaturityDate", "StrikePrice", "PutOrCall", "Legs")
_OLD_STYLE = {"1": "AM", "2": "FM", "3": "AS", "4": "FS"}
_MASS_CANCEL_DEFAULTS = "AMNBC"


def new_order(stage: Stage, step: steps.Terms, instrument: str | Strategy) -> NewOrder:
    instructions = given({name: getattr(step, name) for name in _AS_GIVEN})
    return NewOrder(
        step.side,
        step.size,
        instrument,
        step.price,
        expire_time=expire_time(stage, step),
        auction=step.auction,
        auction_id=auction_id(stage, step),
        **instructions,
    )


def of_order(stage: Stage, step: steps.Order, sent: Terms) -> Iterator[str]:
    wanted = order_terms(new_order(stage, step, Strategy("", []) if step.legs else step.series))
    free = [*_INSTRUMENT, "ClOrdID", *["Capacity"] * (step.capacity is None)]
    free += ["OpenClose"] * (step.open_close is None)
    sent = _DEFAULTS | ({"RoutingInst": "B"} if step.legs else {}) | sent
    if step.legs:
        yield from _of_strategy(stage, step, sent)
        free += ["Side", "Price", *["RoutingInst"] * (step.routing is None)]
    else:
        yield from _difference("the series", _series(stage, series_in(sent)), step.series)
        wanted.setdefault("Price", None)
    for name in [each for each in wanted if each not in free]:
        yield from _difference(
            name, _comparable(name, sent.get(name)), _comparable(name, wanted[name])
        )


def _of_strategy(stage: Stage, step: steps.Order, sent: Terms) -> Iterator[str]:
    """Selling a strategy at a price is buying its opposite at the opposite price."""
    if "Legs" not in sent:
        yield "it is no complex order"
        return
    is_long_form = any("LegSymbol" in leg for leg in sent["Legs"])
    legs = [leg_of(leg) for leg in sent["Legs"]] if is_long_form else _listed(stage, sent)
    sign = -1 if sent.get("Side") == "2" and not is_long_form else 1
    wanted_sign = -1 if step.side == "sell" else 1
    yield from _difference(
        "what it trades", _trades(stage, legs, sign), _trades(stage, step.legs, wanted_sign)
    )
    cost = sign * sent["Price"] + 0 if "Price" in sent else None
    wanted_cost = wanted_sign * Decimal(step.price) + 0 if step.price else None
    yield from _difference("the net cost", cost, wanted_cost)
    if step.open_close is not None:
        effects = "".join(sorted({leg.get("LegPositionEffect", "?") for leg in sent["Legs"]}))
        yield from _difference("LegPositionEffect", effects, step.open_close[0].upper())
    if step.auction is not None:
        letter = sent["RoutingInst"][1:2] or ("L" if sent["TimeInForce"] == "3" else "S")
        yield from _difference("RoutingInst's second letter", letter, "S" if step.auction else "L")


def of_definition(stage: Stage, step: steps.Define, sent: Terms) -> Iterator[str]:
    legs = [leg_of(leg) for leg in sent.get("Legs", [])]
    yield from _difference("what it trades", _trades(stage, legs), _trades(stage, step.legs))


def of_modify(step: steps.Modify, sent: Terms, order: Terms, protocol: str) -> Iterator[str]:
    """`order` has the terms that it was entered with."""
    yield from _difference("OrderQty", sent.get("OrderQty"), step.size)
    is_v3 = protocol == "boe3"
    yield from _difference("Price", sent.get("Price", 0 if is_v3 else None), Decimal(step.price))
    if is_v3:  # nothing carries over
        for name in ("MaxFloor", "StopPx"):
            yield from _difference(name, sent.get(name), order.get(name))
        yield from _difference("OrdType", sent.get("OrdType", "2"), "24"["StopPx" in order])
    # Version 3 advises Y throughout, so it counts only where the step turns on it.
    if not is_v3 or step.cancel_on_reject or step.answer == "rejected":
        flag = sent.get("CancelOrigOnReject", "N")
        yield from _difference("CancelOrigOnReject", flag, "NY"[step.cancel_on_reject])


def of_mass_cancel(step: steps.MassCancel, sent: Terms) -> Iterator[str]:
    replies = step.replies if isinstance(step, steps.Purge) else None
    filters = "", step.option_class or "", step.custom_groups, step.lock_out, step.keep_gtc
    wanted = mass_cancel_terms(*filters, step.only, replies or "orders")
    letters = mass_cancel_letters(sent)
    places = {2: "the lockout", 3: "the instruments", 4: "GTC orders"}
    for place, what in (places | ({1: "the replies"} if replies else {})).items():
        name = f"MassCancelInst's letter for {what}"
        yield from _difference(name, letters[place], wanted["MassCancelInst"][place])
    if step.counted and letters[1] == "M":
        yield "it asks for no count"
    yield from _difference("the class", sent.get("RiskRoot"), step.option_class)
    yield from _difference(
        "the list of groups", sorted(sent.get("CustomGroups", [])), sorted(step.custom_groups)
    )


def mass_cancel_letters(sent: Terms) -> str:
    old = (
        _OLD_STYLE.get(sent.get("MassCancel", ""), "AM")
        + "NL"[sent.get("MassCancelLockout") == "1"]
    )
    letters: str = sent.get("MassCancelInst", old)
    return letters + _MASS_CANCEL_DEFAULTS[len(letters) :]


def of_quotes(stage: Stage, step: steps.Quote, sent: Terms) -> Iterator[str]:
    """In any order."""
    found = sorted(
        _quote(*quote_place(stage, each), each.get("OrderQty", 0), each.get("Price", 0))
        for each in sent.get("Quotes", [])
    )
    wanted = sorted(_quote(each.side, each.series, each.size, each.price) for each in step.quotes)
    yield from _difference("the list of quotes", "; ".join(found), "; ".join(wanted))
    slide = step.slide or stage.ports[step.port].protocol == "boe2"  # which has only B and P
    posting = posting_instruction(step.post_only, slide, step.ioc)
    yield from _difference("PostingInstruction", sent.get("PostingInstruction"), posting)
    yield from _difference("SizeModifier", sent.get("SizeModifier"), "R" if step.reduce else None)


def quote_place(stage: Stage, entry: Terms) -> tuple[str, str]:
    return SIDES.get(entry.get("Side"), "?"), _series(stage, entry.get("Symbol", ""))


def of_reset(step: steps.ResetRisk, sent: Terms) -> Iterator[str]:
    levels = [_comparable("RiskReset", each) for each in (sent.get("RiskReset"), step.levels)]
    yield from _difference("RiskReset", *levels)
    if step.option_class:
        yield from _difference("RiskRoot", sent.get("RiskRoot"), step.option_class)


def _quote(side: str, series: str, size: int, price: Any) -> str:
    return f"{side} {size} {series} at {Decimal(price):.4f}"


def _listed(stage: Stage, sent: Terms) -> list[Leg]:
    symbol = str(sent.get("Symbol"))
    try:
        found = stage.control.request("GET", f"/v1/strategies/{symbol}") if symbol.isalnum() else {}
    except ControlError:
        return []
    return [Leg(leg["side"], leg["series"], leg["ratio"]) for leg in found.get("legs", [])]


def _trades(stage: Stage, legs: Sequence[Leg | steps.Leg], sign: int = 1) -> str:
    ratios = sorted(
        (_series(stage, leg.series), sign * leg.ratio * (1 if leg.side == "buy" else -1))
        for leg in legs
    )
    return " ".join(f"{ratio:+} {series}" for series, ratio in ratios) or "no listed strategy"


def _series(stage: Stage, symbol: str) -> str:
    return next((osi for osi, its in stage.symbols.items() if its == symbol), symbol)


def _comparable(name: str, value: Any) -> Any:
    """Without the differences that the venue ignores."""
    if not isinstance(value, str):
        return value
    if name == "RiskReset":
        return "".join(sorted(value))
    if (name, value) == ("DisplayIndicator", "V"):
        return _DEFAULTS[name]
    if name == "AuctionId":
        return value.upper().lstrip("0")
    if name == "ExecInst" and "f" in value:
        return "f"
    return value[:1] if name == "RoutingInst" else value


def _difference(name: str, found: object, wanted: object) -> Iterator[str]:
    if found != wanted:
        yield f"{name} is {_shown(found)}, and should be {_shown(wanted)}"


def _shown(value: object) -> str:
    return "absent" if value is None else str(value)
