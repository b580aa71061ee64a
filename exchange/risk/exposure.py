"""Daily risk limits (Rule 6.14(c)(4)). Every amount is a notional value."""

from typing import final

from exchange import refusals
from exchange.prices import format_amount
from exchange.refusals import Refusal


@final
class Exposure:
    """A user's, over all its ports. Bulk messages are left out."""

    def __init__(self) -> None:
        self.booked_bids = 0
        self.booked_offers = 0
        self.executed_bids = 0
        self.executed_offers = 0

    def gross(self) -> int:
        return self.booked_bids + self.booked_offers + self.executed_bids + self.executed_offers

    def net(self) -> int:
        offers = self.booked_offers + self.executed_offers
        bids = self.booked_bids + self.executed_bids
        return offers - bids if offers > bids else bids - offers

    def check(self, gross_cutoff: int, net_cutoff: int) -> Refusal | None:
        """The order in hand does not count yet. A cutoff of 0 is none."""
        gross = self.gross()
        if 0 < gross_cutoff < gross:
            return _past("Gross", gross, gross_cutoff)
        if 0 < net_cutoff < gross and net_cutoff < self.net():  # net is never above gross
            return _past("Net", self.net(), net_cutoff)
        return None


def _past(name: str, amount: int, cutoff: int) -> Refusal:
    detail = f"{name} {format_amount(amount)} is over cutoff {format_amount(cutoff)}"
    return Refusal(refusals.DAILY_LIMIT, detail)
