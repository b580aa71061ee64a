"""An order's steps in words, each with its rule."""

from c2sim.cli.tables import format_table
from c2sim.explain.lives import Change, Life
from exchange import events, orders
from exchange.complex import events as causes
from exchange.prices import format_price
from exchange.refusals import REASONS
from exchange.switches import COMPLEX, to_names
from gateways.storage import steps
from gateways.storage.steps import Step
from protocols.away_markets import CONTRA_BROKERS
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36, printable
from protocols.times import SECOND_NS, eastern

Told = tuple[str, str]  # what happened, and the rule

_RESTATEMENTS = {
    events.REFILLED: ("refilled from reserve to show {size}, as feed order {other}", "6.10(c)"),
    events.REPRICED: ("repriced to {price}", "6.12(b)"),
    events.DECREMENTED: ("cut to {leaves}, to prevent a match with {other}", "6.12(c)(4)"),
    events.CARRIED: ("carried into a new day with {leaves} open", "6.11(a)"),
    events.DONE_FOR_DAY: ("done for the day with {leaves} open", "6.10(d)"),
    events.ELECTED: ("elected: the NBBO or a sale reached its stop price", "6.10(c)"),
    events.CONVERTED: ("made a limit order at {price}, since there was no bid", "6.14(a)(1)"),
    events.ENTERED_BOOK: ("entered the book at {price}", "6.12(a)"),
    events.DRILLED: ("held to its drill-through price of {cap} for a set time", "6.14(a)(4)"),
    events.RETURNED: ("returned with {leaves} open, under a new timestamp", "6.15(b)"),
    events.CANCEL_HELD: ("to be cancelled when it returns", "6.15(b)"),
    events.AUCTION_STARTED: ("started auction {other} at {price}", "6.13(d)"),
}
_AUCTION_ENDS = {
    causes.TIME_UP: ("its auction ran its time", "6.13(d)"),
    causes.BETTER_ORDER: ("its auction ended early, on a better order on its side", "6.13(d)"),
    causes.BETTER_LEG: ("its auction ended early: a leg order brought the SBBO to it", "6.13(d)"),
    causes.SUSPENDED: ("its auction ended with no trade", "6.13(k)"),
}
# The rule that does for a complex order what another does for a simple one.
_COMPLEX_RULES = {
    "6.11(a)": "6.13(c)",
    "6.12(a)": "6.13(e)",
    "6.12(b)": "6.13(h)",
    "6.12(c)(4)": "6.13(b)",
    "6.14(a)(4)": "6.14(b)(6)",
}
_STAGES = {
    events.SENT: "routed {size} at {price} to {exchange}",
    events.MISSED: "{exchange} filled none of the {size}",
    events.REJECTED: "{exchange} rejected the {size}",
    events.UNANSWERED: "{exchange} did not answer",
}


def tell(life: Life) -> str:
    first = life.steps[0]
    title = f"Request {printable(first.cl_ord_id)} on {life.port}"
    if first.order_id:
        kind = "Quote" if first.detail & steps.IS_QUOTE else "Order"
        where = f"in {life.series}" if life.series else "from before this journal or a reset"
        title = f"{kind} {_order_id(first.order_id)} on {life.port}, {where}"
    rows = [_row(step, life) for step in life.steps]
    for change in reversed(life.changes):
        rows.insert(change.after, (_time(change), "", "6.29", _change(change)))
    headings = "TIME", "SNBBO" if life.is_complex else "NBBO", "RULE", "STEP"
    last = REASONS.get(life.steps[-1].reason)
    advice = f"\n\nChange: {last.advice}" if last and last.rule else ""
    return f"{title}\n\n{format_table(headings, rows)}{advice}"


def _row(step: Step, life: Life) -> tuple[str, str, str, str]:
    text, rule = _leg(step, life) if step.kind == steps.LEG_FILLED else _step(step)
    if not life.is_complex:
        return _time(step), _nbbo(step), rule, text
    market = f"{format_price(step.nbb)} x {format_price(step.nbo)}"
    if step.kind == steps.REFUSED and not (step.nbb or step.nbo):  # no book had a say
        market = _nbbo(step)
    return _time(step), market, _COMPLEX_RULES.get(rule, rule), text


def _leg(step: Step, life: Life) -> Told:
    place, legs = step.detail & steps.PLACE_BITS, life.series.split(", ")
    name = legs[place].split()[-1] if life.series else f"leg {place + 1}"
    verb = "bought" if step.detail & steps.IS_BUY else "sold"
    trade = f"{step.size} {name} at {format_price(step.price)}"
    return f"  {verb} {trade}, execution {base36(step.other, EXEC_ID_DIGITS)}", "6.13(f)"


