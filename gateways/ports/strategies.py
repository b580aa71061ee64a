"""Translates legs into a strategy, and a strategy into the answer that defines it."""

from typing import final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import CreateStrategy
from exchange.complex import definition as rules
from exchange.complex.events import StrategyGiven
from exchange.complex.rules import MAX_LEGS
from exchange.events import Refused
from exchange.listings.catalog import Catalog
from exchange.listings.series import Series
from exchange.listings.strategies import Leg
from exchange.refusals import Refusal
from gateways.ports.instructions import check_cl_ord_id, check_foreign, malformed
from protocols.entry import Entry
from protocols.legs import Definition, LegFields
from protocols.text import printable


def read_strategy(sent: list[LegFields], catalog: Catalog) -> rules.Definition | Refusal:
    refusal = rules.check_leg_count(len(sent), MAX_LEGS)
    legs: list[Leg] = []
    for number, fields in enumerate(sent, start=1):
        series = _find(fields, catalog)
        refusal = refusal or _check_leg(number, fields, series)
        if series is not None:
            legs.append(Leg(series, _signed_ratio(fields)))
    return refusal or rules.check_legs(legs) or rules.define(legs, catalog.strategies)


@final
class Definitions:
    """One port's requests for strategies. Each is answered before the next is read."""

    def __init__(self, port: i64, catalog: Catalog) -> None:
        self._port = port
        self._catalog = catalog
        self._sent: list[LegFields] = []
        self._found: rules.Definition | None = None

    def to_request(self, entry: Entry) -> CreateStrategy:
        request = CreateStrategy(self._port, entry.cl_ord_id)
        request.efid = entry.clearing_firm
        request.echo = entry.echo
        request.refusal = (
            malformed(entry.fault) if entry.fault else check_cl_ord_id(entry.cl_ord_id)
        ) or check_foreign(entry)
        self._sent = entry.complex_fields().legs
        found = read_strategy(self._sent, self._catalog)
        if isinstance(found, Refusal):
            request.refusal = request.refusal or found
        else:
            self._found, request.strategy = found, found.strategy
        return request

    def acceptance(self, event: StrategyGiven) -> Definition:
        found, request = self._found, event.request
        assert found is not None
        answer, strategy = (
            Definition(event.time_ns, request.cl_ord_id, request.echo),
            found.strategy,
        )
        answer.unit = strategy.unit
        answer.symbol = strategy.symbol
        answer.is_revised = not found.is_as_sent()
        answer.created = event.created
        for leg, place in zip(strategy.legs, found.places, strict=True):
            fields, sent = _describe(leg), self._sent[place]
            fields.ref_id = sent.ref_id
            fields.root = b"" if sent.symbol == fields.symbol else sent.symbol
            answer.legs.append(fields)
        return answer

    def rejection(self, event: Refused, default_efid: bytes) -> Definition:
        request = event.request
        answer = Definition(event.time_ns, request.cl_ord_id, request.echo)
        answer.reason = event.refusal.reason.code
        answer.text = event.refusal.text
        if event.refusal.reason is not refusals.EFID_NOT_ALLOWED:
            answer.created = self._catalog.strategies.created.get(request.efid or default_efid, 0)
        return answer


def _find(leg: LegFields, catalog: Catalog) -> Series | None:
    """By its feed symbol, or by root, type, date and strike."""
    series = catalog.by_symbol(leg.symbol)
    if series is None and leg.cfi_code in (b"OC", b"OP"):
        return catalog.find(leg.symbol, leg.maturity_date, leg.strike_price, leg.cfi_code == b"OC")
    return series


def _check_leg(number: int, leg: LegFields, series: Series | None) -> Refusal | None:
    if not leg.symbol or not leg.ratio or leg.side not in b"12":
        return malformed(f"Leg {number} needs a symbol, a ratio and side 1 or 2")
    if leg.ratio < 0:
        return malformed(f"Leg {number}'s ratio may not be negative")
    if leg.cfi_code not in (b"", b"OC", b"OP"):
        return malformed(f"Leg {number}'s LegCFICode must be OC or OP")
    if series is None:
        is_named = bool(leg.cfi_code and leg.maturity_date and leg.strike_price)
        symbol = printable(leg.symbol[:8])
        text = f"Leg {number}: {symbol} is not a listed feed symbol"
        if is_named:
            text = f"Leg {number}: that series of {symbol} is not listed"
        elif leg.cfi_code or leg.maturity_date or leg.strike_price:
            text = f"Leg {number}: a root needs a CFI code, date and strike"
        return Refusal(refusals.UNKNOWN_SERIES, text)
    if not agrees(leg, Leg(series, _signed_ratio(leg))):
        return Refusal(refusals.UNKNOWN_SERIES, f"Leg {number} does not match {series.name}")
    return None


def agrees(sent: LegFields, leg: Leg) -> bool:
    """As far as its fields were sent."""
    listed = _describe(leg)
    return (
        sent.cfi_code in (b"", listed.cfi_code)
        and sent.maturity_date in (0, listed.maturity_date)
        and sent.strike_price in (0, listed.strike_price)
        and sent.ratio in (0, listed.ratio)
        and sent.side in (0, listed.side)
    )


def _signed_ratio(leg: LegFields) -> i64:
    return leg.ratio if leg.side == ord("1") else -leg.ratio


def _describe(leg: Leg) -> LegFields:
    fields, series = LegFields(), leg.series
    fields.symbol = series.symbol
    fields.cfi_code = b"OC" if series.osi.is_call else b"OP"
    fields.maturity_date = series.yyyymmdd
    fields.strike_price = series.osi.strike
    fields.ratio = max(leg.ratio, -leg.ratio)
    fields.side = ord("1") if leg.ratio > 0 else ord("2")
    return fields
