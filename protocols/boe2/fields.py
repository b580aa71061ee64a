"""BOE v2 fields, and the bits that select the optional ones."""

from typing import Final

from protocols.boe.fields import lengths


def _bits(table: str) -> list[str]:
    return table.split()


# NUL-padded ASCII.
TEXT: Final = lengths("""
    Account:16 AttributedQuote:1 BaseLiquidityIndicator:1 BulkOrderIDs:0 BulkOrderRejectReason:1
    BulkRejectReasons:0 CancelOrigOnReject:1 CancelReason:1 CancelRejectReason:1 Capacity:1
    ClOrdID:20 ClOrdIDBatch:20 ClearingAccount:4 ClearingFirm:4 ClearingOptionalData:16
    ClientIDAttr:4 ComboOrder:1 Compression:1 ContraBroker:4 ContraCapacity:1 ContraTrader:4
    CrossExclusionIndicator:1 CrossID:20 CrossInitiator:4 CrossOnBehalfOfID:4 CrossPrioritization:1
    CrossType:1 DisplayIndicator:1 EchoText:64 EquityExDestination:1 EquityPartyId:4 ExDestination:1
    ExecInst:1 ExecLegCFICode:6 ExtExecInst:1 FeeCode:2 FloorDestination:4 FloorRoutingInst:1
    FloorTraderAcronym:3 FrequentTraderID:6 GiveUpFirmID:4 Held:1 LegCFICode:6 LoginResponseStatus:1
    LoginResponseText:60 LogoutReason:1 LogoutReasonText:60 MarketingFeeCode:2 MassCancel:1
    MassCancelID:20 MassCancelInst:16 MassCancelLockout:1 ModifyRejectReason:1 MultiClassSprd:1
    MultilegReportingType:1 ORS:1 OpenClose:1 OrdType:1 OrderOrigin:3 OrderRejectReason:1
    OrigClOrdID:20 Password:10 PreventMatch:3 PriceType:1 PurgeRejectReason:1 PutOrCall:1
    QuoteRejectReason:1 QuoteUpdateID:16 RestatementReason:1 RiskReset:8
    RiskResetResult:1 RiskRoot:6 RiskStatusID:16 RoutStrategy:6 RouteDeliveryMethod:3
    RoutingFirmID:4 RoutingInst:4 SenderLocationID:1 SessionEligibility:1 SessionSubID:4 Side:1
    StrategyID:1 SubLiquidityIndicator:1 Subreason:1 Symbol:8 TargetPartyID:4 Text:60 TimeInForce:1
    TradeThroughAlertType:1 Username:4
    PostingInstruction:1 QuoteResult:1 BidOpenClose:1 AskOpenClose:1 BidRejectReason:1
    AskRejectReason:1
    EquityLegShortSell:1 LegPositionEffect:1 LegSide:1 LegSymbol:8 RevisedLegs:1 TiedHedge:1
""")
# Little-endian counts, IDs, dates (YYYYMMDD) and times (nanoseconds since 1970).
UNSIGNED: Final = lengths("""
    AcceptedCount:2 AllocQty:4 AuctionId:8 CMTANumber:4 CorrectedSize:4 CumQty:4 CustomGroupID:2
    DayCumQty:4 DayOrderQty:4 DisplayRange:4 ExecID:8 ExpireTime:8 FloorTradeTime:8 GroupCnt:2
    LastReceivedSequenceNumber:4 LastShares:4 LeavesQty:4 LegMaturityDate:4 MaturityDate:4
    MaxFloor:4 MaxRemovePct:1 MinQty:4 NoOfSecurities:4 NoUnspecifiedUnitReplay:1 OrderID:8
    OrderQty:4 RejectedCount:2 ReservedInternal:1 SecondaryExecID:8 SecondaryOrderID:8 SendTime:8
    TradeDate:4 TransactionTime:8 UnitNumber:1 UnitSequence:4
    CancelledOrderCount:4 CustomGroupIDCnt:1 MatchingUnit:1 LegRatioQty:4
    QuoteCnt:1 BidOrderQty:4 AskOrderQty:4 BidOrderID:8 AskOrderID:8 ExecRefID:8 OrigTime:8
""")
# Little-endian and signed, in 1/10,000 of a dollar.
PRICES: Final = lengths("""
    AvgPx:8 DayAvgPx:8 DisplayPrice:8 DrillThruProtection:8 LastPx:8 LegStrikePrice:8 Price:8
    StopPx:8 StrikePrice:8 WorkingPrice:8 BidShortPrice:4 AskShortPrice:4 CorrectedPrice:8
""")
LENGTHS: Final = {**TEXT, **UNSIGNED, **PRICES}

