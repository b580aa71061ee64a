"""BOE v3's logins at an address that is not active. Each gets a replay, and then a logout."""

from typing import Final, final

from gateways.connection import Connection
from gateways.ports.port import Port
from gateways.storage import journal as entries
from protocols.boe3 import codec, messages
from protocols.boe3.login import Login, refusal
from protocols.boe3.session import Boe3Session, logout_response
from protocols.session import Recovery
from protocols.times import SECOND_NS

IDLE_NS: Final = 30 * SECOND_NS

_DONE: Final = "The deep replay is complete"


@final
class DeepReplays:
    """They go on beside the session's own connection, and leave the session as it is."""

    def __init__(self, port: Port, session: Boe3Session) -> None:
        self._port = port
        self._session = session
        self._replays: dict[Connection, Recovery] = {}
        self._heard_ns: dict[Connection, int] = {}

    def has(self, connection: Connection) -> bool:
        return connection.number in self._session.deep_replays

    def start(self, connection: Connection, login: Login) -> None:
        """A refusal raises."""
        if any(
            self.has(each) and each.site == connection.site for each in self._port.connections()
        ):
            raise refusal("B", "This address is already giving a deep replay")
        answer, replay = self._session.accept(login)
        self._session.deep_replays.append(connection.number)
        self._replays[connection] = replay
        self._heard_ns[connection] = self._port.sequencer.wall_ns
        _send(connection, answer)
        connection.send_recovery(replay)
        _send(connection, logout_response("A", _DONE))

    def on_message(self, connection: Connection, message: bytes) -> None:
        """A Logout Request waits, as ever, for what is queued."""
        self._heard_ns[connection] = self._port.sequencer.wall_ns
        message_type = codec.message_type_of(message)
        if message_type not in (messages.CLIENT_HEARTBEAT, messages.LOGOUT_REQUEST):
            connection.reset("A deep replay takes no requests")

    def tick(self) -> None:
        for connection, replay in list(self._replays.items()):
            if replay.is_done:
                connection.close(_DONE)
            elif self._port.sequencer.wall_ns - self._heard_ns[connection] >= IDLE_NS:
                connection.reset("The deep replay was idle for 30 seconds")

    def forget(self, connection: Connection) -> None:
        self._session.deep_replays.remove(connection.number)
        self._replays.pop(connection, None)
        self._heard_ns.pop(connection, None)


def _send(connection: Connection, data: bytes) -> None:
    connection.record(entries.SENT, data)
    connection.send(data)
