"""The FIX tags that the ports read, by their names in the specifications."""

from typing import Final

ACCOUNT: Final = 1
BEGIN_SEQ_NO: Final = 7
BEGIN_STRING: Final = 8
BODY_LENGTH: Final = 9
CHECK_SUM: Final = 10
CL_ORD_ID: Final = 11
END_SEQ_NO: Final = 16
EXEC_ID: Final = 17
EXEC_INST: Final = 18
MSG_SEQ_NUM: Final = 34
MSG_TYPE: Final = 35
NEW_SEQ_NO: Final = 36
ORDER_ID: Final = 37
ORDER_QTY: Final = 38
ORD_TYPE: Final = 40
ORIG_CL_ORD_ID: Final = 41
POSS_DUP_FLAG: Final = 43
PRICE: Final = 44
CAPACITY: Final = 47
SENDER_COMP_ID: Final = 49
SENDER_SUB_ID: Final = 50
SENDING_TIME: Final = 52
SIDE: Final = 54
SYMBOL: Final = 55
TARGET_COMP_ID: Final = 56
TARGET_SUB_ID: Final = 57
TEXT: Final = 58
TIME_IN_FORCE: Final = 59
TRANSACT_TIME: Final = 60
OPEN_CLOSE: Final = 77
POSS_RESEND: Final = 97
ENCRYPT_METHOD: Final = 98
STOP_PX: Final = 99
EX_DESTINATION: Final = 100
HEART_BT_INT: Final = 108
MIN_QTY: Final = 110
MAX_FLOOR: Final = 111
TEST_REQ_ID: Final = 112
ON_BEHALF_OF_COMP_ID: Final = 115
ON_BEHALF_OF_SUB_ID: Final = 116
ORIG_SENDING_TIME: Final = 122
GAP_FILL_FLAG: Final = 123
EXPIRE_TIME: Final = 126
RESET_SEQ_NUM_FLAG: Final = 141
SECURITY_TYPE: Final = 167
MATURITY_MONTH_YEAR: Final = 200
PUT_OR_CALL: Final = 201
STRIKE_PRICE: Final = 202
MATURITY_DAY: Final = 205
CLEARING_ACCOUNT: Final = 440
NO_LEGS: Final = 555
LEG_POSITION_EFFECT: Final = 564
LEG_SYMBOL: Final = 600
LEG_CFI_CODE: Final = 608
LEG_MATURITY_DATE: Final = 611
LEG_STRIKE_PRICE: Final = 612
LEG_RATIO_QTY: Final = 623
LEG_SIDE: Final = 624
LEG_REF_ID: Final = 654
DRILL_THRU_PROTECTION: Final = 6253
RISK_RESET: Final = 7692
MASS_CANCEL: Final = 7693
CONTRA_CAPACITY: Final = 7694
MASS_CANCEL_ID: Final = 7695
MASS_CANCEL_LOCKOUT: Final = 7697
CUSTOM_GROUP_ID: Final = 7699
MASS_CANCEL_INST: Final = 7700
PREVENT_MATCH: Final = 7928
ROUTING_FIRM_ID: Final = 7933
DISPLAY_RANGE: Final = 8020
ROUTING_INST: Final = 9303
CLEARING_OPTIONAL_DATA: Final = 9324
ROUTE_DELIVERY_METHOD: Final = 9350
AUCTION_ID: Final = 9370
ROUT_STRATEGY: Final = 9400
DISPLAY_INDICATOR: Final = 9479
CANCEL_ORIG_ON_REJECT: Final = 9619
ORIG_COMP_ID: Final = 9688
ORIG_SUB_ID: Final = 9689
WORKING_PRICE: Final = 9690
DISPLAY_PRICE: Final = 9691
ATTRIBUTED_QUOTE: Final = 9732

NAMES: Final = {
    int(entry.split("=")[0]): entry.split("=")[1]
    for entry in """
    1=Account 7=BeginSeqNo 8=BeginString 9=BodyLength 10=CheckSum 11=ClOrdID 16=EndSeqNo
    18=ExecInst 34=MsgSeqNum 35=MsgType 36=NewSeqNo 37=OrderID 38=OrderQty 40=OrdType
    41=OrigClOrdID 43=PossDupFlag 44=Price 45=RefSeqNum 47=Capacity 49=SenderCompID
    50=SenderSubID 52=SendingTime 54=Side 55=Symbol 56=TargetCompID 57=TargetSubID 58=Text
    59=TimeInForce 60=TransactTime 77=OpenClose 97=PossResend 98=EncryptMethod 99=StopPx
    100=ExDestination 108=HeartBtInt 110=MinQty 111=MaxFloor 112=TestReqID 115=OnBehalfOfCompID
    116=OnBehalfOfSubID 122=OrigSendingTime 123=GapFillFlag 126=ExpireTime 141=ResetSeqNumFlag
    167=SecurityType 200=MaturityMonthYear 201=PutOrCall 202=StrikePrice 205=MaturityDay
    439=CMTANumber 440=ClearingAccount 7692=RiskReset 7699=CustomGroupID 7928=PreventMatch
    8020=DisplayRange 9303=RoutingInst 9350=RouteDeliveryMethod 9370=AuctionId 9400=RoutStrategy
    9479=DisplayIndicator 9619=CancelOrigOnReject 9732=AttributedQuote 9324=ClearingOptionalData
    7693=MassCancel 7695=MassCancelID 7697=MassCancelLockout 7698=CustomGroupIDCnt
    7700=MassCancelInst 7933=RoutingFirmID 555=NoLegs 564=LegPositionEffect 600=LegSymbol
    608=LegCFICode 611=LegMaturityDate 612=LegStrikePrice 623=LegRatioQty 624=LegSide 654=LegRefID
    6253=DrillThruProtection
    """.split()  # noqa: SIM905
}


def describe(tag: int) -> str:
    return f"{NAMES[tag]} ({tag})" if tag in NAMES else f"Tag {tag}"