# Eight names to a bitfield byte, lowest bit first; "-" is reserved. Each byte starts a line.
BITS: Final = {
    "NewOrder": _bits("""
        ClearingFirm ClearingAccount Price ExecInst OrdType TimeInForce MinQty MaxFloor
        Symbol SymbolSfx Currency IdSource SecurityId SecurityExchange Capacity RoutingInst
        Account DisplayIndicator MaxRemovePct DiscretionAmount PegDifference PreventMatch LocateReqd
            ExpireTime
        MaturityDate StrikePrice PutOrCall RiskReset OpenClose CMTANumber TargetPartyID -
        SessionEligibility AttributedQuote BookingType ExtExecInst ClientID InvestorID ExecutorID
            OrderOrigination
        DisplayRange StopPx RoutStrategy RouteDeliveryMethod ExDestination EchoText AuctionId
            RoutingFirmID
        AlgorithmicIndicator CustomGroupID ClientQualifiedRole InvestorQualifiedRole
            ExecutorQualifiedRole CtiCode ManualOrderIndicator OperatorId
        - - ClearingOptionalData ClientIDAttr FrequentTraderID Compression FloorDestination
            FloorRoutingInst
        OrderOrigin ORS PriceType - - - CrossTradeFlag -
        Held LocateBroker - - - - - -
    """),
    "NewComplexOrder": _bits("""
        ClearingFirm ClearingAccount Price OrdType TimeInForce Symbol Capacity RoutingInst
        Account PreventMatch ExpireTime CMTANumber TargetPartyID AttributedQuote EchoText AuctionId
        RoutingFirmID DrillThruProtection RiskReset CustomGroupID LegSide EquityPartyId
            EquityNBBOProtect ClearingOptionalData
        ClientIDAttr FrequentTraderID SessionEligibility MaxFloor DisplayRange ComboOrder
            Compression EquityExDestination
        EquityLegShortSell FloorDestination FloorRoutingInst MultiClassSprd OrderOrigin ORS
            PriceType StrategyID
        - ExecInst TiedHedge - - - - -
        - - - - - - - Held
        - CrossInitiator CrossOnBehalfOfID - - - - -
    """),
    "NewComplexInstrument": _bits("""
        LegCFICode LegMaturityDate LegStrikePrice ClearingFirm - - - -
    """),
    "CancelOrder": _bits("""
        ClearingFirm MassCancelLockout MassCancel RiskRoot MassCancelID RoutingFirmID
            ManualOrderIndicator OperatorId
        MassCancelInst Symbol SymbolSfx SendTime - - - -
    """),
    "ModifyOrder": _bits("""
        ClearingFirm - OrderQty Price OrdType CancelOrigOnReject ExecInst Side
        MaxFloor StopPx RoutingFirmID ManualOrderIndicator OperatorId FrequentTraderID -
            LocateBroker
    """),
    "PurgeOrders": _bits("""
        ClearingFirm MassCancelLockout MassCancelInst RiskRoot MassCancelID RoutingFirmID
            ManualOrderIndicator OperatorId
        Symbol SymbolSfx - - - - SendTime MatchingUnit
    """),
    "BulkOrder": _bits("""
        BidShortPrice BidOrderQty - BidOpenClose - - - -
        AskShortPrice AskOrderQty - AskOpenClose - - - -
    """),
    "Return": _bits("""
        Side PegDifference Price ExecInst OrdType TimeInForce MinQty MaxRemovePct
        Symbol SymbolSfx Currency IdSource SecurityId SecurityExchange Capacity ContraTrader
        Account ClearingFirm ClearingAccount DisplayIndicator MaxFloor DiscretionAmount OrderQty
            PreventMatch
        MaturityDate StrikePrice PutOrCall OpenClose ClOrdIDBatch CorrectedSize PartyID AccessFee
        OrigClOrdID LeavesQty LastShares LastPx DisplayPrice WorkingPrice BaseLiquidityIndicator
            ExpireTime
        SecondaryOrderID CCP ContraCapacity AttributedQuote ExtExecInst BulkOrderIDs
            BulkRejectReasons PartyRole
        SubLiquidityIndicator TradeReportTypeReturn TradePublishIndReturn Text Bid Offer LargeSize
            LastMkt
        FeeCode EchoText StopPx RoutingInst RoutStrategy RouteDeliveryMethod ExDestination
            TradeReportRefID
        MarketingFeeCode TargetPartyID AuctionId OrderCategory LiquidityProvision CMTANumber
            CrossType CrossPrioritization
        CrossID AllocQty GiveUpFirmID RoutingFirmID WaiverType CrossExclusionIndicator
            PriceFormation ClientQualifiedRole
        ClientID InvestorID ExecutorID OrderOrigination Algo DeferralReason InvestorQualifiedRole
            ExecutorQualifiedRole
        CtiCode ManualOrderIndicator OperatorId TradeDate ClearingPrice ClearingSize ClearingSymbol
            ClearingOptionalData
        CumQty DayOrderQty DayCumQty AvgPx DayAvgPx PendingStatus DrillThruProtection
            MultilegReportingType
        LegCFICode LegMaturityDate LegStrikePrice RoomId SecondaryExecID UserRequestID SISUsername
            UserStatus
        TradeReportingIndicator EquityPartyId EquityNBBOProtect MassCancelID TradePublishInd
            ReportTime LegSymbolSfx ClientIDAttr
        FrequentTraderID SessionEligibility ComboOrder Compression FloorDestination FloorRoutingInst
            MultiClassSprd OrderOrigin
        PriceType StrategyID TradingSessionId TradeThroughAlertType SenderLocationID
            FloorTraderAcronym ExecLegCFICode CustOrderHandlingInst
        - CrossInitiator Subreason CrossTradeFlag - Held LocateBroker -
        FloorTradeTime EquityExDestination CrossOnBehalfOfID CmcSessions IntraFirmTradeInd
            CmcMatchQty - -
    """),
}

