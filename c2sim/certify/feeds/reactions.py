"""What the handler must do by itself, on the gap and spin servers."""

from c2sim.certify.feeds import steps
from c2sim.certify.feeds.stage import FeedStage
from c2sim.certify.feeds.wording import server_name
from c2sim.traffic.message import Message


async def login(stage: FeedStage, step: steps.Login) -> None:
    name = stage.server(step.to, step.unit).name
    why_not = f"it had not logged in to {server_name(step.to, step.unit)}"
    await _answer(stage, name, "login", step.unit, step.status, why_not)


async def request(stage: FeedStage, step: steps.Request) -> None:
    name = stage.server(step.of, step.unit).name
    why_not = (
        f"it had sent no {'other ' * _has_asked(stage, name)}{step.of} request for unit {step.unit}"
    )
    await _answer(stage, name, "report", step.unit, step.status, why_not)


async def heartbeats(stage: FeedStage, step: steps.Heartbeats) -> None:
    record, start = stage.record, len(stage.record.messages)

    def count() -> int:
        return sum(
            (each.port, each.kind) == ("gap", "heartbeat") for each in record.messages[start:]
        )

    def has_left() -> bool:
        """A handler that connects for each gap has no connection to keep alive."""
        tap = stage.server("gap", 1)
        return tap.was_left and not tap.connections

    await record.until(
        lambda: count() >= step.count or has_left(),
        stage.options.timeout_s + 5 * step.count,
        lambda: f"it had sent the gap server {count()} heartbeats",
    )


def _has_asked(stage: FeedStage, server: str) -> bool:
    return any((each.port, each.kind) == (server, "report") for each in stage.record.messages)


async def _answer(
    stage: FeedStage, server: str, kind: str, unit: int, status: str, why_not: str
) -> None:
    """It claims the first such answer, and all before it."""
    record = stage.record

    def found() -> list[Message] | None:
        answers = list(record.unclaimed(server, kind, False))
        for place, each in enumerate(answers):
            if (each.fields.get("unit", unit), each.fields["status"]) == (unit, status):
                return answers[: place + 1]
        return None

    record.claimed.update(await record.until(found, stage.options.timeout_s, lambda: why_not))
