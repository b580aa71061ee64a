"""The benchmark's venue and its orders and quotes."""

import random
from datetime import UTC, datetime

from librt.strings import BytesWriter

from c2sim.client.terms import TIMES_IN_FORCE
from c2sim.ticket.requests import Order
from exchange.access.ports import NOTIONAL_LIMITS
from exchange.prices import CENT, DOLLAR, format_price
from protocols.boe2 import codec, messages
from protocols.fix.writer import frame

SERIES = 1000
TRADING_SHARE = 0.1
LEVELS = 10
MIDDLE = 2 * DOLLAR
QUOTES_PER_UPDATE = 20
QUOTES_PER_EFID = 2 * SERIES
MAKER_EFIDS = [f"M{number:03d}" for number in range(50)]
OTHER_EFIDS = [f"O{number:03d}" for number in range(50)]

_SERIES_PER_UPDATE = QUOTES_PER_UPDATE // 2
_STRIKES = SERIES // 20  # a call and a put in each of ten months

_NEVER = 10**9  # a limit that is checked and never reached
_CONTROLS = "".join(f"{name} = {_NEVER}\n" for name in (*NOTIONAL_LIMITS, "duplicate_count"))
_CLASS = (
    '[[classes]]\nsymbol = "XYZ"\n'
    f"chain = {{ months = 10, strikes = {list(range(100, 100 + _STRIKES))} }}\n"
)


def feed_tables(*protocols: str) -> str:
    return "".join(f'[[feeds]]\nname = "{name}"\nprotocol = "{name}"\n' for name in protocols)


def port_table(name: str, firm: str, protocol: str = "boe2", kind: str = "order") -> str:
    return (
        f'[[ports]]\nname = "{name}"\nfirm = "{firm}"\nprotocol = "{protocol}"\nkind = "{kind}"\n'
        f'username = "BNCH"\nrate_limit = 0\n{_CONTROLS}'
    )


def _limit(scope: str, measure: str) -> str:
    """A class's roll, over the longest interval there is. The firm's are for the day."""
    rolling = "rolling = true\n" if measure == "percentage" else "interval = 300\n"
    terms = f'efid = "BNCH"\nscope = "{scope}"\nmeasure = "{measure}"\nlimit = {_NEVER}\n'
    return f"[[risk.limits]]\n{terms}{rolling if scope == 'class' else ''}"


_FEEDS = feed_tables("pitch", "top", "opra")
VENUE = "".join(
    [
        _CLASS,
        *(
            f'[[firms]]\nname = "{name}"\nefids = {efids}\n'
            for name, efids in (("bench", ["BNCH"]), ("maker", MAKER_EFIDS), ("other", OTHER_EFIDS))
        ),
        port_table("bulk", "bench", kind="bulk"),
        port_table("boe2", "bench"),
        port_table("fix", "bench", protocol="fix"),
        port_table("maker", "maker", kind="bulk") + "heartbeat_timeout = 0\n",
        port_table("other", "other", kind="bulk") + "heartbeat_timeout = 0\n",
        port_table("purge", "maker", kind="purge") + "heartbeat_timeout = 0\n",
        *(
            _limit(scope, measure)
            for scope in ("class", "firm")
            for measure in ("volume", "notional", "count", "percentage")
        ),
        _FEEDS,
    ]
)


def plain_venue(cancel_on_disconnect: str, syncs: bool) -> str:
    """The same series and feeds, and one port that may have any number of orders open."""
    firm = '[[firms]]\nname = "bench"\nefids = ["BNCH"]\n'
    port = (
        '[[ports]]\nname = "boe2"\nfirm = "bench"\nprotocol = "boe2"\nusername = "BNCH"\n'
        f"rate_limit = 0\nmax_open_orders = {_NEVER}\n"
        f'cancel_on_disconnect = "{cancel_on_disconnect}"\n'
    )
    return f"[storage]\nfsync = {str(syncs).lower()}\n{_CLASS}{firm}{port}{_FEEDS}"


def make_orders(count: int, symbols: list[str]) -> list[Order]:
    """Nine in ten rest within ten ticks of the middle. The tenth is an IOC that crosses."""
    generator = random.Random(1)
    orders = []
    for number in range(count):
        is_buy, crosses = generator.random() < 0.5, generator.random() < TRADING_SHARE
        ticks = -LEVELS if crosses else generator.randint(1, LEVELS)
        price = MIDDLE - ticks * CENT if is_buy else MIDDLE + ticks * CENT
        size, symbol = generator.randint(1, 20), generator.choice(symbols)
        orders.append(
            Order(f"B{number}", is_buy, size, symbol, price, "ioc" if crosses else "day", "F")
        )
    return orders


def make_quote_updates(count: int, symbols: list[str]) -> list[bytes]:
    """Each moves both sides of ten series, Post Only, within ten ticks of the middle."""
    generator = random.Random(1)
    return [
        _quote_update(f"Q{number}", "", generator.sample(symbols, _SERIES_PER_UPDATE), generator)
        for number in range(count)
    ]


def make_full_quotes(efid: str, symbols: list[str]) -> list[bytes]:
    """A bid and an offer in every series."""
    generator = random.Random(efid)
    return [
        _quote_update(f"Q{first}", efid, symbols[first : first + _SERIES_PER_UPDATE], generator)
        for first in range(0, len(symbols), _SERIES_PER_UPDATE)
    ]


def _quote_update(update_id: str, efid: str, symbols: list[str], generator: random.Random) -> bytes:
    quotes = [
        {"Symbol": symbol, "Side": side, "OrderQty": generator.randint(1, 20)}
        | {"Price": MIDDLE + away * generator.randint(1, LEVELS) * CENT}
        for symbol in symbols
        for side, away in (("1", -1), ("2", 1))
    ]
    header = {"QuoteUpdateID": update_id, "ClearingFirm": efid, "Capacity": "M"}
    fields = {**header, "PostingInstruction": "P", "Quotes": quotes}
    return codec.encode(messages.QUOTE_UPDATE_SHORT, fields)


def encode_fix(orders: list[Order]) -> list[bytes]:
    """Numbered from 2, to follow a Logon. They must be sent before their SendingTime is stale."""
    now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.000")
    encoded = []
    for sequence, order in enumerate(orders, start=2):
        body = (
            f"35=D|34={sequence}|49=BNCH|50=0001|52={now}|56=CTWO|57=TEST|11={order.cl_ord_id}|"
            f"60={now}|167=OPT|55={order.series}|54={1 if order.is_buy else 2}|38={order.size}|"
            f"40=2|44={format_price(order.price or 0)}|"
            f"59={TIMES_IN_FORCE[order.time_in_force]}|47={order.capacity}|77=O|"
        )
        out = BytesWriter()
        frame(out, body.replace("|", "\x01").encode())
        encoded.append(out.getvalue())
    return encoded
