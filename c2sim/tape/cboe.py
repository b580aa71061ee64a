"""Cboe's own feeds as lines: time, sequence number, message, series or strategy, and details."""

from c2sim.tape.complex import COMPLEX_DETAILS
from exchange.prices import format_price
from protocols.layout import Fields
from protocols.pitch.reader import COMPLEX_AUCTION, Frame, FrameReader, Messages, price_of
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36

_STATUSES = {"T": "trading", "Q": "queuing", "H": "halted", "S": "suspended"}
_ROUTINE = ("time", "symbol_mapping")
_SYMBOL_KEYS = ("symbol", "feed_symbol", "complex_instrument_id")
_TITLES = {
    "complex_instrument_definition": "definition",
    "auction_notification": "auction start",
    "order_executed_at_price_size": "order executed",
}
_CONDITIONS = {"S": "spread leg", "X": "broken"}
_AUCTIONS_KEPT = 10_000  # no message ends an auction that fills its order


class CboeTape:
    def __init__(self, messages: Messages, shows_all: bool) -> None:
        self._reader = FrameReader(messages)
        self._shows_all = shows_all
        self._seconds: dict[int, int] = {}  # by unit
        self._series: dict[str, str] = {}  # by feed symbol
        self._orders: dict[int, tuple[str, int]] = {}  # feed symbol and size, by order ID
        self._auctions: dict[int, str] = {}  # the strategy, by auction ID
        self._unsequenced = "-" if messages is COMPLEX_AUCTION else "image"

    def feed(self, data: bytes) -> list[str]:
        return [line for frame in self._reader.feed(data) for line in self._lines(frame)]

    def _lines(self, frame: Frame) -> list[str]:
        if not frame.messages and self._shows_all:
            return [f"{'':15} {frame.sequence:>8}  heartbeat"]
        lines = []
        for place, (name, fields) in enumerate(frame.messages):
            series = self._follow(frame.unit, name, fields)
            if self._shows_all or not _is_routine(name, fields, frame.sequence):
                number = frame.sequence + place if frame.sequence else self._unsequenced
                title = _TITLES.get(name, name).removesuffix("_short").removesuffix("_long")
                title = title.replace("_", " ")
                line = f"{self._time(frame.unit, fields):15} {number:>8}  {title:<19}{series}"
                lines.append(f"{line}  {_details(name, fields)}".rstrip())
        return lines

    def _follow(self, unit: int, name: str, fields: Fields) -> str:
        """Remember what later messages refer to, and name this one's series."""
        if name == "time":
            self._seconds[unit] = fields["time"]
        elif name == "symbol_mapping":
            self._series[fields["feed_symbol"]] = fields["osi_symbol"].replace(" ", "")
        symbol = next((str(fields[key])[:6] for key in _SYMBOL_KEYS if key in fields), "")
        if "auction_id" in fields:
            symbol = self._auctions.setdefault(fields["auction_id"], symbol)
            if len(self._auctions) > _AUCTIONS_KEPT:
                del self._auctions[next(iter(self._auctions))]
        if "order_id" in fields and not name.startswith("trade"):
            symbol, size = self._orders.pop(fields["order_id"], (symbol, 0))
            cut = fields.get("executed_quantity") or fields.get("canceled_quantity") or size
            size = int(fields.get("remaining_quantity", size - cut))
            if size := fields.get("quantity", size):
                self._orders[fields["order_id"]] = symbol, size
        return self._series.get(symbol, symbol)

    def _time(self, unit: int, fields: Fields) -> str:
        if unit not in self._seconds:
            return ""
        minutes, seconds = divmod(self._seconds[unit], 60)
        # A snapshot's offset counts from a second of its own.
        micros = 0 if "unit_timestamp" in fields else fields.get("time_offset", 0) // 1000
        return f"{minutes // 60:02d}:{minutes % 60:02d}:{seconds:02d}.{micros:06d}"


def _is_routine(name: str, fields: Fields, sequence: int) -> bool:
    is_idle = not any(fields.get(key) for key in ("bid_quantity", "ask_quantity", "total_volume"))
    return name in _ROUTINE or (not sequence and is_idle and fields.get("trading_status") == "T")


def _details(name: str, fields: Fields) -> str:
    def quantity_at(price: str, quantity: str) -> str:
        if not fields[quantity]:
            return "none"
        return f"{fields[quantity]} at {format_price(price_of(name, fields[price]))}"

    if name in COMPLEX_DETAILS:
        return COMPLEX_DETAILS[name](fields)
    parts = []
    if "price" in fields and "quantity" in fields:
        side = {"B": "bid ", "S": "offer "}.get(fields.get("side", ""), "")
        side = "" if name.startswith("trade") else side  # a Trade always says B
        parts.append(side + quantity_at("price", "quantity"))
    if "bid_price" in fields:
        parts.append(f"bid {quantity_at('bid_price', 'bid_quantity')}")
        parts.append(f"offer {quantity_at('ask_price', 'ask_quantity')}")
    if fields.get("last_trade_size"):
        parts.append(f"last {quantity_at('last_trade_price', 'last_trade_size')}")
    if "executed_quantity" in fields:
        price = f" at {format_price(fields['price'])}" if "price" in fields else ""
        parts.append(f"{fields['executed_quantity']} traded{price}")
    condition = fields.get("trade_condition") or fields.get("last_trade_condition")
    if condition in _CONDITIONS:
        parts.append(_CONDITIONS[condition])
    templates = {
        "canceled_quantity": "{} off",
        "total_volume": "volume {}",
        "feed_symbol": "symbol {}",
        "participant_id": "by {}",
    }
    parts += [text.format(fields[key]) for key, text in templates.items() if key in fields]
    if "trading_status" in fields:
        parts.append(_STATUSES.get(fields["trading_status"], "unknown status"))
    if "order_id" in fields:
        parts.append(f"order {base36(fields['order_id'], ORDER_ID_DIGITS)}")
    if "execution_id" in fields:
        parts.append(f"execution {base36(fields['execution_id'], EXEC_ID_DIGITS)}")
    return ", ".join(parts)
