"""Trade Cancel or Correct, made from the fill that it changes."""

from typing import Final

from protocols import report as kinds
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.echoes import fields_of
from protocols.report import Report
from protocols.trade_change import TradeChange

# A stored one is this byte, and the message with every optional field that it has a value for.
STORED: Final = 0xBC
_ECHOED: Final = [
    *("Symbol", "Side", "OpenClose", "ClearingAccount", "MaturityDate", "StrikePrice"),
    *("PutOrCall", "TargetPartyID", "CMTANumber", "RoutingFirmID", "Capacity"),
]
_REPEATED: Final = [
    *_ECHOED,
    *("ClOrdID", "OrderID", "BaseLiquidityIndicator", "SubLiquidityIndicator", "ClearingFirm"),
    *("LastShares", "LastPx"),
]


def fill_in_report(report: Report) -> Fields:
    """Empty if it is none. A package is none: its legs are changed one by one."""
    extra = report.extra
    if report.kind != kinds.EXECUTED or extra.multileg == kinds.PACKAGE:
        return {}
    fill = {name: value for name, value in fields_of(report.echo).items() if name in _ECHOED}
    if extra.multileg:
        fill |= {"Symbol": extra.symbol.decode(), "Side": chr(extra.side)}
        fill["OpenClose"] = chr(extra.open_close)
    return fill | {
        "ExecID": report.exec_id,
        "ClOrdID": report.cl_ord_id.decode("latin-1"),
        "OrderID": report.order_id,
        "BaseLiquidityIndicator": chr(report.base_liquidity),
        "SubLiquidityIndicator": chr(report.sub_liquidity),
        "ClearingFirm": report.clearing_firm.decode(),
        "LastShares": report.last_shares,
        "LastPx": report.last_px,
    }


def fill_in_message(message: bytes) -> Fields:
    if message[4] not in (messages.QUOTE_EXECUTION, messages.ORDER_EXECUTION):
        return {}
    fill = codec.decode(message)
    return {"ClOrdID": fill.get("QuoteUpdateID")} | fill


def to_record(fill: Fields, change: TradeChange, sequence: int) -> bytes:
    fields = {name: fill[name] for name in _REPEATED if name in fill} | change_fields(change)
    fields |= {"MatchingUnit": change.unit, "SequenceNumber": sequence}
    return bytes([STORED]) + codec.encode(messages.TRADE_CANCEL_OR_CORRECT, fields)


def change_fields(change: TradeChange) -> Fields:
    return {
        "TransactionTime": change.time_ns,
        "ExecRefID": change.exec_id,
        "OrigTime": change.trade_time_ns,
        "CorrectedPrice": change.price,
        "CorrectedSize": change.size,
    }


def encode_change(record: bytes, bitfields: bytes) -> bytes:
    fields = codec.decode(record[1:]) | {"ReturnBitfields": list(bitfields)}
    return codec.encode(messages.TRADE_CANCEL_OR_CORRECT, fields)
