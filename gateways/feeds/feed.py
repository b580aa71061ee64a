"""A feed over TCP: a subscriber gets the current state, and then the live stream."""

from typing import Final

import structlog
from mypy_extensions import i64

from gateways.connection import Connection, Endpoint
from gateways.sequencer import Sequencer
from gateways.storage import journal as entries

MAX_SUBSCRIBERS: Final = 256

_log: Final = structlog.get_logger()


class Feed(Endpoint):
    def __init__(self, name: str, channel: i64, sequencer: Sequencer) -> None:
        super().__init__(name, channel, sequencer)
        self.subscribers: list[Connection] = []

    def image(self) -> bytes:
        raise NotImplementedError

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
        _log.info("subscribed", feed=self.name, peer=connection.peer)

    def on_data(self, connection: Connection, data: bytes) -> None:
        """A feed takes no input."""

    def on_close(self, connection: Connection, cause: str) -> None:
        if connection in self.subscribers:
            self.subscribers.remove(connection)
        _log.info("unsubscribed", feed=self.name, peer=connection.peer, cause=cause)

    def shut_down(self) -> None:
        self.flush()
        for connection in list(self.subscribers):
            connection.close("The venue is shutting down")

    def publish(self, data: bytes) -> None:
        self.sequencer.journal.add(entries.PUBLISHED, self.channel, 0, data)
        for connection in self.subscribers:
            connection.send(data)