# The bits that options ports allow, in any version, by message type.
INPUT_MASKS: Final = {
    0x38: bytes.fromhex("FF C1 A7 7F 03 FF 02 FC 07 01"),
    0x39: bytes.fromhex("3F 09"),
    0x3A: bytes.fromhex("7D 27"),
    0x47: bytes.fromhex("3F C0"),
    0x4B: bytes.fromhex("FF FF AF FF FF 06 80 06"),
    0x4C: bytes.fromhex("0F"),
}
RETURN_MASKS: Final = {
    0x25: bytes.fromhex("FD 41 DF 3F FF 0D 01 7E 27 2F 00 80 40 00 82 FF 03 22 04"),
    0x43: bytes.fromhex("0D 41 C5 0F 00 08 00 00 E6 0F 00 80 00 00 82 0B 01 02 04"),
    0x2F: bytes.fromhex("00 00 00 00 00 60"),
    0x26: bytes.fromhex("FD 41 DF 3F 00 0D 00 7E 27 2F 00 80 00 00 82 FF 03 26 04"),
    0x44: bytes.fromhex("0C 01 C0 07 00 08 00 00 C2 09 00 00 00 00 02 0B 01 06 04"),
    0x27: bytes.fromhex("FD 01 DF 00 FF 0D 00 7E 27 2F 00 00 00 00 00 FD 03 20"),
    0x28: bytes.fromhex("FD 41 DF 3F FF 0D 00 7E 27 2F 00 00 00 00 80 FD 03 20"),
    0x29: bytes.fromhex("00 00 00 00 00 00 00 00 00 2F"),
    0x2A: bytes.fromhex("FD 41 DF 3F FF 0D 00 7E 27 2F 00 80 00 00 02 FD 03 26 04"),
    0x46: bytes.fromhex("0D 41 C3 0F 00 08 00 00 E6 0F 00 00 00 00 02 09 01 02 04"),
    0x2B: bytes.fromhex("FD 41 00 3F 00 00 00 06 27 2F 00 80 00 00 08"),
    # The specification's login examples also ask for the two liquidity indicators here.
    0x2C: bytes.fromhex("FD C1 DF 3F 40 0C 01 7F E7 2F 00 88 DF 10 82 FD 7B 22 07"),
    0x2D: bytes.fromhex("00 41 00 3F 00 00 01 00 27 2D"),
    0x48: bytes.fromhex("00 00 00 00 00 00 00 00 00 00 00 00 00 00 08"),
    0x4D: bytes.fromhex("00 00 00 00 00 00 00 00 00 00 00 00 00 07"),
}


def set_bits(bitfields: bytes) -> list[int]:
    """The positions of the set bits, in the order in which their fields follow."""
    return [bit for bit in range(8 * len(bitfields)) if bitfields[bit >> 3] >> (bit & 7) & 1]


def forbidden_bit(bitfields: bytes, mask: bytes, table: str) -> str:
    """Names the first set bit that the mask does not allow; empty if there is none."""
    names = BITS[table]
    for bit in set_bits(bitfields):
        byte, value = bit >> 3, 1 << (bit & 7)
        if byte >= len(mask) or not mask[byte] & value:
            name = names[bit] if bit < len(names) else "-"
            return f"byte {byte + 1} bit {value} ({'reserved' if name == '-' else name})"
    return ""
