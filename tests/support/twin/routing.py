"""Which orders go away, and what is sent to whom."""

from dataclasses import dataclass

from exchange import events
from exchange.instructions import ROUT_RTF, ROUT_RTI, ROUTABLE, SUPER_AGGRESSIVE, SWPA
from exchange.orders import AWAY, FOK
from exchange.routing.destinations import Destination
from support.twin.venue import TABLE, TIMEOUT_NS

_OPTIONS = {SWPA: "SWPA", ROUT_RTI: "RTI", ROUT_RTF: "RTF"}


@dataclass(eq=False)
class Leg:
    order: object
    exchange: str
    price: int  # 0 on a market order
    size: int
    is_iso: bool
    told: Destination  # how the exchange was to behave when it was sent
    due_ns: int


def set_destination(world, command):
    world.destinations[command.exchange] = command.destination


def route(world, order, is_iso):
    """What is left of an order after the book. Returns whether that has dealt with it."""
    if order.routing != ROUTABLE or order.tif == FOK:
        return False
    whole = [(order.destination, order.working_limit, order.leaves)]
    if order.destination and not order.rounds:
        order.is_directed_iso = is_iso
        return _send(world, order, whole, "Directed ISO" if is_iso else "directed")
    quotes = _reached(world, order)
    is_cut_off = bool(quotes) and all(n in order.failed for p, n, _ in quotes if p == quotes[0][0])
    may_go = not (
        is_cut_off or (order.rounds and world.ports[order.port].route_remainder == "post")
    )
    if may_go and order.destination:
        quote = world.series[order.series].away.get(order.destination)
        is_reached = order.reaches(against(order, quote)[0])
        if is_reached and order.was_filled_there:
            return _send(world, order, whole, "directed")
    elif may_go and quotes:
        if legs := _sweep(world, order):
            return _send(world, order, legs, _option(order))
        is_cut_off = True
    if is_cut_off:
        world.cancel(order, "no-route")
    return is_cut_off


def reroute(world, series):
    for order in world.ranked(series, True) + world.ranked(series, False):
        if not order.reroute or order.routing != ROUTABLE:
            continue
        quote = world.protected_away(series, not order.is_buy)
        overlap = order.sign * (order.price - quote)
        is_moved = quote and overlap >= (0 if order.reroute == SUPER_AGGRESSIVE else 1)
        if is_moved and (legs := _sweep(world, order)):
            world.notes.append(("re-routed", (order.reroute, "crossed" if overlap else "locked")))
            order.first_locked = 0
            _send(world, order, legs, _option(order))


def against(order, quote):
    """The price and size of the side of a quote that the order would take."""
    if quote is None:
        return 0, 0
    return (quote.ask, quote.ask_size) if order.is_buy else (quote.bid, quote.bid_size)


def _option(order):
    """For a sweep."""
    return "SWPA" if order.destination else _OPTIONS[order.strategy]


def _reached(world, order):
    """The protected quotes that it reaches, in the order of choice."""
    if not world.protected_away(order.series, not order.is_buy):
        return []
    choices = TABLE + sorted(world.series[order.series].away)
    quotes = []
    for name, quote in world.series[order.series].away.items():
        price, size = against(order, quote)
        if name not in world.self_help and order.reaches(price):
            quotes.append((price, name, size))
    return sorted(quotes, key=lambda each: (order.sign * each[0], choices.index(each[1])))


def _sweep(world, order):
    quotes, here = _reached(world, order), world.best_here(order.series, not order.is_buy)
    barred = set(order.failed)
    if _option(order) != "SWPA":
        barred |= {name for _, name, _ in quotes if name not in TABLE}
    last_prices = [price for price, name, _ in quotes if name in barred]
    if _option(order) == "RTI":
        last_prices += [price for price, _, _ in quotes]
    legs, unsent = [], order.leaves
    for price, name, size in quotes:
        is_too_far = any(order.sign * (price - last) > 0 for last in last_prices)
        is_short_of_here = not here or order.sign * (here - price) > 0
        if unsent and legs and (is_too_far or not is_short_of_here):
            limit = "RTI" if _option(order) == "RTI" else "reach"
            world.notes.append(("sweep stopped by", limit if is_too_far else "the book"))
        if unsent and name not in barred and is_short_of_here and not is_too_far:
            legs.append((name, price, min(size, unsent)))
            unsent -= legs[-1][2]
    return legs


def _send(world, order, legs, option):
    order.place, order.stamp, order.was_filled_there = AWAY, world.next_stamp(), False
    order.rounds += 1
    is_iso = option not in ("RTI", "directed")
    world.notes += [("sent as", option), ("round", min(order.rounds, 3)), ("legs", len(legs))]
    for name, price, size in legs:
        told = world.destinations.get(name, Destination(5_000_000))
        if told.orders:
            behaviour = told.behaviour if told.orders > 1 else "fill"
            world.destinations[name] = told._replace(behaviour=behaviour, orders=told.orders - 1)
        due_ns = world.now_ns + (TIMEOUT_NS if told.behaviour == "silent" else told.delay_ns)
        world.legs.append(Leg(order, name, price, size, is_iso, told, due_ns))
        world.report("routed", order.key, events.SENT, name, price, size)
    return True
