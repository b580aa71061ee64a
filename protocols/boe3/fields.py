"""The lengths and types of BOE v3's fields."""

from typing import Final

from protocols.boe.fields import lengths

# ASCII, padded with NULs.
TEXT: Final = lengths(
    "Account:16 AttributedQuote:1 AutoMatch:1 BaseLiquidityIndicator:1 CFICode:2 "
    "CancelOrigOnReject:1 CancelReason:1 CancelRejectReason:1 CancelSubReason:1 Capacity:1 "
    "ClOrdID:20 ClearingAccount:4 ClearingFirm:4 ClearingOptionalData:16 ClientIDAttr:4 "
    "ComboOrder:1 Compression:1 ContraBroker:4 ContraCapacity:1 ContraTrader:4 "
    "CrossExclusionIndicator:1 CrossID:20 CrossInitiator:4 CrossOnBehalfOfID:4 "
    "CrossPrioritization:1 CrossType:1 DisplayIndicator:1 EquityBuyClearingFirm:4 "
    "EquityExDestination:1 EquityLegShortSell:1 EquityPartyId:4 EquitySellClearingFirm:4 "
    "EquityTradeVenue:1 ExDestination:1 ExecInst:1 FeeCode:2 FloorDestination:4 "
    "FloorRoutingInst:1 FloorTraderAcronym:3 FrequentTraderID:6 GiveUpFirmID:4 Held:1 "
    "LastPriority:1 LegPositionEffect:1 LoginResponseStatus:1 LoginResponseText:60 LogoutReason:1 "
    "LogoutReasonText:60 MarketingFeeCode:2 MassCancelID:20 MassCancelInst:8 MassCancelLockout:1 "
    "MassCancelRejectReason:1 ModifyRejectReason:1 MultilegReportingType:1 OpenClose:1 OrdType:1 "
    "OrderOrigin:3 OrderRejectReason:1 OrderRestatementReason:1 OrderRouterSubsidy:1 "
    "OrigClOrdID:20 Password:10 PostingInstruction:1 PreventMatch:3 PriceType:1 "
    "PurgeRejectReason:1 PutOrCall:1 QuoteRejectReason:1 QuoteRejectSubReason:1 QuoteResult:1 "
    "QuoteSymbol:6 QuoteUpdateID:16 ReplayInstruction:1 RestatementReason:1 RiskReset:8 "
    "RiskResetResult:1 RiskRoot:6 RiskStatusID:16 RoutStrategy:6 RouteDeliveryMethod:3 "
    "RoutingFirmID:4 RoutingInst:4 SenderLocationID:1 SessionEligibility:1 SessionId:4 "
    "SessionSubId:4 Side:1 SizeModifier:1 StopPxType:1 StrategyID:1 SubLiquidityIndicator:1 "
    "Symbol:8 TargetPartyID:4 Text:60 TiedHedge:1 TimeInForce:1 TradeThroughAlertType:1 "
    "UseDrillThruOverride:1"
)
# Signed, in 1/10,000 of a dollar.
PRICES: Final = lengths(
    "AutoMatchPrice:8 CorrectedPrice:8 DisplayPrice:8 DrillThruProtection:8 EquityTradePrice:8 "
    "LastPx:8 Price:8 StopPx:8 StrikePrice:8 WorkingPrice:8"
)
# Unsigned. A date is YYYYMMDD, and a time is nanoseconds since 1970.
NUMBERS: Final = lengths(
    "AllocCnt:1 AllocLegCnt:1 AllocQty:4 AuctionID:8 CMTANumber:4 CancelledOrderCount:4 "
    "ClientSequence:4 CorrectedSize:4 CumQty:4 CustomGroupID:2 CustomGroupIDCnt:1 DisplayRange:4 "
    "EquityTradeSize:4 EquityTransactTime:8 ExecID:8 ExecRefID:8 ExpireTime:8 FloorTradeTime:8 "
    "InFlight:2 LastShares:4 LeavesQty:4 LegCnt:1 MaturityDate:4 MaxFloor:4 MinQty:4 "
    "NoOfSecurities:4 NumberOfUnits:1 OrderID:8 OrderQty:4 OrigTime:8 QuoteCnt:1 RatioQty:4 "
    "RequestReceivedTime:8 ScratchPad:2 SecondaryExecID:8 SecondaryOrderID:8 SendTime:8 "
    "SourceMatchingUnit:1 TargetMatchingUnit:1 TradeDate:4 TransactionTime:8 UnitNumber:1 "
    "UnitSequence:4"
)
LENGTHS: Final = TEXT | PRICES | NUMBERS
