"""Bytes into BOE v3 order, bulk and purge ports."""

from fuzz import wire
from fuzz.boe import WORDS as _V2_WORDS
from fuzz.wire import INPUTS_PER_RUN as INPUTS_PER_RUN
from protocols.boe3 import messages
from support.boe3 import SEND_TIME, Boe3Client, connect, v3_port
from support.clients import resized

_START = b"\xb0\xe3"
WORDS = [_START, *_V2_WORDS[1:]]

_ORDER, _BULK, _PURGE, _UNITIZED = range(4)
_PORTS = [
    v3_port("orders", cancel_on_disconnect="all"),
    v3_port("bulk", "bulk", cancel_on_disconnect="all"),
    v3_port("purge", "purge"),
    v3_port("unit", unit=1, cancel_on_disconnect="day", market_maker_accounts=["MM01"]),
]


def check(inputs):
    wire.check_run(inputs, _PORTS, _connect)


def _connect(sim, data):
    flags = wire.flags_of(data)
    client = connect(sim, _PORTS[flags & wire.PORT_BITS]["name"])
    if not flags & wire.NOT_LOGGED_IN:
        assert client.login(instruction="S").status == "A"
    if not wire.is_mended(flags):
        return client, data[1:]
    found = [(_START + each).ljust(12, b"\0")[:60_000] for each in data[1:].split(_START)[1:]]
    # Sequence number 0 is always in turn.
    return client, b"".join(resized(each[:8] + bytes(4) + each[12:]) for each in found)


def seeds():
    client = Boe3Client(None)
    order, encode = client.order_bytes, client.encode
    resting = order("A") + order("B", "2", 4, 11500, messages.NEW_ORDER_SHORT, Symbol="000002")
    login = client.login_bytes({1: 0})
    terms = [
        {"Account": "X", "ClearingFirm": "ALPB", "ClearingAccount": "Y", "CustomGroupID": 1},
        {"MaxFloor": 2, "DisplayRange": 1, "TimeInForce": "1", "PreventMatch": "dF1"},
        {"OrdType": "4", "StopPx": 13000, "price": 13000},
        {"OrdType": "1", "price": 0, "TimeInForce": "3", "MinQty": 2, "RoutingInst": "B"},
        {"price": 12000, "RoutStrategy": "DIRC", "ExDestination": "X", "ExecInst": "f"},
        {"TimeInForce": "6", "ExpireTime": 1_547_481_600 * 10**9, "DisplayIndicator": "P"},
        {"Symbol": "XYZ", "MaturityDate": 20190215, "StrikePrice": 10**6, "PutOrCall": "1"},
        {"RoutingFirmID": "ALPH", "AttributedQuote": "N", "Held": "Y", "CMTANumber": 5},
    ]
    modify = {"ClOrdID": "M", "OrigClOrdID": "A", "OrderQty": 7, "Price": 11500}
    mass = {"MassCancelID": "K", "ClearingFirm": "ALPH", "SendTime": SEND_TIME}
    reset = {"RiskStatusID": "R", "ClearingFirm": "ALPH"}
    groups = [{"CustomGroupID": 1}]
    found = [
        *_complex_seeds(client),
        *_quote_seeds(client),
        *((_ORDER, order("T", **each) + order("S", "2", 6)) for each in terms),
        (_ORDER, resting + encode(messages.MODIFY_ORDER, **modify, MaxFloor=2)),
        (_ORDER, resting + encode(messages.CANCEL_ORDER, OrigClOrdID="A")),
        (_ORDER, resting + encode(messages.MASS_CANCEL_ORDER, MassCancelInst="FSL", **mass)),
        (_ORDER, encode(messages.RESET_RISK, RiskReset="SF", RiskRoot="XYZ", **reset)),
        (_ORDER, encode(messages.RESET_RISK, RiskReset="EC", TargetMatchingUnit=1, **reset)),
        (_ORDER, encode(messages.NEW_ORDER_CROSS, CrossID="X", Allocations=[{"Side": "1"}])),
        (_ORDER, encode(messages.CLIENT_HEARTBEAT) + encode(messages.LOGOUT_REQUEST)),
        (_ORDER | wire.NOT_LOGGED_IN, login + resting),
        (_ORDER | wire.NOT_LOGGED_IN | wire.AS_IT_IS | wire.IN_PIECES, login + resting),
        (_UNITIZED, order("G", TimeInForce="1", Capacity="M", ClearingAccount="MM01")),
        (_PURGE, encode(messages.PURGE_ORDERS, MassCancelInst="FAL", RiskRoot="XYZ", **mass)),
        (
            _PURGE,
            encode(messages.PURGE_ORDERS_V2, MassCancelInst="AI", CustomGroups=groups, **mass),
        ),
    ]
    return [bytes([flags | wire.TIME_PASSES]) + sent for flags, sent in found]


def _quote_seeds(client):
    update, sides = client.quote_bytes, (("1", 5, 10500), ("2", 5, 11500))
    cut = update("R", ("1", 2, 10500), ("2", 0, 0), SizeModifier="R")
    return [
        (_BULK, update("Q", *sides, ("1", 3, 12000, "000002"), Account="X") + cut),
        (_BULK, update("Q", *sides, short=True) + client.order_bytes("P", RoutingInst="P")),
        *((_BULK, update("Q", ("1", 5, 12000), posting=letter)) for letter in "BNRI"),
    ]


def _complex_seeds(client):
    """The venue has the first strategy: a call against a put, each 1.00 x 1.20."""
    spread, encode = client.complex_bytes, client.encode
    call = {"Symbol": "000001", "CFICode": "O", "RatioQty": 2, "Side": "1"}
    put = {"Symbol": "XYZ", "CFICode": "OP", "MaturityDate": 20190215}
    put |= {"StrikePrice": 1_050_000, "RatioQty": 1, "Side": "1"}
    define = encode(messages.NEW_COMPLEX_INSTRUMENT, ClOrdID="I", Legs=[call, put])
    terms = [
        {"Account": "X", "ClearingFirm": "ALPB", "CustomGroupID": 1, "is_older": True},
        {"MaxFloor": 2, "PreventMatch": "BF1", "kind": messages.NEW_COMPLEX_ORDER_SHORT},
        {"OrdType": "1", "TimeInForce": "3", "kind": messages.NEW_COMPLEX_ORDER_V2},
        {"price": 3000, "Capacity": "M", "RoutingInst": "DL", "DrillThruProtection": 100},
    ]
    auction = spread("U", price=500, RoutingInst="BS")
    legs = client.order_bytes("L1", "2") + client.order_bytes("L2", Symbol="000002")
    modify = encode(messages.MODIFY_ORDER, ClOrdID="N", OrigClOrdID="C", OrderQty=7, Price=-100)
    return [
        (_ORDER, auction + spread("V", "2", 4, 0, AuctionID=wire.FIRST_AUCTION)),
        (_ORDER, define + spread("D", price=33000, Symbol="0C0002", effects="OC")),
        *(
            (_ORDER, spread("C", **{"price": 0} | each) + spread("W", "2", 6, -100))
            for each in terms
        ),
        (_ORDER, spread("C", price=0) + modify + encode(messages.CANCEL_ORDER, OrigClOrdID="N")),
        (_ORDER, legs + spread("G", size=4, price=0)),
    ]
