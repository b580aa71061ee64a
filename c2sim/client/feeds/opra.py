"""OPRA: every exchange's quote, and last sales."""

from c2sim.client.books import Book, Level, book_of
from c2sim.client.feeds.subscriber import Subscriber
from c2sim.client.values import Contract, from_units
from protocols.layout import Fields
from protocols.opra.reader import DECIMALS, Block, BlockReader, series_in

_LINE_INTEGRITY_S = 60


class OpraReader(Subscriber):
    silence_s = _LINE_INTEGRITY_S + 5.0

    def book(self, series: str, exchange: str | None = None) -> Book:
        """All exchanges' quotes by price, so its first levels are the NBBO; or one's. C2 is W."""
        quotes = self._quotes.get(series.replace(" ", ""), {})
        chosen = [quote for letter, quote in quotes.items() if exchange in (None, letter)]
        return book_of([bid for bid, _ in chosen], [ask for _, ask in chosen])

    def last(self, series: str) -> Level | None:
        """Since this subscription began."""
        return self._sales.get(series.replace(" ", ""))

    def _start_afresh(self) -> None:
        self._blocks = BlockReader()
        self._number: int | None = None
        self._quotes: dict[str, dict[str, tuple[Level, Level]]] = {}
        self._sales: dict[str, Level] = {}

    def _has_state(self) -> bool:
        return self._number is not None

    def _feed(self, data: bytes) -> list[tuple[str, Fields]]:
        applied = []
        for block in self._blocks.feed(data):
            if self._is_new(block):
                for name, fields in block.messages:
                    self._apply(name, fields)
                applied += block.messages
        return applied

    def _pass_gap(self) -> None:
        """A block is lost for good. The quotes stay."""
        self._number = None

    def _is_new(self, block: Block) -> bool:
        """Line Integrity repeats the last block's number, and Start of Day is block 0."""
        number, last = block.header["block_sequence_number"], self._number
        is_integrity = [(name, each["message_type"]) for name, each in block.messages] == [
            ("control", "N")
        ]
        if last is not None and number > last + (not is_integrity):
            raise ValueError(f"blocks skipped from {last} to {number}")
        if last is not None and 0 < number <= last:
            return False
        if number == 0:
            self._quotes, self._sales = {}, {}
        self._number = number
        return True

    def _apply(self, name: str, fields: Fields) -> None:
        if name == "last_sale":
            self._sales[_series(fields)] = _level(fields, "premium_price", "volume")
        elif name.endswith("quote"):
            quote = (
                _level(fields, "bid_price", "bid_size"),
                _level(fields, "offer_price", "offer_size"),
            )
            self._quotes.setdefault(_series(fields), {})[fields["participant_id"]] = quote


def _series(fields: Fields) -> str:
    root, expiry, is_call, strike = series_in(fields)
    return Contract(root, expiry, is_call, from_units(strike)).osi()


def _level(fields: Fields, price: str, size: str) -> Level:
    places = DECIMALS[fields.get("premium_price_denominator_code", "B")]
    return Level(from_units(fields[price], places), fields[size])
