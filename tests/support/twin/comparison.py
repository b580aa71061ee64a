"""The exchange's events and books, put in the twin's terms and checked against it."""

from exchange import events
from exchange.orders import AWAY, BOOKED, QUEUED, STOPPED


def assert_same_reports(core_events, expected):
    """A bulk answer comes first and lists its refusals, so refusals are compared apart."""
    reports = [report for event in core_events for report in _reports(event)]
    assert _without_refusals(reports) == _without_refusals(expected), (reports, expected)
    reasons, faults = ([r[1] for r in each if r[0] == "refused"] for each in (reports, expected))
    assert len(reasons) == len(faults), (reasons, faults)
    assert all(map(set.__contains__, faults, reasons)), (reasons, faults)
    return reports


def assert_same_books(core, world):
    for index, book in enumerate(core.exchange.listed_books()):
        assert book.is_open == world.series[index].is_open
        here = [order for order in book.every_order() if order.place != AWAY]
        assert {(_key(o), o.limit, o.leaves) for o in book.routed.values()} == {
            (o.key, o.limit, o.leaves) for o in world.in_time_order(index, AWAY)
        }
        ranked = world.ranked(index, True) + world.ranked(index, False)
        assert [(_key(o), o.price, o.shown) for o in book.orders()] == [
            (o.key, o.price, o.shown) for o in ranked
        ]
        assert [(_key(o), o.place, o.limit, o.size, o.leaves) for o in here] == [
            (o.key, o.place, o.limit, o.size, o.leaves)
            for o in world.in_time_order(index, BOOKED, QUEUED, STOPPED)
        ]


def _without_refusals(reports):
    return [report for report in reports if report[0] != "refused"]


def _key(order, cl_ord_id=None):
    return order.port, cl_ord_id or order.cl_ord_id, order.series.index, order.is_buy


def _reports(event):
    if isinstance(event, events.BulkAnswered):
        inner = [event.refused, *(outcome.event for outcome in event.outcomes)]
        return [_reports(each)[0] for each in inner if isinstance(each, events.Refused)]
    if isinstance(event, events.Refused):
        return [("refused", event.refusal.reason.name)]
    if isinstance(event, events.Traded):
        return [("traded", event.series.index, event.price, event.size, event.kind)]
    if isinstance(event, events.MassCancelled):
        return [("mass cancelled", event.count)]
    if isinstance(event, events.RiskWasReset):
        return [("reset",)]
    if isinstance(event, events.OrderEvent):
        kind = type(event).__name__.lower().replace("away", " away")
        return [(kind, _key(event.order, event.cl_ord_id), *_details(event))]
    return []


def _details(event):
    if isinstance(event, events.Filled):
        return event.trade.price, event.trade.size, event.leaves
    if isinstance(event, events.FilledAway):
        return *event.trade.sale[:3], event.leaves
    if isinstance(event, events.Routed):
        return event.stage, event.exchange, event.price, event.sent_size
    if isinstance(event, events.Restated):
        return event.cause, event.leaves
    return (event.reason.name,) if isinstance(event, events.Cancelled) else (event.leaves,)
