"""Mass cancels and purges, for BOE and FIX alike: their letters, their rate and their answers."""

import re
from typing import Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import MassCancel
from exchange.events import MassCancelled, Refused
from exchange.refusals import Refusal
from gateways.ports.instructions import check_cl_ord_id, malformed
from gateways.ports.throttle import Throttles
from gateways.settings import PortSettings
from protocols import report as kinds
from protocols.entry import Entry, MassTerms
from protocols.report import Report
from protocols.text import printable

LIKE_REQUESTS_PER_SECOND: Final = 20
BOE3_LIKE_REQUESTS_PER_SECOND: Final = 10
MAX_CUSTOM_GROUPS: Final = 10

_MAX_ID_LENGTH: Final = 20
_INSTRUCTION: Final = re.compile(rb"[AF]([MSBAI]([NL]([BSC][CP]?)?)?)?")
_DEFAULTS: Final = b"AMNBC"
_LEGACY: Final = {b"1": b"AM", b"2": b"FM", b"3": b"AS", b"4": b"FS"}


@final
class MassCancels:
    """One port's. Each request is answered before the next is read."""

    def __init__(self, port: i64, settings: PortSettings) -> None:
        self._port = port
        self._is_purge_port = settings.kind == "purge"
        self._unit: i64 = settings.served_unit()
        is_boe3 = settings.protocol == "boe3"
        self._per_second = BOE3_LIKE_REQUESTS_PER_SECOND if is_boe3 else LIKE_REQUESTS_PER_SECOND
        self._styles = "MSBAI" if is_boe3 and self._is_purge_port else "MSB"
        self.throttles = Throttles(self._per_second)
        self._entry = Entry(0)
        self.wants_count = False

    def to_request(self, entry: Entry) -> MassCancel:
        terms = entry.mass_terms()
        letters = _letters(terms)
        request = MassCancel(self._port, entry.cl_ord_id or terms.mass_cancel_id)
        request.efid = entry.clearing_firm
        request.echo = entry.echo
        request.symbol = printable(terms.root)
        request.custom_groups = terms.custom_groups
        request.is_for_efid = letters[0] == ord("F")
        request.routing_firm = entry.routing_firm
        request.unit = self._unit
        request.reports_each = letters[1] in b"MB"
        request.notifies_ports = letters[1] == ord("A")
        request.locks_out = letters[2] == ord("L")
        request.takes_simple = letters[3] != ord("C")
        request.takes_complex = letters[3] != ord("S")
        request.keeps_gtc = letters[4] == ord("P")
        request.refusal = (
            self._check_port(terms)
            or (malformed(entry.fault) if entry.fault else None)
            or (check_cl_ord_id(entry.cl_ord_id) if entry.cl_ord_id else None)
            or self._check_unit(terms)
            or _check_form(entry, terms, self._styles)
            or _check_filters(request)
        )
        self._entry = entry
        # An old-style purge with an ID is always acknowledged.
        has_id = self._is_purge_port and not terms.instruction and len(terms.mass_cancel_id) > 0
        self.wants_count = letters[1] != ord("M") or has_id
        return request

    def check_rate(self, request: MassCancel, wall_ns: i64) -> Refusal | None:
        filters = request.is_for_efid, request.efid, request.symbol, sorted(request.custom_groups)
        key = repr((filters, request.locks_out, _letters(self._entry.mass_terms())[3:]))
        if not self.throttles.is_exceeded(key, wall_ns):
            return None
        return Refusal(refusals.KILL_RATE, f"Over {self._per_second} like requests a second")

    def terms(self) -> MassTerms:
        return self._entry.mass_terms()

    def acknowledgment(self, event: MassCancelled) -> Report | None:
        if not self.wants_count:
            return None
        report = self._report(kinds.MASS_CANCELLED, event.time_ns)
        report.own_extra().cancelled_count = event.count
        return report

    def rejection(self, event: Refused) -> Report:
        is_purge = self._entry.mass_terms().is_purge
        kind: i64 = kinds.PURGE_REJECTED if is_purge else kinds.CANCEL_REJECTED
        report = self._report(kind, event.time_ns)
        report.orig_cl_ord_id = self._entry.orig_cl_ord_id
        report.reason = event.refusal.reason.code
        report.text = event.refusal.text
        return report

    def _report(self, kind: i64, time_ns: i64) -> Report:
        report = Report(kind, time_ns)
        report.cl_ord_id = self._entry.cl_ord_id
        report.request_echo = self._entry.echo
        report.own_extra().mass_cancel_id = self._entry.mass_terms().mass_cancel_id
        return report

    def _check_unit(self, terms: MassTerms) -> Refusal | None:
        if not terms.unit or terms.unit == self._unit:
            return None
        if self._unit:
            return Refusal(refusals.OTHER_UNIT, f"This port serves unit {self._unit}")
        return malformed("MatchingUnit is for later versions of BOE")

    def _check_port(self, terms: MassTerms) -> Refusal | None:
        if terms.is_purge and not self._is_purge_port:
            return Refusal(refusals.NOT_ON_PORT, "Only purge ports take Purge Orders")
        if terms.custom_groups and not self._is_purge_port:
            return Refusal(refusals.NOT_ON_PORT, "Only a purge port takes CustomGroupID filters")
        return None


