"""Between the legs as they were typed and the strategy as the venue lists it."""

from typing import NamedTuple

from c2sim.ticket.legs import Leg, format_legs, format_series
from c2sim.ticket.requests import ComplexOrder
from exchange.listings.osi import Osi
from exchange.prices import format_price


class Listed(NamedTuple):
    symbol: str
    legs: list[Leg]  # each as an OSI symbol, whose root is the feed symbol if that was sent


class Translation:
    """To buy the typed legs at a price is to sell their mirror at the opposite price."""

    def __init__(self, typed: ComplexOrder, listed: Listed) -> None:
        listed = listed._replace(legs=[_as_typed(leg, typed.legs) for leg in listed.legs])
        self._is_flipped = typed.legs[0] not in listed.legs
        self._sign = -1 if self._is_flipped else 1
        self._listed = listed
        self._unreported = [format_series(leg.series) for leg in listed.legs]
        self._names: dict[str, str] = {}  # by feed symbol
        order = typed.order._replace(
            series=listed.symbol,
            is_buy=typed.order.is_buy != self._is_flipped,
            price=typed.order.price and self._sign * typed.order.price,
        )
        self.sent = typed._replace(order=order)

    def net_price(self, price: int) -> str:
        return format_price(self._sign * price)

    def leg_name(self, feed_symbol: str) -> str:
        """A fill reports every leg, in the strategy's order."""
        if feed_symbol not in self._names and self._unreported:
            self._names[feed_symbol] = self._unreported.pop(0)
        return self._names.get(feed_symbol, feed_symbol)

    def __str__(self) -> str:
        symbol = self._listed.symbol
        listed = f"{symbol} is {format_legs(self._listed.legs)}"
        if not self._is_flipped:
            return listed
        return f"{listed}, your legs flipped: sent as {self.sent.order.terms(symbol)}"


def _as_typed(listed: Leg, typed: list[Leg]) -> Leg:
    series = listed.series
    if isinstance(series, Osi) and all(leg.series != series for leg in typed):
        return Leg(listed.ratio, series.root)
    return listed
