"""Risk limits and their use, the kill switch, blocks and resets."""

from typing import Annotated, Literal

from msgspec import Meta, field

from exchange import commands
from exchange.access.efids import Efid
from exchange.operations import Kill, ResetByDesk, SetLimits
from exchange.prices import format_price
from exchange.refusals import Refusal
from exchange.risk.counters import EFID_GROUP, Counter
from exchange.risk.exposure import Exposure
from exchange.risk.lockouts import Lockouts
from exchange.risk.selection import Selection
from gateways.control import answers
from gateways.control.calls import Answer, Body, Call, bad_request, not_found
from gateways.control.descriptions import described
from gateways.risk_limits import LimitError, to_limits
from gateways.settings import LimitSettings
from protocols.times import SECOND_NS

_CustomGroup = Annotated[int, Meta(ge=1, le=65_535)]
_LIMITS = '{"limits": [{"scope": "class", "measure": "volume", "limit": 100, "interval": 5}]}'
_RESETS = {
    "all": 0,
    "class": commands.RESET_CLASS,
    "firm": commands.RESET_EFID,
    "custom-group": commands.RESET_CUSTOM_GROUP,
    "efid-group": commands.RESET_EFID_GROUP,
}


class _Limits(Body):
    limits: list[LimitSettings]


class _Block(Body):
    option_class: str | None = field(default=None, name="class")
    custom_groups: Annotated[list[_CustomGroup], Meta(min_length=1)] | None = None


class _Kill(_Block):
    keep_gtc: bool = False
    block: bool = False


class _Reset(Body):
    scope: Literal["all", "class", "firm", "custom-group", "efid-group"] | None = None
    option_class: str | None = field(default=None, name="class")
    custom_group: _CustomGroup | None = None


@described("Every EFID's limits and lockouts, and each user's exposure", answers.Risk)
def get_risk(call: Call) -> Answer:
    exchange = call.venue.exchange
    exposures = exchange.ledger.accounts.exposures
    return {
        "efids": (_describe(call, efid) for efid in list(exchange.risk.efids.values())),
        "exposures": (
            {"firm": firm, "sponsored_user": user or None, **_describe_exposure(exposure)}
            for (firm, user), exposure in list(exposures.items())
        ),
    }


@described("An EFID's limits and lockouts", answers.Efid)
def get_efid(call: Call) -> Answer:
    return _describe(call, _efid(call))


@described("Replace an EFID's limits", answers.Efid, _Limits)
def put_limits(call: Call) -> Answer:
    efid, given = _efid(call), call.body(_Limits, _LIMITS).limits
    classes, risk = call.venue.exchange.catalog.classes, call.venue.settings.risk
    try:
        limits = to_limits(given, classes, bool(efid.group), risk)
    except LimitError as error:
        raise bad_request(f"limits[{error.place}].{error.key}: {error}") from None
    call.submit(SetLimits(efid, limits))
    return _describe(call, efid)


@described("Cancel an EFID's orders and quotes", answers.Killed, _Kill, is_body_optional=True)
def kill(call: Call) -> Answer:
    efid = _efid(call)
    body = call.body(_Kill, '{"class": "XYZ", "block": true}') if call.data else _Kill()
    selection = _selection(call, efid, body)
    selection.keeps_gtc = body.keep_gtc
    orders = selection.orders()
    call.submit(Kill(selection, True, body.block))
    away = sum(order.leaves > 0 for order in orders)
    return {"cancelled": len(orders) - away, "away": away, **_describe(call, efid)}


@described("Block an EFID's new orders", answers.Efid, _Block, is_body_optional=True)
def block(call: Call) -> Answer:
    efid = _efid(call)
    body = call.body(_Block, '{"class": "XYZ"}') if call.data else _Block()
    call.submit(Kill(_selection(call, efid, body), False, True))
    return _describe(call, efid)


@described("Clear an EFID's lockouts and counts", answers.Efid, _Reset, is_body_optional=True)
def reset(call: Call) -> Answer:
    efid = _efid(call)
    body = call.body(_Reset, '{"class": "XYZ"}') if call.data else _Reset()
    has_class, has_group = body.option_class is not None, body.custom_group is not None
    scope = body.scope or ("class" if has_class else "custom-group" if has_group else "all")
    if has_class != (scope == "class"):
        raise bad_request('class and scope "class" go together')
    if has_group != (scope == "custom-group"):
        raise bad_request('custom_group and scope "custom-group" go together')
    symbol = "" if body.option_class is None else call.option_class(body.option_class).symbol
    call.submit(ResetByDesk(efid, _RESETS[scope], symbol, body.custom_group or 0))
    return _describe(call, efid)


def _describe_exposure(exposure: Exposure) -> Answer:
    amounts = {
        "booked_bids": exposure.booked_bids,
        "booked_offers": exposure.booked_offers,
        "executed_bids": exposure.executed_bids,
        "executed_offers": exposure.executed_offers,
        "gross": exposure.gross(),
        "net": exposure.net(),
    }
    return {name: format_price(amount) for name, amount in amounts.items()}


def _efid(call: Call) -> Efid:
    name = call.names["efid"]
    efid = call.venue.exchange.risk.efids.get(name.encode(errors="replace"))
    if efid is None:
        raise not_found(f"EFID {name} is on no port")
    return efid


def _selection(call: Call, efid: Efid, body: _Block) -> Selection:
    if body.option_class is not None and body.custom_groups:
        raise bad_request("expected class or custom_groups, not both")
    symbol = "" if body.option_class is None else call.option_class(body.option_class).symbol
    selection = Selection([efid], symbol)
    selection.custom_groups = body.custom_groups or []
    return selection


def _describe(call: Call, efid: Efid) -> Answer:
    others = [c for each in efid.group if each is not efid for c in each.monitor.counters]
    counters = efid.monitor.counters + [c for c in others if c.limit.scope == EFID_GROUP]
    disabled_on = [
        port.name
        for port in call.venue.ports.values()
        if port.rules.duplicates is not None and efid.name in port.rules.duplicates.disabled
    ]
    return {
        "efid": efid.name.decode(),
        "firm": efid.firm,
        "limits": [_describe_use(each, call.venue.sequencer.now_ns) for each in counters],
        "lockouts": _lockouts(efid.lockouts)
        + [
            each | {"unit": unit}
            for unit, lockouts in sorted(efid.lockouts.units.items())
            for each in _lockouts(lockouts)
        ],
        "disabled_on": disabled_on,
    }


def _describe_use(counter: Counter, now_ns: int) -> Answer:
    counter.expire(now_ns)
    limit = counter.limit
    return {
        "scope": limit.scope,
        "class": counter.symbol or None,
        "measure": limit.measure,
        "interval": limit.interval_ns / SECOND_NS or None,
        "limit": limit.amount,
        "used": counter.used(),
        "percent_used": counter.per_cent_used(),
    }


def _lockouts(lockouts: Lockouts) -> list[Answer]:
    """Each can be the body of a reset, less its reason, text and unit."""
    found: list[tuple[Answer, Refusal | None]] = [
        ({"scope": "efid-group"}, lockouts.efid_group),
        ({"scope": "firm"}, lockouts.efid),
        *(({"scope": "class", "class": key}, each) for key, each in lockouts.classes.items()),
        *(
            ({"scope": "custom-group", "custom_group": key}, each)
            for key, each in lockouts.custom_groups.items()
        ),
    ]
    return [
        where | {"reason": each.reason.name, "text": each.text} for where, each in found if each
    ]
