"""What order-entry sessions have in common: an outbox, and a store to recover messages from."""

from typing import final

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.report import Report


class Store:
    """Records numbered from 1."""

    def count(self) -> i64:
        raise NotImplementedError

    def add(self, length: i64) -> BytesWriter:
        """Begin the next record. The caller writes exactly this many bytes, at once."""
        raise NotImplementedError

    def read(self, first: i64) -> list[bytes]:
        """A bounded run of records from number `first` on; empty only past the end."""
        raise NotImplementedError

    def clear(self) -> None:
        raise NotImplementedError


class Recovery:
    """A replay or resend. It is read in pieces, as fast as the client takes them."""

    def __init__(self) -> None:
        self.is_done = False

    def next_chunk(self, wall_ns: i64) -> bytes:
        raise NotImplementedError


@final
class LoginRefusedError(Exception):
    def __init__(self, cause: str, response: bytes = b"") -> None:
        super().__init__(cause)
        self.cause = cause  # for the log; it says what was expected
        self.response = response  # for the refused connection


class Session:
    """It outlives its connections. The caller passes the wall time in and takes the output."""

    def __init__(self) -> None:
        self.out = BytesWriter()
        self.is_logged_in = False
        self.end_cause = ""  # set when the session wants its connection closed
        self.last_sent_ns: i64 = 0
        self.last_received_ns: i64 = 0
        self._ready: list[bytes | Recovery] = []

    def send_report(self, report: Report, wall_ns: i64) -> None:
        raise NotImplementedError

    def tick(self, wall_ns: i64) -> None:
        """Send a heartbeat, or give up on a silent client, if the time has come."""
        raise NotImplementedError

    def log_out(self, text: str, wall_ns: i64) -> None:
        """End the connection on the exchange's own account."""
        raise NotImplementedError

    def start(self, wall_ns: i64) -> None:
        self.is_logged_in = True
        self.end_cause = ""
        self.last_sent_ns = wall_ns
        self.last_received_ns = wall_ns

    def end(self, cause: str) -> None:
        self.is_logged_in = False
        self.end_cause = cause

    def send_recovery(self, recovery: Recovery) -> None:
        """What is written after this waits until the recovery is done."""
        self._seal()
        self._ready.append(recovery)

    def take_output(self, wall_ns: i64) -> list[bytes | Recovery]:
        self._seal()
        ready = self._ready
        if ready:
            self._ready = []
            self.last_sent_ns = wall_ns
        return ready

    def _seal(self) -> None:
        if len(self.out):
            self._ready.append(self.out.getvalue())
            self.out.truncate(0)
