"""Stands between the client and a port: it sees the bytes as they are, and can hold them up."""

import asyncio
import itertools
import time
from collections.abc import Callable
from contextlib import suppress

from c2sim.certify.stage.record import Record
from c2sim.certify.stage.relaying import READ_BYTES, Relaying
from c2sim.client import Port
from c2sim.client.values import split_address
from c2sim.decode.streams import Frame, splitter
from c2sim.traffic.message import Kind, Message
from c2sim.traffic.reading import read
from gateways.tcp import send_reset
from protocols.boe3.codec import layout_of

_numbers = itertools.count(1)


class Tap(Relaying["Relay"]):
    record: Record

    def __init__(self, port: Port, record: Record, why_closed: Callable[[], str]) -> None:
        super().__init__()
        self.port = port  # the venue's own
        self.record = record
        self.why_closed = why_closed
        self.gate = asyncio.Event()  # while it is shut, a new connection waits
        self.holds = self.loses = False  # from the next request
        self.growth = 0  # bytes to add to each BOE v3 message that may grow
        self.lost: list[Message] = []
        self.gate.set()

    def accept(
        self, upstream: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self.start(writer, lambda: Relay(self, upstream, reader, writer))

    def unread_bytes(self) -> int:
        """The client's, that make no whole message."""
        return sum(len(each.from_client.rest) for each in self.connections)

    def release(self) -> None:
        self.holds = False
        for relay in self.connections:
            relay.release()

    def lose_held(self) -> None:
        self.holds = False
        for relay in self.connections:
            relay.lose_held()

    def lose(self, message: Message) -> None:
        self.lost.append(message)
        self.record.note(f"Request {message.sequence or message.key[1]} never reached the venue")
        self.record.conduct.port(self.port.name).requests.forget(message)


class Relay:
    def __init__(
        self, tap: Tap, upstream: str, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self.number = next(_numbers)
        self.is_backup = upstream == tap.port.secondary
        self.is_recovery = upstream == tap.port.recovery
        self._upstream = upstream
        self.from_client = splitter(tap.port.protocol)
        self._from_venue = splitter(tap.port.protocol)
        self._tap = tap
        self._reader, self._writer = reader, writer
        self._venue: asyncio.StreamWriter | None = None
        self._unsent: list[Message] = []  # at the gate, or held
        self._is_holding = False

    async def run(self) -> None:
        where = "to the backup site" * self.is_backup + "to the recovery address" * self.is_recovery
        self._event("connected", where)
        sides = [asyncio.create_task(each) for each in (self._read_client(), self._read_venue())]
        is_clients, cause = False, "the scenario is over"
        try:
            done, _ = await asyncio.wait(sides, return_when=asyncio.FIRST_COMPLETED)
            is_clients = sides[1] not in done
            cause = done.pop().result() if is_clients else sides[1].result()
        finally:
            for side in sides:
                side.cancel()
            for writer in filter(None, (self._writer, self._venue)):
                writer.close()
            self._event("disconnected", cause, is_clients)

    def release(self) -> None:
        self._is_holding = False
        self._forward()

    def lose_held(self) -> None:
        held, self._unsent, self._is_holding = self._unsent, [], False
        for message in held:
            if message.request is not None:
                self._tap.lose(message)

    def to_client(self, data: bytes) -> None:
        frames = self._from_venue.feed(data)
        if growth := self._tap.growth:
            frames = [each if each.problem else Frame(_grown(each.raw, growth)) for each in frames]
            data = b"".join(each.raw for each in frames)
        self._writer.write(data)
        for frame in frames:
            self._tap.record.add(self._message(frame, False))

    async def _read_client(self) -> str:
        with suppress(OSError):
            while data := await self._reader.read(READ_BYTES):
                for frame in self.from_client.feed(data):
                    self._take(self._message(frame, True))
                self._forward()
                if self._tap.record.is_full():
                    return "it sent too much"
                await asyncio.sleep(0)  # a flood must not starve the timers
        return "by the client"

    def _take(self, message: Message) -> None:
        tap = self._tap
        tap.record.add(message)
        if message.request is not None and tap.loses:
            tap.loses = False
            tap.lose(message)
            return
        if message.request is not None and tap.holds:
            self._forward()
            self._is_holding = True
        self._unsent.append(message)

    def _forward(self) -> None:
        if self._venue is not None and not self._venue.is_closing() and not self._is_holding:
            self._venue.write(b"".join(each.raw for each in self._unsent))
            self._unsent.clear()

    async def _read_venue(self) -> str:
        await self._tap.gate.wait()
        try:
            reader, self._venue = await asyncio.open_connection(*split_address(self._upstream))
            self._forward()
            while data := await reader.read(READ_BYTES):
                self.to_client(data)
        except OSError:
            send_reset(self._writer.transport)  # as the client would have met it
            return f"by the venue, with a reset: {self._tap.why_closed()}".rstrip(": ")
        return f"by the venue: {self._tap.why_closed()}".rstrip(": ")

    def _blank(self, is_from_client: bool) -> Message:
        port = self._tap.port
        return Message(time.time_ns(), port.name, port.protocol, self.number, is_from_client)

    def _message(self, frame: Frame, is_from_client: bool) -> Message:
        message = self._blank(is_from_client)
        message.raw = frame.raw
        return read(message, frame.problem)

    def _event(self, kind: Kind, text: str, is_from_client: bool = False) -> None:
        message = self._blank(is_from_client)
        message.kind, message.text = kind, text
        self._tap.record.add(message)


def _grown(message: bytes, growth: int) -> bytes:
    """As a later version might have it. One with groups never grows."""
    if layout_of(message).groups:
        return message
    length = len(message) + growth - 2
    return message[:2] + length.to_bytes(2, "little") + message[4:] + b"\xb0" * growth
