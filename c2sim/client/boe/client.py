"""The requests that only BOE has."""

from collections.abc import Sequence

from c2sim.client.order_client import OrderClient
from c2sim.client.orders import Order
from c2sim.client.requests import Quote
from c2sim.client.terms import Request, Terms, given, quote_terms

_MAX_QUOTES = 20


class QuotingClient(OrderClient):
    async def reset_risk(
        self,
        levels: str,
        *,
        efid: str = "",
        option_class: str = "",
        custom_group: int = 0,
        unit: int = 0,
    ) -> None:
        """`levels` is any of S, F, C and G. Version 3 adds T and E, and `unit`."""
        scope = {"ClearingFirm": efid, "RiskRoot": option_class, "CustomGroupID": custom_group}
        terms = {"RiskStatusID": self._new_id(), "RiskReset": levels}
        await self._ask("reset-risk", terms | given(scope | {"TargetMatchingUnit": unit}))

    async def _quote(self, quotes: Sequence[Quote], optional: Terms) -> list[Order]:
        if not 1 <= len(quotes) <= _MAX_QUOTES:
            raise ValueError(f"expected 1 to {_MAX_QUOTES} quotes, got {len(quotes)}")
        terms = {"QuoteUpdateID": self._new_id(), "Quotes": [quote_terms(each) for each in quotes]}
        made = await self._send(request := Request("quote", terms | given(optional)))
        await self._answer(request)
        return made
