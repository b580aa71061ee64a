"""Steps about the session: logging in and out, heartbeats, and recovery."""

from collections.abc import Callable
from functools import partial

from c2sim.audit import habits
from c2sim.certify.stage.log import StepError
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.traffic.message import Message

_BOE_SILENCE_S = 5
_WORTH_ANOTHER_TRY = ("B:", "D:", "R:", "already connected")


def state_of(stage: Stage, role: str) -> str:
    """What may explain a wait that came to nothing, ready to follow a clause."""
    tap = stage.taps[role]
    if unread := tap.unread_bytes():
        return f"; the client's last {unread} bytes make no whole message"
    if stage.is_ready(role):
        return ""
    ours = [each for each in stage.record.messages if each.port == tap.port.name]
    ends = [each for each in ours if each.kind == "disconnected"]
    if not ours:
        return f"; nothing has connected to {stage.ports[role].address}"
    if stage.is_at_standby(role):
        return "; the client is at the backup site, which stands by and would refuse its requests"
    if tap.connections:
        return "; the client is connected, but not logged in"
    return f"; the last connection was closed {ends[-1].text}" if ends else ""


async def login(stage: Stage, step: steps.Login) -> None:
    await _logged_in(stage, step, is_new=step.afresh)
    _, interval_s = _session(stage, step)
    if stage.ports[step.port].protocol == "fix" and step.heartbeat_interval not in (
        None,
        interval_s,
    ):
        raise StepError(f"HeartBtInt is {interval_s}, and should be {step.heartbeat_interval}")


async def logout(stage: Stage, step: steps.Logout) -> None:
    await _from_client(stage, step, lambda each: each.kind == "logout", "no logout had come")
    await stage.record.until(
        lambda: not stage.taps[step.port].connections or stage.is_ready(step.port),
        stage.options.timeout_s,
        lambda: "the connection was still open",
    )


async def reconnect(stage: Stage, step: steps.Reconnect) -> None:
    tap = stage.taps[step.port]
    tap.gate.set()
    if step.after_logout:
        await _from_client(stage, step, lambda each: each.kind == "logout", "no logout had come")
    if step.until == "recovery":
        for each in await _logged_in(stage, step, is_new=True):
            if each.fields.get(141) == "Y":
                cause = "ResetSeqNumFlag (141) restarted the numbers, so what it missed is lost"
                raise StepError(cause, each, rule=habits.IGNORED_GAP.rule)
        await recover(stage, step)
        return
    attempt = await _from_client(
        stage, step, lambda each: each.kind == "login", "no login had come"
    )
    if step.until == "refusal":
        await stage.record.until(
            lambda: all(each.number != attempt.connection for each in tap.connections),
            stage.options.timeout_s,
            lambda: "the venue had not refused it",
        )


async def recover(stage: Stage, step: steps.Step) -> None:
    missing = partial(stage.first_missing, step.port, stage.made(step.port))

    def why_not() -> str:
        cause = f"it had not asked for message {missing()}" if missing() else "it was not back"
        return cause + state_of(stage, step.port)

    await stage.record.until(
        lambda: not missing() and stage.is_ready(step.port), stage.options.timeout_s, why_not
    )
    _claim_logins(stage, step)


async def resend(stage: Stage, step: steps.Resend) -> None:
    name = stage.taps[step.port].port.name
    last = max(
        (m.sequence for m in stage.record.messages if m.port == name and m.is_from_client),
        default=0,
    )

    def expected() -> int:
        return int(stage.control.ports()[name]["next_inbound"])

    await stage.record.until(
        lambda: expected() > last,
        stage.options.timeout_s,
        lambda: f"the venue still waited for message {expected()}{state_of(stage, step.port)}",
    )


async def heartbeats(stage: Stage, step: steps.Heartbeats) -> None:
    """The audit fails a late one."""
    name, interval_s = _session(stage, step)
    stage.record.claimed.update(list(stage.record.unclaimed(name, "heartbeat", True)))
    for _ in range(step.count):
        await _from_client(
            stage,
            step,
            lambda each: each.kind == "heartbeat" and 112 not in each.fields,
            "no heartbeat had come",
            interval_s + 1,
        )


async def answer_test_request(stage: Stage, step: steps.AnswerTestRequest) -> None:
    """The venue sends one after half its timeout."""
    record, (name, _) = stage.record, _session(stage, step)
    stage.control.set_port(name, heartbeat_timeout=2)
    try:
        request = await record.until(
            lambda: next(record.unclaimed(name, "test-request", False), None),
            stage.options.timeout_s + 1,
            lambda: f"the client had not been idle for a second{state_of(stage, step.port)}",
        )
    finally:
        stage.control.set_port(name, heartbeat_timeout=None)
    record.claimed.add(request)
    test_id = request.fields[112]
    await _from_client(
        stage,
        step,
        lambda each: each.kind == "heartbeat" and each.fields.get(112) == test_id,
        f"no Heartbeat had come with TestReqID (112) {test_id}",
    )


async def notice_silence(stage: Stage, step: steps.NoticeSilence) -> None:
    name, interval_s = _session(stage, step)
    patience_s = (
        2 * (interval_s + 1) if stage.ports[step.port].protocol == "fix" else _BOE_SILENCE_S
    )
    signs = ("disconnected", "logout", "test-request")
    stage.record.claimed.update(each for each in stage.record.messages if each.kind in signs)
    fault = stage.control.inject(name, "silence")
    try:
        await _from_client(
            stage, step, lambda each: each.kind in signs, "it had not noticed", patience_s
        )
    finally:
        stage.control.clear_faults(fault)


def _session(stage: Stage, step: steps.Step) -> tuple[str, int]:
    """The port's name, and the seconds between heartbeats."""
    name = stage.taps[step.port].port.name
    connection = stage.record.conduct.port(name).sessions.current()
    if connection is None:
        raise StepError(f"the client is not logged in{state_of(stage, step.port)}")
    return name, connection.interval_ns // 10**9


async def _logged_in(stage: Stage, step: steps.Step, is_new: bool) -> list[Message]:
    """The venue's answers to the logins that no step has claimed."""
    record, name = stage.record, stage.taps[step.port].port.name

    def is_in() -> bool:
        if record.failed_login is not None:
            (habit, message, detail, _), record.failed_login = record.failed_login, None
            if not any(words in detail for words in _WORTH_ANOTHER_TRY):
                raise StepError(f"the login was refused: {detail}", message, rule=habit.rule)
        is_fresh = not is_new or any(record.unclaimed(name, "login", False))
        return is_fresh and stage.is_ready(step.port)

    await record.until(
        is_in, stage.options.timeout_s, lambda: f"it had not logged in{state_of(stage, step.port)}"
    )
    return _claim_logins(stage, step)


def _claim_logins(stage: Stage, step: steps.Step) -> list[Message]:
    record, name = stage.record, stage.taps[step.port].port.name
    answers = list(record.unclaimed(name, "login", False))
    record.claimed.update([*answers, *record.unclaimed(name, "login", True)])
    record.claimed.update(list(record.unclaimed(name, "logout", True)))
    return answers


async def _from_client(
    stage: Stage, step: steps.Step, is_it: Callable[[Message], bool], lack: str, more_s: float = 0
) -> Message:
    record, name = stage.record, stage.taps[step.port].port.name

    def first() -> Message | None:
        theirs = (each for each in record.messages if each.is_from_client and each.port == name)
        return next((each for each in theirs if is_it(each) and each not in record.claimed), None)

    message = await record.until(
        first, stage.options.timeout_s + more_s, lambda: lack + state_of(stage, step.port)
    )
    record.claimed.add(message)
    return message
