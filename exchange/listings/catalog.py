"""Every class and series, under each name that it goes by."""

from typing import final

from exchange.listings.osi import Osi
from exchange.listings.series import OptionClass, Series, index_of
from exchange.listings.strategies import Strategies


@final
class Catalog:
    def __init__(self, classes: list[OptionClass]) -> None:
        self.classes = {option_class.symbol: option_class for option_class in classes}
        self.series: list[Series] = []  # delisted ones too, so that no feed symbol is reused
        self.by_name: dict[str, Series] = {}
        self.strategies = Strategies()
        self._by_terms: dict[tuple[bytes, int, bool], dict[int, Series]] = {}  # then by strike

    def add(self, option_class: OptionClass, osi: Osi) -> Series:
        series = Series(len(self.series), option_class, osi)
        self.series.append(series)
        option_class.series.append(series)
        self._name(series)
        return series

    def rename(self, series: Series, osi: Osi) -> None:
        self._forget(series)
        series.set_terms(osi)
        self._name(series)

    def remove(self, series: Series) -> None:
        self._forget(series)
        series.is_listed = False
        series.option_class.series.remove(series)

    def reindex(self) -> None:
        """After many series have changed at once, and perhaps taken one another's names."""
        self.by_name.clear()
        self._by_terms.clear()
        for option_class in self.classes.values():
            option_class.series.clear()
        for series in self.series:
            if series.is_listed:
                series.option_class.series.append(series)
                self._name(series)

    def by_symbol(self, symbol: bytes) -> Series | None:
        index = index_of(symbol)
        if not 0 <= index < len(self.series):
            return None
        series = self.series[index]
        return series if series.is_listed else None

    def find(self, root: bytes, yyyymmdd: int, strike: int, is_call: bool) -> Series | None:
        by_strike = self._by_terms.get((root, yyyymmdd, is_call))
        return None if by_strike is None else by_strike.get(strike)

    def units(self) -> list[int]:
        """The matching units in use."""
        return sorted({int(each.unit) for each in self.classes.values()}) or [1]

    def _name(self, series: Series) -> None:
        self.by_name[series.name] = series
        self._by_terms.setdefault(_terms(series), {})[series.osi.strike] = series

    def _forget(self, series: Series) -> None:
        del self.by_name[series.name]
        del self._by_terms[_terms(series)][series.osi.strike]


def _terms(series: Series) -> tuple[bytes, int, bool]:
    return series.osi.root.encode(), series.yyyymmdd, series.osi.is_call
