"""The BOE v2 client."""

from typing import Unpack

from c2sim.client.boe2.session import BoeSession
from c2sim.client.order_client import Options, OrderClient
from c2sim.client.orders import Order
from c2sim.client.requests import Quote
from c2sim.client.terms import Request, given, quote_terms

_MAX_QUOTES = 20


class BoeClient(OrderClient):
    """Its first login replays the day, so it knows the orders that the port already has."""

    def __init__(
        self,
        address: str,
        username: str,
        session_sub_id: str = "0001",
        password: str = "",
        **options: Unpack[Options],
    ) -> None:
        super().__init__(BoeSession(username, session_sub_id, password), address, **options)

    async def quote(
        self,
        *quotes: Quote,
        efid: str = "",
        capacity: str = "M",
        post_only: bool = True,
        custom_group: int = 0,
    ) -> list[Order]:
        """On a bulk port. An entry that is refused comes back with the status "rejected"."""
        if not 1 <= len(quotes) <= _MAX_QUOTES:
            raise ValueError(f"expected 1 to {_MAX_QUOTES} quotes, got {len(quotes)}")
        terms = {
            "QuoteUpdateID": self._new_id(),
            "Capacity": capacity,
            "PostingInstruction": "P" if post_only else "B",
            "SessionEligibility": "R",
            "Quotes": [quote_terms(each) for each in quotes],
            **given({"ClearingFirm": efid, "CustomGroupID": custom_group}),
        }
        made = await self._send(request := Request("quote", terms))
        await self._answer(request)
        return made

    async def reset_risk(
        self, levels: str, *, efid: str = "", option_class: str = "", custom_group: int = 0
    ) -> None:
        """`levels` is any of S, F, C and G. Over FIX a reset rides on an order's `risk_reset`."""
        scope = {"ClearingFirm": efid, "RiskRoot": option_class, "CustomGroupID": custom_group}
        terms = {"RiskStatusID": self._new_id(), "RiskReset": levels, **given(scope)}
        await self._ask("reset-risk", terms)
