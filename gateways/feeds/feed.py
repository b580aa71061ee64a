"""A feed. Over TCP, a subscriber gets the current state and then the live stream."""

from typing import Any, Final

from mypy_extensions import i64

from gateways.connection import Connection, Endpoint
from gateways.sequencer import Sequencer
from gateways.storage import journal as entries

MAX_SUBSCRIBERS: Final = 256


class Carrier:
    """Takes a feed over UDP. Its methods are called inside a batch."""

    def take(self, data: bytes) -> None:
        raise NotImplementedError

    def tick(self) -> None:
        raise NotImplementedError

    def start_day(self) -> None:
        raise NotImplementedError


class Feed(Endpoint):
    def __init__(self, name: str, channel: i64, sequencer: Sequencer) -> None:
        super().__init__(name, channel, sequencer)
        self.is_feed = True
        self.subscribers: list[Connection] = []
        self.udp: Carrier | None = None

    def image(self) -> bytes:
        raise NotImplementedError

    def numbers(self) -> list[list[int]]:
        """Where its sequences stand."""
        raise NotImplementedError

    def set_numbers(self, numbers: list[list[int]]) -> None:
        raise NotImplementedError

    def number_after(self, published: bytes) -> None:
        """Go on from these bytes, as if it had just sent them."""
        raise NotImplementedError

    def save(self) -> dict[str, Any]:
        return {"numbers": self.numbers()}

    def restore(self, record: dict[str, Any]) -> None:
        self.set_numbers(record["numbers"])

    def has_audience(self) -> bool:
        """Whether a heartbeat could reach anyone."""
        return len(self.subscribers) > 0 or self.udp is not None

    def connections(self) -> list[Connection]:
        return list(self.subscribers)

    def on_open(self, connection: Connection) -> None:
        if len(self.subscribers) >= MAX_SUBSCRIBERS:
            connection.close(f"The feed already has {MAX_SUBSCRIBERS} subscribers")
            return
        self.flush()  # the image includes whatever this batch has already changed
        image = self.image()
        connection.allowance += len(image)
        connection.record(entries.SENT, image)
        connection.send(image)
        self.subscribers.append(connection)
        self.sequencer.log.info("subscribed", feed=self.name, peer=connection.peer)

    def on_data(self, connection: Connection, data: bytes) -> None:
        """A feed takes no input."""

    def on_close(self, connection: Connection, cause: str) -> None:
        if connection in self.subscribers:
            self.subscribers.remove(connection)
        self.sequencer.log.info("unsubscribed", feed=self.name, peer=connection.peer, cause=cause)

    def tick(self) -> None:
        super().tick()
        if self.udp is not None:
            self.udp.tick()

    def shut_down(self, cause: str) -> None:
        self.flush()
        self.udp = None
        for connection in list(self.subscribers):
            connection.close(cause)

    def publish(self, data: bytes) -> None:
        self.sequencer.journal.add(entries.PUBLISHED, self.channel, 0, data)
        for connection in self.subscribers:
            connection.send(data)
        if self.udp is not None:
            self.udp.take(data)
        if (len(self.subscribers) or self.udp is not None) and self.sequencer.has_news():
            self.sequencer.stopwatch.note_news()
