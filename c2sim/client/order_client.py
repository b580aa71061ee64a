"""The one order interface, over any protocol."""

import asyncio
import itertools
import secrets
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from typing import Literal, NamedTuple, Self, TypedDict, TypeVar, Unpack

from c2sim.client.blotter import Blotter
from c2sim.client.errors import RejectedError, SessionError
from c2sim.client.link import Link
from c2sim.client.orders import Order
from c2sim.client.pacing import Pace
from c2sim.client.reports import Report
from c2sim.client.requests import Instructions, Leg, NewOrder, Strategy
from c2sim.client.session import Session
from c2sim.client.terms import (
    Request,
    RequestKind,
    Terms,
    given,
    leg_terms,
    mass_cancel_terms,
    order_terms,
    price_terms,
)
from c2sim.client.values import Price
from c2sim.client.waiting import Watch

T = TypeVar("T")

_WRONG_SITE = "I"
_MAX_UNREAD_REPORTS = 1_000_000


class Options(TypedDict, total=False):
    """The keyword arguments that every client takes."""

    secondary: str | None
    reconnect: bool
    timeout: float | None
    rate_limit: int
    id_prefix: str | None


class Changes(NamedTuple):
    """Of a modify. What is None stays."""

    size: int | None
    price: Price | None
    stop_price: Price | None
    max_floor: int | None

    def prices_and_size(self, order: Order) -> Terms:
        terms = price_terms(
            order.price if self.price is None else self.price,
            order.stop_price if self.stop_price is None else self.stop_price,
        )
        return terms | {"OrderQty": order.size if self.size is None else self.size}


