"""The venue's own steps: it plays the other side, and makes the trouble."""

import sys
from datetime import UTC, datetime
from functools import partial
from typing import Any

from msgspec.structs import replace

from c2sim.certify.grading.comparing import new_order
from c2sim.certify.stage.backstage import Backstage
from c2sim.certify.stage.log import StepError
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.certify.suite.sense import fault_request
from c2sim.client import Leg, NewOrder, OrderClient
from c2sim.client.fix.messages import encode, parse

_FRAMING_TAGS = (8, 9, 10, 43, 122)


async def trade(stage: Stage, step: steps.Trade) -> None:
    client = await stage.house(step.by)
    if not step.legs:
        await _submit(client, new_order(stage, step, step.series), step.count)
        return
    strategy = await client.define(*(Leg(leg.side, leg.series, leg.ratio) for leg in step.legs))
    if strategy.is_flipped:
        price = step.price and (step.price[1:] if step.price[0] == "-" else f"-{step.price}")
        step = replace(step, side="buy" if step.side == "sell" else "sell", price=price)
    if step.responds:
        await _auction_begun(stage)
    await _submit(client, new_order(stage, step, strategy), step.count)
    if step.auction:
        await _auction_begun(stage)


async def _submit(client: OrderClient, order: NewOrder, count: int) -> None:
    for _ in range(count - 1):
        await client.send(order)
    await client.submit(order)


async def _auction_begun(stage: Stage) -> None:
    if (reader := stage.auctions) is not None:
        await stage.record.until(
            lambda: any(not each.is_over for each in reader.auctions),
            min(stage.options.timeout_s, 10),
            lambda: "no auction had begun",
        )


async def bust(stage: Backstage, step: steps.Bust) -> None:
    stage.control.bust(_latest_trade(stage))


async def correct(stage: Backstage, step: steps.Correct) -> None:
    stage.control.correct(_latest_trade(stage), step.price, step.size)


def _latest_trade(stage: Backstage) -> str:
    if trades := stage.control.trades():
        return trades[-1].id
    raise StepError("nothing has traded")


async def away(stage: Backstage, step: steps.Away) -> None:
    stage.control.set_away(step.series, step.bid, step.ask, step.size)
    stage.undo_later(partial(stage.control.set_away, step.series, None, None))


async def advance(stage: Backstage, step: steps.Advance) -> None:
    stage.control.advance(step.seconds)


async def halt(stage: Backstage, step: steps.Halt) -> None:
    stage.control.halt(step.option_class, step.regulatory)
    stage.undo_later(partial(stage.control.resume, step.option_class))


async def resume(stage: Backstage, step: steps.Resume) -> None:
    stage.control.resume(step.option_class)


async def kill(stage: Stage, step: steps.Kill) -> None:
    stage.control.kill(stage.efid)


async def limit(stage: Stage, step: steps.Limit) -> None:
    terms = {"scope": step.scope, "measure": step.measure, "limit": step.limit}
    stage.control.set_limits(stage.efid, terms)
    stage.undo_later(partial(stage.control.set_limits, stage.efid))


async def fault(stage: Stage, step: steps.Fault) -> None:
    name = stage.taps[step.port].port.name
    stage.control.request("POST", "/v1/faults", {**step.keys, "target": name, "kind": step.kind})
    conduct = stage.record.conduct.port(name)
    if step.kind == "reject":
        conduct.requests.injected_rejects = fault_request(step, name).messages() or sys.maxsize
    conduct.sessions.is_refusing |= step.kind == "refuse-logins"
    stage.undo_later(partial(_clear_faults, stage))


async def clear_faults(stage: Stage, step: steps.ClearFaults) -> None:
    _clear_faults(stage)


def _clear_faults(stage: Stage) -> None:
    stage.control.clear_faults()
    for tap in stage.taps.values():
        conduct = stage.record.conduct.port(tap.port.name)
        conduct.requests.injected_rejects, conduct.sessions.is_refusing = 0, False


async def cut(stage: Stage, step: steps.Cut) -> None:
    """The client stays away, however fast it is, until a step lets it back."""
    tap = stage.taps[step.port]
    tap.gate.clear()
    tap.lose_held()
    if step.with_logout:
        stage.control.set_port(tap.port.name, enabled=False)
        stage.control.set_port(tap.port.name, enabled=True)
    else:
        stage.control.inject(tap.port.name, "disconnect")


async def hold(stage: Stage, step: steps.Hold) -> None:
    stage.taps[step.port].holds = True


async def release(stage: Stage, step: steps.Release) -> None:
    stage.taps[step.port].release()


async def lose(stage: Stage, step: steps.Lose) -> None:
    stage.taps[step.port].loses = True


async def grow(stage: Stage, step: steps.Grow) -> None:
    stage.taps[step.port].growth = step.bytes


async def repeat_as_poss_dup(stage: Stage, step: steps.RepeatAsPossDup) -> None:
    tap = stage.taps[step.port]
    reports = [m for m in stage.record.messages if m.port == tap.port.name and m.report is not None]
    relays = [each for each in tap.connections if reports and each.number == reports[-1].connection]
    if not relays:
        raise StepError("the connection has had no report to repeat")
    pairs: list[tuple[int, Any]] = []
    for tag, value in parse(reports[-1].raw):
        if tag == 52:
            pairs += [(52, datetime.now(UTC)), (43, "Y"), (122, value)]
        elif tag not in _FRAMING_TAGS:
            pairs.append((tag, value))
    relays[0].to_client(encode(pairs))


async def renumber(stage: Stage, step: steps.Renumber) -> None:
    name = stage.taps[step.port].port.name
    now, changes = stage.control.ports()[name], dict[str, Any]()
    if step.inbound:
        changes["next_inbound"] = now["next_inbound"] + step.inbound
    if step.outbound:
        moved = {unit: last + 1 + step.outbound for unit, last in stage.made(step.port).items()}
        changes["next_outbound"] = moved.get(0, moved)
    stage.control.set_port(name, **changes)


async def fail_over(stage: Stage, step: steps.FailOver) -> None:
    stage.control.fail_over(step.orders_survive)
    stage.undo_later(stage.control.fail_back)


async def control(stage: Backstage, step: steps.Control) -> None:
    stage.control.request(step.method, step.path, step.body)
