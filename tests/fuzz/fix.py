"""Bytes into FIX order, purge and drop ports.

Each line of an input is a message from MsgType on. It gets the header fields that it lacks.
"""

from types import SimpleNamespace

from fuzz import wire
from fuzz.wire import INPUTS_PER_RUN as INPUTS_PER_RUN
from protocols.fix import tags
from protocols.text import ORDER_ID_DIGITS, base36
from support.clients import FixClient, fix_frame, fix_legs
from support.venues import drop_port, purge_port

WORDS = [
    *(b"|%d=" % tag for name, tag in vars(tags).items() if name.isupper() and type(tag) is int),
    *(b"=Y|", b"=0|", b"=-1|", b"9" * 10, b"9" * 19, b".00001", b"99991231-23:59:60", b"\n"),
    *(b"MLEG", b"0C0001", b"0C0002", b"|654=c|600=000003|623=1|624=1|564=O"),
]

_ORDER, _PURGE, _DROP = range(3)
_PORTS = [
    drop_port(name="orders", kind="order", cancel_on_disconnect="all"),
    purge_port("fix"),
    drop_port(),
]
_LOGON = "98=0|108=30|141=Y|"


def check(inputs):
    wire.check_run(inputs, _PORTS, _connect)


def _connect(sim, data):
    flags = wire.flags_of(data)
    client = sim.fix(_PORTS[(flags & wire.PORT_BITS) % len(_PORTS)]["name"])
    if not flags & wire.NOT_LOGGED_IN:
        assert client.logon(_LOGON).response[35] == "A"
    if not wire.is_mended(flags):
        return client, data[1:]
    return client, b"".join(_framed(client, line) for line in data[1:].split(b"\n"))


def _framed(client, line):
    msg_type, _, body = line.decode("latin-1").partition("|")
    header = {34: client.sequence, 49: "BETA", 50: "0001", 52: client.now(), 56: "CTWO", 57: "TEST"}
    client.sequence += 1
    lacking = [f"{tag}={value}|" for tag, value in header.items() if f"|{tag}=" not in f"|{body}"]
    return fix_frame(f"35={msg_type}|{''.join(lacking)}{body}")


def seeds():
    client = FixClient(SimpleNamespace(wall_ns=lambda: 1_790_000_000 * 10**9))
    now = client.now()

    def order(name, *arguments, **options):
        return f"D|{client.order_body(name, *arguments, **options)}\n"

    terms = [
        {1: "X", 439: "ALPB", 440: "Y", 7699: 1},
        {111: 2, 8020: 1, 59: "1", 7928: "dF1"},
        {40: "4", 99: "1.30", 44: "1.30"},
        {40: "1", 44: None, 59: "3", 110: 2, 9303: "B"},
        {44: "1.20", 9303: "R", 9400: "SWPA"},
        {44: "1.20", 9400: "DIRC", 100: "X", 18: "f"},
        {59: "6", 126: "20190114-16:00:00.000", 9479: "P"},
        {55: "XYZ", 200: "201902", 205: "15", 201: "1", 202: "100"},
        {7692: "SF", 9732: "N", 354: 3, 355: "a|b"},
    ]
    mass = f"F|11=K|60={now}|7700=FSL|7695=K|55=XYZ|"
    found = [
        *_complex_seeds(client),
        *((_ORDER, order("T", tags=each) + order("S", "2", 6)) for each in terms),
        (_ORDER, order("A") + f"G|11=M|41=A|60={now}|38=7|44=1.15|40=2|111=2|9619=Y|"),
        (_ORDER, order("A") + f"F|11=C|41=A|37=100000000001|60={now}|97=Y|"),
        (_ORDER, order("A") + mass.replace("F|", "F|115=ALPH|", 1)),
        (_ORDER, order("A") + "2|7=1|16=0|\n2|7=2|16=2|\n1|112=T|\n0|\n5|58=Bye|"),
        (_ORDER, f"1|34=4|112=T|\n4|34=2|43=Y|122={now}|123=Y|36=4|\n4|36=9|"),
        (_ORDER, "3|45=1|\nj|45=1|372=8|380=3|\nAB|11=A|\nA|34=1|" + _LOGON),
        (_ORDER | wire.NOT_LOGGED_IN, f"A|{_LOGON}95=3|96=a|b|554=secret|\n" + order("A")),
        (_ORDER | wire.NOT_LOGGED_IN | wire.IN_PIECES, "A|34=9|98=0|108=30|\n2|7=1|16=0|"),
        (_PURGE, mass.replace("F|", "F|115=ALPH|", 1)),
        (_PURGE, f"F|11=K|60={now}|7700=AM|7698=2|7699=1|7699=2|"),
        (_DROP, order("A") + "2|7=1|16=0|"),
    ]
    whole = client.encode("A", _LOGON) + client.encode("D", client.order_body("A"))
    return [
        *(bytes([flags | wire.TIME_PASSES]) + text.rstrip().encode() for flags, text in found),
        bytes([wire.NOT_LOGGED_IN | wire.AS_IT_IS]) + whole,
    ]


def _complex_seeds(client):
    """The venue has the first strategy: a call against a put, each 1.00 x 1.20."""
    now = client.now()

    def spread(name, side="1", size=10, price="0.00", **options):
        return f"AB|{client.complex_body(name, side, size, price, **options)}\n"

    put = {600: "XYZ", 608: "OP", 611: "20190215", 612: "105", 623: 1, 624: 1}
    terms = [
        {1: "X", 439: "ALPB", 7699: 1, 9732: "Y"},
        {111: 2, 8020: 1, 59: "1", 7928: "BF1"},
        {40: "1", 44: None, 59: "3", 9303: "BS"},
        {44: "0.30", 47: "M", 9303: "DL", 6253: "0.01"},
        {59: "6", 126: "20190114-16:00:00.000", 7692: "S"},
    ]
    response = spread("V", "2", 4, tags={9370: base36(wire.FIRST_AUCTION, ORDER_ID_DIGITS)})
    flipped = spread("C", price="-0.05", legs=[(1, "000002"), (-1, "000001")])
    legs = client.order_body("L1", "2"), client.order_body("L2", tags={55: "000002"})
    return [
        (_ORDER, spread("U", price="0.05", tags={9303: "BS"}) + response),
        (_ORDER, f"c|11=I|60={now}|167=MLEG|{fix_legs((2, '000001'), put)}\n2|7=1|16=0|"),
        (_ORDER, spread("D", price="3.30", legs=[put, (2, "000001")])),
        *((_ORDER, spread("C", tags=each) + spread("W", "2", 6, "-0.01")) for each in terms),
        (_ORDER, flipped + f"G|11=N|41=C|60={now}|38=7|44=0|\n" + spread("W") + "2|7=1|16=0|"),
        (_ORDER, "".join(f"D|{each}\n" for each in legs) + spread("G", size=4)),
    ]
