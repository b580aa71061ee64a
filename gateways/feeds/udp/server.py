"""What the gap and spin servers share: logins, heartbeats and timeouts."""

from collections.abc import Callable
from hmac import compare_digest
from typing import Final, final

from mypy_extensions import i64

from gateways.connection import Connection, Endpoint
from gateways.feed_settings import LoginSettings
from gateways.feeds.feed import Feed
from gateways.ports.port import LOGIN_DEADLINE_NS, MAX_AWAITING_LOGIN
from gateways.storage import journal as entries
from protocols.layout import Fields
from protocols.pitch import session
from protocols.pitch.frames import HEADER_LENGTH, split_messages
from protocols.pitch.reader import SESSION, decode_message
from protocols.times import SECOND_NS

SILENCE_NS: Final = session.CLIENT_HEARTBEAT_S * session.HEARTBEATS_MISSED * SECOND_NS


@final
class Client:
    def __init__(self, connection: Connection, wall_ns: i64) -> None:
        self.connection = connection
        self.framer = session.Framer()
        self.login = ""  # once it is accepted
        self.heard_ns = wall_ns
        self.told_ns = wall_ns


class RecoveryServer(Endpoint):
    """Its traffic is on the feed's channel in the journal, where a replay passes over it."""

    def __init__(self, name: str, site: str, feed: Feed, logins: list[LoginSettings]) -> None:
        super().__init__(name, feed.channel, feed.sequencer)
        self.site = site
        self.clients: dict[Connection, Client] = {}
        # From a kind of fault and its usual status, the one for the request in hand, or none.
        self.injected: Callable[[str, str], str] | None = None
        self.accepted = 0  # requests
        self.refused = 0
        self._logins = logins

    def on_login(self, client: Client) -> None:
        """It has been accepted."""

    def on_request(self, client: Client, name: str, fields: Fields) -> None:
        raise NotImplementedError

    def is_busy(self, client: Client) -> bool:
        """Whether it has no need of a heartbeat."""
        return False

    def connections(self) -> list[Connection]:
        return list(self.clients)

    def logged_in(self) -> list[Client]:
        return [client for client in self.clients.values() if client.login]

    def on_open(self, connection: Connection) -> None:
        waiting = [each for each, client in self.clients.items() if not client.login]
        if len(waiting) >= MAX_AWAITING_LOGIN:
            waiting[0].close("Too many connections are waiting to log in")
        self.clients[connection] = Client(connection, self.sequencer.wall_ns)

    def on_data(self, connection: Connection, data: bytes) -> None:
        client = self.clients[connection]
        client.framer.feed(data)
        try:
            while connection.is_open and (frame := client.framer.next_frame()) is not None:
                self._on_frame(client, frame)
        except ValueError as error:
            connection.close(f"Expected a {self.site} server's messages in PITCH frames: {error}")

    def on_close(self, connection: Connection, cause: str) -> None:
        del self.clients[connection]
        self.sequencer.log.info("disconnected", server=self.name, peer=connection.peer, cause=cause)

    def shut_down(self, cause: str) -> None:
        for connection in self.connections():
            connection.close(cause)

    def tick(self) -> None:
        super().tick()
        wall_ns = self.sequencer.wall_ns
        for connection, client in list(self.clients.items()):
            if not client.login:
                if wall_ns - connection.opened_ns >= LOGIN_DEADLINE_NS:
                    connection.close("No Login came within 5 seconds")
            elif wall_ns - client.heard_ns > SILENCE_NS:
                connection.close("Two heartbeats were missed")
            elif wall_ns - client.told_ns >= SECOND_NS and not self.is_busy(client):
                self.send(client, session.HEARTBEAT)

    def send(self, client: Client, data: bytes) -> None:
        client.told_ns = self.sequencer.wall_ns
        client.connection.record(entries.SENT, data)
        client.connection.send(data)

    def injected_status(self, kind: str, usual: str) -> str:
        return "" if self.injected is None else self.injected(kind, usual)

    def _on_frame(self, client: Client, frame: bytes) -> None:
        connection, messages = client.connection, split_messages(frame)
        hidden = [session.without_password(message) for message in messages]
        if self.faults is not None:
            self.faults.on_received(connection, frame)
        if not connection.is_open:
            return
        connection.record(entries.RECEIVED, frame[:HEADER_LENGTH] + b"".join(hidden))
        client.heard_ns = self.sequencer.wall_ns
        if not client.login and (not messages or messages[0][1] != session.LOGIN):
            connection.close("The first message was not a Login")
        for message in messages:
            if connection.is_open:
                self.received_messages += 1
                name, fields = decode_message(SESSION, message)
                if client.login:
                    self.on_request(client, name, fields)
                else:
                    self._log_in(client, fields)

    def _log_in(self, client: Client, fields: Fields) -> None:
        username, sub_id = fields["username"].rstrip(), fields["session_sub_id"].rstrip()
        status, cause = self._verdict(username, sub_id, fields["password"].rstrip())
        self.send(client, session.login_response(status))
        if status != session.ACCEPTED:
            client.connection.close(f"The login was refused: {cause}")
            return
        client.login, peer = f"{username}:{sub_id}", client.connection.peer
        self.sequencer.log.info("logged in", server=self.name, peer=peer, login=client.login)
        self.on_login(client)

    def _verdict(self, username: str, sub_id: str, password: str) -> tuple[str, str]:
        """The cause repeats nothing that was sent, in case a password is in the wrong field."""
        named = [each for each in self._logins if each.username == username]
        found = [each for each in named if each.session_sub_id == sub_id]
        if status := self.injected_status("refuse-logins", session.NOT_AUTHORIZED):
            return status, "a fault is set"
        if not named:
            known = sorted({each.username for each in self._logins})
            return session.NOT_AUTHORIZED, f"expected Username {' or '.join(known)}"
        if not found:
            known = [each.session_sub_id for each in named]
            return session.INVALID_SESSION, f"expected SessionSubId {' or '.join(known)}"
        if not compare_digest(password.encode(), found[0].password.encode()):
            return session.NOT_AUTHORIZED, "expected another Password"
        if any(each.login == f"{username}:{sub_id}" for each in self.clients.values()):
            return session.SESSION_IN_USE, "the session is already connected"
        return session.ACCEPTED, ""
