"""What a purge says to the ports that it reaches."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from exchange.commands import MassCancel
from exchange.events import Event


@final
@mypyc_attr(acyclic=True)
class Purged(Event):
    """It follows the cancels, and counts those of one port."""

    def __init__(self, time_ns: i64, port: i64, request: MassCancel, count: i64) -> None:
        super().__init__(time_ns, port)
        self.request = request
        self.count = count
