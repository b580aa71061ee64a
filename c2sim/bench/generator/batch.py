"""The requests of one turn, and which of them each answer belongs to."""

from typing import Final, final

from mypy_extensions import i64

from c2sim.bench.generator.requests import CANCEL, LoadError, Request

FOREIGN: Final = -1  # the number in a ClOrdID that is not this session's


@final
class Batch:
    def __init__(self, first: i64, needs_fills: bool) -> None:
        self.requests: list[Request] = []
        self.first = first  # its first request's number
        self.needs_fills = needs_fills
        self.answers: i64 = 0
        self.fills_to_come: i64 = 0
        self.latest_answer_ns: i64 = 0
        self.latest_start_ns: i64 = 0  # of that answer's request
        self._cancels: dict[int, Request] = {}  # by the order's number, which the answer gives
        self._latest: i64 = FOREIGN

    def add(self, request: Request) -> None:
        request.number = self.first + len(self.requests)
        self.requests.append(request)
        if request.trades and self.needs_fills:
            self.fills_to_come += 1
        if request.kind == CANCEL and request.original is not None:
            self._cancels[request.original.number] = request

    def is_complete(self) -> bool:
        return self.answers == len(self.requests) and not self.fills_to_come

    def acknowledged(self, number: i64, order_id: i64, now_ns: i64) -> None:
        if number == FOREIGN:
            return
        if not self.first <= number < self.first + len(self.requests):
            raise LoadError(f"request {number} was answered when no answer to it was due")
        self._answer(self.requests[number - self.first], order_id, now_ns)

    def cancelled(self, order_number: i64, now_ns: i64) -> None:
        request = self._cancels.get(order_number)
        if request is not None and request.original is not None:
            self._answer(request, request.original.order_id, now_ns)

    def is_first_fill(self, number: i64) -> bool:
        """Of an order that trades on arrival. A resting order's fill answers no request."""
        if not self.first <= number < self.first + len(self.requests):
            return False
        request = self.requests[number - self.first]
        is_arriving = number == self._latest or not request.answered_ns
        return (request.trades or is_arriving) and not request.filled_ns

    def filled(self, number: i64, exec_id: i64, now_ns: i64) -> None:
        request = self.requests[number - self.first]
        if not request.answered_ns and not self.needs_fills:  # FIX 4.2 lets a server skip the New
            self._answer(request, 0, now_ns)
        if request.trades:
            request.exec_id, request.filled_ns = exec_id, now_ns
            if self.needs_fills:
                self.fills_to_come -= 1
        elif self.needs_fills:
            raise LoadError(f"request {number} traded, and was meant to rest")

    def describe_missing(self) -> str:
        sent = [each for each in self.requests if each.start_ns]
        unanswered = [each.number for each in sent if not each.answered_ns]
        if unanswered:
            return f"request {unanswered[0]} has no answer ({len(unanswered):,} in all)"
        unfilled = [each.number for each in sent if each.trades and not each.filled_ns]
        if unfilled and self.needs_fills:
            return f"request {unfilled[0]} has no fill ({len(unfilled):,} in all)"
        return ""

    def acknowledgment_times(self, skipped: i64) -> list[int]:
        return [each.answered_ns - each.start_ns for each in self.requests[skipped:]]

    def fill_times(self, skipped: i64) -> list[int]:
        timed = self.requests[skipped:]
        return [each.filled_ns - each.start_ns for each in timed if each.filled_ns]

    def count_takers(self, skipped: i64) -> int:
        return len([each for each in self.requests[skipped:] if each.trades])

    def feed_times(self, skipped: i64) -> list[int]:
        timed = self.requests[skipped:]
        return [each.published_ns - each.start_ns for each in timed if each.published_ns]

    def lateness(self, skipped: i64) -> list[int]:
        return [each.late_ns for each in self.requests[skipped:]]

    def _answer(self, request: Request, order_id: i64, now_ns: i64) -> None:
        if request.answered_ns or not request.start_ns:
            raise LoadError(f"request {request.number} was answered when no answer to it was due")
        request.answered_ns, request.order_id = now_ns, order_id
        self.answers += 1
        self._latest, self.latest_answer_ns = request.number, now_ns
        self.latest_start_ns = request.start_ns
