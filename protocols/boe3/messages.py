"""BOE v3's message types, and the fields of each in order."""

from typing import Final

START_OF_MESSAGE: Final = 0xE3B0
HEADER_LENGTH: Final = 12

LOGIN_REQUEST: Final = 0x0001
LOGOUT_REQUEST: Final = 0x0002
CLIENT_HEARTBEAT: Final = 0x0003
LOGIN_RESPONSE: Final = 0x01F5
REPLAY_COMPLETE: Final = 0x01F6
LOGOUT_RESPONSE: Final = 0x01F7
SERVER_HEARTBEAT: Final = 0x01F8
NEW_ORDER: Final = 0x07D1
NEW_ORDER_SHORT: Final = 0x07D2
NEW_ORDER_CROSS: Final = 0x07D3
NEW_COMPLEX_INSTRUMENT: Final = 0x07D5
NEW_COMPLEX_ORDER: Final = 0x07D6
NEW_COMPLEX_ORDER_SHORT: Final = 0x07D7
NEW_ORDER_CROSS_MULTILEG: Final = 0x07D8
CANCEL_ORDER: Final = 0x07DA
MODIFY_ORDER: Final = 0x07DB
QUOTE_UPDATE: Final = 0x07DC
QUOTE_UPDATE_SHORT: Final = 0x07DD
RESET_RISK: Final = 0x07DE
MASS_CANCEL_ORDER: Final = 0x07DF
PURGE_ORDERS: Final = 0x07E0
PURGE_ORDERS_V2: Final = 0x07E5
NEW_COMPLEX_ORDER_V2: Final = 0x07E7
ORDER_ACKNOWLEDGMENT: Final = 0x09C5
CROSS_ORDER_ACKNOWLEDGMENT: Final = 0x09C6
ORDER_REJECTED: Final = 0x09C7
CROSS_ORDER_REJECTED: Final = 0x09C8
NEW_COMPLEX_INSTRUMENT_ACCEPTED: Final = 0x09C9
NEW_COMPLEX_INSTRUMENT_REJECTED: Final = 0x09CA
ORDER_MODIFIED: Final = 0x09CB
MODIFY_REJECTED: Final = 0x09CC
ORDER_RESTATED: Final = 0x09CD
CARRIED_RESTATEMENT: Final = 0x09CE
DONE_FOR_DAY: Final = 0x09CF
ORDER_CANCELLED: Final = 0x09D0
CROSS_ORDER_CANCELLED: Final = 0x09D1
CANCEL_REJECTED: Final = 0x09D2
ORDER_EXECUTION: Final = 0x09D3
TRADE_CANCEL_OR_CORRECT: Final = 0x09D4
QUOTE_UPDATE_ACKNOWLEDGMENT: Final = 0x09D5
QUOTE_UPDATE_REJECTED: Final = 0x09D6
QUOTE_CANCELLED: Final = 0x09D7
QUOTE_EXECUTION: Final = 0x09D8
QUOTE_RESTATED: Final = 0x09D9
RESET_RISK_ACKNOWLEDGMENT: Final = 0x09DA
MASS_CANCEL_ACKNOWLEDGMENT: Final = 0x09DB
MASS_CANCEL_REJECTED: Final = 0x09DC
PURGE_ACKNOWLEDGMENT: Final = 0x09DD
PURGE_REJECTED: Final = 0x09DE
PURGE_NOTIFICATION: Final = 0x09DF

