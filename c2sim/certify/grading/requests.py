"""Steps that ask for a request. Each request must be one step's, and be as that step asked."""

from collections.abc import Iterable

from c2sim.certify.grading import comparing
from c2sim.certify.grading.sessions import state_of
from c2sim.certify.stage.log import StepError
from c2sim.certify.stage.refs import Ref, acceptance, terms_of
from c2sim.certify.stage.stage import Stage
from c2sim.certify.suite import steps
from c2sim.client.reports import Report
from c2sim.traffic.message import Message

_PERSON_S = 5.0  # to send what should not be sent


async def order(stage: Stage, step: steps.Order) -> None:
    if step.answer == "withheld":
        await _withheld(stage)
        return
    sent = []
    for _ in range(step.count):
        sent.append(message := await _next(stage, step, "order", also="define" * bool(step.legs)))
        _require(message, comparing.of_order(stage, step, terms_of(message)))
    if step.ref:
        stage.refs[step.ref] = Ref([sent[0]])
    for message in sent:
        await _answered(stage, step, message, step.answer, step.code)


async def cancel(stage: Stage, step: steps.Cancel) -> None:
    message = await _next(stage, step, "cancel")
    _require(message, _naming(stage, step.ref, message))
    await _answered(stage, step, message, step.answer, step.code)


async def modify(stage: Stage, step: steps.Modify) -> None:
    message = await _next(stage, step, "modify")
    _require(message, _naming(stage, step.ref, message))
    requests = stage.refs[step.ref].requests
    requests.append(message)
    sent, entered = terms_of(message), terms_of(requests[0])
    _require(message, comparing.of_modify(step, sent, entered, message.protocol))
    await _answered(stage, step, message, step.answer, step.code)


async def cancel_open(stage: Stage, step: steps.CancelOpen) -> None:
    """The venue refuses the cancel of any order that is not open."""
    while left := [name for name in step.refs if _is_uncancelled(stage, stage.refs[name])]:
        message = await _next(stage, step, "cancel", of=f" of {' or '.join(left)}, which is open")
        await _answered(stage, step, message, "accepted", None)


async def mass_cancel(stage: Stage, step: steps.MassCancel) -> None:
    """On FIX a purge is a mass cancel on a purge port."""
    is_purge = isinstance(step, steps.Purge) and stage.ports[step.port].protocol != "fix"
    message = await _next(stage, step, "purge" if is_purge else "mass-cancel")
    _require(message, comparing.of_mass_cancel(step, terms_of(message)))
    if comparing.mass_cancel_letters(terms_of(message))[1] != "M":
        await _answered(stage, step, message, "accepted", None)


async def define(stage: Stage, step: steps.Define) -> None:
    message = await _next(stage, step, "define")
    _require(message, comparing.of_definition(stage, step, terms_of(message)))
    await _answered(stage, step, message, step.answer, step.code)


async def quote(stage: Stage, step: steps.Quote) -> None:
    message = await _next(stage, step, "quote")
    _require(message, comparing.of_quotes(stage, step, terms_of(message)))
    await _answered(stage, step, message, "accepted", None)
    report = acceptance(message)
    assert report is not None
    places = [comparing.quote_place(stage, each) for each in terms_of(message)["Quotes"]]
    results = dict(zip(places, report.results, strict=True))
    for entry in step.quotes:
        result, order_id = results[entry.side, entry.series]
        if result not in (entry.result or "AILRNUDd"):
            cause = f"the {entry.side} quote in {entry.series} had the result {result}"
            raise StepError(cause, message, message.answer)
        if entry.ref:
            stage.refs[entry.ref] = Ref(quote_id=order_id)


async def reset_risk(stage: Stage, step: steps.ResetRisk) -> None:
    message = await _next(stage, step, "reset-risk")
    _require(message, comparing.of_reset(step, terms_of(message)))
    await _answered(stage, step, message, "accepted", None)


