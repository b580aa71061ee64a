"""What the letters in BOE v3's fields stand for, where they differ from version 2's."""

from c2sim.decode import boe2_codes
from c2sim.decode.values import codes
from protocols.boe3.messages import FOREIGN_REQUESTS

FOREIGN_TYPES = FOREIGN_REQUESTS | {
    0x09E1: "Complex Quote Execution",
    0x09E2: "Floor Trade Notification",
    0x09E3: "Add Floor Trade Rejected",
    0x09E4: "Floor Trade Confirmation Rejected",
    0x09E5: "Delete Floor Trade Rejected",
    0x09E6: "Delete Floor Trade Acknowledgment",
    0x09E7: "Floor Order Represented",
}

_V2 = boe2_codes.MEANINGS
_ORDER_REASONS = boe2_codes.ORDER_REASONS | codes("F could not be shown on OPRA, z session ended")
_REASON_FIELDS = (
    *("OrderRejectReason", "ModifyRejectReason", "CancelRejectReason", "CancelReason"),
    *("PurgeRejectReason", "MassCancelRejectReason"),
)
_SUBREASONS = codes(
    "A mass cancel by EFID, B mass cancel by symbol, C mass cancel by custom group,"
    " E locked out by the trade desk, J member disconnected, K engine disconnected,"
    " L unregistered market maker account, S below the minimum size, T trade desk,"
    " f risk limit of an EFID, s risk limit of a root, + risk limit of an EFID group"
)
_ADDED = {
    "AttributedQuote": "C ClientIDAttr only, Z EFID and ClientIDAttr",
    "MultilegReportingType": "4 last leg",
    "PostingInstruction": "I book only IOC, N book only with no slide, R post only with no slide",
    "QuoteRejectReason": "C invalid EFID or ClearingAccount, U engine unreachable,"
    " n notional over the limit, t invalid SendTime, x size over the limit",
    "QuoteResult": "I IOC accepted, O no such quote, a administrative, c closing only",
    "RiskResetResult": "M invalid unit",
    "SessionEligibility": "A all sessions, B regular hours and curb",
    "TimeInForce": "7 at the close",
}

MEANINGS = {
    **_V2,
    **{name: _V2[name] | codes(added) for name, added in _ADDED.items()},
    **dict.fromkeys(_REASON_FIELDS, _ORDER_REASONS),
    **dict.fromkeys(("CancelSubReason", "QuoteRejectSubReason"), _SUBREASONS),
    "CFICode": codes("O option, OC call, OP put, E stock"),
    "ExDestination": codes(
        "A NYSE Arca, D MIAX Emerald, E ISE, F MIAX, G EDGX, H C2, I IEX, J MX2, K BOX, M MEMX,"
        " N Nasdaq, P MIAX Pearl, S Nasdaq BX, U NYSE American, W C1, X PHLX, Z BZX, g GEMX,"
        " m MRX, w MIAX Sapphire"
    ),
    "LoginResponseStatus": codes(
        "A accepted, B session in use, D session disabled, I invalid unit, M malformed,"
        " N not authorized, Q sequence ahead, R replay too deep, S invalid session,"
        " X invalid ReplayInstruction"
    ),
    "MassCancelLockout": codes("N no lockout, Y lockout"),
    "OrderRestatementReason": _V2["RestatementReason"],
    "ReplayInstruction": codes(
        "D deep replay, F fail if a unit is left out, R replay other units, S skip other units"
    ),
    "RouteDeliveryMethod": codes("RTI route to improve, RTF route to fill"),
    "RoutStrategy": codes("DIRC directed, ROUT book then away markets, SWPA sweep"),
    "SizeModifier": codes("R reduce by OrderQty"),
    "StopPxType": codes("L limit price, B underlying bid, A underlying ask"),
    "UseDrillThruOverride": codes("N disregard DrillThruProtection, Y apply DrillThruProtection"),
}
MEANINGS["RiskResetResult"][" "] = "ignored as a repeat"

_BY_POSITION = {
    "MassCancelInst": [
        codes("A any EFID, F one EFID"),
        codes(
            "M a cancel each, S one acknowledgment, B a cancel each and an acknowledgment,"
            " A an acknowledgment and notifications, I an acknowledgment for each unit"
        ),
        codes("N no lockout, L lockout"),
        codes("B simple and complex, S simple, C complex"),
        codes("C with GTC and GTD, P without GTC and GTD"),
    ],
    "PreventMatch": [
        codes(
            "N cancel newest, O cancel oldest, B cancel both, S cancel smallest,"
            " D decrement, d decrement LeavesQty only"
        ),
        codes("F by member, M by EFID"),
    ],
    "RoutingInst": [
        codes("B book only, P post only, R routable, S super aggressive, X aggressive"),
        codes("L not exposed, S exposed"),
    ],
    "RiskReset": 8
    * [codes("S root, F EFID, C custom group, G EFID group, T root's lockout, E EFID's lockout")],
}
_COMPLEX_ROUTING = [codes("B may leg, D complex only, P post only"), codes("L no COA, S COA")]


def letters_meaning(name: str, letters: str, is_complex: bool) -> str:
    """Of a field in which each letter is an option."""
    tables = _COMPLEX_ROUTING if is_complex and name == "RoutingInst" else _BY_POSITION.get(name)
    pairs = zip(tables or [], letters, strict=False)
    return ", ".join(table.get(letter, "unknown") for table, letter in pairs)
