"""Serves the control API, and turns every error into {"error": cause}."""

import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from gateways.control.routes import ControlError, Routes
from gateways.venue import Venue

MAX_REQUEST_BYTES = 65_536


async def start_control(venue: Venue, listener: socket.socket) -> web.AppRunner:
    app = web.Application(middlewares=[_errors_as_json], client_max_size=MAX_REQUEST_BYTES)
    app.add_routes(Routes(venue).table())
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.5)
    await runner.setup()
    await web.SockSite(runner, listener.dup()).start()
    return runner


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
