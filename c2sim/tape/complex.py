"""The details of the messages that only the complex feeds have."""

from collections.abc import Callable

from c2sim.ticket.legs import Leg, format_legs
from exchange.prices import format_price
from protocols.layout import Fields
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36


def _definition(fields: Fields) -> str:
    return format_legs(Leg(leg["leg_ratio"], leg["leg_symbol"]) for leg in fields["legs"])


def _indication(fields: Fields) -> str:
    indicative, reference = fields["indicative_price"], fields["reference_price"]
    return (
        f"{_opening(fields)}, indicative {format_price(indicative)},"
        f" {fields['buy_quantity']} to buy and {fields['sell_quantity']} to sell"
        f" at {format_price(reference)}"
    )


def _summary(fields: Fields) -> str:
    return f"{_opening(fields)}, {_size_at(fields) if fields['quantity'] else 'no trade'}"


def _notification(fields: Fields) -> str:
    """A venue that keeps the price to itself sends 0."""
    side = "buy" if fields["side"] == "B" else "sell"
    parts = [
        _auction(fields),
        f"{side} {_size_at(fields) if fields['price'] else fields['quantity']}",
    ]
    if fields["customer_indicator"] == "C":
        parts.append("customer")
    if efid := fields["participant_id"].strip():
        parts.append(f"by {efid}")
    length_ms = (fields["auction_end_offset"] - fields["time_offset"]) / 1e6
    return ", ".join([*parts, f"ends in {length_ms:.0f} ms"])


def _trade(fields: Fields) -> str:
    execution = base36(fields["execution_id"], EXEC_ID_DIGITS)
    return f"{_auction(fields)}, {_size_at(fields)}, execution {execution}"


def _auction(fields: Fields) -> str:
    return f"auction {base36(fields['auction_id'], ORDER_ID_DIGITS)}"


def _opening(fields: Fields) -> str:
    return "reopening" if fields["auction_type"] == "H" else "opening"


def _size_at(fields: Fields) -> str:
    return f"{fields['quantity']} at {format_price(fields['price'])}"


COMPLEX_DETAILS: dict[str, Callable[[Fields], str]] = {
    "complex_instrument_definition": _definition,
    "auction_update": _indication,
    "auction_summary": _summary,
    "auction_notification": _notification,
    "auction_trade": _trade,
    "auction_cancel": _auction,
}
