"""What the letters in BOE v2's fields stand for."""

from c2sim.decode.values import codes
from c2sim.explain.codes import ORDER_CODES

ORDER_REASONS = {letter: text[0].lower() + text[1:] for letter, text in ORDER_CODES.items()}

_SIDES = codes("1 buy, 2 sell")
_POSITIONS = codes("O open, C close, N none")
_CAPACITIES = codes(
    "B broker-dealer, C customer, F firm, J joint back office, L non-TPH affiliate,"
    " M market maker, N away market maker, U professional customer"
)
_REASON_FIELDS = (
    *("OrderRejectReason", "ModifyRejectReason", "CancelRejectReason", "CancelReason"),
    *("PurgeRejectReason", "BulkOrderRejectReason", "BidRejectReason", "AskRejectReason"),
)

MEANINGS = {
    **dict.fromkeys(_REASON_FIELDS, ORDER_REASONS),
    **dict.fromkeys(("Side", "LegSide"), _SIDES),
    **dict.fromkeys(("OpenClose", "BidOpenClose", "AskOpenClose", "LegPositionEffect"), _POSITIONS),
    **dict.fromkeys(("Capacity", "ContraCapacity"), _CAPACITIES),
    "AttributedQuote": codes("N anonymous, Y attributed"),
    "BaseLiquidityIndicator": codes("A added, R removed, X routed, C auction"),
    "CancelOrigOnReject": codes("N keep the order, Y cancel the order"),
    "DisplayIndicator": codes(
        "V the port's default, P price adjust, m multiple price adjust, R cancel back"
    ),
    "ExecInst": codes("f intermarket sweep"),
    "LegCFICode": codes("OC call, OP put"),
    "LoginResponseStatus": codes(
        "A accepted, B session in use, D session disabled, F invalid return bitfield,"
        " I invalid unit, M malformed, N not authorized, Q sequence ahead, S invalid session"
    ),
    "LogoutReason": codes("A administrative, E end of day, U user requested, ! protocol violation"),
    "MassCancel": codes(
        "1 any EFID with a cancel each, 2 one EFID with a cancel each,"
        " 3 any EFID with one acknowledgment, 4 one EFID with one acknowledgment"
    ),
    "MassCancelLockout": codes("0 no lockout, 1 lockout"),
    "MultilegReportingType": codes("1 simple, 2 leg, 3 package"),
    "OrdType": codes("1 market, 2 limit, 3 stop, 4 stop limit"),
    "PostingInstruction": codes("B book only, P post only"),
    "PutOrCall": codes("0 put, 1 call"),
    "QuoteRejectReason": codes(
        "C invalid EFID, D invalid wash ID, E invalid SessionEligibility, F not enabled for quotes,"
        " I wrong data center, L invalid QuoteCnt, M several matching units,"
        " P invalid PostingInstruction, Q invalid QuoteUpdateID, R several risk roots,"
        " S unknown symbol, W invalid wash type, a administrative, c invalid Capacity,"
        " d closing only, f risk limit of an EFID or custom group, m invalid wash method,"
        " o invalid OpenClose, p risk limit of a root, r may not remove, s invalid Side,"
        " u symbol range unreachable, y received during replay"
    ),
    "QuoteResult": codes(
        "A new, D new and may remove, L modified and lost priority, N no change,"
        " R reduced and kept priority, U cancelled, d modified and may remove, P cannot post,"
        " S unknown symbol, f risk limit of an EFID or custom group, p invalid price,"
        " r may not remove, s risk limit of a root, u rejected, + risk limit of an EFID group"
    ),
    "RestatementReason": codes(
        "L reserve reload, P repriced, Q liquidity updated, R rerouted, S ship and post, W wash"
    ),
    "RevisedLegs": codes("1 as sent, 2 reordered"),
    "RiskResetResult": codes(
        "Y done, C over the custom group's limit, D resets are disabled, E empty RiskReset,"
        " F over the EFID's limit, I wrong data center, S over the root's limit,"
        " U invalid RiskRoot, c invalid EFID, y received during replay"
    ),
    "SessionEligibility": codes("R regular hours"),
    "SubLiquidityIndicator": codes(
        "C carried, D done for day, J joined the NBBO, N normal, S set the NBBO"
    ),
    "TimeInForce": codes("0 day, 1 GTC, 2 at the open, 3 IOC, 4 FOK, 6 GTD"),
}
