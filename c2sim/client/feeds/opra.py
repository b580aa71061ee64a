"""OPRA: every exchange's quote, last sales, index values and the day's summaries."""

from decimal import Decimal
from typing import NamedTuple

from c2sim.client.books import Book, Level, book_of
from c2sim.client.feeds.opra_sales import Sales
from c2sim.client.feeds.subscriber import Subscriber
from c2sim.client.values import Contract, from_units
from protocols.layout import Fields
from protocols.opra.reader import DECIMALS, DENOMINATORS, Block, BlockReader, series_in

_LINE_INTEGRITY_S = 60
_INDEX_KEYS = {"last": "index_value", "bid": "bid_index_value", "offer": "offer_index_value"}


class Summary(NamedTuple):
    """A price is 0 where there is none."""

    volume: int
    open_interest: int
    open: Decimal
    high: Decimal
    low: Decimal
    last: Decimal
    bid: Decimal
    offer: Decimal
    underlying: Decimal
    net_change: Decimal


class IndexValue(NamedTuple):
    last: Decimal | None = None
    bid: Decimal | None = None
    offer: Decimal | None = None


class OpraReader(Subscriber):
    silence_s = _LINE_INTEGRITY_S + 5.0

    def book(self, series: str, exchange: str | None = None) -> Book:
        """All exchanges' quotes by price, so its first levels are the NBBO; or one's. C2 is W."""
        quotes = self._quotes.get(series.replace(" ", ""), {})
        chosen = [quote for letter, quote in quotes.items() if exchange in (None, letter)]
        return book_of([bid for bid, _ in chosen], [ask for _, ask in chosen])

    def last(self, series: str) -> Level | None:
        """Since this subscription began, as are the next three. It follows busts."""
        return self._sales.get(series.replace(" ", ""), Sales()).last()

    def summary(self, series: str) -> Summary | None:
        """The latest. It stays through the next day."""
        return self._summaries.get(series.replace(" ", ""))

    def open_interest(self, series: str) -> int | None:
        return self._open_interest.get(series.replace(" ", ""))

    def index(self, symbol: str) -> IndexValue:
        return self._indexes.get(symbol, IndexValue())

    def quote_type(self, series: str, exchange: str = "W") -> str:
        """T in a halt, R in a rotation, or else a space."""
        return self._quote_types.get((series.replace(" ", ""), exchange), " ")

    def _start_afresh(self) -> None:
        self._blocks = BlockReader()
        self._number: int | None = None
        self._time = 0, 0  # the latest block's seconds and nanoseconds
        self._quotes: dict[str, dict[str, tuple[Level, Level]]] = {}
        self._quote_types: dict[tuple[str, str], str] = {}
        self._sales: dict[str, Sales] = {}
        self._summaries: dict[str, Summary] = {}
        self._open_interest: dict[str, int] = {}
        self._indexes: dict[str, IndexValue] = {}

    def _has_state(self) -> bool:
        return self._number is not None

    def _feed(self, data: bytes) -> list[tuple[str, Fields]]:
        applied = []
        for block in self._blocks.feed(data):
            if self._is_new(block):
                for name, fields in block.messages:
                    _check_denominators(fields)
                    self._apply(name, fields)
                applied += block.messages
        return applied

    def _pass_gap(self) -> None:
        """A block is lost for good. The quotes stay."""
        self._number = None

    def _is_new(self, block: Block) -> bool:
        """Line Integrity repeats the last block's number, and Start of Day is block 0."""
        number, last = block.header["block_sequence_number"], self._number
        controls = [each["message_type"] for name, each in block.messages if name == "control"]
        if controls == ["K"]:  # the sequence jumps
            last = None
        if last is not None and number > last + (controls != ["N"]):
            raise ValueError(f"blocks skipped from {last} to {number}")
        time = block.header["seconds"], block.header["nanoseconds"]
        if last is not None and controls != ["C"] and number <= last:
            # A repeat keeps its time, so a later block is of a numbering whose start was lost.
            if time > self._time and (controls, number) != (["N"], last):
                raise ValueError(f"blocks began again, from {last} to {number}")
            return False
        if controls == ["C"]:
            self._quotes, self._quote_types, self._sales = {}, {}, {}
        self._number, self._time = number, max(time, self._time)
        return True

    def _apply(self, name: str, fields: Fields) -> None:
        if name == "last_sale":
            sale = fields["participant_id"], _level(fields, "premium_price", "volume")
            self._sales.setdefault(_series(fields), Sales()).take(fields["message_type"], sale)
        elif name.endswith("quote"):
            quote = (
                _level(fields, "bid_price", "bid_size"),
                _level(fields, "offer_price", "offer_size"),
            )
            series, exchange = _series(fields), fields["participant_id"]
            self._quotes.setdefault(series, {})[exchange] = quote
            self._quote_types[series, exchange] = fields["message_type"]
        elif name == "end_of_day_summary":
            self._summaries[_series(fields)] = _summary(fields)
        elif name == "open_interest":
            self._open_interest[_series(fields)] = fields["open_interest_volume"]
        elif name.startswith("underlying_value"):
            symbol = fields["security_symbol"].rstrip()
            values = {
                name: _price(fields, key) for name, key in _INDEX_KEYS.items() if key in fields
            }
            self._indexes[symbol] = self.index(symbol)._replace(**values)


def _check_denominators(fields: Fields) -> None:
    for name, code in fields.items():
        if name.endswith("denominator_code") and code not in DECIMALS:
            raise ValueError(f"{name} {code!r} is unknown")


def _series(fields: Fields) -> str:
    root, expiry, is_call, strike = series_in(fields)
    return Contract(root, expiry, is_call, from_units(strike)).osi()


def _level(fields: Fields, price: str, size: str) -> Level:
    return Level(_price(fields, price), fields[size])


def _price(fields: Fields, key: str) -> Decimal:
    return from_units(fields[key], DECIMALS[fields.get(*DENOMINATORS[key])])


def _summary(fields: Fields) -> Summary:
    prices = [_price(fields, f"{name}_price") for name in Summary._fields[2:-1]]
    prices.append(_price(fields, "net_change"))
    return Summary(fields["volume"], fields["open_interest_volume"], *prices)
