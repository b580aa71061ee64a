"""Bounds the control API's connections: how many, how slow, and how large their headers."""

import asyncio
import json
import socket
from http import HTTPStatus
from typing import cast

from aiohttp import web
from aiohttp.http_exceptions import BadHttpMethod, LineTooLong

from gateways.control.errors import error_response, from_aiohttp

MAX_CONNECTIONS = 256
MAX_HEADERS = 64
MAX_LINE_BYTES = 8190
REQUEST_DEADLINE_S = 10.0

# The deadline passes in steps, so that a long batch counts as only one against a client.
_DEADLINE_STEPS = 10

_Open = dict["_Connection", asyncio.Transport]  # the one answered longest ago comes first


class BoundedSite(web.BaseSite):
    def __init__(self, runner: web.AppRunner, listener: socket.socket) -> None:
        super().__init__(runner)
        self._listener = listener

    @property
    def name(self) -> str:
        return "the control API"

    async def start(self) -> None:
        await super().start()
        server = cast(web.Server, self._runner.server)
        connections: _Open = {}
        self._server = await asyncio.get_running_loop().create_server(
            lambda: _Connection(server, connections), sock=self._listener
        )


def stop_deadline(request: web.Request) -> None:
    """Once all that is needed of it has come: a long answer is not the client's delay."""
    cast(_Connection, request.protocol).begin_answer()


class _Connection(web.RequestHandler):
    def __init__(self, server: web.Server, connections: _Open) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            access_log=None,  # type: ignore[arg-type]  # aiohttp documents None as no log
            auto_decompress=False,
            max_headers=MAX_HEADERS,
            max_line_size=MAX_LINE_BYTES,
            max_field_size=MAX_LINE_BYTES,
        )
        self._open = connections
        self._deadline: asyncio.TimerHandle | None = None
        self._is_answering = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        if len(self._open) >= MAX_CONNECTIONS:
            self._open.pop(next(iter(self._open))).abort()
        self._open[self] = cast(asyncio.Transport, transport)
        self._count_down(_DEADLINE_STEPS)

    def data_received(self, data: bytes) -> None:
        if data and self._deadline is None and not self._is_answering:  # it may idle meanwhile
            self._count_down(_DEADLINE_STEPS)
        super().data_received(data)

    def connection_lost(self, exc: BaseException | None) -> None:
        self._stop_count()
        self._open.pop(self, None)
        super().connection_lost(exc)

    def begin_answer(self) -> None:
        self._stop_count()
        self._is_answering = True

    async def finish_response(
        self, request: web.BaseRequest, resp: web.StreamResponse, start_time: float | None
    ) -> tuple[web.StreamResponse, bool]:
        self._stop_count()
        self._is_answering = False
        if self in self._open:
            self._open[self] = self._open.pop(self)
        if isinstance(resp, web.HTTPError):
            resp = from_aiohttp(request, resp)
        if not request.content.is_eof():  # what is left of a refused body is no new request
            resp.force_close()
        resp.headers["X-Content-Type-Options"] = "nosniff"
        return await super().finish_response(request, resp, start_time)

    def handle_error(
        self,
        request: web.BaseRequest,
        status: int = 500,
        exc: BaseException | None = None,
        message: str | None = None,
    ) -> web.StreamResponse:
        """aiohttp's own answer is plain text, and quotes the request, token and all."""
        super().handle_error(request, status, exc, message)  # for its log line
        response = error_response(*_explain(status, exc, message or ""))
        response.force_close()
        return response

    def _count_down(self, steps: int) -> None:
        if steps:
            step_s = REQUEST_DEADLINE_S / _DEADLINE_STEPS
            self._deadline = self._loop.call_later(step_s, self._count_down, steps - 1)
        elif self.transport is not None:
            self.transport.write(_too_slow())
            self.force_close()

    def _stop_count(self) -> None:
        if self._deadline is not None:
            self._deadline.cancel()
            self._deadline = None


def _explain(status: int, error: BaseException | None, message: str) -> tuple[int, str]:
    too_large = HTTPStatus.REQUEST_HEADER_FIELDS_TOO_LARGE
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR:
        return status, "internal error; the venue's log has the cause"
    if isinstance(error, LineTooLong):
        return too_large, f"the URL or a header is over {MAX_LINE_BYTES} bytes"
    if message.startswith("Too many headers"):
        return too_large, f"the request has over {MAX_HEADERS} headers"
    if isinstance(error, BadHttpMethod):
        return status, "expected an HTTP method; this port speaks plain HTTP"
    return status, "the request is not valid HTTP: check its first line, headers and chunks"


def _too_slow() -> bytes:
    """As bytes, since there may be no request yet to answer."""
    body = json.dumps({"error": f"no whole request came within {REQUEST_DEADLINE_S:g} seconds"})
    return (
        "HTTP/1.1 408 Request Timeout\r\nContent-Type: application/json\r\n"
        f"Content-Length: {len(body)}\r\nConnection: close\r\n\r\n{body}"
    ).encode()
