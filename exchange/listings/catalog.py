"""Every listed series, under each name that it goes by."""

from typing import final

from exchange.listings.osi import Osi
from exchange.listings.series import OptionClass, Series, index_of


@final
class Catalog:
    def __init__(self) -> None:
        self.series: list[Series] = []
        self.by_name: dict[str, Series] = {}
        self._by_terms: dict[tuple[bytes, int, int, bool], Series] = {}

    def add(self, option_class: OptionClass, osi: Osi) -> Series:
        series = Series(len(self.series), option_class, osi)
        self.series.append(series)
        self.by_name[series.name] = series
        self._by_terms[osi.root.encode(), series.yyyymmdd, osi.strike, osi.is_call] = series
        return series

    def by_symbol(self, symbol: bytes) -> Series | None:
        index = index_of(symbol)
        return self.series[index] if 0 <= index < len(self.series) else None

    def find(self, root: bytes, yyyymmdd: int, strike: int, is_call: bool) -> Series | None:
        return self._by_terms.get((root, yyyymmdd, strike, is_call))

    def units(self) -> list[int]:
        """The matching units in use. Unit 1 always exists."""
        return sorted({1} | {series.option_class.unit for series in self.series})