class OrderClient:
    def __init__(
        self,
        session: Session,
        address: str,
        *,
        secondary: str | None = None,
        reconnect: bool = True,
        timeout: float | None = 10.0,
        rate_limit: int = 0,
        id_prefix: str | None = None,
    ) -> None:
        self.timeout = timeout
        self._session = session
        self._watch = Watch()
        self._link = Link(session, [address, *filter(None, [secondary])], reconnect, self._watch)
        self._blotter = Blotter()
        self._pace, self._sending = Pace(rate_limit), asyncio.Lock()
        self._unread: list[list[Report]] = []
        self._id_prefix = f"{secrets.token_hex(3)}-" if id_prefix is None else id_prefix
        self._ids = itertools.count(1)
        self._watch.failure = SessionError("the client is not connected; call connect() first")
        session.deliver = self._deliver

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *error: object) -> None:
        await self.close()

    async def connect(self) -> None:
        """Returns once it is logged in and has caught up. After `close`, it resumes the session."""
        self._link.start()
        try:
            await self._until_ready()
        except BaseException:
            await self._link.stop()
            raise

    async def close(self) -> None:
        """Logs out."""
        await self._link.stop()

    @property
    def is_connected(self) -> bool:
        return self._session.is_ready

    @property
    def logins(self) -> int:
        return self._link.logins

    @property
    def received(self) -> dict[int, int]:
        """The last sequence number handled, by matching unit. FIX has only unit 0."""
        return dict(self._session.received)

    @property
    def orders(self) -> list[Order]:
        """With quotes, oldest first."""
        return list(self._blotter.orders)

    @property
    def open_orders(self) -> list[Order]:
        return [each for each in self._blotter.orders if not (each.is_finished or each.is_quote)]

    async def until(self, condition: Callable[[], T | None], timeout: float | None = None) -> T:
        """Tries the condition whenever the venue has spoken, and returns its first true value."""
        return await self._watch.until(condition, self.timeout if timeout is None else timeout)

    def reports(self) -> AsyncIterator[Report]:
        """Each report from this call on, once and in order, until the client closes."""
        unread: list[Report] = []
        self._unread.append(unread)
        return self._read(unread)

    async def send(self, order: NewOrder) -> Order:
        """Returns without waiting for the answer."""
        return (await self._send(self._order_request(order)))[0]

    async def submit(self, order: NewOrder) -> Order:
        """Returns once it is acknowledged, or raises RejectedError."""
        (made,) = await self._send(request := self._order_request(order))
        await self._answer(request)
        return made

    async def buy(
        self,
        size: int,
        instrument: str | Strategy,
        price: Price | None = None,
        **instructions: Unpack[Instructions],
    ) -> Order:
        return await self.submit(NewOrder("buy", size, instrument, price, **instructions))

    async def sell(
        self,
        size: int,
        instrument: str | Strategy,
        price: Price | None = None,
        **instructions: Unpack[Instructions],
    ) -> Order:
        return await self.submit(NewOrder("sell", size, instrument, price, **instructions))

    async def cancel(self, order: Order) -> None:
        await self._amend("cancel", order, dict)

    async def modify(
        self,
        order: Order,
        *,
        size: int | None = None,
        price: Price | None = None,
        stop_price: Price | None = None,
        max_floor: int | None = None,
        cancel_on_reject: bool = False,
    ) -> None:
        """`size` is the whole order's, with what has filled. What is left out stays."""
        changes = Changes(size, price, stop_price, max_floor)
        on_reject = {"CancelOrigOnReject": "Y"} if cancel_on_reject else {}
        await self._amend("modify", order, lambda: self._modify_terms(order, changes) | on_reject)

    async def mass_cancel(
        self,
        *,
        efid: str = "",
        option_class: str = "",
        lock_out: bool = False,
        keep_gtc: bool = False,
        only: Literal["all", "simple", "complex"] = "all",
    ) -> int:
        """This port's orders and quotes. It returns how many."""
        terms = mass_cancel_terms(efid, option_class, (), lock_out, keep_gtc, only)
        return (await self._ask("mass-cancel", terms | {"MassCancelID": self._new_id()})).count

    async def purge(
        self,
        *,
        efid: str = "",
        option_class: str = "",
        custom_groups: Sequence[int] = (),
        lock_out: bool = False,
        keep_gtc: bool = False,
        only: Literal["all", "simple", "complex"] = "all",
        replies: Literal["orders", "count", "notify", "by-unit"] = "orders",
        unit: int = 0,
    ) -> int:
        """On a purge port: the firm's orders and quotes on all its ports."""
        terms = mass_cancel_terms(
            efid, option_class, custom_groups, lock_out, keep_gtc, only, replies
        )
        terms |= given({"MassCancelID": self._new_id(), "TargetMatchingUnit": unit})
        return (await self._ask("purge", terms)).count

    async def define(self, *legs: Leg) -> Strategy:
        """The exchange may reorder, reduce or flip the legs."""
        terms: Terms = {"ClOrdID": self._new_id(), "Legs": [leg_terms(leg) for leg in legs]}
        return _strategy(legs, await self._ask("define", terms))

    def _new_id(self) -> str:
        return f"{self._id_prefix}{next(self._ids)}"

    def _order_request(self, order: NewOrder) -> Request:
        named = order if order.cl_ord_id else replace(order, cl_ord_id=self._new_id())
        return Request("order", order_terms(named))

    def _modify_terms(self, order: Order, changes: Changes) -> Terms:
        terms = changes.prices_and_size(order)
        if order.price is not None and changes.stop_price is None:  # even if it was elected since
            terms = {name: terms[name] for name in ("Price", "OrderQty")}
        return terms | ({} if changes.max_floor is None else {"MaxFloor": changes.max_floor})

    async def _amend(self, kind: RequestKind, order: Order, changes: Callable[[], Terms]) -> None:
        """The order's ClOrdID and terms are unsure until any earlier modify is answered."""
        while True:
            await self._watch.until(
                lambda: not self._blotter.modify_of(order), self.timeout, "a modify's answer"
            )
            async with self._turn():
                if not self._blotter.modify_of(order):
                    self._write(request := Request(kind, self._naming(order) | changes()))
                    break
        await self._answer(request)

    def _naming(self, order: Order) -> Terms:
        if order.is_quote:
            raise ValueError("a quote is changed or removed by another quote")
        if self._blotter.find(order.cl_ord_id) is not order:
            raise ValueError(f"{order.cl_ord_id} is another client's, or now names another order")
        efid = given({"ClearingFirm": order.terms.get("ClearingFirm")})
        return {"ClOrdID": self._new_id(), "OrigClOrdID": order.cl_ord_id, **efid}

    async def _until_ready(self) -> None:
        await self._watch.until(lambda: self._session.is_ready, self.timeout, "the login")

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        """Requests leave in the order of their calls."""
        async with self._sending:
            await self._until_ready()
            await self._pace.take_turn()
            await self._until_ready()
            yield
            await self._link.drain()

    def _write(self, request: Request) -> list[Order]:
        self._session.send(request)
        return self._blotter.add(request)

    async def _send(self, request: Request) -> list[Order]:
        async with self._turn():
            return self._write(request)

    async def _answer(self, request: Request) -> Report:
        what = f"the answer to {request.kind} {request.key()[1]}"
        answer = await self._watch.until(lambda: request.answer, self.timeout, what)
        if answer.is_rejection:
            raise RejectedError(answer)
        return answer

    async def _ask(self, kind: RequestKind, terms: Terms) -> Report:
        await self._send(request := Request(kind, terms))
        return await self._answer(request)

    def _deliver(self, report: Report) -> None:
        self._blotter.apply(report)
        for unread in self._unread:
            if len(unread) >= _MAX_UNREAD_REPORTS:
                raise SessionError(f"{len(unread)} reports wait in an iterator that nobody reads")
            unread.append(report)
        if report.is_rejection and report.code == _WRONG_SITE:
            self._link.leave_site()

    async def _read(self, unread: list[Report]) -> AsyncIterator[Report]:
        try:
            while True:
                await self._watch.until(lambda: unread or self._watch.failure, None)
                if not unread:
                    if self._session.is_leaving or self._watch.failure is None:
                        return
                    raise self._watch.failure
                batch, unread[:] = list(unread), []
                for report in batch:
                    yield report
        finally:
            self._unread = [each for each in self._unread if each is not unread]


def _strategy(asked: Sequence[Leg], answer: Report) -> Strategy:
    """The answer names each leg as it was asked for."""
    sides = {leg.series.replace(" ", ""): leg.side for leg in asked}
    same = [sides[leg.series] == leg.side for leg in answer.legs if leg.series in sides]
    return Strategy(answer.symbol, answer.legs, bool(same) and not same[0])
