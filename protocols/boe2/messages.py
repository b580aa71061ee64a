"""BOE v2 message types, and the fields that follow each one's 10-byte header."""

from typing import Final

START_OF_MESSAGE: Final = 0xBABA
HEADER_LENGTH: Final = 10

# To the exchange.
LOGIN_REQUEST: Final = 0x37
LOGOUT_REQUEST: Final = 0x02
CLIENT_HEARTBEAT: Final = 0x03
NEW_ORDER: Final = 0x38
CANCEL_ORDER: Final = 0x39
MODIFY_ORDER: Final = 0x3A
NEW_ORDER_CROSS: Final = 0x41
NEW_ORDER_CROSS_MULTILEG: Final = 0x5A
NEW_COMPLEX_ORDER: Final = 0x4B
NEW_COMPLEX_INSTRUMENT: Final = 0x4C
QUOTE_UPDATE: Final = 0x55
QUOTE_UPDATE_SHORT: Final = 0x59
COMPLEX_QUOTE_UPDATE: Final = 0x84
COMPLEX_QUOTE_UPDATE_SHORT: Final = 0x86
BULK_ORDER: Final = 0x3B
PURGE_ORDERS: Final = 0x47
RESET_RISK: Final = 0x56

# To the member.
LOGIN_RESPONSE: Final = 0x24
LOGOUT: Final = 0x08
SERVER_HEARTBEAT: Final = 0x09
REPLAY_COMPLETE: Final = 0x13
ORDER_ACKNOWLEDGMENT: Final = 0x25
ORDER_REJECTED: Final = 0x26
ORDER_MODIFIED: Final = 0x27
ORDER_RESTATED: Final = 0x28
USER_MODIFY_REJECTED: Final = 0x29
ORDER_CANCELLED: Final = 0x2A
CANCEL_REJECTED: Final = 0x2B
ORDER_EXECUTION: Final = 0x2C
TRADE_CANCEL_OR_CORRECT: Final = 0x2D
BULK_ORDER_ACKNOWLEDGMENT: Final = 0x2F
CROSS_ORDER_REJECTED: Final = 0x44
QUOTE_UPDATE_ACKNOWLEDGMENT: Final = 0x51
QUOTE_RESTATED: Final = 0x52
QUOTE_CANCELLED: Final = 0x53
QUOTE_EXECUTION: Final = 0x54
QUOTE_UPDATE_REJECTED: Final = 0x58
MASS_CANCEL_ACKNOWLEDGMENT: Final = 0x36
PURGE_REJECTED: Final = 0x48
RISK_RESET_ACKNOWLEDGMENT: Final = 0x57
COMPLEX_INSTRUMENT_ACCEPTED: Final = 0x4D
COMPLEX_INSTRUMENT_REJECTED: Final = 0x4E

# Login parameter groups.
UNIT_SEQUENCES: Final = 0x80
RETURN_BITFIELDS: Final = 0x81

