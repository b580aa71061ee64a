"""Requests to FIX fields, and FIX messages to reports."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

import simplefix

from c2sim.client.reports import SIDES, Report, ReportKind, leg_of, series_of
from c2sim.client.terms import Request, Terms
from c2sim.client.values import price_text, to_decimal

Pairs = list[tuple[int, str]]

TAGS = {
    name: int(tag)
    for name, _, tag in (
        entry.partition("=")
        for entry in """
        ClearingFirm=115 ClOrdID=11 OrigClOrdID=41 OrderID=37 Symbol=55 RiskRoot=55 Side=54
        OrderQty=38 OrdType=40 Price=44 StopPx=99 TimeInForce=59 ExpireTime=126 Capacity=47
        OpenClose=77 StrikePrice=202 PutOrCall=201 RoutingInst=9303 DisplayIndicator=9479
        ExecInst=18 MinQty=110 MaxFloor=111 DisplayRange=8020 PreventMatch=7928 Account=1
        CustomGroupID=7699 RiskReset=7692 AuctionId=9370 CancelOrigOnReject=9619
        MassCancelInst=7700 MassCancel=7693 MassCancelLockout=7697 MassCancelID=7695
        RoutStrategy=9400 RouteDeliveryMethod=9350 ExDestination=100 AttributedQuote=9732
        RoutingFirmID=7933 DrillThruProtection=6253 CMTANumber=439 ClearingAccount=440
        LegSymbol=600 LegCFICode=608 LegMaturityDate=611 LegStrikePrice=612 LegRatioQty=623
        LegSide=624 LegPositionEffect=564
        """.split()  # noqa: SIM905
    )
}
_NAMES = {tag: name for name, tag in reversed(TAGS.items())}
_PRICE_TAGS = (44, 99, 202, 612, 6253)
_NUMBER_TAGS = (38, 110, 111, 611, 623, 7699, 8020)
_HEADER_TAGS = (97, 115, 116)
_MSG_TYPES = {
    "order": "D",
    "cancel": "F",
    "modify": "G",
    "mass-cancel": "F",
    "purge": "F",
    "define": "c",
}
_EXEC_TYPES: dict[str, ReportKind] = {
    "0": "accepted",
    "1": "filled",
    "2": "filled",
    "3": "restated",
    "4": "cancelled",
    "5": "modified",
    "8": "rejected",
    "D": "restated",
    "M": "mass-cancelled",
}


def encode(pairs: Iterable[tuple[int, object]]) -> bytes:
    """simplefix adds 9 and 10. It would send any value as `str` has it, so each is checked."""
    message = simplefix.FixMessage()
    message.append_pair(8, "FIX.4.2")
    for tag, value in pairs:
        message.append_pair(tag, _text(tag, value))
    return bytes(message.encode())


def parse(frame: bytes) -> Pairs:
    """Of one frame. A parser that has met an error is of no more use, so each gets its own."""
    parser = simplefix.FixParser(allow_empty_values=True)
    parser.append_buffer(frame)
    try:
        message = parser.get_message()
    except (simplefix.errors.ParsingError, ValueError):
        message = None
    if message is None:
        raise ValueError("its fields are not all tag=value")
    return [(int(tag), value.decode("latin-1")) for tag, value in message.pairs]


def _text(tag: int, value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
    if isinstance(value, Decimal):
        return price_text(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise TypeError(f"tag {tag}: expected text, a whole number or a Decimal, got {value!r}")
    text = str(value)
    if not (text and text.isascii() and text.isprintable()):
        raise ValueError(f"tag {tag} must be printable ASCII, and not empty; got {text!r}")
    return text


def request_body(request: Request, now: datetime) -> tuple[str, list[tuple[int, Any]]]:
    """Its MsgType and its fields, those of the header first."""
    terms, msg_type = dict(request.terms), _MSG_TYPES[request.kind]
    legs, groups = terms.pop("Legs", None), terms.pop("CustomGroups", [])
    if "MassCancelID" in terms:
        terms["ClOrdID"] = terms["MassCancelID"]
    if maturity := terms.pop("MaturityDate", 0):
        terms |= {200: maturity // 100, 205: maturity % 100}
    if request.kind in ("order", "define"):
        terms[167] = "OPT" if legs is None else "MLEG"
    pairs = sorted(_pairs(terms | {60: now}), key=lambda pair: pair[0] not in _HEADER_TAGS)
    if groups:
        pairs += [(7698, len(groups)), *((7699, each) for each in groups)]
    if legs is not None:
        msg_type = "AB" if request.kind == "order" else msg_type
        pairs.append((555, len(legs)))
        for number, leg in enumerate(legs, start=1):
            pairs += [(654, number), *_pairs(leg)]
    return msg_type, pairs


def _pairs(terms: Terms) -> list[tuple[int, Any]]:
    if unknown := [name for name in terms if not isinstance(name, int) and name not in TAGS]:
        raise ValueError(f"no FIX tag is known for {unknown[0]}; give the tag's number")
    return [(name if isinstance(name, int) else TAGS[name], value) for name, value in terms.items()]


def read_terms(pairs: Sequence[tuple[int, str]]) -> Terms:
    """Under the names that BOE shares. A number that cannot be read is left out."""
    terms: Terms = {}
    for tag, text in pairs:
        if tag == 654:
            terms.setdefault("Legs", []).append({})
        elif tag in _NAMES:
            is_of_leg = _NAMES[tag].startswith("Leg") and "Legs" in terms
            with suppress(ValueError):
                (terms["Legs"][-1] if is_of_leg else terms)[_NAMES[tag]] = _value(tag, text)
    fields = dict(pairs)
    if (month := number(fields.get(200))) and (day := number(fields.get(205))):
        terms["MaturityDate"] = month * 100 + day
    return terms


def _value(tag: int, text: str) -> Any:
    if tag in _PRICE_TAGS:
        return to_decimal(text)
    if tag in _NUMBER_TAGS:
        return int(text.partition(".")[0])
    if tag == TAGS["ExpireTime"]:
        return datetime.fromisoformat(text.replace("-", "T").replace(":", "") + "Z")
    return text


def number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 20 else None


def read_report(pairs: Sequence[tuple[int, str]]) -> Report | None:
    """None for a message of the session."""
    fields = dict(pairs)
    kind = _kind(fields)
    if kind is None:
        return None
    terms, cl_ord_id = read_terms(pairs), fields.get(7695) or fields.get(11, "")
    code, colon, text = fields.get(58, "").partition(": ")
    is_coded = bool(colon) and len(code) == 1
    is_call, strike = fields.get(201) == "1", terms.get("StrikePrice")
    is_fill = kind in ("filled", "leg-filled")
    return Report(
        kind,
        fields.get(41, cl_ord_id) if kind in ("cancelled", "cancel-rejected") else cl_ord_id,
        orig_cl_ord_id=fields.get(41, ""),
        order_id="" if fields.get(37) == "NONE" else fields.get(37, ""),
        exec_id=fields.get(17, "") if is_fill else fields.get(19, ""),
        symbol=series_of(fields.get(55, ""), terms.get("MaturityDate", 0), is_call, strike),
        side=SIDES.get(fields.get(54)),
        size=terms.get("OrderQty"),
        price=terms.get("Price"),
        stop_price=terms.get("StopPx"),
        max_floor=terms.get("MaxFloor"),
        filled=number(fields.get(14)),
        leaves=number(fields.get(151)),
        working_price=_price(fields.get(9690)),
        last_size=number(fields.get(32)) or 0,
        last_price=_price(fields.get(31)) if is_fill or 19 in fields else None,
        corrected_size=number(fields.get(6655)) or 0,
        corrected_price=_price(fields.get(9620)) if kind == "corrected" else None,
        code=code if is_coded else fields.get(378, ""),
        text=text if is_coded else fields.get(58, ""),
        count=number(fields.get(7696)) or 0,
        legs=[leg_of(leg) for leg in terms.get("Legs", [])] if kind == "defined" else (),
        fields=fields,
    )


def _kind(fields: dict[int, str]) -> ReportKind | None:
    if fields.get(35) == "d":
        return "define-rejected" if fields.get(323) == "5" else "defined"
    if fields.get(35) == "9" and 7695 in fields:
        return "mass-cancel-rejected"
    if fields.get(35) == "9":
        return "modify-rejected" if fields.get(434) == "2" else "cancel-rejected"
    if fields.get(35) == "UCC":
        return "busted" if fields.get(20) == "1" else "corrected"
    if fields.get(35) != "8":
        return None
    return "leg-filled" if fields.get(442) == "2" else _EXEC_TYPES.get(fields.get(150, ""))


def _price(text: str | None) -> Decimal | None:
    with suppress(ValueError):
        return None if text is None else to_decimal(text)
    return None
