"""The benchmark's venue and its orders and quotes."""

import random
from datetime import UTC, datetime

from librt.strings import BytesWriter

from c2sim.ticket.requests import TIME_IN_FORCE_LETTERS, Order
from exchange.prices import CENT, DOLLAR, format_price
from protocols.boe2 import codec, messages
from protocols.fix.writer import frame

SERIES = 1000
TRADING_SHARE = 0.1
QUOTES_PER_UPDATE = 20

_LEVELS = 10
_MIDDLE = 2 * DOLLAR
_STRIKES = SERIES // 20  # a call and a put in each of ten months

VENUE = f"""
[[classes]]
symbol = "XYZ"
chain = {{ months = 10, strikes = {list(range(100, 100 + _STRIKES))} }}

[[firms]]
name = "bench"
efids = ["BNCH"]

[[ports]]
name = "bulk"
protocol = "boe2"
kind = "bulk"
firm = "bench"
username = "BULK"
""" + "".join(
    [
        f'[[ports]]\nname = "{name}"\nprotocol = "{name}"\nfirm = "bench"\nusername = "BNCH"\n'
        "rate_limit = 0\n"
        for name in ("boe2", "fix")
    ]
    + [f'[[feeds]]\nname = "{name}"\nprotocol = "{name}"\n' for name in ("pitch", "top", "opra")]
)


def make_orders(count: int, symbols: list[str]) -> list[Order]:
    """Nine in ten rest within ten ticks of the middle. The tenth is an IOC that crosses."""
    generator = random.Random(1)
    orders = []
    for number in range(count):
        is_buy, crosses = generator.random() < 0.5, generator.random() < TRADING_SHARE
        ticks = -_LEVELS if crosses else generator.randint(1, _LEVELS)
        price = _MIDDLE - ticks * CENT if is_buy else _MIDDLE + ticks * CENT
        size, symbol = generator.randint(1, 20), generator.choice(symbols)
        orders.append(
            Order(f"B{number}", is_buy, size, symbol, price, "ioc" if crosses else "day", "F")
        )
    return orders


def make_quote_updates(count: int, symbols: list[str]) -> list[bytes]:
    """Each moves both sides of ten series, Post Only, within ten ticks of the middle."""
    generator = random.Random(1)
    updates = []
    for number in range(count):
        quotes = [
            {"Symbol": symbol, "Side": side, "OrderQty": generator.randint(1, 20)}
            | {"Price": _MIDDLE + away * generator.randint(1, _LEVELS) * CENT}
            for symbol in generator.sample(symbols, QUOTES_PER_UPDATE // 2)
            for side, away in (("1", -1), ("2", 1))
        ]
        header = {"QuoteUpdateID": f"Q{number}", "Capacity": "M", "PostingInstruction": "P"}
        updates.append(codec.encode(messages.QUOTE_UPDATE_SHORT, {**header, "Quotes": quotes}))
    return updates


def encode_fix(orders: list[Order]) -> list[bytes]:
    """Numbered from 2, to follow a Logon. They must be sent before their SendingTime is stale."""
    now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.000")
    encoded = []
    for sequence, order in enumerate(orders, start=2):
        body = (
            f"35=D|34={sequence}|49=BNCH|50=0001|52={now}|56=CTWO|57=TEST|11={order.cl_ord_id}|"
            f"60={now}|167=OPT|55={order.series}|54={1 if order.is_buy else 2}|38={order.size}|"
            f"40=2|44={format_price(order.price or 0)}|"
            f"59={TIME_IN_FORCE_LETTERS[order.time_in_force]}|47={order.capacity}|77=O|"
        )
        out = BytesWriter()
        frame(out, body.replace("|", "\x01").encode())
        encoded.append(out.getvalue())
    return encoded
