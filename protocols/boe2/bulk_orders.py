"""Bulk Order, which Quote Update replaced, and its acknowledgment."""

from typing import Final, NamedTuple

from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.entries import decode_entry, text_at
from protocols.boe2.fields import BITS, INPUT_MASKS, forbidden_bit, set_bits
from protocols.entry import BulkOrder

MAX_GROUPS: Final = 200

_SIDES: Final = {"Bid": "1", "Ask": "2"}
_NOT_IN_BULK: Final = ["EchoText", "StopPx", "Symbol", "Price", "RiskReset"]


class Result(NamedTuple):
    order_id: int
    reject_reason: str  # empty if it was accepted
    is_counted: bool  # as accepted: a new or replaced order


def decode_bulk_order(message: bytes) -> BulkOrder:
    """A malformed message yields no entries, and has its `fault` set."""
    bulk = BulkOrder(text_at(message, messages.HEADER_LENGTH, 20))
    try:
        fields = codec.decode(message)
    except codec.DecodeError as error:
        bulk.fault = str(error)
        return bulk
    bulk.fault = _fault(fields)
    if bulk.fault:
        return bulk
    bulk.root = fields["RiskRoot"]
    bulk.clearing_firm = fields.get("ClearingFirm", "").encode("latin-1")
    bulk.group_count = fields["GroupCnt"]
    shared = {name: value for name, value in fields.items() if name in BITS["NewOrder"]}
    shared["ClOrdID"] = fields["ClOrdIDBatch"]
    shared["RoutingInst"] = fields.get("RoutingInst") or "P"  # as in the specification's example
    for number, group in enumerate(fields["Entries"]):
        for side in _SIDES:
            if f"{side}ShortPrice" in group:
                order = shared | _terms(group, side, fields)
                bulk.entries.append(decode_entry(codec.encode(messages.NEW_ORDER, order)))
                bulk.groups.append(number)
    return bulk


def lists_reject_reasons(bitfields: bytes) -> bool:
    """If the acknowledgment does not, each refused entry gets an Order Rejected."""
    return BITS["Return"].index("BulkRejectReasons") in set_bits(bitfields)


def acknowledgment(
    bulk: BulkOrder, results: list[Result], bitfields: bytes, time_ns: int, reason: str, text: str
) -> bytes:
    """If the whole message is refused, there is a reason and there are no results."""
    groups: list[Fields] = [{} for _ in range(bulk.group_count if results else 0)]
    for place, result in enumerate(results):
        side = "Bid" if bulk.entries[place].side == ord("1") else "Ask"
        groups[bulk.groups[place]][f"{side}OrderID"] = result.order_id
        groups[bulk.groups[place]][f"{side}RejectReason"] = result.reject_reason
    fields = {
        "TransactionTime": time_ns,
        "ClOrdIDBatch": bulk.batch_id.decode("latin-1"),
        "AcceptedCount": len([result for result in results if result.is_counted]),
        "RejectedCount": len([result for result in results if result.reject_reason]),
        "BulkOrderRejectReason": reason,
        "Text": text,
        "ReturnBitfields": list(bitfields),
        "Entries": groups,
    }
    return codec.encode(messages.BULK_ORDER_ACKNOWLEDGMENT, fields)


def _terms(group: Fields, side: str, message: Fields) -> Fields:
    price = group[f"{side}ShortPrice"]
    return {
        "Symbol": group["Symbol"],
        "Side": _SIDES[side],
        "Price": price,
        "OrderQty": group.get(f"{side}OrderQty", message["OrderQty"] if price else 0),
        "OpenClose": group.get(f"{side}OpenClose") or message.get("OpenClose", ""),
    }


def _fault(fields: Fields) -> str:
    mask = INPUT_MASKS[messages.NEW_ORDER]
    if forbidden := forbidden_bit(bytes(fields["NewOrderBitfields"]), mask, "NewOrder"):
        return f"Not allowed: {forbidden}"
    if not 0 < fields["GroupCnt"] <= MAX_GROUPS:
        return f"GroupCnt must be 1 to {MAX_GROUPS}"
    if not any(f"{side}ShortPrice" in fields["Entries"][0] for side in _SIDES):
        return "BidShortPrice or AskShortPrice is required"
    if not fields.get("Capacity"):
        return "Capacity is required"
    if fields.get("ExecInst") == "f" or fields.get("OrdType", "") not in ("", "2"):
        return "A Bulk Order takes only limit orders, and no ISO"
    for name in _NOT_IN_BULK:
        if fields.get(name):
            return f"{name} is not allowed on a Bulk Order"
    return ""
