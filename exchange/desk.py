"""Carries out the commands of the operator and of the world outside."""

from collections import deque
from typing import Final, final

from exchange import operations, refusals
from exchange.book.book import Book
from exchange.commands import Command
from exchange.complex.market import ComplexMarket
from exchange.day.day import Day
from exchange.events import AwayQuoted, AwayTraded, Listed, UnderlyingTraded
from exchange.listings.catalog import Catalog
from exchange.market.quotes import AwaySale
from exchange.notices import IndexQuoted, OpenInterestSet
from exchange.orders import by_order_id, outlasts_day
from exchange.protections.parameters import Relief
from exchange.risk.controls import RiskControls, block
from exchange.risk.resets import reset
from exchange.routing.returns import Returns
from exchange.trade_changes import change_trade
from exchange.trading.matcher import Matcher

RELIEFS_KEPT: Final = 1000  # the journal has them all


@final
class Desk:
    def __init__(
        self,
        catalog: Catalog,
        matcher: Matcher,
        day: Day,
        returns: Returns,
        risk: RiskControls,
        complex_market: ComplexMarket,
    ) -> None:
        self.reliefs: deque[Relief] = deque(maxlen=RELIEFS_KEPT)
        self._catalog = catalog
        self._away = matcher.router.away
        self._matcher = matcher
        self._ledger = matcher.ledger
        self._returns = returns
        self._risk = risk
        self._day = day
        self._complex = complex_market

    def carry_out(self, command: Command) -> None:
        if isinstance(command, operations.UpdateAway):
            self._update_away(command)
        elif isinstance(command, operations.DeclareSelfHelp):
            self._declare_self_help(command)
        elif isinstance(command, operations.UpdateUnderlying):
            self._update_underlying(command)
        elif isinstance(command, operations.SetOpenInterest):
            command.series.open_interest = command.contracts
            if self._day.is_in_session():  # or else the morning brings it
                self._ledger.emit(OpenInterestSet(self._ledger.now_ns, command.series))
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
        elif isinstance(command, operations.ListStrategy):
            self._complex.listing.create(self._complex.listing.book_for(command.strategy), b"")
        elif isinstance(command, operations.SetDestination):
            self._matcher.router.destinations.by_exchange[command.exchange] = command.destination
        elif isinstance(command, operations.FailOver):
            self._fail_over(command)
        elif isinstance(command, operations.ChangeTrade):
            change_trade(self._ledger, command)
        else:
            self._manage_risk(command)

    def _fail_over(self, command: operations.FailOver) -> None:
        lost = [order for port in self._ledger.ports for order in port.quotes.values()]
        if not command.orders_survive:
            lost += [order for port in self._ledger.ports for order in port.orders.values()]
        self._matcher.cancel_all(by_order_id(lost), refusals.FAILED_OVER)

    def _manage_risk(self, command: Command) -> None:
        if isinstance(command, operations.GrantRelief):
            self._grant_relief(command)
        elif isinstance(command, operations.SetLimits):
            self._risk.set_limits(command.efid, command.limits)
        elif isinstance(command, operations.SetPortLimits):
            for name, limit in command.limits.items():
                setattr(self._ledger.ports[command.port], name, limit)
        elif isinstance(command, operations.Kill):
            if command.blocks:
                block(command.selection)
            if command.cancels:
                self._risk.kill(command.selection, False)
        elif isinstance(command, operations.ResetByDesk):
            if command.resets:
                reset(command.resets, command.efid, command.symbol, command.custom_group)
            else:
                self._risk.reset_all(command.efid)

    def _grant_relief(self, command: operations.GrantRelief) -> None:
        for each in command.classes:
            changes = command.changes
            each.protections = (
                each.protections.widened(changes) if changes else each.standing_protections
            )
        symbols = [each.symbol for each in command.classes]
        self.reliefs.append(Relief(self._ledger.now_ns, symbols, command.changes, command.note))

    def _update_away(self, command: operations.UpdateAway) -> None:
        ledger, book = self._ledger, self._ledger.books[command.series.index]
        if command.previous_close:
            book.previous_close = command.previous_close
        if command.previous_midpoint:
            book.previous_midpoint = command.previous_midpoint
        if command.quote is not None:
            self._away.set_quote(book, command.quote)
            ledger.emit(AwayQuoted(ledger.now_ns, book.series, command.quote))
        if command.sale is not None:
            ledger.emit(AwayTraded(ledger.now_ns, book.series, command.sale))
            if self._day.is_trading_time(book.series.option_class) and _counts(command.sale, book):
                book.record_print(command.sale.price)
        self._returns.follow_away(book)

    def _declare_self_help(self, command: operations.DeclareSelfHelp) -> None:
        if command.is_declared:
            self._away.self_help.add(command.exchange)
        else:
            self._away.self_help.discard(command.exchange)
        for index in sorted(self._away.quotes):
            self._away.refresh(self._ledger.books[index])
            self._returns.follow_away(self._ledger.books[index])

    def _update_underlying(self, command: operations.UpdateUnderlying) -> None:
        option_class = command.option_class
        has_ended = option_class.is_limit_state and not command.is_limit_state
        if option_class.is_limit_state != command.is_limit_state:
            option_class.is_limit_state = command.is_limit_state
            self._complex.follow_limit_state(option_class)
        if command.bid:
            now_ns = self._ledger.now_ns
            self._ledger.emit(IndexQuoted(now_ns, option_class, command.bid, command.ask))
        if command.last:
            option_class.underlying_price = command.last
            self._ledger.emit(UnderlyingTraded(self._ledger.now_ns, option_class, command.last))
            self._day.trigger(option_class)
        for series in option_class.series if has_ended else []:
            self._matcher.settle(self._ledger.books[series.index])

    def _adjust(self, command: operations.AdjustSeries) -> None:
        """Rule 6.12(c)(3)."""
        series = command.series
        self._complex.lose_leg(series, refusals.LEG_ADJUSTED)
        orders = self._ledger.books[series.index].every_order()
        lasting = [order for order in orders if outlasts_day(order.time_in_force)]
        self._matcher.cancel_all(lasting, refusals.ADJUSTED_SERIES)
        self._catalog.rename(series, command.osi)
        series.is_adjusted = True
        series.multiplier = command.multiplier
        for order in self._ledger.books[series.index].every_order():
            self._ledger.accounts.recount(order)
        self._ledger.emit(Listed(self._ledger.now_ns, series))


def _counts(sale: AwaySale, book: Book) -> bool:
    """A complex order's leg may print outside the NBBO; it is then no last sale."""
    return not sale.is_complex_leg or book.is_within_nbbo(sale.price)