async def expect(stage: Stage, step: steps.Expect) -> None:
    """The venue's own report, which a later step counts on."""
    record, name = stage.record, stage.taps[step.port].port.name

    def is_it(report: Report | None) -> bool:
        return (
            report is not None
            and report.kind == step.report
            and step.code in (None, report.code)
            and step.size in (None, report.last_size or report.count)
            and (step.ref is None or stage.refs[step.ref].is_subject_of(report))
        )

    message = await record.until(
        lambda: next((m for m in record.unclaimed(name, "report", False) if is_it(m.report)), None),
        min(stage.options.timeout_s, 10),
        lambda: f"no such report had been delivered{state_of(stage, step.port)}",
    )
    record.claimed.add(message)


def check_none_unasked(stage: Stage, allowed: tuple[str, ...] = ()) -> None:
    requests = stage.record.unclaimed(None, "request", True)
    unasked = [each for each in requests if each.request and each.request.kind not in allowed]
    stage.record.claimed.update(unasked)
    if unasked:
        raise StepError(f"it sent {_named(unasked[0])} that no step asked for", *unasked)


async def _withheld(stage: Stage) -> None:
    """One that comes later still fails the next step."""
    quiet_s = stage.options.pause_s if stage.options.command else _PERSON_S
    await stage.record.pass_time(quiet_s)
    check_none_unasked(stage)


async def _next(stage: Stage, step: steps.Step, kind: str, also: str = "", of: str = "") -> Message:
    """`also` is a kind that may come first."""
    record, name = stage.record, stage.taps[step.port].port.name
    while True:
        message = await record.until(
            lambda: next(record.unclaimed(None, "request", True), None),
            stage.options.timeout_s,
            lambda: f"no {kind.replace('-', ' ')} had come{of}{state_of(stage, step.port)}",
        )
        record.claimed.add(message)
        assert message.request is not None
        if message.port != name:
            raise StepError(f"it sent {_named(message)} on another port, {message.port}", message)
        if message.request.kind == kind:
            return message
        if message.request.kind != also:
            raise StepError(f"it sent {_named(message)} instead", message)
        await _answered(stage, step, message, "accepted", None)


async def _answered(
    stage: Stage, step: steps.Step, request: Message, wanted: str, code: str | None
) -> None:
    if wanted == "none":
        return
    answer = await stage.record.until(
        lambda: request.answer,
        stage.options.timeout_s,
        lambda: f"no answer to it had been delivered{state_of(stage, step.port)}",
    )
    assert answer.report is not None
    report = answer.report
    if report.is_rejection != (wanted == "rejected") or code not in (None, report.code):
        outcome = f"rejected it: {report.code}: {report.text}" if report.is_rejection else "took it"
        hoped = f", but this step needs it {wanted}" * (
            wanted == "rejected"
        ) + f" with {code}" * bool(code)
        raise StepError(f"the venue {outcome.rstrip(': ')}{hoped}", request, answer)


def _is_uncancelled(stage: Stage, ref: Ref) -> bool:
    """An order that was lost on its way is open only if the client sent it again."""
    if any(ref.requests[0] in tap.lost for tap in stage.taps.values()):
        return False
    cancels = (
        each for each in stage.record.claimed if each.request and each.request.kind == "cancel"
    )
    return not any(acceptance(each) and ref.is_named_by(terms_of(each)) for each in cancels)


def _naming(stage: Stage, name: str, message: Message) -> list[str]:
    terms, ref = terms_of(message), stage.refs[name]
    if ref.is_named_by(terms):
        return []
    named = terms.get("OrigClOrdID") or terms.get("OrderID")
    return [f"it names {named}, but {name} is {ref.cl_ord_id()}"]


def _require(message: Message, differences: Iterable[str]) -> None:
    if found := list(differences):
        raise StepError("; ".join(found), message)


def _named(message: Message) -> str:
    assert message.request is not None
    kind = message.request.kind
    return "an order" if kind == "order" else f"a request to {kind.replace('-', ' ')}"
