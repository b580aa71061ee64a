"""Serves the control API, and turns every error into {"error": cause}."""

import socket

import msgspec
from aiohttp import web
from aiohttp.typedefs import Handler

from gateways.control import calls
from gateways.control.calls import Call, ControlError
from gateways.control.routes import ROUTES, carry_out
from gateways.venue import Venue

MAX_REQUEST_BYTES = 65_536


async def start_control(venue: Venue, listener: socket.socket) -> web.AppRunner:
    app = web.Application(middlewares=[_errors_as_json], client_max_size=MAX_REQUEST_BYTES)
    for (method, path), handler in ROUTES.items():
        app.router.add_route(method, path, _over_http(handler, venue))
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    await runner.setup()
    await web.SockSite(runner, listener.dup()).start()
    return runner


def _over_http(handler: calls.Handler, venue: Venue) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        names = {**request.query, **request.match_info}
        call = Call(venue, request.method, request.path, names, await request.read())
        body = msgspec.json.encode(carry_out(handler, call))
        return web.Response(body=body, content_type="application/json")

    return handle


@web.middleware
async def _errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except ControlError as error:
        return web.json_response({"error": str(error)}, status=error.status)
    except web.RequestPayloadError:
        return web.json_response({"error": "the request's body cannot be decoded"}, status=400)
    except web.HTTPClientError as error:
        cause = f"{request.method} {request.path}: {error.reason.lower()}"
        return web.json_response({"error": cause}, status=error.status)