def _letters(terms: MassTerms) -> bytes:
    """All five of MassCancelInst, whichever style was sent."""
    letters = terms.instruction
    if not letters:
        letters = _LEGACY.get(terms.legacy, b"AM") + (b"L" if terms.lockout == b"1" else b"N")
    return letters + _DEFAULTS[len(letters) :]


def _check_form(entry: Entry, terms: MassTerms, styles: str) -> Refusal | None:
    if entry.orig_cl_ord_id or entry.order_id:
        return malformed("A mass cancel may name no order")
    if len(terms.mass_cancel_id) > _MAX_ID_LENGTH:
        return malformed(f"MassCancelID is over {_MAX_ID_LENGTH} characters")
    if not terms.instruction:
        return _check_legacy(terms)
    if terms.legacy:
        return malformed("Send MassCancelInst or MassCancel, not both")
    style = chr(_letters(terms)[1])
    if not _INSTRUCTION.fullmatch(terms.instruction) or style not in styles:
        sent = printable(terms.instruction[:6])
        return malformed(f"MassCancelInst {sent} is not [AF][{styles}][NL][BSC][CP]")
    if style != "M" and not terms.mass_cancel_id:
        replies = "S or B" if style in "SB" else style
        return malformed(f"MassCancelInst reply {replies} needs a MassCancelID")
    return None


def _check_legacy(terms: MassTerms) -> Refusal | None:
    if not terms.legacy:
        return malformed("A mass cancel needs MassCancelInst or MassCancel")
    if terms.legacy not in _LEGACY:
        return malformed(f"MassCancel {printable(terms.legacy[:4])} is not one of 1 2 3 4")
    if terms.lockout not in (b"", b"0", b"1"):
        return malformed(f"MassCancelLockout {printable(terms.lockout[:4])} is not 0 or 1")
    return None


def _check_filters(request: MassCancel) -> Refusal | None:
    groups = request.custom_groups
    if request.is_for_efid and not request.efid:
        return malformed("A cancel for one EFID needs ClearingFirm (115)")
    if request.locks_out and not request.is_for_efid:
        return malformed("A lockout needs filter F, or MassCancel 2 or 4")
    if request.routing_firm and not request.is_for_efid:
        return malformed("RoutingFirmID needs F, or MassCancel 2 or 4")
    if groups and request.symbol:
        return malformed("Send RiskRoot or CustomGroupIDs, not both")
    if len(groups) > MAX_CUSTOM_GROUPS:
        return malformed(f"{len(groups)} CustomGroupIDs are over the {MAX_CUSTOM_GROUPS} limit")
    if 0 in groups:
        return malformed("CustomGroupID must be 1 to 65535")
    return None
