"""Price protections, and the desk's relief from them."""

from fractions import Fraction

from exchange.orders import DAY, GTC, GTD
from support.twin.world import CENT, DOLLAR, is_on_tick, tick_behind

# The run's prices stay under $5, so the first two bands are enough.
STANDARD = {
    "off": [],
    "no_bid_ceiling": "0.50",
    "width_percent": 100,
    "width_min": "5",
    "width_max": "10",
    "drill_through": ["0.15", "0.30"],
    "drill_through_rest_ms": 1000,
    "fat_finger": ["0.50", "0.75"],
    "pre_open_fat_finger": ["1.00", "1.50"],
    "bulk_fat_finger": ["0.50", "0.75"],
}


def grant_relief(world, command):
    for each in command.classes:
        relief = world.classes[each.symbol].relief
        relief[:] = [*relief, command.changes] if command.changes else []


def is_on(world, order, name):
    option_class = world.class_of(order.series)
    return all(name not in each.get("off", []) for each in option_class.relief)


def term(world, order, name):
    option_class = world.class_of(order.series)
    layers = [STANDARD, option_class.changes, *option_class.relief]
    return [layer[name] for layer in layers if name in layer][-1]


def has_no_bid(world, order):
    is_market_sell = not (order.limit or order.is_buy)
    return (
        is_market_sell and is_on(world, order, "no-bid") and not world.national(order.series, True)
    )


def _converts(world, order):
    ceiling = _dollars(term(world, order, "no_bid_ceiling"))
    return 0 < world.national(order.series, False) <= ceiling


def market_faults(world, order):
    """Of a market order that meets an open series, most telling first."""
    bid, ask = world.national(order.series, True), world.national(order.series, False)
    least, most = (_dollars(term(world, order, name)) for name in ("width_min", "width_max"))
    allowance = Fraction(bid + ask, 200) * term(world, order, "width_percent")
    tests = {
        "no-bid": has_no_bid(world, order) and not _converts(world, order),
        "no-offer": order.is_buy and not ask and is_on(world, order, "no-offer"),
        "too-wide": ask - bid > sorted([least, allowance, most])[1]
        and is_on(world, order, "width"),
        "put-at-strike": is_at_strike(world, order, ask),
    }
    return [reason for reason, applies in tests.items() if applies]


def limit_faults(world, order):
    faults = {"put-at-strike"} if is_at_strike(world, order, order.limit) else set()
    if order.stop_price:
        return faults
    series, (own, own_early) = world.series[order.series], world.ports[order.port].own_buffers
    is_set = is_on(world, order, "fat-finger")
    if series.is_open:
        reference = world.national(order.series, not order.is_buy)
        buffers = own or (is_set and term(world, order, "fat_finger"))
    else:
        reference = series.closing_midpoint
        is_set = is_set and is_on(world, order, "pre-open-fat-finger")
        buffers = own_early or (is_set and term(world, order, "pre_open_fat_finger"))
    if buffers and _is_too_far(order, reference, buffers):
        whose = "port" if own else "class"
        world.notes.append(("fat finger", (whose, "open" if series.is_open else "pre-open")))
        faults.add("fat-finger")
    return faults


def bulk_faults(world, entry):
    reference = world.national(entry.series, not entry.is_buy)
    is_too_far = _is_too_far(entry, reference, term(world, entry, "bulk_fat_finger"))
    return {"bulk-fat-finger"} if is_too_far and is_on(world, entry, "bulk-fat-finger") else set()


def is_at_strike(world, order, price):
    strike = world.series[order.series].put_strike
    return order.is_buy and 0 < strike <= price and is_on(world, order, "put")


def set_caps(world, order):
    """On its arrival in an open series."""
    order.drill_price = order.put_price = 0
    strike = world.series[order.series].put_strike
    if not order.limit and is_at_strike(world, order, strike):
        order.put_price = tick_behind(True, strike)
    quote = world.national(order.series, not order.is_buy)
    is_covered = order.tif in (DAY, GTC, GTD) and not order.is_quote
    if quote and is_covered and is_on(world, order, "drill-through"):
        price = quote + order.sign * _buffer(term(world, order, "drill_through"), quote)
        while not is_on_tick(price):
            price -= order.sign * CENT
        if price > 0 and order.reaches(price) and price != order.limit:
            order.drill_price = price


def _is_too_far(order, reference, buffers):
    return reference and order.sign * (order.limit - reference) > _buffer(buffers, order.limit)


def _buffer(buffers, price):
    text = buffers[price >= 2 * DOLLAR]
    return price * Fraction(text[:-1]) / 100 if text.endswith("%") else _dollars(text)


def _dollars(text):
    return int(Fraction(text) * DOLLAR)
