"""The control API's requests. Prices are decimal strings; series are unpadded OSI symbols."""

from datetime import date, datetime, time
from decimal import Decimal
from http import HTTPStatus
from typing import Any

import msgspec
from aiohttp import web

from exchange.book.side import Side
from exchange.day.schedule import EASTERN, SECOND_NS, eastern_ns
from exchange.listings.osi import format_osi, parse_osi
from exchange.prices import format_price
from gateways.clock import ManualClock
from gateways.storage.trades import Trade
from gateways.venue import Venue
from protocols.text import EXEC_ID_DIGITS, base36, parse_base36

TRADES_PER_PAGE = 1000
MAX_ADVANCE_S = 366 * 86_400

_END_OF_TIME_NS = eastern_ns(date(2100, 1, 1), time(0))  # OSI years have two digits


class ControlError(Exception):
    def __init__(self, status: HTTPStatus, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class _Advance(msgspec.Struct, forbid_unknown_fields=True):
    seconds: Decimal


class Routes:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._exchange = venue.exchange

    def table(self) -> list[web.RouteDef]:
        return [
            web.get("/v1/series", self._series),
            web.get("/v1/books/{osi}", self._book),
            web.get("/v1/trades", self._trades),
            web.post("/v1/clock/advance", self._advance_clock),
            web.post("/v1/away", _not_built),
            web.post("/v1/underlying", _not_built),
            web.post("/v1/halts", _not_built),
            web.delete("/v1/halts/{class}", _not_built),
        ]

    async def _series(self, request: web.Request) -> web.Response:
        series = [
            {"osi": book.series.name, "symbol": book.series.symbol.decode(), "state": book.state}
            for book in self._exchange.books
        ]
        return _json({"series": series})

    async def _book(self, request: web.Request) -> web.Response:
        osi = request.match_info["osi"]
        try:
            series = self._exchange.catalog.by_name[format_osi(parse_osi(osi))]
        except ValueError as error:
            raise ControlError(HTTPStatus.NOT_FOUND, f"series {osi}: {error}") from None
        except KeyError:
            raise ControlError(HTTPStatus.NOT_FOUND, f"series {osi} is not listed") from None
        book = self._exchange.books[series.index]
        return _json({"bids": _levels(book.bids), "asks": _levels(book.asks)})

    async def _trades(self, request: web.Request) -> web.Response:
        log, text = self._venue.trades, request.query.get("after", "")
        after = parse_base36(text.encode("ascii", "replace"))
        if text and not 0 < after <= log.count():
            raise ControlError(HTTPStatus.BAD_REQUEST, f"after={text} is not a trade's id")
        trades = [self._trade(trade) for trade in log.after(after, TRADES_PER_PAGE)]
        has_more = after + len(trades) < log.count()
        return _json({"trades": trades, "next": trades[-1]["id"] if has_more else None})

    async def _advance_clock(self, request: web.Request) -> web.Response:
        if not isinstance(self._venue.clock, ManualClock):
            cause = 'the clock is not manual: set mode = "manual" under [clock]'
            raise ControlError(HTTPStatus.CONFLICT, cause)
        try:
            seconds = msgspec.json.decode(await request.read(), type=_Advance).seconds
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            cause = f'expected a body such as {{"seconds": 1.5}}: {error}'
            raise ControlError(HTTPStatus.BAD_REQUEST, cause) from None
        if not seconds.is_finite() or not 0 <= seconds <= MAX_ADVANCE_S:
            raise ControlError(HTTPStatus.BAD_REQUEST, f"seconds must be 0 to {MAX_ADVANCE_S}")
        duration_ns = int(seconds * SECOND_NS)
        if self._venue.sequencer.now_ns + duration_ns >= _END_OF_TIME_NS:
            raise ControlError(HTTPStatus.BAD_REQUEST, "the clock cannot pass the year 2099")
        self._venue.advance_clock(duration_ns)
        if self._venue.sequencer.failure:
            raise ControlError(HTTPStatus.CONFLICT, self._venue.sequencer.failure)
        return _json({"time": _iso(self._venue.sequencer.now_ns)})

    def _trade(self, trade: Trade) -> dict[str, Any]:
        return {
            "id": base36(trade.exec_id, EXEC_ID_DIGITS),
            "series": self._exchange.catalog.series[trade.series].name,
            "price": format_price(trade.price),
            "size": trade.size,
            "buyer": trade.buyer.decode(),
            "seller": trade.seller.decode(),
        }


async def _not_built(request: web.Request) -> web.Response:
    raise ControlError(HTTPStatus.NOT_FOUND, f"{request.method} {request.path} is not built yet")


def _levels(side: Side) -> list[dict[str, Any]]:
    return [{"price": format_price(level.price), "size": level.size} for level in side.levels()]


def _iso(time_ns: int) -> str:
    whole = datetime.fromtimestamp(time_ns // SECOND_NS, EASTERN)
    return whole.replace(microsecond=time_ns % SECOND_NS // 1000).isoformat()


def _json(body: dict[str, Any]) -> web.Response:
    return web.Response(body=msgspec.json.encode(body), content_type="application/json")
