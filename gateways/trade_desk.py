"""Busts and corrects today's trades, and tells the ports. The caller decides that it is right."""

from datetime import time

from exchange.day.schedule import eastern_ns
from exchange.market.sales import Sale
from exchange.operations import ChangeTrade
from gateways.ports.port import Port
from gateways.storage.packages import Package
from gateways.storage.sales import SaleLog
from gateways.storage.trades import Trade
from gateways.venue import Venue
from protocols.trade_change import TradeChange


class TradeDesk:
    """Inside a batch, and only for trades that stand."""

    def __init__(self, venue: Venue) -> None:
        self.day_start_ns = eastern_ns(venue.exchange.day.date, time(0))
        self._venue = venue

    def as_it_stands(self, trade: Trade) -> Sale:
        return self._venue.trades.changes.get(
            trade.exec_id, Sale(trade.exec_id, trade.price, trade.size)
        )

    def bust(self, trade: Trade) -> list[Trade]:
        """A complex trade goes whole. It returns every trade that went."""
        package = self._venue.packages.holding(trade)
        trades = [trade] if package is None else self._venue.packages.legs_of(package)
        self._change([(each, Sale(each.exec_id, 0, 0)) for each in trades], package)
        return trades

    def correct(self, trade: Trade, price: int, size: int) -> None:
        """A leg must keep its size."""
        package = self._venue.packages.holding(trade)
        self._change([(trade, Sale(trade.exec_id, price, size))], package)

    def _change(self, changes: list[tuple[Trade, Sale]], package: Package | None) -> None:
        venue = self._venue
        for trade, now in changes:  # one at a time, since a leg may have traded more than once
            series = venue.exchange.catalog.series[trade.series]
            sales = self._today(venue.trades, trade.series)
            venue.sequencer.submit(ChangeTrade(series, sales, now, package is not None))
            self._tell_ports(trade, now)
        if package is not None:
            self._follow_legs(package)

    def _follow_legs(self, package: Package) -> None:
        """A strategy that has lost a leg is on no feed any more."""
        venue = self._venue
        strategy = venue.exchange.catalog.strategies.by_index.get(package.strategy)
        if strategy is None:
            return
        signs = {leg.series.index: 1 if leg.ratio > 0 else -1 for leg in strategy.legs}
        legs = [(each, self.as_it_stands(each)) for each in venue.packages.legs_of(package)]
        now = Sale(package.exec_id, 0, 0)
        if all(sale.size for _, sale in legs):
            rise = sum(
                signs[leg.series] * leg.size * (sale.price - leg.price) for leg, sale in legs
            )
            now = Sale(package.exec_id, package.price + rise // package.size, package.size)
        sales = self._today(venue.packages, package.strategy)
        venue.sequencer.submit(ChangeTrade(strategy, sales, now, False))

    def _today(self, log: SaleLog, series: int) -> list[Sale]:
        return [sale for _, sale in log.standing(self.day_start_ns, series)]

    def _tell_ports(self, trade: Trade, now: Sale) -> None:
        sequencer, series = self._venue.sequencer, self._venue.exchange.catalog.series[trade.series]
        change = TradeChange(
            sequencer.now_ns, series.unit, trade.exec_id, trade.time_ns, now.price, now.size
        )
        for port in self._ports_of(trade):
            if port.settings.hears_trade_changes():
                port.session.send_trade_change(change, sequencer.wall_ns)
                sequencer.touch(port)

    def _ports_of(self, trade: Trade) -> list[Port]:
        """Those that could have had a fill in it, and their drop ports."""
        ports = [
            port
            for port in self._venue.ports.values()
            if port.settings.kind in ("order", "bulk")
            and any(efid.name in (trade.buyer, trade.seller) for efid in port.rules.efids)
        ]
        return list(dict.fromkeys([*ports, *(drop for port in ports for drop in port.drops)]))
