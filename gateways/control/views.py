"""Requests that only look. They open no batch, so they answer even once the venue has failed."""

from collections.abc import Awaitable, Callable
from functools import cache
from http import HTTPStatus

import msgspec
from aiohttp import web

from gateways.control import answers, metrics
from gateways.control.calls import Answer, ControlError
from gateways.control.descriptions import described
from gateways.control.openapi import describe_api
from gateways.control.routes import ROUTES
from gateways.control.turns import in_turns
from gateways.venue import Venue

View = Callable[[Venue], Awaitable[web.Response]]

HEALTH_PATH = "/v1/health"


@described("Whether the venue works; 503 with the cause if it has failed", answers.Health)
async def get_health(venue: Venue) -> web.Response:
    if venue.sequencer.failure:
        raise ControlError(HTTPStatus.SERVICE_UNAVAILABLE, venue.sequencer.failure)
    return web.json_response({"status": "ok"})


@described("Metrics, in Prometheus's text format", str)
async def get_metrics(venue: Venue) -> web.Response:
    body = await in_turns(metrics.scrape(venue))
    return web.Response(body=body, headers={"Content-Type": metrics.CONTENT_TYPE})


@described("This description", Answer)
async def get_openapi(venue: Venue) -> web.Response:
    return web.Response(body=_document(), content_type="application/json")


@cache
def _document() -> bytes:
    views = {("GET", path): view for path, view in VIEWS.items()}
    return msgspec.json.encode(describe_api({**ROUTES, **views}, open_path=HEALTH_PATH))


VIEWS: dict[str, View] = {
    HEALTH_PATH: get_health,
    "/metrics": get_metrics,
    "/v1/openapi.json": get_openapi,
}
