"""Bytes into BOE order, bulk and purge ports."""

from fuzz import wire
from fuzz.wire import INPUTS_PER_RUN as INPUTS_PER_RUN
from protocols.boe2 import codec, messages
from support.clients import BoeClient, resized
from support.venues import bulk_port, purge_port

WORDS = [b"\xba\xba", b"000002", b"000003", b"ALPB", b"XYZ", b"\xff" * 4, b"\xff" * 7 + b"\x7f"]
WORDS += [b"0C0001", b"0C0002", b"OC", b"OP"]

_START = b"\xba\xba"
_ORDER, _BULK, _PURGE = range(3)
_PORTS = [
    bulk_port(name="orders", kind="order", cancel_on_disconnect="all"),
    bulk_port(cancel_on_disconnect="all"),
    purge_port(),
]
_RETURNS = dict.fromkeys(
    (messages.ORDER_ACKNOWLEDGMENT, messages.ORDER_REJECTED, messages.ORDER_EXECUTION),
    "Side Symbol Capacity ClearingFirm Account",
) | {messages.COMPLEX_INSTRUMENT_ACCEPTED: "LegCFICode LegMaturityDate LegStrikePrice"}


def check(inputs):
    wire.check_run(inputs, _PORTS, _connect)


def _connect(sim, data):
    flags = wire.flags_of(data)
    client = sim.boe(_PORTS[(flags & wire.PORT_BITS) % len(_PORTS)]["name"])
    if not flags & wire.NOT_LOGGED_IN:
        assert client.login(_RETURNS, units={}, skip=1).response["LoginResponseStatus"] == "A"
    if not wire.is_mended(flags):
        return client, data[1:]
    found = [(_START + each).ljust(10, b"\0")[:60_000] for each in data[1:].split(_START)[1:]]
    # Sequence number 0 is always in turn.
    return client, b"".join(resized(each[:6] + bytes(4) + each[10:]) for each in found)


def seeds():
    client = BoeClient(None)
    order, encode = client.order_bytes, client.encode
    resting = order("A") + order("B", "2", 4, 11500, Symbol="000002")
    posted = order("P", RoutingInst="P")
    login = client.login_bytes(_RETURNS, units={1: 0})
    quotes = ("1", 5, 10500), ("2", 5, 11500), ("1", 3, 10000, "000002")
    terms = [
        {"Account": "X", "ClearingFirm": "ALPB", "ClearingAccount": "Y", "CustomGroupID": 1},
        {"MaxFloor": 2, "DisplayRange": 1, "TimeInForce": "1", "PreventMatch": "dF1"},
        {"OrdType": "4", "StopPx": 13000, "price": 13000},
        {"OrdType": "1", "price": None, "TimeInForce": "3", "MinQty": 2, "RoutingInst": "B"},
        {"price": 12000, "RoutingInst": "R", "RoutStrategy": "SWPA"},
        {"price": 12000, "RoutStrategy": "DIRC", "ExDestination": "X", "ExecInst": "f"},
        {"TimeInForce": "6", "ExpireTime": 1_547_481_600 * 10**9, "DisplayIndicator": "P"},
        {"Symbol": "XYZ", "MaturityDate": 20190215, "StrikePrice": 10**6, "PutOrCall": "1"},
        {"RiskReset": "SF", "RoutingFirmID": "ALPH", "AttributedQuote": "N"},
    ]
    modify = {"ClOrdID": "M", "OrigClOrdID": "A", "OrderQty": 7, "Price": 11500}
    mass = {"MassCancelID": "K", "RiskRoot": "XYZ", "ClearingFirm": "ALPH"}
    groups = [{"CustomGroupID": 1}]
    found = [
        *_complex_seeds(client),
        *((_ORDER, order("T", **each) + order("S", "2", 6)) for each in terms),
        (_ORDER, resting + encode(messages.MODIFY_ORDER, **modify)),
        (_ORDER, resting + encode(messages.MODIFY_ORDER, **modify, MaxFloor=2, StopPx=1)),
        (_ORDER, resting + encode(messages.CANCEL_ORDER, OrigClOrdID="A")),
        (_ORDER, resting + encode(messages.CANCEL_ORDER, MassCancelInst="FSL", **mass)),
        (_ORDER, encode(messages.RESET_RISK, RiskStatusID="R", RiskReset="SF", RiskRoot="XYZ")),
        (_ORDER, encode(messages.CLIENT_HEARTBEAT) + encode(messages.LOGOUT_REQUEST)),
        (_ORDER | wire.NOT_LOGGED_IN, login + resting),
        (_ORDER | wire.NOT_LOGGED_IN | wire.AS_IT_IS | wire.IN_PIECES, login + resting),
        (_BULK, client.quote_bytes("Q", *quotes) + client.quote_bytes("R", ("1", 0, 0)) + posted),
        (_BULK, client.quote_bytes("Q", *quotes, short=True) + order("S", "2", 2, RoutingInst="B")),
        (_BULK | wire.OLD_RULEBOOK, client.bulk_bytes("B", (5, 10500, 5, 11500)) + posted),
        (_PURGE, encode(messages.PURGE_ORDERS, MassCancelInst="FSL", CustomGroups=[], **mass)),
        (_PURGE, encode(messages.PURGE_ORDERS, MassCancelInst="AM", CustomGroups=groups)),
    ]
    bare = codec.encode(messages.CLIENT_HEARTBEAT, {})
    found.append((_ORDER, bare[:4] + bytes([messages.NEW_ORDER_CROSS]) + order("A")[5:]))
    return [bytes([flags | wire.TIME_PASSES]) + sent for flags, sent in found]


