"""The BOE v2 client."""

from typing import Unpack

from c2sim.client.boe.client import QuotingClient
from c2sim.client.boe2.session import Boe2Session
from c2sim.client.order_client import Options
from c2sim.client.orders import Order
from c2sim.client.requests import Quote


class BoeClient(QuotingClient):
    """Its first login replays the day, so it knows the orders that the port already has."""

    def __init__(
        self,
        address: str,
        username: str,
        session_sub_id: str = "0001",
        password: str = "",
        **options: Unpack[Options],
    ) -> None:
        super().__init__(Boe2Session(username, session_sub_id, password), address, **options)

    async def quote(
        self,
        *quotes: Quote,
        efid: str = "",
        capacity: str = "M",
        post_only: bool = True,
        custom_group: int = 0,
    ) -> list[Order]:
        """On a bulk port. An entry that is refused comes back with the status "rejected"."""
        terms = {
            "Capacity": capacity,
            "PostingInstruction": "P" if post_only else "B",
            "SessionEligibility": "R",
            "ClearingFirm": efid,
            "CustomGroupID": custom_group,
        }
        return await self._quote(quotes, terms)
