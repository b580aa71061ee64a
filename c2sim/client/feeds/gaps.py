"""One unit's sequenced messages put in order, and the gap requests that this takes."""

from collections import deque
from collections.abc import Iterator

from protocols.pitch import session

ARBITRATION_S = 0.005  # for the other copy, before a gap is asked for
RETRY_S = 0.25
MAX_TRIES = 4
MAX_MISSING = 10_000  # beyond this, a spin is quicker
MAX_HELD = 1_000_000


class Sequence:
    def __init__(self) -> None:
        self.next: int | None = None  # until a spin gives it
        self.end = 0  # the number after the last that is known to have been sent
        self._held: dict[int, bytes] = {}
        self._asked_to = 0
        self._ripe: tuple[float, int] | None = None  # when to ask, and up to which number
        self._retry_s = 0.0
        self._tries = 0
        self._open_since_s: float | None = None

    def is_whole(self) -> bool:
        return self.next is not None and self.next >= self.end

    def add(self, first: int, messages: list[bytes]) -> None:
        """With no messages, a heartbeat."""
        self.end = max(self.end, first + len(messages))
        for number, message in enumerate(messages, first):
            if number == self.next or (number > (self.next or 0) and len(self._held) < MAX_HELD):
                self._held[number] = message

    def start_after(self, sequence: int) -> None:
        self.next = sequence + 1
        self._held = {number: each for number, each in self._held.items() if number > sequence}

    def take(self) -> list[bytes]:
        """Those that are now in order. `next` follows the last."""
        taken = []
        while self.next in self._held:
            taken.append(self._held.pop(self.next))
            self.next += 1
            self._tries, self._open_since_s = 0, None
        return taken

    def is_hopeless(self) -> bool:
        missing = 0 if self.next is None else self.end - self.next - len(self._held)
        return missing > MAX_MISSING or self._tries >= MAX_TRIES

    def is_overdue(self, now_s: float) -> bool:
        """Whether a gap has outlasted both the wait for the other copy and any replay."""
        if self.is_whole():
            self._open_since_s = None
        elif self._open_since_s is None:
            self._open_since_s = now_s
        return self._open_since_s is not None and now_s - self._open_since_s >= RETRY_S

    def due(self, now_s: float) -> Iterator[tuple[int, int]]:
        """The requests to make now, as first number and count. Each counts as made once taken."""
        if self.next is None or self.is_whole():
            self._ripe = None
            return
        if self._asked_to > self.next and now_s >= self._retry_s:
            self._tries += 1
            if self._tries >= MAX_TRIES:
                return
            self._asked_to, self._ripe = 0, (now_s, self.end)
        if self._ripe is None and self._asked_to < self.end:
            self._ripe = now_s + ARBITRATION_S, self.end
        if self._ripe is not None and now_s >= self._ripe[0]:
            for first, count in self._missing(max(self.next, self._asked_to), self._ripe[1]):
                if self._asked_to <= self.next:
                    self._retry_s = now_s + RETRY_S
                self._asked_to = first + count
                yield first, count
            if self._asked_to > self.next:
                self._asked_to = max(self._asked_to, self._ripe[1])
            self._ripe = None

    def _missing(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Gaps that lie close share a request, since it is requests that are rationed."""
        while start < end:
            if start in self._held:
                start += 1
                continue
            reach = range(start, min(end, start + session.GAP_MAX_COUNT))
            last = next(number for number in reversed(reach) if number not in self._held)
            yield start, last + 1 - start
            start = reach.stop


class Allowance:
    """The gap server's limits, in sliding windows, which no clock's second or minute can exceed."""

    def __init__(self) -> None:
        self._times: deque[float] = deque(maxlen=session.GAP_REQUESTS_PER_MINUTE)
        self._left_today = session.GAP_REQUESTS_PER_DAY
        self._paused_to_s = self._spent_to_s = 0.0

    def is_spent(self, now_s: float) -> bool:
        """For longer than is worth a wait."""
        is_minute_full = len(self._times) == self._times.maxlen and now_s - self._times[0] < 60
        return is_minute_full or not self._left_today or now_s < self._spent_to_s

    def has_room(self, now_s: float) -> bool:
        most = session.GAP_REQUESTS_PER_SECOND
        is_second_full = len(self._times) >= most and now_s - self._times[-most] < 1
        return not (is_second_full or now_s < self._paused_to_s or self.is_spent(now_s))

    def spend(self, now_s: float) -> None:
        self._times.append(now_s)
        self._left_today -= 1

    def note_refusal(self, status: str, now_s: float) -> None:
        """The server's limits may be lower, or an earlier connection may have used them."""
        if status == session.SECOND_SPENT:
            self._paused_to_s = now_s + 1
        elif status == session.MINUTE_SPENT:
            self._spent_to_s = now_s + 60
        elif status == session.DAY_SPENT:
            self._left_today = 0