# The message's name, then its fields. Units, ParamGroups, CustomGroups, Legs and bitfields open
# with a count. The fields that the first bitfields select come last or, if they are a leg's, in
# each leg. A number after a colon is an unusual length for that field, and "_" is reserved.
LAYOUTS: Final = {
    LOGIN_REQUEST: "LoginRequest SessionSubID Username Password ParamGroups",
    LOGOUT_REQUEST: "LogoutRequest",
    CLIENT_HEARTBEAT: "ClientHeartbeat",
    NEW_ORDER: "NewOrder ClOrdID Side OrderQty NewOrderBitfields",
    NEW_COMPLEX_ORDER: "NewComplexOrder ClOrdID Side OrderQty NewComplexOrderBitfields Legs",
    NEW_COMPLEX_INSTRUMENT: "NewComplexInstrument ClOrdID NewComplexInstrumentBitfields Legs",
    CANCEL_ORDER: "CancelOrder OrigClOrdID CancelOrderBitfields",
    MODIFY_ORDER: "ModifyOrder ClOrdID OrigClOrdID ModifyOrderBitfields",
    QUOTE_UPDATE: (
        "QuoteUpdate QuoteUpdateID ClearingFirm ClearingAccount CMTANumber Account CustomGroupID "
        "Capacity _:15 SendTime PostingInstruction SessionEligibility QuoteCnt"
    ),
    QUOTE_UPDATE_SHORT: (
        "QuoteUpdateShort QuoteUpdateID ClearingFirm ClearingAccount CustomGroupID Capacity _:3 "
        "SendTime PostingInstruction SessionEligibility QuoteCnt"
    ),
    BULK_ORDER: (
        "BulkOrder ClOrdIDBatch RiskRoot OrderQty GroupCnt NewOrderBitfields BulkOrderBitfields"
    ),
    PURGE_ORDERS: "PurgeOrders MassCancel PurgeOrdersBitfields CustomGroups",
    RESET_RISK: "ResetRisk RiskStatusID RiskReset _:4 ClearingFirm RiskRoot CustomGroupID",
    LOGIN_RESPONSE: (
        "LoginResponse LoginResponseStatus LoginResponseText NoUnspecifiedUnitReplay "
        "LastReceivedSequenceNumber Units ParamGroups"
    ),
    LOGOUT: "Logout LogoutReason LogoutReasonText LastReceivedSequenceNumber Units",
    SERVER_HEARTBEAT: "ServerHeartbeat",
    REPLAY_COMPLETE: "ReplayComplete",
    ORDER_ACKNOWLEDGMENT: (
        "OrderAcknowledgment TransactionTime ClOrdID OrderID ReservedInternal ReturnBitfields"
    ),
    ORDER_REJECTED: (
        "OrderRejected TransactionTime ClOrdID OrderRejectReason Text ReservedInternal "
        "ReturnBitfields"
    ),
    ORDER_MODIFIED: (
        "OrderModified TransactionTime ClOrdID OrderID ReservedInternal ReturnBitfields"
    ),
    ORDER_RESTATED: (
        "OrderRestated TransactionTime ClOrdID OrderID RestatementReason ReservedInternal "
        "ReturnBitfields"
    ),
    USER_MODIFY_REJECTED: (
        "UserModifyRejected TransactionTime ClOrdID ModifyRejectReason Text ReservedInternal "
        "ReturnBitfields"
    ),
    ORDER_CANCELLED: (
        "OrderCancelled TransactionTime ClOrdID CancelReason ReservedInternal ReturnBitfields"
    ),
    CANCEL_REJECTED: (
        "CancelRejected TransactionTime ClOrdID CancelRejectReason Text ReservedInternal "
        "ReturnBitfields"
    ),
    ORDER_EXECUTION: (
        "OrderExecution TransactionTime ClOrdID ExecID LastShares LastPx LeavesQty "
        "BaseLiquidityIndicator SubLiquidityIndicator ContraBroker ReservedInternal "
        "ReturnBitfields"
    ),
    TRADE_CANCEL_OR_CORRECT: (
        "TradeCancelOrCorrect TransactionTime ClOrdID OrderID ExecRefID Side "
        "BaseLiquidityIndicator ClearingFirm ClearingAccount LastShares LastPx CorrectedPrice "
        "OrigTime ReservedInternal ReturnBitfields"
    ),
    BULK_ORDER_ACKNOWLEDGMENT: (
        "BulkOrderAcknowledgment TransactionTime ClOrdIDBatch GroupCnt AcceptedCount "
        "RejectedCount BulkOrderRejectReason Text ReservedInternal ReturnBitfields"
    ),
    CROSS_ORDER_REJECTED: (
        "CrossOrderRejected TransactionTime CrossID OrderRejectReason Text ReservedInternal "
        "ReturnBitfields"
    ),
    QUOTE_UPDATE_REJECTED: (
        "QuoteUpdateRejected TransactionTime QuoteUpdateID QuoteRejectReason _:17"
    ),
    QUOTE_UPDATE_ACKNOWLEDGMENT: (
        "QuoteUpdateAcknowledgment TransactionTime QuoteUpdateID QuoteRejectReason _:17 QuoteCnt"
    ),
    QUOTE_RESTATED: (
        "QuoteRestated TransactionTime QuoteUpdateID OrderID LeavesQty WorkingPrice Symbol:6 Side "
        "RestatementReason"
    ),
    QUOTE_CANCELLED: (
        "QuoteCancelled TransactionTime QuoteUpdateID OrderID Symbol:6 Side CancelReason"
    ),
    QUOTE_EXECUTION: (
        "QuoteExecution TransactionTime QuoteUpdateID OrderID ExecID Symbol:6 ClearingFirm "
        "LastShares LastPx LeavesQty ContraTrader ContraCapacity Side BaseLiquidityIndicator "
        "SubLiquidityIndicator FeeCode MarketingFeeCode"
    ),
    MASS_CANCEL_ACKNOWLEDGMENT: (
        "MassCancelAcknowledgment TransactionTime MassCancelID CancelledOrderCount ReservedInternal"
    ),
    PURGE_REJECTED: (
        "PurgeRejected TransactionTime PurgeRejectReason Text ReservedInternal ReturnBitfields"
    ),
    RISK_RESET_ACKNOWLEDGMENT: "RiskResetAcknowledgment RiskStatusID RiskResetResult",
    COMPLEX_INSTRUMENT_ACCEPTED: (
        "ComplexInstrumentAccepted TransactionTime ClOrdID Symbol RevisedLegs NoOfSecurities "
        "ReservedInternal ReturnBitfields Legs"
    ),
    COMPLEX_INSTRUMENT_REJECTED: (
        "ComplexInstrumentRejected TransactionTime ClOrdID OrderRejectReason Text NoOfSecurities "
        "ReservedInternal ReturnBitfields"
    ),
}

# The repeating group that ends a message: its name, the field that counts it, then its fields.
GROUPS: Final = {
    QUOTE_UPDATE: "Quotes QuoteCnt Symbol:6 Side OpenClose Price OrderQty _:12",
    QUOTE_UPDATE_SHORT: "Quotes QuoteCnt Symbol:6 Side OpenClose Price:4 OrderQty:2 _:2",
    QUOTE_UPDATE_ACKNOWLEDGMENT: "Quotes QuoteCnt OrderID QuoteResult SubLiquidityIndicator _:6",
    BULK_ORDER: "Entries GroupCnt Symbol:6",  # and what BulkOrderBitfields select
    BULK_ORDER_ACKNOWLEDGMENT: "Entries GroupCnt",  # and what ReturnBitfields switch on
}
