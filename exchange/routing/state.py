"""Routing's state as plain records."""

from typing import Any

from exchange.commands import Amendment, CancelOrder, ModifyOrder
from exchange.exchange import Exchange
from exchange.risk.state import Record, restore_refusal, save_refusal
from exchange.routing.destinations import Destination
from exchange.routing.router import Flight
from exchange.routing.routes import Leg, Route

_ROUTE_TERMS = ("rounds", "legs_out", "was_filled_as_directed", "is_directed_iso")


def save_routing(exchange: Exchange) -> Record:
    router = exchange.router
    return {
        "next_exec_id": exchange.returns.next_exec_id,
        "legs_sent": router.legs_sent,
        "destinations": {key: list(each) for key, each in router.destinations.by_exchange.items()},
        "flights": [
            [each.due_ns, each.number, each.order_id, list(each.leg), list(each.destination)]
            for each in sorted(router.flights)
        ],
        "routes": [_save_route(route) for _, route in sorted(exchange.ledger.routes.items())],
    }


def restore_routing(exchange: Exchange, record: Record) -> None:
    """After the books, which hold the orders that are away."""
    router, ledger = exchange.router, exchange.ledger
    exchange.returns.next_exec_id = record["next_exec_id"]
    router.legs_sent = record["legs_sent"]
    destinations = record["destinations"].items()
    router.destinations.by_exchange = {key: Destination(*each) for key, each in destinations}
    for due_ns, number, order_id, leg, destination in record["flights"]:
        router.launch(Flight(due_ns, number, order_id, Leg(*leg), Destination(*destination)))
    for saved in record["routes"]:
        route = Route(ledger.books[saved["series"]].routed[saved["order_id"]])
        ledger.routes[saved["order_id"]] = route
        for name in _ROUTE_TERMS:
            setattr(route, name, saved[name])
        route.failed = set(saved["failed"])
        route.request = saved["request"] and _restore_request(route.order.port, saved["request"])
        if saved["cancel"]:
            route.cancel = restore_refusal(saved["cancel"])
            ledger.stop_timers(route.order)


def _save_route(route: Route) -> Record:
    return {
        **{name: getattr(route, name) for name in _ROUTE_TERMS},
        "order_id": route.order.order_id,
        "series": route.order.series.index,
        "failed": sorted(route.failed),
        "cancel": save_refusal(route.cancel),
        "request": route.request and _save_request(route.request),
    }


def _save_request(request: Amendment) -> list[Any]:
    """As much as its answer needs. A modify over the rate limit acts as a cancel."""
    is_cancel = isinstance(request, CancelOrder)
    return [is_cancel, request.cl_ord_id, request.orig_cl_ord_id, request.echo]


def _restore_request(port: int, record: list[Any]) -> Amendment:
    is_cancel, cl_ord_id, orig_cl_ord_id, echo = record
    request = (CancelOrder if is_cancel else ModifyOrder)(port, cl_ord_id, orig_cl_ord_id)
    request.echo = echo
    return request
