"""The answers to a BOE v3 mass cancel or purge."""

from exchange.events import MassCancelled, Refused
from exchange.risk.events import Purged
from protocols.boe2.codec import Fields
from protocols.boe3 import messages
from protocols.boe3.session import UNSEQUENCED, Boe3Session
from protocols.entry import MassTerms
from protocols.text import wire_text


def acknowledge(
    session: Boe3Session, event: MassCancelled, terms: MassTerms, unit: int, received_ns: int
) -> None:
    fields = _common(event.time_ns, terms.mass_cancel_id)
    fields |= {"CancelledOrderCount": event.count, "RequestReceivedTime": received_ns}
    if not terms.is_purge:
        session.send(UNSEQUENCED, messages.MASS_CANCEL_ACKNOWLEDGMENT, fields)
        return
    for source in [unit, 0] if terms.instruction[1:2] == b"I" else [0]:
        fields["SourceMatchingUnit"] = source
        session.send(UNSEQUENCED, messages.PURGE_ACKNOWLEDGMENT, fields)


def reject(session: Boe3Session, event: Refused, terms: MassTerms) -> None:
    reason = chr(event.refusal.reason.code)
    fields = _common(event.time_ns, terms.mass_cancel_id)
    fields |= {"MassCancelRejectReason": reason, "PurgeRejectReason": reason}
    fields["Text"] = wire_text(event.refusal.text).decode()
    kind = messages.PURGE_REJECTED if terms.is_purge else messages.MASS_CANCEL_REJECTED
    session.send(UNSEQUENCED, kind, fields)


def notify(session: Boe3Session, event: Purged) -> None:
    request = event.request
    fields = _common(event.time_ns, request.cl_ord_id) | {
        "CancelledOrderCount": event.count,
        "SourceMatchingUnit": request.unit,
        "ClearingFirm": request.efid.decode(),
        "RiskRoot": request.symbol,
        "MassCancelLockout": "Y" if request.locks_out else "N",
    }
    session.send(UNSEQUENCED, messages.PURGE_NOTIFICATION, fields)


def _common(time_ns: int, mass_cancel_id: bytes) -> Fields:
    return {"TransactionTime": time_ns, "MassCancelID": mass_cancel_id.decode("latin-1")}
