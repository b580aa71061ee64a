"""What the BOE and FIX sessions share. They do no I/O, and are told the time."""

from collections.abc import Callable

from c2sim.client.reports import Report
from c2sim.client.terms import Request


class ReconnectError(Exception):
    """This connection is of no more use, but the session can go on over another."""


class TooFarBehindError(ReconnectError):
    """The active address will not replay so much. An inactive one will."""


class Session:
    def __init__(self) -> None:
        self.write: Callable[[bytes], None] = lambda data: None
        self.deliver: Callable[[Report], None] = lambda report: None
        self.is_ready = False  # logged in, and told all that it had missed
        self.is_leaving = False
        self.received: dict[int, int] = {}  # the last number handled, by unit; FIX has unit 0

    def open(self) -> None:
        """Log in on a new connection."""
        raise NotImplementedError

    def open_deep_replay(self) -> None:
        """After TooFarBehindError: log in at an inactive address, only to catch up."""
        raise NotImplementedError

    def receive(self, data: bytes) -> None:
        """Raises ReconnectError, LoginError or SessionError."""
        raise NotImplementedError

    def send(self, request: Request) -> None:
        """If it cannot be encoded, this raises and nothing has changed."""
        raise NotImplementedError

    def tick(self, idle_s: float, silent_s: float) -> None:
        """Given how long ago it last sent, and last heard."""
        raise NotImplementedError

    def log_out(self) -> None:
        raise NotImplementedError
