"""Purge Orders and Reset Risk, and the answers to those and to a mass cancel."""

from typing import Final

from protocols.boe2 import codec, messages
from protocols.boe2.entries import read_fields, text_at
from protocols.boe2.fields import BITS, set_bits
from protocols.entry import CANCEL, Entry, RiskReset
from protocols.report import MASS_CANCELLED, Report
from protocols.text import wire_text

_PURGE_BITFIELDS: Final = 11
_RESET_RISK_LENGTH: Final = 50


def decode_purge(message: bytes) -> Entry:
    """A malformed message yields an entry with its `fault` set."""
    entry = Entry(CANCEL)
    terms = entry.mass_terms()
    terms.is_purge = True
    fields = read_fields(message, messages.PURGE_ORDERS, _PURGE_BITFIELDS, entry)
    if entry.fault:
        return entry
    entry.clearing_firm = codec.raw_text(fields, "ClearingFirm")
    entry.routing_firm = codec.raw_text(fields, "RoutingFirmID")
    terms.instruction = codec.raw_text(fields, "MassCancelInst")
    if not terms.instruction:
        terms.legacy = codec.raw_text(fields, "MassCancel")
    terms.lockout = codec.raw_text(fields, "MassCancelLockout")
    terms.root = codec.raw_text(fields, "RiskRoot")
    terms.mass_cancel_id = codec.raw_text(fields, "MassCancelID")
    terms.custom_groups = [group["CustomGroupID"] for group in fields["CustomGroups"]]
    terms.unit = (
        fields["MatchingUnit"]
        if "MatchingUnit" in _optional(bytes(fields["PurgeOrdersBitfields"]))
        else 0
    )
    return entry


def decode_reset_risk(message: bytes) -> RiskReset:
    reset = RiskReset(text_at(message, messages.HEADER_LENGTH, 16))
    if len(message) != _RESET_RISK_LENGTH:
        reset.fault = f"MessageLength must be {_RESET_RISK_LENGTH - 2}"
        return reset
    fields = codec.decode(message)
    reset.letters = codec.raw_text(fields, "RiskReset")
    reset.clearing_firm = codec.raw_text(fields, "ClearingFirm")
    reset.root = codec.raw_text(fields, "RiskRoot")
    reset.custom_group = fields["CustomGroupID"]
    return reset


def encode_answer(report: Report, return_bitfields: dict[int, bytes]) -> bytes:
    """Mass Cancel Acknowledgment or Purge Rejected."""
    fields = {
        "TransactionTime": report.time_ns,
        "MassCancelID": report.extra.mass_cancel_id.decode("latin-1"),
        "CancelledOrderCount": report.extra.cancelled_count,
        "PurgeRejectReason": chr(report.reason),
        "Text": wire_text(report.text).decode(),
        "ReturnBitfields": list(return_bitfields.get(messages.PURGE_REJECTED, b"")),
    }
    is_done = report.kind == MASS_CANCELLED
    kind = messages.MASS_CANCEL_ACKNOWLEDGMENT if is_done else messages.PURGE_REJECTED
    return codec.encode(kind, fields)


def encode_reset_answer(status_id: bytes, result: str) -> bytes:
    fields = {"RiskStatusID": status_id.decode("latin-1"), "RiskResetResult": result}
    return codec.encode(messages.RISK_RESET_ACKNOWLEDGMENT, fields)


def _optional(bitfields: bytes) -> list[str]:
    return [BITS["PurgeOrders"][bit] for bit in set_bits(bitfields)]
