"""The trade desk's relief from price protections (Rule 6.14.01)."""

from typing import Annotated

from msgspec import Meta, field

from exchange.listings.series import OptionClass
from exchange.operations import GrantRelief
from exchange.protections.parameters import DEFAULTS, TermError
from gateways.control import answers
from gateways.control.calls import EVERY_CLASS, Answer, Call, bad_request, iso_time, not_found
from gateways.control.descriptions import described
from gateways.settings import ProtectionSettings


class _Relief(ProtectionSettings, frozen=True, kw_only=True):
    option_class: str = field(name="class")
    note: Annotated[str, Meta(max_length=500)] = ""


@described("The trade desk's latest decisions", answers.Reliefs)
def get_relief(call: Call) -> Answer:
    return {
        "relief": [
            {"time": iso_time(time_ns), "classes": symbols, "changes": changes, "note": note}
            for time_ns, symbols, changes, note in call.venue.exchange.desk.reliefs
        ]
    }


@described(
    "Widen or switch off price protections until midnight", answers.ClassProtections, _Relief
)
def grant_relief(call: Call) -> Answer:
    body = call.body(_Relief, '{"class": "XYZ", "off": ["fat-finger"], "note": "Earnings"}')
    classes, changes = _classes(call, body.option_class), body.changes()
    if changes in ({}, {"off": []}):
        raise bad_request(f"expected at least one of {', '.join(DEFAULTS)}")
    for each in classes:
        try:
            each.protections.widened(changes)
        except TermError as error:
            raise bad_request(f"{error}, in {each.symbol}") from None
    call.submit(GrantRelief(classes, changes, body.note))
    return _describe(classes)


@described("End a class's relief, or with * all relief", answers.ClassProtections)
def end_relief(call: Call) -> Answer:
    symbol = call.names["class"]
    classes = [
        each
        for each in _classes(call, symbol)
        if each.protections.terms != each.standing_protections.terms
    ]
    if not classes:
        raise not_found(
            "no class has relief" if symbol == EVERY_CLASS else f"{symbol} has no relief"
        )
    call.submit(GrantRelief(classes, {}, ""))
    return _describe(classes)


def _classes(call: Call, symbol: str) -> list[OptionClass]:
    if symbol == EVERY_CLASS:
        return list(call.venue.exchange.catalog.classes.values())
    return [call.option_class(symbol)]


def _describe(classes: list[OptionClass]) -> Answer:
    return {"protections": {each.symbol: each.protections.terms for each in classes}}
