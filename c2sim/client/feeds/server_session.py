"""The client's end of a connection to a gap or spin server: login, heartbeats and retries."""

from collections.abc import Iterator

from c2sim.client.feeds.handling import Wires
from c2sim.client.link import pause_s
from c2sim.client.udp_feed import UdpFeed
from protocols.layout import Fields
from protocols.pitch import session
from protocols.pitch.frames import split_messages
from protocols.pitch.reader import SESSION, decode_message

HEARTBEAT_S = 1.0
SILENCE_S = 5.0

_REFUSALS = {
    session.NOT_AUTHORIZED: "wrong username or password",
    session.SESSION_IN_USE: "the session is already connected",
    session.INVALID_SESSION: "unknown session_sub_id",
}


class ServerSession:
    def __init__(self, address: str, feed: UdpFeed, wires: Wires) -> None:
        self.address = address
        self.is_wanted = False
        self.is_logged_in = False
        self._login = session.login(feed.session_sub_id, feed.username, feed.password)
        self._wires = wires
        self._framer: session.Framer | None = None  # while it is connecting or connected
        self._failures = 0
        self._retry_s = self._heard_s = self._told_s = 0.0

    def poll(self, now_s: float) -> None:
        if self._framer is None:
            if self.is_wanted and now_s >= self._retry_s:
                self._framer, self._heard_s = session.Framer(), now_s
                self._wires.connect(self.address)
        elif self.is_logged_in and now_s - self._told_s >= HEARTBEAT_S:
            self.send(session.HEARTBEAT, now_s)

    def is_silent(self, now_s: float) -> bool:
        return self._framer is not None and now_s - self._heard_s > SILENCE_S

    def log_in(self, now_s: float) -> None:
        self.send(self._login, now_s)

    def send(self, data: bytes, now_s: float) -> None:
        self._told_s = now_s
        self._wires.send(self.address, data)

    def read(self, data: bytes, now_s: float) -> Iterator[tuple[str, Fields]]:
        """An image's message comes as "image", with its bytes. A refused login is a ValueError."""
        framer, self._heard_s = self._framer, now_s
        assert framer is not None
        framer.feed(data)
        while framer is self._framer and (frame := framer.next_frame()) is not None:
            for message in split_messages(frame):
                if message[1] not in SESSION:
                    yield "image", {"message": message}
                    continue
                name, fields = decode_message(SESSION, message)
                if name == "login_response":
                    self._on_login_response(fields["status"])
                yield name, fields

    def close(self) -> None:
        if self._framer is not None:
            self._framer, self.is_logged_in = None, False
            self._wires.disconnect(self.address)

    def fail(self, now_s: float) -> None:
        """It tries again, less and less often."""
        self.close()
        self._failures += 1
        self._retry_s = now_s + pause_s(self._failures)

    def _on_login_response(self, status: str) -> None:
        if status != session.ACCEPTED:
            raise ValueError(f"login refused ({status}): {_REFUSALS.get(status, 'unknown status')}")
        self.is_logged_in, self._failures = True, 0
