"""How the away exchanges answer routed orders, and which orders are with them."""

from exchange.operations import SetDestination
from exchange.prices import format_price
from exchange.routing.router import Flight
from gateways.assembly import changed_destination
from gateways.control import answers
from gateways.control.calls import Answer, Call, bad_request, iso_time
from gateways.control.descriptions import described
from gateways.control.markets import read_exchange
from gateways.settings import DestinationSettings
from protocols.away_markets import CONTRA_BROKERS, OTHER_EXCHANGES
from protocols.text import ORDER_ID_DIGITS, base36
from protocols.times import SECOND_NS


@described("The routing table, the away exchanges and what is with them", answers.Routing)
def get_routing(call: Call) -> Answer:
    return {
        "table": call.venue.settings.routing.table,
        "exchanges": [_describe(call, exchange) for exchange in OTHER_EXCHANGES],
        "away": [
            _describe_flight(call, each) for each in sorted(call.venue.exchange.router.flights)
        ],
    }


@described("Change how an exchange answers routed orders", answers.Destination, DestinationSettings)
def patch_destination(call: Call) -> Answer:
    exchange = read_exchange(call.names["exchange"])
    change = call.body(DestinationSettings, '{"behaviour": "fade", "delay": 0.5}')
    if problem := change.problem():
        raise bad_request(problem)
    old = call.venue.exchange.router.destinations.of(exchange)
    call.submit(SetDestination(exchange, changed_destination(old, change)))
    return _describe(call, exchange)


def _describe(call: Call, exchange: str) -> Answer:
    destination = call.venue.exchange.router.destinations.of(exchange)
    return {
        "exchange": exchange,
        "name": CONTRA_BROKERS[exchange].decode(),
        "delay": destination.delay_ns / SECOND_NS,
        "behaviour": destination.behaviour,
        "fill_size": destination.fill_size,
        "orders": destination.orders or None,
    }


def _describe_flight(call: Call, flight: Flight) -> Answer:
    route, leg = call.venue.exchange.ledger.routes[flight.order_id], flight.leg
    return {
        "order_id": base36(flight.order_id, ORDER_ID_DIGITS),
        "series": route.order.series.name,
        "exchange": leg.exchange,
        "price": format_price(leg.price) if leg.price else None,
        "size": leg.size,
        "due": iso_time(flight.due_ns),
        "cancel_pending": route.cancel is not None,
    }
