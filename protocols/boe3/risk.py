"""Decodes Mass Cancel Order, both versions of Purge Orders, and Reset Risk."""

from protocols.boe2.codec import raw_text
from protocols.boe3 import codec, messages
from protocols.entry import CANCEL, Entry, RiskReset


def decode_mass_cancel(message: bytes) -> Entry:
    fields, entry = codec.decode(message), Entry(CANCEL)
    entry.clearing_firm = raw_text(fields, "ClearingFirm")
    entry.routing_firm = raw_text(fields, "RoutingFirmID")
    terms = entry.mass_terms()
    terms.is_purge = fields["MessageType"] != messages.MASS_CANCEL_ORDER
    terms.instruction = raw_text(fields, "MassCancelInst")
    terms.root = raw_text(fields, "RiskRoot")
    terms.mass_cancel_id = raw_text(fields, "MassCancelID")
    terms.custom_groups = [group["CustomGroupID"] for group in fields.get("CustomGroups", [])]
    if terms.is_purge:
        terms.unit = fields.get("TargetMatchingUnit") or fields["MatchingUnit"]
    if not terms.instruction:
        entry.fault = "MassCancelInst is required"
    elif not fields["SendTime"]:
        entry.fault = "SendTime is required"
    elif terms.mass_cancel_id.endswith(b" "):
        entry.fault = "MassCancelID may not end in a space"
    elif terms.mass_cancel_id and not terms.is_purge and terms.instruction[1:2] in b"M":
        entry.fault = "MassCancelInst reply M takes no MassCancelID"
    return entry


def decode_reset_risk(message: bytes) -> RiskReset:
    fields = codec.decode(message)
    reset = RiskReset(raw_text(fields, "RiskStatusID"))
    reset.letters = raw_text(fields, "RiskReset")
    reset.clearing_firm = raw_text(fields, "ClearingFirm")
    reset.root = raw_text(fields, "RiskRoot")
    reset.custom_group = fields["CustomGroupID"]
    reset.unit = fields["TargetMatchingUnit"]
    return reset
