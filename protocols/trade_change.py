"""A bust or a correction, as a session hears of it."""

from typing import NamedTuple


class TradeChange(NamedTuple):
    """The session finds the fill among its own reports, and repeats the rest from there."""

    time_ns: int
    unit: int
    exec_id: int  # of the trade
    trade_time_ns: int
    price: int  # as corrected; 0 for a bust
    size: int  # likewise
