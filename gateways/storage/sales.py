"""What the lists of trades and of complex packages share: they can be busted and corrected."""

from collections.abc import Iterator

from librt.strings import read_i64_le
from mypy_extensions import i64

from exchange.market.sales import Sale
from gateways.sequencer import Outlet
from gateways.storage.history import Stream


class SaleLog(Outlet):
    """A record opens with an execution ID, a time, a series, a price and a size, and stays so."""

    def __init__(self, stream: Stream) -> None:
        super().__init__()
        self.stream = stream
        self.changes: dict[int, Sale] = {}  # by execution ID; a bust has no price and no size

    def count(self) -> i64:
        return self.stream.count()

    def first_reaching(self, field: i64, value: i64) -> i64:
        """The first record whose field, which must never fall, is this much or more."""
        self.flush()
        low: i64 = 1
        high: i64 = self.count() + 1
        while low < high:
            middle = (low + high) // 2
            if read_i64_le(self.stream.read(middle)[0], 8 * field) < value:
                low = middle + 1
            else:
                high = middle
        return low

    def standing(self, since_ns: i64, series: int | None = None) -> Iterator[tuple[int, Sale]]:
        """Each with its series' index, oldest first, as corrected, and unless it is busted."""
        number = self.first_reaching(1, since_ns)
        while number <= self.count():
            records = self.stream.read(number)
            number += len(records)
            for record in records:
                index: int = read_i64_le(record, 16)
                if series is None or series == index:
                    sale = self._as_it_stands(record)
                    if sale.size:
                        yield index, sale

    def save_changes(self) -> list[list[int]]:
        return [[each.exec_id, each.price, each.size] for each in self.changes.values()]

    def restore_changes(self, saved: list[list[int]]) -> None:
        self.changes = {each[0]: Sale(each[0], each[1], each[2]) for each in saved}

    def _as_it_stands(self, record: bytes) -> Sale:
        exec_id: int = read_i64_le(record, 0)
        if exec_id in self.changes:
            return self.changes[exec_id]
        return Sale(exec_id, read_i64_le(record, 24), read_i64_le(record, 32))
