"""A feed with gap and spin servers. It joins by spin, and fills each gap that A and B both have.

Numbers start again after a new day or a reset, and then the gap server closes its connections. So
whenever that connection is lost, so is every unit's place, and they all spin again.
"""

import logging

from c2sim.client.errors import LoginError
from c2sim.client.feeds.gaps import Allowance, Sequence
from c2sim.client.feeds.handling import Handler, Sink, Twins, Wires
from c2sim.client.feeds.server_session import ServerSession
from c2sim.client.udp_feed import UdpFeed
from protocols.layout import Fields
from protocols.pitch import session
from protocols.pitch.frames import UNSEQUENCED, framed, sequence_of, split_messages

_END_OF_SESSION = 0x2D

_log = logging.getLogger("c2sim.client")


class _Unit:
    def __init__(self, number: int, spin: ServerSession) -> None:
        self.number = number
        self.spin = spin
        self.sequence = Sequence()
        self.has_asked = False  # for a spin
        self.image_sequence = 0  # of the spin in hand; Spin Finished only echoes the request
        self.has_tail = False  # it is sure to lack nothing from before the session's end


class Recoverer(Handler):
    def __init__(self, sink: Sink, feed: UdpFeed, wires: Wires) -> None:
        super().__init__(sink)
        self._gap = ServerSession(feed.gap or "", feed, wires)
        self._gap.is_wanted = True
        self._allowance = Allowance()
        self._units = {
            number: _Unit(number, ServerSession(each.spin or "", feed, wires))
            for number, each in feed.units.items()
        }
        self._by_spin = {unit.spin.address: unit for unit in self._units.values()}
        self._sessions = {at: unit.spin for at, unit in self._by_spin.items()}
        self._sessions[self._gap.address] = self._gap
        self._live = {address for each in feed.units.values() for address in (each.a, each.b)}
        self._twins = Twins()

    def is_current(self) -> bool:
        return all(unit.sequence.is_whole() for unit in self._units.values())

    def on_datagram(self, address: str, data: bytes, now_s: float) -> None:
        self.counts.datagrams += 1
        try:
            messages, unit = split_messages(data), self._units[data[3]]
        except (ValueError, KeyError):
            return
        if sequence_of(data) != UNSEQUENCED:
            unit.sequence.add(sequence_of(data), messages)
            self._release(unit)
        elif messages:
            if self._twins.is_first(address, data):
                self._sink.deliver(data)
        elif address in self._live and unit.sequence.is_whole() and not unit.has_tail:
            self._spin(unit, "heartbeats have no number, and End of Session has not come")
            unit.has_tail = True

    def on_connected(self, address: str, now_s: float) -> None:
        if address in self._by_spin:  # the image will be newer than whatever has come so far
            unit = self._by_spin[address]
            unit.sequence, unit.has_asked = Sequence(), False
        self._sessions[address].log_in(now_s)

    def on_data(self, address: str, data: bytes, now_s: float) -> None:
        messages = self._sessions[address].read(data, now_s)
        while True:
            try:
                name, fields = next(messages)
            except StopIteration:
                return
            except ValueError as error:
                self.on_closed(address, str(error), now_s)
                return
            if address in self._by_spin:
                self._on_spin_message(self._by_spin[address], name, fields, now_s)
            else:
                self._on_gap_message(name, fields, now_s)

    def on_closed(self, address: str, cause: str, now_s: float) -> None:
        server = "spin" if address in self._by_spin else "gap"
        if not self.joins:
            raise LoginError(f"cannot use the {server} server at {address}: {cause}")
        _log.info("%s server %s: %s", server, address, cause)
        self._sessions[address].fail(now_s)
        for unit in self._units.values() if server == "gap" else ():
            unit.sequence, unit.spin.is_wanted, unit.has_tail = Sequence(), False, False
            unit.spin.close()

    def poll(self, now_s: float) -> None:
        for unit in self._units.values():
            if unit.sequence.next is not None:
                self._fill(unit, now_s)
        for address, each in self._sessions.items():
            if each.is_silent(now_s):
                self.on_closed(address, "it has gone silent", now_s)
            each.poll(now_s)

    def _release(self, unit: _Unit) -> None:
        if (first := unit.sequence.next) and (messages := unit.sequence.take()):
            unit.has_tail = messages[-1][1] == _END_OF_SESSION
            self._sink.deliver(framed(unit.number, first, messages))

    def _fill(self, unit: _Unit, now_s: float) -> None:
        if unit.sequence.is_hopeless():
            self._spin(unit, "a gap is too long, or its replays are lost too")
            return
        due = unit.sequence.due(now_s)
        while self._allowance.has_room(now_s) and (wanted := next(due, None)):
            self._allowance.spend(now_s)
            self.counts.gap_requests += 1
            self._gap.send(session.gap_request(unit.number, *wanted), now_s)
        if self._allowance.is_spent(now_s) and unit.sequence.is_overdue(now_s):
            self._spin(unit, "no more gap requests are allowed for now")

    def _spin(self, unit: _Unit, cause: str) -> None:
        if not unit.spin.is_wanted:
            _log.info("unit %d spins: %s", unit.number, cause)
            unit.sequence, unit.spin.is_wanted = Sequence(), True

    def _on_gap_message(self, name: str, fields: Fields, now_s: float) -> None:
        if name == "login_response":
            self._allowance = Allowance()
            for unit in self._units.values():
                self._sink.start_unit(unit.number)  # all first, since an ID may have changed unit
                self._spin(unit, "it is joining")
        elif name == "gap_response" and (status := fields["status"]) != session.ACCEPTED:
            self._allowance.note_refusal(status, now_s)
            refused = self._units.get(fields["unit"])
            end = fields["sequence"] + fields["count"]
            if refused and status != session.SECOND_SPENT and (refused.sequence.next or end) < end:
                self._spin(refused, f"a gap request was refused ({status})")

    def _on_spin_message(self, unit: _Unit, name: str, fields: Fields, now_s: float) -> None:
        if name == "spin_image_available" and not unit.has_asked:
            unit.has_asked = True
            unit.spin.send(session.spin_request(fields["sequence"]), now_s)
        elif name == "spin_response" and fields["status"] != session.ACCEPTED:
            unit.has_asked = False
        elif name == "spin_response":
            unit.image_sequence = fields["sequence"]
            self._sink.start_unit(unit.number)
        elif name == "image":
            self._sink.deliver(framed(unit.number, UNSEQUENCED, [fields["message"]]))
        elif name == "spin_finished":
            self.counts.spins += 1
            unit.spin.is_wanted = False
            unit.spin.close()
            unit.sequence.start_after(unit.image_sequence)
            self.joins += all(each.sequence.next for each in self._units.values())
            self._release(unit)
