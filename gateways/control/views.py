"""Requests that only look. They open no batch, so they answer even once the venue has failed."""

from collections.abc import Callable
from http import HTTPStatus

from aiohttp import web

from gateways.control import answers
from gateways.control.calls import Answer, ControlError
from gateways.control.descriptions import described
from gateways.control.openapi import describe_api
from gateways.control.routes import ROUTES
from gateways.venue import Venue

View = Callable[[Venue], web.Response]

HEALTH_PATH = "/v1/health"


@described("Whether the venue works; 503 with the cause if it has failed", answers.Health)
def get_health(venue: Venue) -> web.Response:
    if venue.sequencer.failure:
        raise ControlError(HTTPStatus.SERVICE_UNAVAILABLE, venue.sequencer.failure)
    return web.json_response({"status": "ok"})


@described("Metrics, in Prometheus's text format", str)
def get_metrics(venue: Venue) -> web.Response:
    from gateways.control import metrics  # prometheus_client would lengthen every start

    return web.Response(body=metrics.scrape(venue), headers={"Content-Type": metrics.CONTENT_TYPE})


@described("This description", Answer)
def get_openapi(venue: Venue) -> web.Response:
    views = {("GET", path): view for path, view in VIEWS.items()}
    return web.json_response(describe_api({**ROUTES, **views}, open_path=HEALTH_PATH))


VIEWS: dict[str, View] = {
    HEALTH_PATH: get_health,
    "/metrics": get_metrics,
    "/v1/openapi.json": get_openapi,
}
