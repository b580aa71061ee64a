"""How C2 begins and ends its day on OPRA."""

from datetime import time
from typing import Any, final

from mypy_extensions import i64

from exchange.day.schedule import eastern_date, eastern_ns
from exchange.exchange import Exchange
from exchange.notices import ClassClosing
from gateways.feeds.opra_quotes import Quoted, Quotes
from gateways.storage.trades import TradeLog
from protocols.opra import blocks as controls
from protocols.opra.blocks import Blocks
from protocols.opra.summaries import Summary, end_of_day_summary, open_interest


@final
class OpraDay:
    def __init__(self, blocks: Blocks, quotes: Quotes, exchange: Exchange) -> None:
        self._blocks = blocks
        self._exchange = exchange
        self._quotes = quotes
        self._closes: dict[int, list[int]] = {}  # by series: the bid, offer and previous close

    def begin(self, time_ns: i64) -> None:
        every = [each for each in self._quotes.every() if each.series.is_listed]
        self.send_open_interest(time_ns, [each for each in every if each.series.open_interest])
        self._blocks.control(controls.GOOD_MORNING, time_ns)

    def send_open_interest(self, time_ns: i64, series: list[Quoted]) -> None:
        if series:
            self._blocks.control(controls.START_OF_OPEN_INTEREST, time_ns)
            for each in series:
                open_interest(self._blocks, time_ns, each.instrument, each.series.open_interest)
            self._blocks.control(controls.END_OF_OPEN_INTEREST, time_ns)

    def note_close(self, event: ClassClosing) -> None:
        for index, previous_close in event.previous_closes.items():
            top = self._quotes.at(index).latest()
            self._closes[index] = [top.bid, top.ask, previous_close]

    def end(self, time_ns: i64, trades: TradeLog) -> None:
        """The summaries wait for the session's end, since a trade can be busted until then."""
        self._blocks.control(controls.END_OF_REPORTING, time_ns)
        self._blocks.control(controls.START_OF_SUMMARY, time_ns)
        summaries = self._sum_up(time_ns, trades)
        for index in sorted(summaries):
            quoted, summary = self._quotes.at(index), summaries[index]
            summary.bid, summary.offer, summary.previous_close = self._closes.get(index, [0, 0, 0])
            if index not in self._closes and not quoted.series.is_listed:  # it had no close
                summary.previous_close = self._exchange.book_of(quoted.series).previous_close
            summary.open_interest = quoted.series.open_interest
            summary.underlying = quoted.series.option_class.underlying_price
            if quoted.fits():
                end_of_day_summary(self._blocks, time_ns, quoted.instrument, summary)
        self._closes.clear()
        for control in (controls.END_OF_SUMMARY, controls.GOOD_NIGHT, controls.END_OF_DAY):
            self._blocks.control(control, time_ns)

    def save(self) -> dict[str, Any]:
        return {"closes": [[index, *close] for index, close in self._closes.items()]}

    def restore(self, record: dict[str, Any]) -> None:
        self._closes = {each[0]: each[1:] for each in record.get("closes", [])}

    def _sum_up(self, time_ns: i64, trades: TradeLog) -> dict[int, Summary]:
        """Of each series with a quote or a sale. A session may end on the stroke of midnight."""
        bearers = self._bearers()
        summaries = {bearers[index]: Summary() for index in self._quotes.quoted_today()}
        for index, sale in trades.standing(eastern_ns(eastern_date(time_ns - 1), time(0))):
            bearer = bearers[index]
            if bearer not in summaries:
                summaries[bearer] = Summary()
            summaries[bearer].add_sale(sale.price, sale.size)
        return summaries

    def _bearers(self) -> list[int]:
        """For each series, the one that has its name now. OPRA knows a series only by that."""
        every = self._quotes.every()
        listed = [each for each in every if each.series.is_listed]
        by_name = {each.instrument.long_form: each.series.index for each in every + listed}
        return [by_name[each.instrument.long_form] for each in every]
