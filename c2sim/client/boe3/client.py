"""The BOE v3 client."""

from typing import Unpack

from c2sim.client.boe.client import QuotingClient
from c2sim.client.boe3.session import Boe3Session
from c2sim.client.order_client import Changes, Options
from c2sim.client.orders import Order
from c2sim.client.requests import Quote
from c2sim.client.terms import Request, Terms, given, posting_instruction
from c2sim.client.values import to_decimal


class Boe3Client(QuotingClient):
    """Its first login replays the day, unless `replay` is false.

    `efid` goes on each request that names none, apart from mass cancels and purges. `recovery` is
    a unitized port's third address.
    """

    def __init__(
        self,
        address: str,
        session_id: str,
        session_sub_id: str = "0001",
        password: str = "",
        *,
        efid: str = "",
        recovery: str | None = None,
        replay: bool = True,
        **options: Unpack[Options],
    ) -> None:
        session = Boe3Session(session_id, session_sub_id, password, efid, replay)
        super().__init__(session, address, **options)
        if recovery is not None:
            self._link.add_recovery(recovery)
        # A bulk port always cancels on a disconnect, and no replay has Quote Cancelled.
        session.on_caught_up = self._blotter.end_quotes

    async def quote(
        self,
        *quotes: Quote,
        efid: str = "",
        post_only: bool = True,
        custom_group: int = 0,
        slide: bool = True,
        ioc: bool = False,
        reduce: bool = False,
        clearing_account: str = "",
        account: str = "",
    ) -> list[Order]:
        """On a bulk port. With `reduce`, each size is taken off the quote that rests."""
        if reduce and any(each.size and not to_decimal(each.price) for each in quotes):
            raise ValueError("to reduce a quote, give its price; a price of 0 would remove it")
        terms = {
            "PostingInstruction": posting_instruction(post_only, slide, ioc),
            "SizeModifier": "R" if reduce else "",
            "ClearingFirm": efid,
            "ClearingAccount": clearing_account,
            "Account": account,
            "CustomGroupID": custom_group,
        }
        return await self._quote(quotes, terms)

    async def cancel(self, order: Order) -> None:
        """It need not wait for a modify's answer if that modify's failure would cancel too."""
        modify = self._blotter.modify_of(order)
        if modify is None or modify.terms.get("CancelOrigOnReject") != "Y":
            await super().cancel(order)
            return
        async with self._turn():
            latest = self._blotter.modify_of(order)
            last_sent = {"OrigClOrdID": latest.terms["ClOrdID"]} if latest else {}
            self._write(request := Request("cancel", self._naming(order) | last_sent))
        await self._watch.until(
            lambda: request.answer or order.status == "cancelled", self.timeout, "a cancel's answer"
        )
        if order.status != "cancelled":
            await self._answer(request)

    def _naming(self, order: Order) -> Terms:
        return super()._naming(order) | given({"ClearingFirm": order.efid})

    def _modify_terms(self, order: Order, changes: Changes) -> Terms:
        """Nothing carries over, so what is to stay is sent again."""
        max_floor = order.max_floor if changes.max_floor is None else changes.max_floor
        has_price = changes.price is not None or changes.stop_price is not None
        if order.max_floor is None and (max_floor is None or not has_price):
            raise ValueError(
                f"{order.cl_ord_id} is known only from a replay, which lacks its OrdType, StopPx"
                " and MaxFloor; give its max_floor, and its price, its stop_price or both"
            )
        return changes.prices_and_size(order) | given({"MaxFloor": max_floor})
