"""Times are nanoseconds since 1970. Some fields are in the exchange's own time zone."""

from datetime import datetime
from typing import Final
from zoneinfo import ZoneInfo

SECOND_NS: Final = 1_000_000_000

_EASTERN: Final = ZoneInfo("America/New_York")


def eastern(time_ns: int) -> datetime:
    """To the second."""
    return datetime.fromtimestamp(time_ns // SECOND_NS, _EASTERN)
