"""Serves the control API."""

import socket

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from gateways.addresses import ListenError, is_loopback
from gateways.build import installed_version
from gateways.control import calls
from gateways.control.access import Access
from gateways.control.bodies import read_body
from gateways.control.calls import Call, ControlError
from gateways.control.connections import BoundedSite, stop_deadline
from gateways.control.errors import error_response
from gateways.control.routes import ROUTES, carry_out
from gateways.control.turns import in_turns, json_parts
from gateways.control.views import HEALTH_PATH, VIEWS, View
from gateways.service import Service
from gateways.settings import ControlSettings


async def start_control(
    service: Service, listener: socket.socket, settings: ControlSettings
) -> web.AppRunner:
    ip = listener.getsockname()[0]
    if not settings.token and not is_loopback(ip):  # a name may resolve anew after its check
        raise ListenError(f"the control API cannot listen on {ip} without a token")
    installed_version()  # now, since the first scrape would stop the venue for it
    app = web.Application(middlewares=[_guard(Access(settings))])
    for (method, path), handler in ROUTES.items():
        app.router.add_route(method, path, _over_http(handler, service))
    for path, view in VIEWS.items():
        app.router.add_get(path, _viewed(view, service))
    runner = web.AppRunner(app, shutdown_timeout=0.5)
    await runner.setup()
    await BoundedSite(runner, listener.dup()).start()
    return runner


def _over_http(handler: calls.Handler, service: Service) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        data = await read_body(request)  # first, since the venue may be replaced meanwhile
        stop_deadline(request)
        names = {**request.query, **request.match_info}
        call = Call(service.venue, request.method, request.path, names, data, service)
        body = await in_turns(json_parts(carry_out(handler, call)))
        return web.Response(body=body, content_type="application/json")

    return handle


def _viewed(view: View, service: Service) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        stop_deadline(request)
        return await view(service.venue)

    return handle


def _guard(access: Access) -> Middleware:
    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            access.check_site(request.headers)
            if request.path != HEALTH_PATH:
                access.check_token(request.headers)
            return await handler(request)
        except ControlError as error:
            return error_response(error.status, str(error))

    return guard