# The name, then the fields. A number overrules a field's usual length; "_" is reserved.
LAYOUTS: Final[dict[int, str]] = {
    LOGIN_REQUEST: ("LoginRequest SessionId SessionSubId Password ReplayInstruction NumberOfUnits"),
    LOGOUT_REQUEST: ("LogoutRequest"),
    CLIENT_HEARTBEAT: ("ClientHeartbeat"),
    LOGIN_RESPONSE: (
        "LoginResponse LoginResponseStatus LoginResponseText ClientSequence NumberOfUnits"
    ),
    REPLAY_COMPLETE: ("ReplayComplete"),
    LOGOUT_RESPONSE: ("LogoutResponse LogoutReason LogoutReasonText"),
    SERVER_HEARTBEAT: ("ServerHeartbeat"),
    NEW_ORDER: (
        "NewOrder ClOrdID Side OrderQty ClearingFirm ClearingAccount Price ExecInst OrdType "
        "TimeInForce MinQty MaxFloor Symbol Capacity RoutingInst Account DisplayIndicator "
        "PreventMatch ExpireTime MaturityDate StrikePrice PutOrCall OpenClose CMTANumber "
        "TargetPartyID SessionEligibility AttributedQuote DisplayRange StopPx RoutStrategy "
        "RouteDeliveryMethod ExDestination AuctionID RoutingFirmID CustomGroupID "
        "ClearingOptionalData ClientIDAttr FrequentTraderID Compression FloorDestination "
        "FloorRoutingInst OrderOrigin OrderRouterSubsidy PriceType Held ScratchPad"
    ),
    NEW_ORDER_SHORT: (
        "NewOrderShort ClOrdID Side OrderQty ClearingFirm ClearingAccount Price ExecInst OrdType "
        "TimeInForce MinQty MaxFloor Symbol Capacity RoutingInst Account DisplayIndicator "
        "PreventMatch OpenClose CMTANumber SessionEligibility AttributedQuote RoutStrategy "
        "ExDestination AuctionID CustomGroupID FrequentTraderID ScratchPad"
    ),
    NEW_ORDER_CROSS: (
        "NewOrderCross CrossID CrossType CrossPrioritization Price OrderQty Symbol MaturityDate "
        "StrikePrice PutOrCall ExecInst AttributedQuote TargetPartyID PreventMatch AutoMatch "
        "AutoMatchPrice LastPriority RoutingFirmID ClientIDAttr EquityTradePrice EquityTradeSize "
        "EquityTradeVenue EquityTransactTime EquityBuyClearingFirm EquitySellClearingFirm "
        "Compression OrderRouterSubsidy ScratchPad AllocCnt"
    ),
    NEW_COMPLEX_INSTRUMENT: ("NewComplexInstrument ClOrdID ClearingFirm ScratchPad LegCnt"),
    NEW_COMPLEX_ORDER: (
        "NewComplexOrder ClOrdID Side OrderQty ClearingFirm ClearingAccount Price ExecInst "
        "OrdType TimeInForce Symbol Capacity RoutingInst Account PreventMatch ExpireTime "
        "CMTANumber TargetPartyID AttributedQuote AuctionID RoutingFirmID DrillThruProtection "
        "UseDrillThruOverride CustomGroupID EquityPartyId ClearingOptionalData ClientIDAttr "
        "FrequentTraderID SessionEligibility MaxFloor DisplayRange ComboOrder Compression "
        "EquityExDestination EquityLegShortSell FloorDestination FloorRoutingInst OrderOrigin "
        "OrderRouterSubsidy PriceType StrategyID TiedHedge Held CrossInitiator CrossOnBehalfOfID "
        "ScratchPad LegCnt"
    ),
    NEW_COMPLEX_ORDER_SHORT: (
        "NewComplexOrderShort ClOrdID Side OrderQty ClearingFirm ClearingAccount Price ExecInst "
        "OrdType TimeInForce Symbol Capacity RoutingInst Account PreventMatch CMTANumber "
        "TargetPartyID AuctionID RoutingFirmID CustomGroupID EquityPartyId FrequentTraderID "
        "SessionEligibility MaxFloor FloorDestination FloorRoutingInst ScratchPad LegCnt"
    ),
    NEW_ORDER_CROSS_MULTILEG: (
        "NewOrderCrossMultileg CrossID CrossType CrossPrioritization Price OrderQty Symbol "
        "AttributedQuote TargetPartyID PreventMatch AutoMatch AutoMatchPrice LastPriority "
        "RoutingFirmID ClientIDAttr EquityTradePrice EquityTradeSize EquityTradeVenue "
        "EquityTransactTime EquityBuyClearingFirm EquitySellClearingFirm DrillThruProtection "
        "UseDrillThruOverride EquityExDestination Compression OrderRouterSubsidy CrossInitiator "
        "CrossOnBehalfOfID ScratchPad AllocCnt AllocLegCnt"
    ),
    CANCEL_ORDER: ("CancelOrder OrigClOrdID ClearingFirm RoutingFirmID ScratchPad"),
    MODIFY_ORDER: (
        "ModifyOrder ClOrdID OrigClOrdID ClearingFirm RoutingFirmID OrderQty Price OrdType "
        "MaxFloor StopPx CancelOrigOnReject _:41 ScratchPad"
    ),
    QUOTE_UPDATE: (
        "QuoteUpdate QuoteUpdateID ClearingFirm ClearingAccount CMTANumber Account CustomGroupID "
        "SendTime PostingInstruction SessionEligibility SizeModifier ScratchPad QuoteCnt"
    ),
    QUOTE_UPDATE_SHORT: (
        "QuoteUpdateShort QuoteUpdateID ClearingFirm ClearingAccount CustomGroupID SendTime "
        "PostingInstruction SessionEligibility SizeModifier ScratchPad QuoteCnt"
    ),
    RESET_RISK: (
        "ResetRisk RiskStatusID RiskReset ClearingFirm RiskRoot TargetMatchingUnit CustomGroupID "
        "ScratchPad"
    ),
    MASS_CANCEL_ORDER: (
        "MassCancelOrder MassCancelID ClearingFirm RoutingFirmID RiskRoot MassCancelInst SendTime "
        "ScratchPad"
    ),
    PURGE_ORDERS: (
        "PurgeOrders MassCancelID ClearingFirm RoutingFirmID RiskRoot MassCancelInst SendTime "
        "ScratchPad CustomGroupIDCnt"
    ),
    PURGE_ORDERS_V2: (
        "PurgeOrdersV2 MassCancelID ClearingFirm RoutingFirmID RiskRoot MassCancelInst SendTime "
        "TargetMatchingUnit ScratchPad CustomGroupIDCnt"
    ),
    NEW_COMPLEX_ORDER_V2: (
        "NewComplexOrderV2 ClOrdID Side OrderQty ClearingFirm ClearingAccount Price ExecInst "
        "OrdType TimeInForce Symbol Capacity RoutingInst Account PreventMatch ExpireTime "
        "CMTANumber TargetPartyID AttributedQuote AuctionID RoutingFirmID DrillThruProtection "
        "UseDrillThruOverride CustomGroupID EquityPartyId ClearingOptionalData ClientIDAttr "
        "FrequentTraderID SessionEligibility MaxFloor DisplayRange ComboOrder Compression "
        "EquityExDestination EquityLegShortSell FloorDestination FloorRoutingInst OrderOrigin "
        "OrderRouterSubsidy PriceType StrategyID TiedHedge Held CrossInitiator CrossOnBehalfOfID "
        "StopPx StopPxType ScratchPad LegCnt"
    ),
    ORDER_ACKNOWLEDGMENT: (
        "OrderAcknowledgment InFlight TransactionTime ClOrdID OrderID Side Price Symbol "
        "ClearingFirm LeavesQty DisplayPrice WorkingPrice BaseLiquidityIndicator "
        "SubLiquidityIndicator RoutingFirmID RequestReceivedTime"
    ),
    CROSS_ORDER_ACKNOWLEDGMENT: (
        "CrossOrderAcknowledgment InFlight TransactionTime CrossID AuctionID Price Symbol "
        "OrderQty RoutingFirmID RequestReceivedTime AllocCnt"
    ),
    ORDER_REJECTED: (
        "OrderRejected InFlight TransactionTime ClOrdID ClearingFirm RoutingFirmID "
        "OrderRejectReason Text"
    ),
    CROSS_ORDER_REJECTED: (
        "CrossOrderRejected InFlight TransactionTime CrossID RoutingFirmID OrderRejectReason Text"
    ),
    NEW_COMPLEX_INSTRUMENT_ACCEPTED: (
        "NewComplexInstrumentAccepted InFlight TransactionTime ClOrdID Symbol NoOfSecurities LegCnt"
    ),
    NEW_COMPLEX_INSTRUMENT_REJECTED: (
        "NewComplexInstrumentRejected InFlight TransactionTime ClOrdID NoOfSecurities "
        "OrderRejectReason Text"
    ),
    ORDER_MODIFIED: (
        "OrderModified InFlight TransactionTime ClOrdID OrigClOrdID OrderID ClearingFirm "
        "RoutingFirmID Symbol OrderQty Price OrdType MaxFloor StopPx LeavesQty DisplayPrice "
        "WorkingPrice BaseLiquidityIndicator SecondaryOrderID RequestReceivedTime"
    ),
    MODIFY_REJECTED: (
        "ModifyRejected InFlight TransactionTime ClOrdID ClearingFirm RoutingFirmID OrigClOrdID "
        "ModifyRejectReason Text"
    ),
    ORDER_RESTATED: (
        "OrderRestated InFlight TransactionTime ClOrdID OrderID ClearingFirm RoutingFirmID Symbol "
        "OrderRestatementReason OrderQty Price LeavesQty DisplayPrice WorkingPrice "
        "BaseLiquidityIndicator SecondaryOrderID LastShares LastPx"
    ),
    CARRIED_RESTATEMENT: (
        "CarriedRestatement InFlight TransactionTime ClOrdID OrderID Side Price ExecInst OrdType "
        "TimeInForce MinQty Symbol Capacity Account ClearingFirm ClearingAccount DisplayIndicator "
        "MaxFloor OrderQty PreventMatch MaturityDate StrikePrice PutOrCall OpenClose LeavesQty "
        "DisplayPrice WorkingPrice ExpireTime AttributedQuote StopPx RoutingInst RoutStrategy "
        "RouteDeliveryMethod ExDestination TargetPartyID AuctionID CMTANumber RoutingFirmID "
        "ClearingOptionalData CumQty DrillThruProtection EquityPartyId ClientIDAttr "
        "FrequentTraderID SessionEligibility ComboOrder Compression FloorDestination "
        "FloorRoutingInst OrderOrigin PriceType StrategyID Held"
    ),
    DONE_FOR_DAY: ("DoneForDay InFlight TransactionTime ClOrdID ClearingFirm RoutingFirmID Symbol"),
    ORDER_CANCELLED: (
        "OrderCancelled InFlight TransactionTime ClOrdID CancelReason CancelSubReason "
        "ClearingFirm RoutingFirmID Symbol RequestReceivedTime"
    ),
    CROSS_ORDER_CANCELLED: (
        "CrossOrderCancelled InFlight TransactionTime CrossID RoutingFirmID CancelReason AllocCnt"
    ),
    CANCEL_REJECTED: (
        "CancelRejected InFlight TransactionTime ClOrdID ClearingFirm RoutingFirmID "
        "CancelRejectReason Text"
    ),
    ORDER_EXECUTION: (
        "OrderExecution InFlight TransactionTime ClOrdID ExecID LastShares LastPx LeavesQty "
        "BaseLiquidityIndicator SubLiquidityIndicator ContraBroker Side Symbol ContraTrader "
        "ClearingFirm ContraCapacity FeeCode MarketingFeeCode RoutingFirmID "
        "CrossExclusionIndicator TradeDate MultilegReportingType SecondaryExecID PriceType "
        "TradeThroughAlertType SenderLocationID FloorTraderAcronym FloorTradeTime ExDestination "
        "EquityExDestination"
    ),
    TRADE_CANCEL_OR_CORRECT: (
        "TradeCancelOrCorrect InFlight TransactionTime ClOrdID OrderID ExecRefID Side "
        "BaseLiquidityIndicator SubLiquidityIndicator ClearingFirm ClearingAccount LastShares "
        "LastPx CorrectedPrice CorrectedSize OrigTime Symbol MaturityDate StrikePrice PutOrCall "
        "Capacity OpenClose MarketingFeeCode TargetPartyID CMTANumber"
    ),
    QUOTE_UPDATE_ACKNOWLEDGMENT: (
        "QuoteUpdateAcknowledgment InFlight TransactionTime QuoteUpdateID RequestReceivedTime "
        "QuoteCnt"
    ),
    QUOTE_UPDATE_REJECTED: (
        "QuoteUpdateRejected InFlight TransactionTime QuoteUpdateID QuoteRejectReason"
    ),
    QUOTE_CANCELLED: (
        "QuoteCancelled InFlight TransactionTime QuoteUpdateID OrderID QuoteSymbol Side "
        "CancelReason CancelSubReason"
    ),
    QUOTE_EXECUTION: (
        "QuoteExecution InFlight TransactionTime QuoteUpdateID OrderID ExecID QuoteSymbol "
        "ClearingFirm LastShares LastPx LeavesQty ContraTrader ContraCapacity Side "
        "BaseLiquidityIndicator SubLiquidityIndicator FeeCode MarketingFeeCode TradeDate"
    ),
    QUOTE_RESTATED: (
        "QuoteRestated InFlight TransactionTime QuoteUpdateID OrderID LeavesQty WorkingPrice "
        "QuoteSymbol Side RestatementReason"
    ),
    RESET_RISK_ACKNOWLEDGMENT: (
        "ResetRiskAcknowledgment InFlight RiskStatusID RiskResetResult RequestReceivedTime"
    ),
    MASS_CANCEL_ACKNOWLEDGMENT: (
        "MassCancelAcknowledgment InFlight TransactionTime MassCancelID CancelledOrderCount "
        "RequestReceivedTime"
    ),
    MASS_CANCEL_REJECTED: (
        "MassCancelRejected InFlight TransactionTime MassCancelID MassCancelRejectReason Text"
    ),
    PURGE_ACKNOWLEDGMENT: (
        "PurgeAcknowledgment InFlight TransactionTime MassCancelID CancelledOrderCount "
        "SourceMatchingUnit RequestReceivedTime"
    ),
    PURGE_REJECTED: ("PurgeRejected InFlight TransactionTime MassCancelID PurgeRejectReason Text"),
    PURGE_NOTIFICATION: (
        "PurgeNotification InFlight TransactionTime MassCancelID CancelledOrderCount "
        "SourceMatchingUnit ClearingFirm RiskRoot MassCancelLockout"
    ),
}
# Specification 1.0.10 had these under the same type codes.
OLDER_LAYOUTS: Final[dict[int, str]] = {
    NEW_COMPLEX_ORDER: (
        "NewComplexOrder ClOrdID Side OrderQty ClearingFirm ClearingAccount Price ExecInst "
        "OrdType TimeInForce Symbol Capacity RoutingInst Account PreventMatch ExpireTime "
        "CMTANumber TargetPartyID AttributedQuote AuctionID RoutingFirmID DrillThruProtection "
        "CustomGroupID EquityPartyId ClearingOptionalData ClientIDAttr FrequentTraderID "
        "SessionEligibility MaxFloor DisplayRange ComboOrder Compression EquityExDestination "
        "EquityLegShortSell FloorDestination FloorRoutingInst OrderOrigin OrderRouterSubsidy "
        "PriceType StrategyID TiedHedge Held ScratchPad LegCnt"
    ),
    NEW_ORDER_CROSS_MULTILEG: (
        "NewOrderCrossMultileg CrossID CrossType CrossPrioritization Price OrderQty Symbol "
        "ExecInst AttributedQuote TargetPartyID PreventMatch AutoMatch AutoMatchPrice "
        "LastPriority RoutingFirmID ClientIDAttr EquityTradePrice EquityTradeSize "
        "EquityTradeVenue EquityTransactTime EquityBuyClearingFirm EquitySellClearingFirm "
        "DrillThruProtection EquityExDestination Compression OrderRouterSubsidy CrossInitiator "
        "ScratchPad AllocCnt AllocLegCnt"
    ),
}
# What follows the fields: each group's name, the field that counts it, and its own fields.
GROUPS: Final[dict[int, list[str]]] = {
    LOGIN_REQUEST: [
        "Units NumberOfUnits UnitNumber UnitSequence",
    ],
    LOGIN_RESPONSE: [
        "Units NumberOfUnits UnitNumber UnitSequence",
    ],
    NEW_ORDER_CROSS: [
        (
            "Allocations AllocCnt Side AllocQty ClOrdID Capacity OpenClose GiveUpFirmID Account "
            "CMTANumber ClearingAccount ClearingOptionalData FrequentTraderID"
        ),
    ],
    NEW_COMPLEX_INSTRUMENT: [
        "Legs LegCnt Symbol MaturityDate StrikePrice CFICode RatioQty Side",
    ],
    NEW_COMPLEX_ORDER: [
        "Legs LegCnt LegPositionEffect",
    ],
    NEW_COMPLEX_ORDER_SHORT: [
        "Legs LegCnt LegPositionEffect",
    ],
    NEW_ORDER_CROSS_MULTILEG: [
        (
            "Allocations AllocCnt Side AllocQty ClOrdID Capacity GiveUpFirmID Account CMTANumber "
            "ClearingAccount ClearingOptionalData EquityPartyId EquityLegShortSell "
            "FrequentTraderID"
        ),
        "AllocationLegs AllocLegCnt LegPositionEffect",
    ],
    QUOTE_UPDATE: [
        "Quotes QuoteCnt QuoteSymbol Side OpenClose Price OrderQty ScratchPad",
    ],
    QUOTE_UPDATE_SHORT: [
        "Quotes QuoteCnt QuoteSymbol Side OpenClose Price:4 OrderQty:2 ScratchPad",
    ],
    PURGE_ORDERS: [
        "CustomGroups CustomGroupIDCnt CustomGroupID",
    ],
    PURGE_ORDERS_V2: [
        "CustomGroups CustomGroupIDCnt CustomGroupID",
    ],
    NEW_COMPLEX_ORDER_V2: [
        "Legs LegCnt LegPositionEffect",
    ],
    CROSS_ORDER_ACKNOWLEDGMENT: [
        "Allocations AllocCnt ClOrdID OrderID Side AllocQty GiveUpFirmID",
    ],
    NEW_COMPLEX_INSTRUMENT_ACCEPTED: [
        "Legs LegCnt Symbol MaturityDate StrikePrice CFICode RatioQty Side",
    ],
    CROSS_ORDER_CANCELLED: [
        "Allocations AllocCnt ClOrdID GiveUpFirmID",
    ],
    QUOTE_UPDATE_ACKNOWLEDGMENT: [
        "Quotes QuoteCnt OrderID QuoteResult SubLiquidityIndicator QuoteRejectSubReason",
    ],
}
# Requests of other Cboe exchanges, whose layouts are not known here.
FOREIGN_REQUESTS: Final = {
    0x07D4: "New Order Cross Short",
    0x07E1: "Complex Quote Update",
    0x07E2: "Complex Quote Update Short",
    0x07E3: "Add Floor Trade",
    0x07E4: "Floor Trade Confirmation",
    0x07E6: "Delete Floor Trade",
}
