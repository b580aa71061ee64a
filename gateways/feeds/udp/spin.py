"""One unit's spin server."""

from typing import Final, final

from mypy_extensions import i64

from gateways.connection import Connection
from gateways.feed_settings import LoginSettings
from gateways.feeds.feed import Feed
from gateways.feeds.udp.mirror import Image, Mirror, Shown
from gateways.feeds.udp.server import Client, RecoveryServer
from gateways.feeds.udp.units import Units
from protocols.layout import Fields
from protocols.pitch import session
from protocols.pitch.frames import UNSEQUENCED, Frames
from protocols.session import Recovery
from protocols.times import SECOND_NS

SPIN_SITE: Final = "spin"
MAX_REFUSALS_WAITING: Final = 1000

_CHUNK_BYTES: Final = 65_536


@final
class _Spin(Recovery):
    """The response, and then the image, a few books in each turn of the event loop."""

    def __init__(
        self, unit: int, asked: int, image: Image, books: dict[bytes, Shown | None]
    ) -> None:
        super().__init__()
        self.interjected: list[bytes] = []
        self._asked = asked
        self._time_ns = image.time_ns
        self._response = session.spin_response(image.sequence, image.order_count, session.ACCEPTED)
        self._books = books
        self._symbols = list(books)
        self._place = 0
        self._frames = Frames(unit, UNSEQUENCED)
        self._frames.stamp(image.time_ns)

    def next_chunk(self, wall_ns: i64) -> bytes:
        if len(self._response):
            response, self._response = self._response, b""
            return response
        while self._place < len(self._symbols) and self._frames.length() < _CHUNK_BYTES:
            symbol = self._symbols[self._place]
            self._place += 1
            if (book := self._books[symbol]) is not None:
                book.write(self._frames, symbol, self._time_ns)
        parts = [*self.interjected, self._frames.take()]
        self.interjected.clear()
        if self._place == len(self._symbols):
            self.is_done = True
            self._books, self._symbols = {}, []
            parts.append(session.spin_finished(self._asked))
        return b"".join(parts)


@final
class SpinServer(RecoveryServer):
    def __init__(
        self, name: str, feed: Feed, logins: list[LoginSettings], units: Units, unit: int
    ) -> None:
        super().__init__(name, SPIN_SITE, feed, logins)
        self._units = units
        self._unit = unit
        self._imaged_ns: i64 = 0
        self._waiting: dict[Connection, int] = {}  # for the next image, with the number asked for
        self._running: dict[Connection, _Spin] = {}

    def keep_images(self) -> None:
        """The units have caught up."""
        is_due = not 0 <= self.sequencer.wall_ns - self._imaged_ns < SECOND_NS
        if is_due or not self._mirror().images:
            self._take_image()

    def on_login(self, client: Client) -> None:
        """A fresh image, if there is news, saves it from fetching that by gap requests."""
        self._units.catch_up()
        images = self._mirror().images
        if images and images[-1].sequence == self._last_sequence():
            self.send(client, session.spin_image_available(images[-1].sequence))
        else:
            self._take_image()

    def on_request(self, client: Client, name: str, fields: Fields) -> None:
        if name != "spin_request":
            return
        connection, sequence = client.connection, fields["sequence"]
        if self.is_busy(client):
            self.refused += 1
            interjected = self._running[connection].interjected
            interjected.append(session.spin_response(sequence, 0, session.SPIN_IN_PROGRESS))
            if len(interjected) > MAX_REFUSALS_WAITING:
                connection.close("Too many requests came during a spin")
        elif connection in self._waiting:
            self._refuse(client, sequence, session.SPIN_IN_PROGRESS)
        elif status := self.injected_status("reject", session.OUT_OF_RANGE):
            self._refuse(client, sequence, status)
        elif not self._start(client, sequence):
            self._waiting[connection] = sequence

    def is_busy(self, client: Client) -> bool:
        spin = self._running.get(client.connection)
        return spin is not None and not spin.is_done

    def on_close(self, connection: Connection, cause: str) -> None:
        self._waiting.pop(connection, None)
        if connection in self._running:
            self._running.pop(connection).is_done = True
        super().on_close(connection, cause)

    def _mirror(self) -> Mirror:
        return self._units.mirrors[self._unit]

    def _last_sequence(self) -> i64:
        return self._units.backlogs[self._unit].next_sequence - 1

    def _take_image(self) -> None:
        self._imaged_ns = self.sequencer.wall_ns
        self._mirror().take_image(self._last_sequence(), self.sequencer.now_ns)
        for client in self.logged_in():
            self.send(client, session.spin_image_available(self._last_sequence()))
            if client.connection in self._waiting:
                sequence = self._waiting.pop(client.connection)
                if not self._start(client, sequence):
                    self._refuse(client, sequence, session.OUT_OF_RANGE)

    def _start(self, client: Client, sequence: int) -> bool:
        """With the first image that reaches this number, if one does."""
        mirror = self._mirror()
        reaching = [image for image in mirror.images if image.sequence >= sequence]
        if not reaching:
            return False
        # Of several with one number, only the newest has every unsequenced change.
        image = [each for each in reaching if each.sequence == reaching[0].sequence][-1]
        self.accepted += 1
        spin = _Spin(self._unit, sequence, image, mirror.books_at(image))
        self._running[client.connection] = spin
        client.connection.send_recovery(spin)
        return True

    def _refuse(self, client: Client, sequence: int, status: str) -> None:
        self.refused += 1
        self.send(client, session.spin_response(sequence, 0, status))
