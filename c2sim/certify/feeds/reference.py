"""A driver on `c2sim.client`'s feed readers. It knows only what they tell it."""

import asyncio
import json
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from c2sim.certify.reference import Line, read_lines
from c2sim.client import (
    AuctionReader,
    ClientError,
    DepthReader,
    Level,
    OpraReader,
    TopReader,
    UdpFeed,
)
from c2sim.client.feeds.cboe import symbol_in
from protocols.layout import Fields

Reader = DepthReader | TopReader | OpraReader | AuctionReader

_REJOIN_S = 0.5


class FeedDriver:
    def __init__(self) -> None:
        self.reader: Reader | None = None
        self._venue: Line = {}
        self._joining: asyncio.Task[None] | None = None
        self._volumes = _Volumes()

    def run(self, first: str = "") -> None:
        asyncio.run(self._serve(first))

    async def _serve(self, first: str) -> None:
        async for line in read_lines(first):
            answer = {}
            if line["action"] == "begin":
                self._venue, self._volumes = line, _Volumes()
            elif line["action"] == "join":
                self.reader = self.new_reader(UdpFeed.from_ready(self._venue["feed"]))
                self._joining = asyncio.create_task(self._join(self.reader))
            elif line["action"] == "report":
                answer = self.report(line)
            elif line["action"] == "end":
                await self._leave()
            if "ask" in line:
                print(json.dumps({"ask": line["ask"], **answer}, default=str), flush=True)
        await self._leave()

    def new_reader(self, feed: UdpFeed) -> Reader:
        protocol = self._venue["protocol"]
        if protocol in ("pitch", "complex-pitch"):
            is_complex, count = protocol != "pitch", self._volumes.count
            return DepthReader(feed, is_complex=is_complex, timeout=None, on_message=count)
        kinds: dict[str, type[Reader]] = {"top": TopReader, "opra": OpraReader}
        return kinds.get(protocol, AuctionReader)(feed, timeout=None)

    async def _join(self, reader: Reader) -> None:
        while True:
            try:
                await reader.connect()
                return
            except ClientError as error:
                print(error, flush=True)
                await asyncio.sleep(_REJOIN_S)

    async def _leave(self) -> None:
        if self._joining is not None and self.reader is not None:
            self._joining.cancel()
            with suppress(asyncio.CancelledError):
                await self._joining
            await self.reader.close()
        self.reader = self._joining = None

    def report(self, line: Line) -> Line:
        reader = self.reader
        if reader is None or not reader.is_current:
            return {}
        known = self._facts(reader, line)
        return {name: known[name] for name in line["about"]}

    def _facts(self, reader: Reader, line: Line) -> Line:
        if isinstance(reader, OpraReader):
            return _opra_facts(reader, line["series"])
        symbol = line.get("symbol") or reader.symbol(line["series"])
        legs = reader.strategies.get(symbol, [])
        facts: dict[str, Any] = {
            "status": reader.status(symbol),
            "definition": [
                [leg.ratio * (1 if leg.side == "buy" else -1), leg.series] for leg in legs
            ],
        }
        if isinstance(reader, AuctionReader):
            running = [each for each in reader.auctions if not each.is_over]
            ours = [each for each in running if each.strategy.symbol == symbol]
            return facts | {"auctions": [[each.size, each.side] for each in ours]}
        book = reader.book(symbol)
        facts |= {"bids": _pairs(book.bids), "asks": _pairs(book.asks)}
        if isinstance(reader, TopReader):
            return facts | {"volume": reader.volume(symbol), "last": _pairs([reader.last(symbol)])}
        return facts | {"volume": self._volumes.by_symbol[symbol]}


def _opra_facts(reader: OpraReader, series: str) -> Line:
    ours, national, summary = reader.book(series, "W"), reader.book(series), reader.summary(series)
    return {
        "bids": _pairs(ours.bids),
        "asks": _pairs(ours.asks),
        "best_bid": _pairs(national.bids[:1]),
        "best_offer": _pairs(national.asks[:1]),
        "last": _pairs([reader.last(series)]),
        "quote_type": reader.quote_type(series),
        "volume": summary.volume if summary else 0,
    }


def _pairs(levels: Iterable[Level | None]) -> list[list[object]]:
    return [[each.size, each.price] for each in levels if each is not None]


class _Volumes:
    """A depth feed gives no total: it is the executions and trades, less the breaks."""

    def __init__(self) -> None:
        self.by_symbol = Counter[str]()
        self._symbols: dict[int, str] = {}  # by order ID
        self._fills: dict[int, tuple[str, int]] = {}  # by execution ID

    def count(self, name: str, fields: Fields) -> None:
        if name.startswith("add_order"):
            self._symbols[fields["order_id"]] = symbol_in(fields)
        elif name == "trade_break":
            symbol, size = self._fills.pop(fields["execution_id"], ("", 0))
            self.by_symbol[symbol] -= size
        elif name.startswith(("order_executed", "trade_")):
            is_trade = name.startswith("trade_")
            symbol = symbol_in(fields) if is_trade else self._symbols.get(fields["order_id"], "")
            size = fields["quantity" if is_trade else "executed_quantity"]
            self._fills[fields["execution_id"]] = symbol, size
            self.by_symbol[symbol] += size
