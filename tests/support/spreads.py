"""The test venue with the market of the complex orders' worked cases."""

from support.venues import CALL

HIGH_CALL, PUT = "XYZ190215C00105000", "XYZ190215P00105000"
A, B, P = "000001", "000002", "000003"  # their feed symbols
OTHER_CLASS = "000004"
VERTICAL = (1, A), (-1, B)
FEEDS = [
    {"name": name, "protocol": "pitch" if name == "depth" else name}
    for name in ("depth", "top", "opra", "complex-pitch", "complex-auction")
]
MAKER = {"name": "maker", "firm": "alpha", "protocol": "boe2", "efids": ["ALPB"]}
MAKER |= {"username": "ALPH", "password": "secret", "cancel_on_disconnect": "none"}


def spread_venue(xyz=None, more_ports=(), **changes):
    """The changes to the test venue's configuration."""
    xyz = {"series": [CALL, HIGH_CALL, PUT]} | (xyz or {})
    return {"xyz": xyz, "more_ports": [MAKER, *more_ports], "feeds": FEEDS} | changes


def quote_legs(venue):
    """A is 2.00 x 2.20 and B is 1.00 x 1.20, 10 up, here and nationally. It returns their maker."""
    maker = venue.boe("maker").login()
    for series, symbol, bid, ask in ((CALL, A, 200, 220), (HIGH_CALL, B, 100, 120)):
        venue.away(f"{bid / 100:.2f}", f"{ask / 100:.2f}", series=series)
        maker.order(f"{symbol}-bid", "1", 10, bid * 100, Symbol=symbol, Capacity="M")
        maker.order(f"{symbol}-ask", "2", 10, ask * 100, Symbol=symbol, Capacity="M")
    return maker