def _step(step: Step) -> Told:
    if step.kind == steps.RESTATED and step.detail == events.AUCTION_ENDED:
        return _AUCTION_ENDS[step.other]
    if step.kind in (steps.FILLED, steps.FILLED_AWAY):
        return _fill(step)
    if step.kind == steps.RESTATED:
        text, rule = _RESTATEMENTS[step.detail]
        prices = {"price": format_price(step.price), "cap": format_price(step.other)}
        other = _order_id(step.other)
        return text.format(**prices, other=other, size=step.size, leaves=step.leaves), rule
    if step.kind == steps.ROUTED:
        price, exchange = _limit(step), _exchange(step.other)
        return _STAGES[step.detail].format(
            size=step.size, price=price, exchange=exchange
        ), "6.15(a)"
    if step.kind == steps.CANCELLED:
        reason = REASONS[step.reason]
        other = f", against {_order_id(step.other)}" if step.other else ""
        return f"cancelled: {step.text or reason.text}{other}", reason.rule or "6.9"
    if step.kind == steps.REFUSED:
        is_amendment = step.detail == steps.OF_AMENDMENT
        what = f"cancel or modify {printable(step.cl_ord_id)} " if is_amendment else ""
        return f"{what}rejected: {printable(step.text.encode())}", REASONS[step.reason].rule
    return _entry(step)


def _entry(step: Step) -> Told:
    side = "buy" if step.detail & steps.IS_BUY else "sell"
    price = "market" if step.is_market() else format_price(step.price)
    verb = "accepted" if step.kind == steps.ACCEPTED else "modified"
    names = ", ".join(name for name in to_names(step.switches) if name not in ("limit", "market"))
    text = f"{verb} as {printable(step.cl_ord_id)}: {side} {step.size} at {price}, {names}"
    if step.kind == steps.MODIFIED and step.leaves:
        text += f"; priority {'kept' if step.detail & steps.KEPT_PRIORITY else 'lost'}"
    place = step.detail & steps.PLACE_BITS
    if place == orders.QUEUED:
        return f"{text}; queued for the opening", "6.11(a)"
    if place == orders.STOPPED:
        return f"{text}; hidden until {format_price(step.other)}", "6.10(c)"
    if place == orders.AUCTIONED:
        return text, "6.13(d)"
    if place == orders.RESPONDING:
        return f"{text}; hidden, as a response to an auction", "6.13(d)"
    if place == orders.AWAY:
        return text, "6.15(a)"
    if step.detail & steps.IS_DRILLED:
        return f"{text}; rests at {format_price(step.other)}", "6.14(a)(4)"
    is_moved = step.switches & COMPLEX if step.is_market() else step.other != step.price
    if place == orders.BOOKED and is_moved:
        return f"{text}; adjusted to rest at {format_price(step.other)}", "6.12(b)"
    if place == orders.BOOKED:
        return f"{text}; rests", "6.12(a)"
    return text if step.leaves else f"{text}; nothing is left open", "6.9"


def _fill(step: Step) -> Told:
    trade, kind = f"{step.size} at {format_price(step.price)}", step.detail & steps.PLACE_BITS
    rest = f"{step.leaves} left, execution {base36(step.other, EXEC_ID_DIGITS)}"
    if step.kind == steps.FILLED_AWAY:
        return f"traded {trade} on {_exchange(step.detail)}; {rest}", "6.15(c)"
    if kind in (events.OPENING, events.REOPENING):
        return f"traded {trade} in the opening; {rest}", "6.11(a)"
    if kind == events.AUCTION:
        return f"traded {trade} in the auction; {rest}", "6.13(d)"
    if kind == events.LEGGED:
        return f"traded {trade} with the books of its legs; {rest}", "6.13(g)"
    if kind == events.LEG:
        return f"traded {trade} with a leg of a complex order; {rest}", "6.13(g)"
    role = "resting" if step.detail & steps.WAS_RESTING else "incoming"
    return f"traded {trade} as the {role} order; {rest}", "6.12(a)"


def _change(change: Change) -> str:
    exec_id, price, size = change.now
    outcome = f"corrected to {size} at {format_price(price)}" if size else "busted"
    return f"execution {base36(exec_id, EXEC_ID_DIGITS)} {outcome} by the trade desk"


def _limit(step: Step) -> str:
    return format_price(step.price) if step.price else "market"


def _exchange(letter: int) -> str:
    return f"{CONTRA_BROKERS[chr(letter)].decode()} ({chr(letter)})"


def _time(step: Step | Change) -> str:
    second = eastern(step.time_ns)
    return f"{second:%Y-%m-%d %H:%M:%S}.{step.time_ns % SECOND_NS // 1000:06d}"


def _nbbo(step: Step) -> str:
    return " x ".join(format_price(price) if price else "none" for price in (step.nbb, step.nbo))


def _order_id(order_id: int) -> str:
    return base36(order_id, ORDER_ID_DIGITS)
