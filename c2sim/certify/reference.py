"""A driver on `c2sim.client`. It knows only what the lines and its own sessions tell it."""

import asyncio
import json
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from datetime import datetime
from decimal import Decimal
from typing import Any

from c2sim.client import (
    Boe3Client,
    BoeClient,
    ClientError,
    FixClient,
    Leg,
    NewOrder,
    Order,
    OrderClient,
    Quote,
    Strategy,
)
from c2sim.client.order_client import Options
from c2sim.client.requests import Instructions

Line = dict[str, Any]

_RATE_SHARE = 0.8  # of the limit, since a stall on the way can bunch messages up
_EFID_LOCKOUTS = ("f", "+")
_CLASS_LOCKOUT = "s"
_PURGE_KEYS = ("lock_out", "keep_gtc", "only", "custom_groups", "replies")
_QUOTE_KEYS_OF_V3 = ("slide", "ioc", "reduce")


async def read_lines(first: str) -> AsyncIterator[Line]:
    """The standard input's, after one that may have been read from it."""
    text = first or await asyncio.to_thread(sys.stdin.readline)
    while text:
        yield json.loads(text)
        text = await asyncio.to_thread(sys.stdin.readline)


class ReferenceDriver:
    def __init__(self) -> None:
        self.clients: dict[str, OrderClient] = {}
        self.refs: dict[str, Order] = {}
        self._venue: Line = {}
        self._tasks: set[asyncio.Task[None]] = set()
        self._first_orders: dict[str, int] = {}  # by port, where this scenario's begin
        self._locked: set[str] = set()  # classes, or "" for the whole EFID
        self._cancelled = 0

    def run(self, first: str = "") -> None:
        asyncio.run(self._serve(first))

    async def _serve(self, first: str) -> None:
        """No action waits for another, since the venue may hold an answer back."""
        async for line in read_lines(first):
            action = getattr(self, f"on_{line['action'].replace('-', '_')}", None)
            if line["action"] in ("begin", "end") and action is not None:
                await action(line)
            elif action is not None:
                task = asyncio.create_task(self._act(action, line, set(self._tasks)))
                self._tasks.add(task)
                task.add_done_callback(self._tasks.discard)
        await self.on_end({"close": True})

    async def _act(
        self,
        action: Callable[[Line], Awaitable[None]],
        line: Line,
        earlier: set[asyncio.Task[None]],
    ) -> None:
        try:
            await self.catch_up(line)
            if earlier and (line["action"] == "cancel-open" or "size_from" in line):
                await asyncio.wait(earlier)  # a BOE reject has no sequence number
            await action(line)
        except (ClientError, TimeoutError) as error:
            print(f"step {line['step']}: {error}", flush=True)

    async def catch_up(self, line: Line) -> None:
        for port, numbers in line.get("after", {}).items():
            for unit, number in numbers.items():
                await self._received(self.clients[port], int(unit), number)

    async def _received(self, client: OrderClient, unit: int, number: int) -> None:
        await client.until(lambda: client.received.get(unit, 0) >= number)

    async def on_begin(self, line: Line) -> None:
        if line["new_day"]:
            await self.on_end({"close": True})
        self._venue, self.refs, self._locked = line, {}, set()
        self._first_orders = {port: len(each.orders) for port, each in self.clients.items()}

    async def on_end(self, line: Line) -> None:
        if line["close"]:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*(each.close() for each in self.clients.values()))
            self.clients = {}

    async def on_login(self, line: Line) -> None:
        port, old = line["port"], self.clients.get(line["port"])
        if old is None or "heartbeat_interval" in line:
            resume = old.sequence_numbers if isinstance(old, FixClient) else None
            interval = line.get("heartbeat_interval", 30)
            self.clients[port] = self.new_client(self._venue["ports"][port], interval, resume)
            self._first_orders[port] = 0
        await self.clients[port].connect()

    def new_client(self, port: Line, interval: int, resume: tuple[int, int] | None) -> OrderClient:
        login = port["address"], port["username"], port["session_sub_id"]
        options: Options = {
            "secondary": port["secondary"],
            "rate_limit": int(port["rate_limit"] * _RATE_SHARE),
            "timeout": 60,
        }
        if port["protocol"] == "fix":
            return FixClient(*login, heartbeat_interval=interval, resume=resume, **options)
        if port["protocol"] == "boe2":
            return BoeClient(*login, port["password"], **options)
        efid, recovery = self._venue["efid"], port["recovery"]
        return Boe3Client(*login, port["password"], efid=efid, recovery=recovery, **options)

    async def on_logout(self, line: Line) -> None:
        await self.clients[line["port"]].close()

    async def on_order(self, line: Line) -> None:
        if line.get("only_if_allowed") and self.is_locked_out(line["series"]):
            return
        client, order = self.clients[line["port"]], await self.new_order(line)
        for _ in range(line.get("count", 1)):
            self.refs[line.get("ref", "")] = sent = await client.send(order)
        await client.until(lambda: sent.status != "pending")

    async def new_order(self, line: Line) -> NewOrder:
        side, size, price = line["side"], self.size(line), self._price(line)
        instructions: Any = {key: line[key] for key in Instructions.__annotations__ if key in line}
        if "expire_time" in line:
            instructions["expire_time"] = datetime.fromisoformat(line["expire_time"])
        if "legs" not in line:
            return NewOrder(side, size, line["series"], price, **instructions)
        strategy = await self.strategy(line)
        if strategy.is_flipped:
            side, price = "buy" if side == "sell" else "sell", price and -price
        return NewOrder(side, size, strategy, price, **instructions)

    async def strategy(self, line: Line) -> Strategy:
        legs = [Leg(leg["side"], leg["series"], leg["ratio"]) for leg in line["legs"]]
        return await self.clients[line["port"]].define(*legs)

    def size(self, line: Line) -> int:
        source = line.get("size_from")
        if source is None:
            return int(line["size"])
        if source == "cancelled":
            return self._cancelled
        if source == "copied":
            return sum(each.filled for each in self._orders("drop"))
        if source == "quoted":
            return sum(each.leaves for each in self._orders("bulk") if each.is_quote)
        order = self.refs[line["of"]]
        legs = sum(each.size for each in order.leg_fills)
        return {"filled": order.filled, "open": order.leaves, "leg-filled": legs}[source]

    def _price(self, line: Line) -> Decimal | None:
        if "price_from" not in line:
            return None if line["price"] is None else Decimal(line["price"])
        order = self.refs[line["of"]]
        return order.working_price if line["price_from"] == "working" else order.fills[-1].price

    def _orders(self, port: str) -> list[Order]:
        return self.clients[port].orders[self._first_orders[port] :]

    def is_locked_out(self, series: str) -> bool:
        """As the cancels and rejects since the last reset tell, or the driver's own lockouts."""
        root, locked = series[:-15], set(self._locked)
        for order in (each for port in self.clients for each in self._orders(port)):
            if "RiskReset" in order.terms:
                locked.clear()
            elif order.code in _EFID_LOCKOUTS or order.code == _CLASS_LOCKOUT:
                locked.add(order.symbol[:-15] if order.code == _CLASS_LOCKOUT else "")
        return bool(locked & {root, ""})

    async def on_cancel(self, line: Line) -> None:
        await self.clients[line["port"]].cancel(self.refs[line["ref"]])

    async def on_modify(self, line: Line) -> None:
        terms = {key: line[key] for key in ("size", "price", "cancel_on_reject") if key in line}
        await self.clients[line["port"]].modify(self.refs[line["ref"]], **terms)

    async def on_cancel_open(self, line: Line) -> None:
        client = self.clients[line["port"]]
        await asyncio.gather(*map(client.cancel, client.open_orders))

    async def on_mass_cancel(self, line: Line) -> None:
        self._cancelled = await self.clients[line["port"]].mass_cancel(**self._filters(line))

    async def on_purge(self, line: Line) -> None:
        self._cancelled = await self.clients[line["port"]].purge(**self._filters(line))

    def _filters(self, line: Line) -> Line:
        if line.get("lock_out"):
            self._locked.add(line.get("class", ""))
        filters = {key: line[key] for key in _PURGE_KEYS if key in line}
        return filters | {"efid": self._venue["efid"], "option_class": line.get("class", "")}

    async def on_define(self, line: Line) -> None:
        await self.strategy(line)

    async def on_quote(self, line: Line) -> None:
        entries = line["quotes"]
        quotes = [
            Quote(each["side"], each["size"], each["symbol"], each["price"]) for each in entries
        ]
        client = self._boe(line)
        keys = ("post_only", *(_QUOTE_KEYS_OF_V3 if isinstance(client, Boe3Client) else ()))
        made = await client.quote(*quotes, **{key: line[key] for key in keys if key in line})
        self.refs |= {entry["ref"]: quote for entry, quote in zip(entries, made, strict=True)}

    async def on_reset_risk(self, line: Line) -> None:
        scope = {"efid": self._venue["efid"], "option_class": line.get("class", "")}
        await self._boe(line).reset_risk(line["levels"], **scope)
        self._locked.clear()
        self._first_orders = {port: len(each.orders) for port, each in self.clients.items()}

    def _boe(self, line: Line) -> BoeClient | Boe3Client:
        client = self.clients[line["port"]]
        assert isinstance(client, BoeClient | Boe3Client)
        return client
