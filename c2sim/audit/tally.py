"""Counts a recorded run's bad habits."""

import msgspec

from c2sim.audit.conduct import Conduct
from c2sim.audit.habits import HABITS, Finding
from c2sim.decode.values import safe_name
from c2sim.export.source import Source, Start
from c2sim.traffic.recorded import recorded_messages
from c2sim.traffic.transcript import summary, wall_time


class Example(msgspec.Struct):
    time: str
    detail: str
    message: str
    is_doubtful: bool


class Count(msgspec.Struct):
    port: str
    habit: str
    title: str
    rule: str
    count: int = 0
    doubtful: int = 0  # of that count, how many may be no fault of the client's
    examples: list[Example] = []


class Audit(msgspec.Struct):
    messages: dict[str, int]  # from the client, by port
    habits: list[Count]

    def is_clean(self) -> bool:
        return all(each.count == each.doubtful for each in self.habits)


def audit(source: Source, port: str | None, examples: int, grace_ns: int) -> Audit:
    tally, messages = _Tally(examples), dict[str, int]()
    series: dict[int, str] = {}
    conduct, run, now_ns = Conduct(tally.add, grace_ns, series), 1, 0
    for item in recorded_messages(source, port):
        if not isinstance(item, Start):
            conduct.take(item)
            now_ns = item.time_ns
            if item.is_from_client and item.kind != "disconnected":
                messages[item.port] = messages.get(item.port, 0) + 1
            continue
        series |= item.series
        if item.run != run:
            conduct.finish(now_ns)
            conduct, run = Conduct(tally.add, grace_ns, series), item.run
        elif not item.is_continued:
            conduct.check_silence(now_ns)
            conduct.forget_connections()
    conduct.finish(now_ns)
    return Audit(messages, [tally.counts[key] for key in sorted(tally.counts)])


class _Tally:
    def __init__(self, examples: int) -> None:
        self.counts: dict[tuple[str, int], Count] = {}
        self._examples = examples

    def add(self, finding: Finding) -> None:
        habit, message, detail, is_doubtful = finding
        key = message.port, HABITS.index(habit)
        count = self.counts.setdefault(key, Count(message.port, *habit))
        count.count += 1
        count.doubtful += is_doubtful
        shown = count.examples
        if len(shown) < self._examples or (shown and shown[-1].is_doubtful and not is_doubtful):
            time = wall_time(message.time_ns)
            shown.append(Example(time, safe_name(detail), summary(message), is_doubtful))
            shown.sort(key=lambda each: each.is_doubtful)
            del shown[self._examples :]
