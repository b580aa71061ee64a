"""Carries out the commands of the operator and of the world outside."""

from typing import final

from exchange import operations, refusals
from exchange.book.book import Book
from exchange.commands import Command
from exchange.day.day import Day
from exchange.day.opening import Opening
from exchange.events import AwayQuoted, AwayTraded, Listed, UnderlyingTraded
from exchange.listings.catalog import Catalog
from exchange.market.away import AwayMarkets
from exchange.market.quotes import AwaySale
from exchange.orders import outlasts_day
from exchange.trading.matcher import Matcher


@final
class Desk:
    def __init__(
        self, catalog: Catalog, away: AwayMarkets, matcher: Matcher, opening: Opening, day: Day
    ) -> None:
        self._catalog = catalog
        self._away = away
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._opening = opening
        self._day = day

    def carry_out(self, command: Command) -> None:
        if isinstance(command, operations.UpdateAway):
            self._update_away(command)
        elif isinstance(command, operations.DeclareSelfHelp):
            self._declare_self_help(command)
        elif isinstance(command, operations.UpdateUnderlying):
            self._update_underlying(command)
        elif isinstance(command, operations.SetHalt):
            self._day.set_halt(command.option_class, command.halt)
        elif isinstance(command, operations.DirectOpening):
            self._day.direct_opening(command.option_class, command.action)
        elif isinstance(command, operations.SwitchOff):
            command.option_class.switched_off = command.switches
        elif isinstance(command, operations.ListSeries):
            series = self._catalog.add(command.option_class, command.osi)
            self._ledger.emit(Listed(self._ledger.now_ns, series))
            self._day.add_book(series)
        elif isinstance(command, operations.AdjustSeries):
            self._adjust(command)
        elif isinstance(command, operations.DelistSeries):
            self._day.delist(command.series)

    def _update_away(self, command: operations.UpdateAway) -> None:
        ledger, book = self._ledger, self._ledger.books[command.series.index]
        if command.previous_close:
            book.previous_close = command.previous_close
        if command.quote is not None:
            self._away.set_quote(book, command.quote)
            ledger.emit(AwayQuoted(ledger.now_ns, book.series, command.quote))
        if command.sale is not None:
            ledger.emit(AwayTraded(ledger.now_ns, book.series, command.sale))
            if self._day.is_trading_time(book.series.option_class) and _counts(command.sale, book):
                book.record_print(command.sale.price)
        self._react(book)

    def _declare_self_help(self, command: operations.DeclareSelfHelp) -> None:
        if command.is_declared:
            self._away.self_help.add(command.exchange)
        else:
            self._away.self_help.discard(command.exchange)
        for index in sorted(self._away.quotes):
            self._away.refresh(self._ledger.books[index])
            self._react(self._ledger.books[index])

    def _update_underlying(self, command: operations.UpdateUnderlying) -> None:
        option_class = command.option_class
        has_ended = option_class.is_limit_state and not command.is_limit_state
        option_class.is_limit_state = command.is_limit_state
        if command.last:
            option_class.underlying_price = command.last
            self._ledger.emit(UnderlyingTraded(self._ledger.now_ns, option_class, command.last))
            self._day.trigger(option_class)
        for series in option_class.series if has_ended else []:
            self._matcher.settle(self._ledger.books[series.index])

    def _adjust(self, command: operations.AdjustSeries) -> None:
        """Rule 6.12(c)(3)."""
        series = command.series
        orders = self._ledger.books[series.index].every_order()
        lasting = [order for order in orders if outlasts_day(order.time_in_force)]
        self._matcher.cancel_all(lasting, refusals.ADJUSTED_SERIES)
        self._catalog.rename(series, command.osi)
        series.is_adjusted = True
        series.multiplier = command.multiplier
        self._ledger.emit(Listed(self._ledger.now_ns, series))

    def _react(self, book: Book) -> None:
        self._opening.retry(book)
        self._matcher.settle(book)


def _counts(sale: AwaySale, book: Book) -> bool:
    """A complex order's leg may print outside the NBBO; it is then no last sale."""
    is_outside = sale.price < book.nbb() or 0 < book.nbo() < sale.price
    return not (sale.is_complex_leg and is_outside)
