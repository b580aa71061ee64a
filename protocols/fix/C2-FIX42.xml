<?xml version="1.0" encoding="UTF-8"?>
<!--
  Cboe US Options FIX 4.2 as C2 speaks it, as a QuickFIX data dictionary.
  Execution Report requires only 20 and 150, because a mass cancel's summary carries little else.
-->
<fix type="FIX" major="4" minor="2" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="SenderSubID" required="N"/>
    <field name="SendingTime" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="TargetSubID" required="N"/>
    <field name="PossDupFlag" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="OnBehalfOfCompID" required="N"/>
    <field name="OnBehalfOfSubID" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="DeliverToSubID" required="N"/>
  </header>
  <trailer>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <field name="Text" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="ResetSeqNumFlag" required="N"/>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="BusinessRejectReason" required="Y"/>
      <field name="Text" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="Capacity" required="Y"/>
      <field name="OpenClose" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="RoutingInst" required="N"/>
      <field name="RoutStrategy" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="RouteDeliveryMethod" required="N"/>
      <field name="DisplayIndicator" required="N"/>
      <field name="PreventMatch" required="N"/>
      <field name="RiskReset" required="N"/>
      <field name="CustomGroupID" required="N"/>
      <field name="AttributedQuote" required="N"/>
      <field name="AuctionId" required="N"/>
      <field name="Account" required="N"/>
      <field name="ClearingOptionalData" required="N"/>
      <field name="CMTANumber" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="RoutingFirmID" required="N"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="MassCancelInst" required="N"/>
      <field name="MassCancel" required="N"/>
      <field name="MassCancelLockout" required="N"/>
      <field name="MassCancelID" required="N"/>
      <field name="RoutingFirmID" required="N"/>
      <group name="CustomGroupIDCnt" required="N">
        <field name="CustomGroupID" required="Y"/>
      </group>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="OrderQty" required="Y"/>
      <field name="Price" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="CancelOrigOnReject" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="Side" required="N"/>
      <field name="Account" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="RoutingFirmID" required="N"/>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="SecurityType" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="Y"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="Capacity" required="Y"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="RoutingInst" required="N"/>
      <field name="DrillThruProtection" required="N"/>
      <field name="PreventMatch" required="N"/>
      <field name="RiskReset" required="N"/>
      <field name="CustomGroupID" required="N"/>
      <field name="AttributedQuote" required="N"/>
      <field name="AuctionId" required="N"/>
      <field name="Account" required="N"/>
      <field name="ClearingOptionalData" required="N"/>
      <field name="CMTANumber" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="RoutingFirmID" required="N"/>
      <group name="NoLegs" required="Y">
        <field name="LegRefID" required="Y"/>
        <field name="LegSymbol" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
        <field name="LegPositionEffect" required="N"/>
      </group>
    </message>
    <message name="SecurityDefinitionRequest" msgtype="c" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="TransactTime" required="Y"/>
      <field name="SecurityType" required="Y"/>
      <group name="NoLegs" required="Y">
        <field name="LegRefID" required="Y"/>
        <field name="LegSymbol" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
        <field name="LegPositionEffect" required="N"/>
      </group>
    </message>
    <message name="SecurityDefinition" msgtype="d" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="SecurityType" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityResponseType" required="Y"/>
      <field name="NoOfSecurities" required="N"/>
      <field name="Text" required="N"/>
      <group name="NoLegs" required="N">
        <field name="LegRefID" required="Y"/>
        <field name="LegSymbol" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
        <field name="LegPositionEffect" required="N"/>
      </group>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <field name="ExecTransType" required="Y"/>
      <field name="ExecType" required="Y"/>
      <field name="OrdStatus" required="N"/>
      <field name="ExecID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="StopPx" required="N"/>
      <field name="Capacity" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="Account" required="N"/>
      <field name="CMTANumber" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="LastShares" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LeavesQty" required="N"/>
      <field name="CumQty" required="N"/>
      <field name="AvgPx" required="N"/>
      <field name="DayOrderQty" required="N"/>
      <field name="DayCumQty" required="N"/>
      <field name="DayAvgPx" required="N"/>
      <field name="TradeLiquidityIndicator" required="N"/>
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="Y"/>
        <field name="ContraTrader" required="N"/>
      </group>
      <field name="FeeCode" required="N"/>
      <field name="ContraCapacity" required="N"/>
      <field name="WorkingPrice" required="N"/>
      <field name="DisplayPrice" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
      <field name="SecondaryExecID" required="N"/>
      <field name="LegRefID" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="SecondaryOrderID" required="N"/>
      <field name="OrdRejReason" required="N"/>
      <field name="Text" required="N"/>
      <field name="MassCancelID" required="N"/>
      <field name="CancelledOrderCount" required="N"/>
      <field name="ModifySequence" required="N"/>
      <field name="OrigCompID" required="N"/>
      <field name="OrigSubID" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrderID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="Account" required="N"/>
      <field name="Text" required="N"/>
      <field name="MassCancelID" required="N"/>
    </message>
    <message name="TradeCancelCorrect" msgtype="UCC" msgcat="app">
      <field name="ExecTransType" required="Y"/>
      <field name="ExecID" required="Y"/>
      <field name="ExecRefID" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <field name="Side" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="TradeLiquidityIndicator" required="N"/>
      <field name="CMTANumber" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LastShares" required="N"/>
      <field name="OrigTime" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="CorrectedPrice" required="N"/>
      <field name="CorrectedSize" required="N"/>
      <field name="OrigCompID" required="N"/>
      <field name="OrigSubID" required="N"/>
    </message>
  </messages>
  <components/>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="INT"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="INT"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="16" name="EndSeqNo" type="INT"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING"/>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="CORRECT"/>
      <value enum="3" description="STATUS"/>
    </field>
    <field number="21" name="HandlInst" type="CHAR"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastShares" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="INT"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="INT"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="3" description="DONE_FOR_DAY"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
      <value enum="E" description="PENDING_REPLACE"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
      <value enum="3" description="STOP"/>
      <value enum="4" description="STOP_LIMIT"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="42" name="OrigTime" type="UTCTIMESTAMP"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="INT"/>
    <field number="47" name="Capacity" type="CHAR">
      <value enum="B" description="BROKER_DEALER"/>
      <value enum="C" description="CUSTOMER"/>
      <value enum="F" description="FIRM"/>
      <value enum="J" description="JOINT_BACK_OFFICE"/>
      <value enum="L" description="NON_TPH_AFFILIATE"/>
      <value enum="M" description="MARKET_MAKER"/>
      <value enum="N" description="AWAY_MARKET_MAKER"/>
      <value enum="U" description="PROFESSIONAL_CUSTOMER"/>
    </field>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY"/>
      <value enum="1" description="GOOD_TILL_CANCEL"/>
      <value enum="2" description="AT_THE_OPENING"/>
      <value enum="3" description="IMMEDIATE_OR_CANCEL"/>
      <value enum="4" description="FILL_OR_KILL"/>
      <value enum="6" description="GOOD_TILL_DATE"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="77" name="OpenClose" type="CHAR">
      <value enum="O" description="OPEN"/>
      <value enum="C" description="CLOSE"/>
      <value enum="N" description="NONE"/>
    </field>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE"/>
    </field>
    <field number="99" name="StopPx" type="PRICE"/>
    <field number="100" name="ExDestination" type="EXCHANGE"/>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE_TO_CANCEL"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
      <value enum="2" description="OTHER"/>
      <value enum="3" description="ALREADY_PENDING"/>
    </field>
    <field number="103" name="OrdRejReason" type="INT">
      <value enum="0" description="OTHER"/>
      <value enum="1" description="UNKNOWN_SYMBOL"/>
      <value enum="2" description="EXCHANGE_CLOSED"/>
      <value enum="3" description="OVER_LIMIT"/>
      <value enum="5" description="UNKNOWN_ORDER"/>
      <value enum="6" description="DUPLICATE_ORDER"/>
      <value enum="8" description="STALE_ORDER"/>
    </field>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="115" name="OnBehalfOfCompID" type="STRING"/>
    <field number="116" name="OnBehalfOfSubID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP"/>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="129" name="DeliverToSubID" type="STRING"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIAL_FILL"/>
      <value enum="2" description="FILL"/>
      <value enum="3" description="DONE_FOR_DAY"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="8" description="REJECTED"/>
      <value enum="D" description="RESTATED"/>
      <value enum="M" description="MASS_CANCEL_COMPLETE"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING">
      <value enum="OPT" description="OPTION"/>
      <value enum="MLEG" description="MULTILEG"/>
    </field>
    <field number="198" name="SecondaryOrderID" type="STRING"/>
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR"/>
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="202" name="StrikePrice" type="PRICE"/>
    <field number="205" name="MaturityDay" type="DAYOFMONTH"/>
    <field number="323" name="SecurityResponseType" type="INT">
      <value enum="1" description="AS_SENT"/>
      <value enum="2" description="REVISED"/>
      <value enum="5" description="REJECTED"/>
    </field>
    <field number="337" name="ContraTrader" type="STRING"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="375" name="ContraBroker" type="STRING"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="1" description="GTC_CARRIED"/>
      <value enum="3" description="REPRICED"/>
      <value enum="4" description="STATE_CHANGE"/>
      <value enum="5" description="SIZE_REDUCED"/>
      <value enum="6" description="PRICE_SLIDE"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT"/>
    <field number="382" name="NoContraBrokers" type="NUMINGROUP"/>
    <field number="424" name="DayOrderQty" type="QTY"/>
    <field number="425" name="DayCumQty" type="QTY"/>
    <field number="426" name="DayAvgPx" type="PRICE"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="REPLACE"/>
    </field>
    <field number="439" name="CMTANumber" type="STRING"/>
    <field number="440" name="ClearingAccount" type="STRING"/>
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="1" description="SIMPLE"/>
      <value enum="2" description="LEG"/>
      <value enum="3" description="PACKAGE"/>
    </field>
    <field number="527" name="SecondaryExecID" type="STRING"/>
    <field number="555" name="NoLegs" type="NUMINGROUP"/>
    <field number="564" name="LegPositionEffect" type="CHAR"/>
    <field number="600" name="LegSymbol" type="STRING"/>
    <field number="608" name="LegCFICode" type="STRING"/>
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE"/>
    <field number="612" name="LegStrikePrice" type="PRICE"/>
    <field number="623" name="LegRatioQty" type="QTY"/>
    <field number="624" name="LegSide" type="CHAR"/>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="6253" name="DrillThruProtection" type="PRICE"/>
    <field number="6655" name="CorrectedSize" type="QTY"/>
    <field number="7692" name="RiskReset" type="STRING"/>
    <field number="7693" name="MassCancel" type="CHAR"/>
    <field number="7694" name="ContraCapacity" type="CHAR"/>
    <field number="7695" name="MassCancelID" type="STRING"/>
    <field number="7696" name="CancelledOrderCount" type="INT"/>
    <field number="7697" name="MassCancelLockout" type="CHAR"/>
    <field number="7698" name="CustomGroupIDCnt" type="NUMINGROUP"/>
    <field number="7699" name="CustomGroupID" type="INT"/>
    <field number="7700" name="MassCancelInst" type="STRING"/>
    <field number="7928" name="PreventMatch" type="STRING"/>
    <field number="7933" name="RoutingFirmID" type="STRING"/>
    <field number="8020" name="DisplayRange" type="QTY"/>
    <field number="8641" name="NoOfSecurities" type="INT"/>
    <field number="9303" name="RoutingInst" type="STRING"/>
    <field number="9324" name="ClearingOptionalData" type="STRING"/>
    <field number="9350" name="RouteDeliveryMethod" type="STRING"/>
    <field number="9370" name="AuctionId" type="STRING"/>
    <field number="9400" name="RoutStrategy" type="STRING"/>
    <field number="9479" name="DisplayIndicator" type="CHAR"/>
    <field number="9617" name="ModifySequence" type="STRING"/>
    <field number="9619" name="CancelOrigOnReject" type="BOOLEAN"/>
    <field number="9620" name="CorrectedPrice" type="PRICE"/>
    <field number="9688" name="OrigCompID" type="STRING"/>
    <field number="9689" name="OrigSubID" type="STRING"/>
    <field number="9690" name="WorkingPrice" type="PRICE"/>
    <field number="9691" name="DisplayPrice" type="PRICE"/>
    <field number="9730" name="TradeLiquidityIndicator" type="STRING"/>
    <field number="9732" name="AttributedQuote" type="CHAR"/>
    <field number="9882" name="FeeCode" type="STRING"/>
  </fields>
</fix>