def _complex_seeds(client):
    """The venue has the first strategy: a call against a put, each 1.00 x 1.20."""
    spread, encode = client.complex_bytes, client.encode

    def define(*legs):
        return encode(messages.NEW_COMPLEX_INSTRUMENT, ClOrdID="I", Legs=list(legs))

    call = {"LegSymbol": "000001", "LegRatioQty": 2, "LegSide": "1"}
    put = {"LegSymbol": "XYZ", "LegCFICode": "OP", "LegMaturityDate": 20190215}
    put |= {"LegStrikePrice": 1_050_000, "LegRatioQty": 1, "LegSide": "1"}
    terms = [
        {"Account": "X", "ClearingFirm": "ALPB", "CustomGroupID": 1, "AttributedQuote": "Y"},
        {"MaxFloor": 2, "DisplayRange": 1, "TimeInForce": "1", "PreventMatch": "BF1"},
        {"OrdType": "1", "price": None, "TimeInForce": "3", "RoutingInst": "BS"},
        {"price": 3000, "Capacity": "M", "RoutingInst": "DL", "DrillThruProtection": 100},
        {"TimeInForce": "6", "ExpireTime": 1_547_481_600 * 10**9, "RiskReset": "S"},
    ]
    auction = spread("U", price=500, RoutingInst="BS")
    legs = client.order_bytes("L1", "2") + client.order_bytes("L2", Symbol="000002")
    modify = encode(messages.MODIFY_ORDER, ClOrdID="N", OrigClOrdID="C", OrderQty=7, Price=-100)
    return [
        (_ORDER, auction + spread("V", "2", 4, 0, AuctionId=wire.FIRST_AUCTION)),
        (_ORDER, define(call, put) + spread("D", price=33000, Symbol="0C0002", effects="OC")),
        *(
            (_ORDER, spread("C", **{"price": 0} | each) + spread("W", "2", 6, -100))
            for each in terms
        ),
        (_ORDER, spread("C", price=0) + modify + encode(messages.CANCEL_ORDER, OrigClOrdID="N")),
        (_ORDER, legs + spread("G", size=4, price=0)),
        (_BULK, spread("V", "2", 4, 0, AuctionId=wire.FIRST_AUCTION)),
    ]
