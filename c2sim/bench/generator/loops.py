"""The three ways to send a batch. Each returns once every request has its answers."""

from typing import Final

from mypy_extensions import i64

from c2sim.bench.generator.link import SECOND_NS, Link

_WAIT_MS: Final = 100
_LONGEST_BURST: Final = 64  # so that answers are still read while a backlog is sent
_DRAIN_NS: Final = 2_000_000
_DRAIN_AT_LATEST_NS: Final = 10_000_000
_ROOM_TO_DRAIN_NS: Final = 15_000


def send_one_at_a_time(link: Link) -> None:
    """The client sleeps in `recv`, as a simple one would."""
    for request in link.batch.requests:
        link.wire.write(request)
        data = link.wire.take()
        request.start_ns = link.clock()
        link.connection.sendall(data)
        while not request.answered_ns:
            link.receive()
    _finish(link)


def send_after_each_feed_message(link: Link) -> None:
    for request in link.batch.requests:
        link.wire.write(request)
        data = link.wire.take()
        request.start_ns = link.clock()
        link.connection.sendall(data)
        while not request.published_ns:
            link.listen(_WAIT_MS)
    _finish(link)


def send_at_full_speed(link: Link, in_flight: i64) -> i64:
    """The nanoseconds that it spent waiting for the server."""
    batch, total = link.batch, i64(len(link.batch.requests))
    sent: i64 = 0
    waited_ns: i64 = 0
    drained_ns: i64 = link.clock()
    while batch.answers < total:
        now_ns: i64 = link.clock()
        if not link.is_blocked():
            end = min(total, batch.answers + in_flight)
            while sent < end:
                request = batch.requests[sent]
                request.start_ns = now_ns
                link.wire.write(request)
                sent += 1
        link.flush()
        if now_ns - drained_ns > _DRAIN_NS:
            link.drain()
            drained_ns = now_ns
        idle_ns: i64 = link.clock()
        link.listen(0 if link.is_blocked() else _WAIT_MS)
        waited_ns += link.woken_ns - idle_ns
    _finish(link)
    return waited_ns


def send_at_fixed_rate(link: Link, rate: i64) -> None:
    """Open loop: it spins, and a request's time runs from when it was due, sent or not."""
    batch, total = link.batch, i64(len(link.batch.requests))
    first_ns: i64 = link.clock()
    due_ns = drained_ns = blocked_ns = first_ns
    sent: i64 = 0
    while sent < total or not link.is_complete():
        now_ns: i64 = link.clock()
        if link.is_blocked():
            blocked_ns = now_ns
            link.flush()
        elif sent < total and due_ns <= now_ns:
            end = min(total, sent + _LONGEST_BURST)
            while sent < end and due_ns <= now_ns:
                request = batch.requests[sent]
                request.start_ns = due_ns
                # A backlog that the server caused is not the generator's lateness.
                request.late_ns = 0 if due_ns < blocked_ns else now_ns - due_ns
                link.wire.write(request)
                sent += 1
                due_ns = first_ns + sent * SECOND_NS // rate
            link.flush()
        is_idle = batch.answers == sent
        if is_idle and sent < total:
            link.note_progress(now_ns)
        link.listen(0)
        has_room = is_idle and due_ns - link.woken_ns > _ROOM_TO_DRAIN_NS
        if now_ns - drained_ns > (_DRAIN_NS if has_room else _DRAIN_AT_LATEST_NS):
            link.drain()
            drained_ns = now_ns


def _finish(link: Link) -> None:
    link.drain()
    while not link.is_complete():
        link.listen(1)
        link.drain()
