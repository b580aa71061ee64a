"""The venue's steps in a feed scenario: it trades, and makes the trouble."""

from contextlib import suppress
from decimal import Decimal
from random import Random

from c2sim.certify.feeds import steps
from c2sim.certify.feeds.stage import FeedStage
from c2sim.certify.suite.steps import Advance, ClearFaults
from c2sim.client import NewOrder, Order, RejectedError, Strategy
from c2sim.client.values import Side
from c2sim.hosting.process import OTHER_SIDE

_ATTRIBUTED_QUOTE = 9732
_NICKEL = Decimal("0.05")
_FLOW_PRICES: dict[Side, tuple[int, int]] = {"buy": (16, 22), "sell": (21, 27)}  # in nickels
_SIDES: tuple[Side, ...] = ("buy", "sell")
_REFUSED = {  # by a fault on each server: the response, and its usual status
    ("refuse-logins", "gap"): ("login_response", "N"),
    ("refuse-logins", "spin"): ("login_response", "N"),
    ("reject", "gap"): ("gap_response", "U"),
    ("reject", "spin"): ("spin_response", "O"),
}


async def order(stage: FeedStage, step: steps.Order) -> None:
    client, instrument = await stage.house(OTHER_SIDE), await stage.instrument(step)
    new = NewOrder(
        step.side,
        step.size,
        instrument,
        step.price,
        time_in_force=step.time_in_force,
        max_floor=step.max_floor,
        auction=step.auction if isinstance(instrument, Strategy) else None,
        extra={_ATTRIBUTED_QUOTE: "Y"} if step.attributable else {},
    )
    for _ in range(step.count):
        stage.refs[step.ref or ""] = await client.submit(new)


async def cancel(stage: FeedStage, step: steps.Cancel) -> None:
    await (await stage.house(OTHER_SIDE)).cancel(stage.refs[step.ref])


async def modify(stage: FeedStage, step: steps.Modify) -> None:
    client = await stage.house(OTHER_SIDE)
    await client.modify(stage.refs[step.ref], size=step.size, price=step.price)


async def flow(stage: FeedStage, step: steps.Flow) -> None:
    """Each request waits for its answer, and so has a datagram of its own."""
    client, instrument = await stage.house(OTHER_SIDE), await stage.instrument(step)
    dice = Random(step.seed)
    auction = False if isinstance(instrument, Strategy) else None
    placed: list[tuple[Side, Order]] = []
    for _ in range(step.count):
        side, size, choice = dice.choice(_SIDES), dice.randint(1, 20), dice.random()
        price = dice.randint(*_FLOW_PRICES[side]) * _NICKEL
        if choice < 0.6 or not placed:
            new = NewOrder(side, size, instrument, price, auction=auction)
            placed.append((side, await client.submit(new)))
            continue
        side, chosen = placed.pop(dice.randrange(len(placed)))
        with suppress(RejectedError):  # it has filled
            if choice < 0.8:
                await client.cancel(chosen)
            else:
                price = dice.randint(*_FLOW_PRICES[side]) * _NICKEL
                await client.modify(chosen, size=size, price=price)


async def advance(stage: FeedStage, step: Advance) -> None:
    stage.control.advance(step.seconds)
    if not stage.control.ports()[OTHER_SIDE]["logged_in"]:  # the day has ended its session
        await stage.dismiss_house()


async def fault(stage: FeedStage, step: steps.Fault) -> None:
    part: str = step.on
    if step.on not in steps.CHANNELS:
        tap = stage.server(step.on, step.unit)
        part = tap.name
        if refused := _REFUSED.get((step.kind, step.on)):
            tap.excused.add((refused[0], step.keys.get("code", refused[1])))
    body = {**step.keys, "target": stage.target(part), "kind": step.kind}
    stage.control.request("POST", "/v1/faults", body)


async def clear_faults(stage: FeedStage, step: ClearFaults) -> None:
    stage.control.clear_faults()


async def hold(stage: FeedStage, step: steps.Hold) -> None:
    stage.server("spin", step.unit).holds = True


async def release(stage: FeedStage, step: steps.Release) -> None:
    stage.catch_up()  # the datagrams are to come before the image
    for tap in stage.servers.values():
        tap.release()


async def grow(stage: FeedStage, step: steps.Grow) -> None:
    stage.catch_up()
    stage.datagrams.growth = step.bytes
