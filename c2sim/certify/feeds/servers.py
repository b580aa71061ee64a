"""Stands between the handler and a gap or spin server, and judges how it uses that."""

import asyncio
import itertools
import time
from contextlib import suppress

from c2sim.certify.stage.log import Log
from c2sim.certify.stage.relaying import READ_BYTES, Relaying
from c2sim.client.values import split_address
from c2sim.decode.streams import Frame, splitter
from c2sim.traffic.message import Kind, Message
from protocols.pitch import session
from protocols.pitch.frames import HEADER_LENGTH, split_messages
from protocols.pitch.reader import SESSION, decode_message

_SILENCE_S = session.CLIENT_HEARTBEAT_S + 1
_numbers = itertools.count(1)

_FRAMING_RULE = "A gap or spin server takes only its own messages, each in a whole frame."
_LOGIN_RULE = "The first message is a Login, with the firm's SessionSubId, Username and Password."
_HEARTBEAT_RULE = f"A client sends a heartbeat at least every {session.CLIENT_HEARTBEAT_S} seconds."
_LIMITS_RULE = (
    f"A gap request is for up to {session.GAP_MAX_COUNT} messages of one unit, and a login may make"
    f" {session.GAP_REQUESTS_PER_SECOND} a second and {session.GAP_REQUESTS_PER_MINUTE} a minute."
)
_SPIN_RULE = "A client has one spin at a time."
# The refusals that a careful handler never meets, unless a fault makes them.
_EARNED = {
    "login_response": (session.NOT_AUTHORIZED + session.INVALID_SESSION, _LOGIN_RULE),
    "gap_response": ("CISMD", _LIMITS_RULE),
    "spin_response": (session.SPIN_IN_PROGRESS, _SPIN_RULE),
}


class ServerTap(Relaying["_Relay"]):
    def __init__(self, name: str, protocol: str, upstream: str, password: str, record: Log) -> None:
        super().__init__()
        self.name = name
        self.protocol = protocol
        self.upstream = upstream
        self.password = password.encode()
        self.record = record
        self.start_scenario()

    def start_scenario(self) -> None:
        self.holds = False  # each spin, from its response on
        self.excused: set[tuple[str, str]] = set()  # each response and status that a fault makes
        self.was_left = False  # the handler has closed a connection
        self.spun_to: int | None = None  # the number of the last image that was sent whole

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.start(writer, lambda: _Relay(self, reader, writer))

    def release(self) -> None:
        self.holds = False
        for relay in self.connections:
            relay.release()


