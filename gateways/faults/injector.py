"""One port's or feed's faults: when each starts and ends, and what it does to each message."""

from collections.abc import Callable
from functools import partial

from gateways.connection import Connection, Endpoint
from gateways.faults.fault import MILLISECOND_NS, Fault
from gateways.faults.line import Line, Piece
from gateways.feeds.feed import Feed
from gateways.feeds.udp.server import RecoveryServer
from gateways.physical import PhysicalPort
from gateways.ports.injected import REFUSED_LOGIN
from gateways.ports.port import Port
from gateways.storage.journal import WITHHELD
from gateways.wires import Wire


class Injector:
    def __init__(self, endpoint: Endpoint, wire: Wire, physical_port: PhysicalPort | None) -> None:
        self.faults: list[Fault] = []  # that are not done
        self._endpoint = endpoint
        self._sequencer = endpoint.sequencer
        self._wire = wire
        self._physical_port = physical_port
        self._lines = [Line(each, self._plan) for each in endpoint.connections()]
        self._rejecting: Fault | None = None
        self._is_pulling = False
        self._planned: tuple[int, dict[bytes, list[Piece]]] = 0, {}
        endpoint.faults = self
        if isinstance(endpoint, RecoveryServer):
            endpoint.injected = self._injected_status

    def add(self, fault: Fault) -> None:
        """Inside a batch, as are the other public methods."""
        self.faults.append(fault)
        if fault.request.at is None:
            self._start_in_batch(fault)

    def remove(self, fault: Fault) -> None:
        if fault.state != "done":
            self._end(fault)
            self._take_effect()

    def on_open(self, connection: Connection) -> None:
        if not connection.is_open:
            return
        self._lines.append(Line(connection, self._plan))
        if isinstance(self._endpoint, RecoveryServer):  # it refuses the Login, with a status
            return
        if self._hit("refuse-logins") and isinstance(self._endpoint, Feed):
            connection.reset(REFUSED_LOGIN)

    def on_received(self, connection: Connection, message: bytes) -> None:
        if not self._wire.is_heartbeat(message):
            for fault in self._count(is_received=True):
                self._start_in_batch(fault)

    def tidy(self) -> bool:
        """True once nothing is left to do; the endpoint is then as if it had never had a fault."""
        self._count_rejects()
        self._lines = [line for line in self._lines if not line.is_closing()]
        if self.faults or not all(line.is_idle() for line in self._lines):
            return False
        self._take_effect()
        for line in self._lines:
            line.remove()
        self._endpoint.faults = None
        if isinstance(self._endpoint, RecoveryServer):
            self._endpoint.injected = None
        return True

    def _injected_status(self, kind: str, usual: str) -> str:
        return next((each.request.code or usual for each in self._hit(kind)), "")

    def _active(self, kind: str) -> list[Fault]:
        return [
            each for each in self.faults if each.state == "active" and each.request.kind == kind
        ]

    def _count(self, is_received: bool) -> list[Fault]:
        """Those whose Nth message this is."""
        waiting = [each for each in self.faults if each.state == "waiting"]
        counting = [each for each in waiting if each.request.counts_received() == is_received]
        for fault in counting:
            fault.seen += 1
        return [fault for fault in counting if fault.seen == fault.request.at]

    def _start(self, fault: Fault) -> None:
        fault.state = "active"
        if fault.request.seconds is not None:
            end_ns = self._sequencer.wall_ns + round(fault.request.seconds * 1e9)
            ending = partial(self._sequencer.in_own_batch, partial(self.remove, fault))
            self._sequencer.host.call_at(end_ns, ending)

    def _start_in_batch(self, fault: Fault) -> None:
        self._start(fault)
        if fault.request.kind == "disconnect":
            self._end(fault)
            self._cut(fault, self._open_lines())
        self._take_effect()

    def _open_lines(self) -> list[Line]:
        return [each for each in self._lines if each.connection.is_open]

    def _cut(self, fault: Fault, lines: list[Line]) -> None:
        fault.hits += len(lines)
        for line in lines:
            line.cut()

    def _soon(self, action: Callable[[], None]) -> None:
        """For what comes up while a batch's bytes are being written."""
        self._sequencer.host.call_soon(partial(self._sequencer.in_own_batch, action))

    def _end(self, fault: Fault) -> None:
        if fault.state != "done":
            fault.state = "done"
            self.faults.remove(fault)
            for line in self._lines:
                self._sequencer.host.call_soon(line.pump)

    def _take_effect(self) -> None:
        """Of the faults that change the port, rather than its bytes."""
        port, line = self._endpoint, self._physical_port
        if not isinstance(port, Port):
            return
        statuses = [each.request.code or "D" for each in self._active("refuse-logins")]
        port.injected.change({"login_status": statuses[0] if statuses else ""})
        self._count_rejects()
        if line is not None and self._is_pulling != bool(self._active("pull")):
            self._is_pulling = not self._is_pulling
            line.pulls += 1 if self._is_pulling else -1
            if self._is_pulling:
                self._active("pull")[0].hits += len(line.links)
                line.cut()

    def _count_rejects(self) -> None:
        """The port counts them, so that a replay can. One fault has its turn after another."""
        port, fault = self._endpoint, self._rejecting
        if not isinstance(port, Port):
            return
        if fault is not None:
            fault.hits = _rejects(fault) - port.injected.rejects_left
            if not port.injected.rejects_left:
                self._end(fault)
        self._rejecting = following = next(iter(self._active("reject")), None)
        if following is None:
            port.injected.change({"rejects": 0})
        elif following is not fault:
            terms = {"code": following.request.code or "A", "text": following.request.text or ""}
            port.injected.change({"rejects": _rejects(following) - following.hits, **terms})

    def _plan(self, data: bytes) -> list[Piece]:
        """A feed's subscribers get the same bytes in one batch, and so meet the same faults."""
        if self._planned[0] != self._sequencer.batches:
            self._planned = self._sequencer.batches, {}
        plans = self._planned[1]
        if data not in plans:
            plans[data] = []
            for message in self._wire.split(data):
                plans[data] += self._plan_message(message)
                if plans[data] and plans[data][-1].is_cut:
                    break
        return plans[data]

    def _plan_message(self, message: bytes) -> list[Piece]:
        wire = self._wire
        if wire.is_heartbeat(message):
            return [self._heartbeat(message)]
        for fault in self._count(is_received=False):
            self._start(fault)
            self._soon(self._take_effect)
        if cutting := self._active("disconnect"):
            self._end(cutting[0])
            self._soon(partial(self._cut, cutting[0], self._open_lines()))
            self._note_withheld(message)
            return [Piece(b"", is_cut=True)]
        if wire.is_sequenced(message) and self._hit("skip"):
            self._note_withheld(message)
            return []
        held_by = self._hit("silence")
        held_by += self._hit("hold-acks") if wire.is_acknowledgment(message) else []
        copies = 2 if wire.is_sequenced(message) and self._hit("repeat") else 1
        if self._active("garble"):
            self._note_withheld(message)
        for fault in self._hit("garble"):
            places, raw = wire.checked_bytes(message), bytearray(message)
            raw[fault.dice.between(places[0], places[-1])] ^= 1
            message = bytes(raw)
        delays_ns = [each.request.delay_ns(each.dice) for each in self._hit("delay")]
        due_ns = self._sequencer.wall_ns + sum(delays_ns)
        whole = Piece(message * copies, due_ns, 0, tuple(held_by))
        splitting = self._hit("split")
        return _split(whole, splitting[0]) if splitting else [whole]

    def _note_withheld(self, message: bytes) -> None:
        """The journal has it as sent, so an audit could not otherwise tell of the gap."""
        if isinstance(self._endpoint, Port):
            journal = self._sequencer.journal
            self._soon(partial(journal.add, WITHHELD, self._endpoint.channel, 0, message))

    def _heartbeat(self, message: bytes) -> Piece:
        """The wall clock sends it, so it draws no number that a seeded run depends on."""
        delay_ms = sum(each.request.delay_ms or 0 for each in self._active("delay"))
        due_ns = self._sequencer.wall_ns + round(delay_ms * MILLISECOND_NS)
        held_by = tuple(self._active("silence"))
        overtakes = not held_by and isinstance(self._endpoint, Port)
        return Piece(
            message, due_ns, 0, held_by, overtakes and not self._wire.is_sequenced(message)
        )

    def _hit(self, kind: str) -> list[Fault]:
        active = self._active(kind)
        for fault in active:
            if fault.hit():
                self._end(fault)
        return active


def _rejects(fault: Fault) -> int:
    return fault.request.messages() or 1 << 62


def _split(whole: Piece, fault: Fault) -> list[Piece]:
    """With no gap, TCP would join the pieces again."""
    gap_ms = 1 if fault.request.gap_ms is None else fault.request.gap_ms
    pieces, start = [], 0
    while start < len(whole.data):
        end = start + fault.dice.between(1, fault.request.bytes or 16)
        gap_ns = max(round(gap_ms * MILLISECOND_NS), 1)
        pieces.append(whole._replace(data=whole.data[start:end], gap_ns=gap_ns))
        start = end
    return pieces
