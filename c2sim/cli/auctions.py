"""What an order port does not tell of a complex order: its strategy's legs, and its auction."""

from typing import Any

from c2sim.cli.locate import Location
from c2sim.client import Control, ControlError
from c2sim.errors import UsageError
from c2sim.ticket.requests import ComplexOrder
from gateways.settings import Settings
from protocols.text import ORDER_ID_DIGITS, base36

_MARGIN_S = 0.25
_LONGEST_WAIT_S = 5.0


def auction_wait_s(settings: Settings) -> float:
    if settings.clock.mode == "manual":
        return 0
    speed = settings.clock.speed if settings.clock.mode == "scaled" else 1
    return min(settings.complex.auction_ms / 1000 / speed + _MARGIN_S, _LONGEST_WAIT_S)


def look_up(location: Location, settings: Settings, symbol: str) -> Any:
    """The control API's view of a strategy, or None. An order goes ahead without it."""
    if location.address and not location.ready_file:  # the configured one may be another venue's
        return None
    try:
        control = location._replace(address=None).control_address()
        return Control(control, settings.control.token).request("GET", f"/v1/strategies/{symbol}")
    except (ControlError, UsageError):
        return None


def describe_hold(request: ComplexOrder, order_id: str, strategy: Any, settings: Settings) -> str:
    """Why an order has not traded or come to rest; nothing if that is over."""
    until = ""
    if settings.clock.mode == "manual":
        until = f", until the manual clock is advanced {settings.complex.auction_ms / 1000:g} s"
    if request.handling.auction_id:
        auction_id = base36(request.handling.auction_id, ORDER_ID_DIGITS)
        return f"auction {auction_id} is running{until}"
    if strategy is None:
        if _may_auction(request):
            return f"queued for the opening, or an auction is running{until}"
        return "" if request.order.time_in_force == "ioc" else "queued for the opening"
    if strategy["state"] != "open":
        return f"queued: the strategy is {strategy['state']}"
    # An auction takes the ID after its order's.
    own = base36(int(order_id, 36) + 1, ORDER_ID_DIGITS)
    is_running = any(each["id"] == own for each in strategy["auctions"])
    return f"auction {own} is running{until}" if is_running else ""


def _may_auction(request: ComplexOrder) -> bool:
    wanted, time_in_force = request.handling.wants_auction, request.order.time_in_force
    return time_in_force != "opg" and (time_in_force != "ioc" if wanted is None else wanted)