class _Relay:
    def __init__(
        self, tap: ServerTap, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
    ) -> None:
        self._number = next(_numbers)
        self._tap = tap
        self._record = tap.record
        self._reader, self._writer = reader, writer
        self._held: bytearray | None = None
        self._image = 0  # its number, which Spin Finished need not repeat
        self._latest: Message | None = None  # the handler's
        self._asked: list[Message] = []  # those of its messages that have no answer yet

    async def run(self) -> None:
        self._add(False, "connected")
        sides: list[asyncio.Task[str]] = []
        cause, venue = "the scenario is over", None
        try:
            reader, venue = await asyncio.open_connection(*split_address(self._tap.upstream))
            sides += map(asyncio.create_task, (self._read_handler(venue), self._read_venue(reader)))
            done, _ = await asyncio.wait(sides, return_when=asyncio.FIRST_COMPLETED)
            cause = done.pop().result()
        except OSError as error:
            cause = f"the venue cannot be reached: {error}"
        finally:
            for side in sides:
                side.cancel()
            for writer in filter(None, (self._writer, venue)):
                writer.close()
            self._add(False, "disconnected", text=cause)

    def release(self) -> None:
        held, self._held = self._held, None
        self._writer.write(held or b"")

    async def _read_handler(self, venue: asyncio.StreamWriter) -> str:
        frames = session.Framer()
        with suppress(OSError):
            while data := await self._read_in_time():
                venue.write(data)
                frames.feed(data)
                try:
                    while (frame := frames.next_frame()) is not None:
                        self._take_handlers(frame)
                except ValueError as error:
                    garbled = self._add(True, "note", text=f"{len(data)} bytes that are no frame")
                    self._record.fail(f"it sent a malformed frame: {error}", garbled, _FRAMING_RULE)
                    return "its frames were malformed"
                if self._record.is_full():
                    return "it sent too much"
                await asyncio.sleep(0)  # a flood must not starve the timers
        self._tap.was_left = True
        return "by the handler"

    async def _read_in_time(self) -> bytes:
        with suppress(TimeoutError):
            return await asyncio.wait_for(self._reader.read(READ_BYTES), _SILENCE_S)
        cause = f"it sent {self._tap.name} nothing for {_SILENCE_S} s"
        self._record.fail(
            cause, self._latest or self._add(True, "note", text=cause), _HEARTBEAT_RULE
        )
        self._record.tick()
        return await self._reader.read(READ_BYTES)

    def _take_handlers(self, frame: bytes) -> None:
        messages, is_first = split_messages(frame), self._latest is None
        hidden = frame[:HEADER_LENGTH] + b"".join(map(self._masked, messages))
        self._latest = self._add(True, "other" if messages else "heartbeat", hidden)
        if is_first and (not messages or messages[0][1] != session.LOGIN):
            self._record.fail("its first message was not a Login", self._latest, _LOGIN_RULE)
        for message in messages:
            if message[1] in (session.LOGIN, session.GAP_REQUEST, session.SPIN_REQUEST):
                decode_message(SESSION, message)
                self._asked.append(self._latest)

    def _masked(self, message: bytes) -> bytes:
        """A Login that is laid out wrongly may have the password in another field."""
        if message[1] == session.LOGIN:
            password = self._tap.password
            message = message[:2] + message[2:].replace(password, b"*" * len(password))
        return session.without_password(message)

    async def _read_venue(self, reader: asyncio.StreamReader) -> str:
        """A fault may cut a frame in pieces, which go on as they come."""
        frames = splitter(self._tap.protocol)
        with suppress(OSError):
            while data := await reader.read(READ_BYTES):
                for frame in frames.feed(data):
                    self._take_venues(frame)
                if self._held is None:
                    self._writer.write(data)
                else:
                    self._held += data
        return "by the venue"

    def _take_venues(self, frame: Frame) -> None:
        if frame.problem or not frame.raw[2]:
            return
        message = self._add(False, "other", frame.raw)
        with suppress(ValueError):  # a fault has garbled it
            for each in split_messages(frame.raw):
                if each[1] in SESSION:
                    name, message.fields = decode_message(SESSION, each)
                    self._judge(name, message)

    def _judge(self, name: str, message: Message) -> None:
        if name == "spin_finished":
            self._tap.spun_to = self._image
        elif name == "spin_response" and message.fields["status"] == session.ACCEPTED:
            self._image = message.fields["sequence"]
        if name not in _EARNED:
            return
        status, (earned, rule) = message.fields["status"], _EARNED[name]
        message.kind = "login" if name == "login_response" else "report"
        asked = self._asked.pop(0) if self._asked else message
        asked.answer = message
        if name == "spin_response" and self._tap.holds and self._held is None:
            self._held = bytearray()
        if status in earned and (name, status) not in self._tap.excused:
            what = name.replace("_response", "" if name == "login_response" else " request")
            self._record.fail(f"its {what} was refused with {status}", asked, rule)

    def _add(self, is_handlers: bool, kind: Kind, raw: bytes = b"", text: str = "") -> Message:
        tap = self._tap
        message = Message(time.time_ns(), tap.name, tap.protocol, self._number, is_handlers, kind)
        message.raw, message.text = raw, text
        self._record.add(message)
        return message
