"""How the simulated away exchanges answer a routed order."""

from typing import Final, NamedTuple, final

from exchange.day.schedule import SECOND_NS

FILL: Final = "fill"  # from its quoted size
PARTIAL: Final = "partial"  # no more than a set size of each order
FADE: Final = "fade"  # its quote is gone by the time that the order arrives
REJECT: Final = "reject"
SILENT: Final = "silent"

DELAY_NS: Final = SECOND_NS // 200
TIMEOUT_NS: Final = 5 * SECOND_NS


class Destination(NamedTuple):
    delay_ns: int = DELAY_NS  # there and back
    behaviour: str = FILL
    fill_size: int = 0  # of a partial fill
    orders: int = 0  # it behaves so for this many more, and then fills; 0 is for good


@final
class Destinations:
    def __init__(self) -> None:
        self.usual = Destination()
        self.by_exchange: dict[str, Destination] = {}
        self.table: list[str] | None = None  # the System routing table; None is all, by letter
        self.timeout_ns = TIMEOUT_NS  # after which an unanswered order counts as unfilled

    def of(self, exchange: str) -> Destination:
        return self.by_exchange.get(exchange, self.usual)

    def take(self, exchange: str) -> Destination:
        """How it will treat the order that is sent now."""
        destination = self.of(exchange)
        if destination.orders:
            behaviour = destination.behaviour if destination.orders > 1 else FILL
            self.by_exchange[exchange] = Destination(
                destination.delay_ns, behaviour, destination.fill_size, destination.orders - 1
            )
        return destination

    def is_in_table(self, exchange: str) -> bool:
        return self.table is None or exchange in self.table

    def rank(self, exchange: str) -> int:
        """Lowest for the first choice among equal prices."""
        if self.table is not None and exchange in self.table:
            return self.table.index(exchange)
        return ord(exchange)
