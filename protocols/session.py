"""What order-entry sessions have in common: an outbox, and a store to recover messages from."""

from typing import Any, Final, final

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.legs import Definition
from protocols.report import Report
from protocols.trade_change import TradeChange

USUAL_TIMEOUT: Final = -1

# What the wall clock can bring due.
NOTHING: Final = 0
HEARTBEAT: Final = 1
TEST_REQUEST: Final = 2
SILENCE_OVER: Final = 3
GAP_OVER: Final = 4
DAY_OVER: Final = 5  # by the venue's clock, but noticed at a tick


class Store:
    """Records numbered from 1."""

    def count(self) -> i64:
        raise NotImplementedError

    def add(self, length: i64) -> BytesWriter:
        """Begin the next record. The caller writes exactly this many bytes, at once."""
        raise NotImplementedError

    def kept_from(self, number: i64) -> i64:
        """The first number from this one on that has a record, or else the next to be added."""
        raise NotImplementedError

    def read(self, first: i64) -> list[bytes]:
        """A bounded run of records from number `first` on; empty only if that has none."""
        raise NotImplementedError

    def renumber(self, count: i64) -> None:
        """Forget the records beyond the count, or leave a gap up to it."""
        raise NotImplementedError

    def put(self, number: i64, record: bytes) -> None:
        """As the newest."""
        if self.count() != number - 1:
            self.renumber(number - 1)
        self.add(len(record)).write(record)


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

    def __init__(self, stores: dict[int, Store]) -> None:
        """`stores` holds the sequenced messages, by matching unit. FIX has only unit 0."""
        self.stores = stores
        self.timeout_ns: i64 = USUAL_TIMEOUT  # for a silent client; 0 is never
        self.out = BytesWriter()
        self.is_logged_in = False
        self.end_cause = ""  # set when the session wants its connection closed
        self.last_sent_ns: i64 = 0
        self.last_received_ns: i64 = 0
        self._ready: list[bytes | Recovery] = []

    def send_report(self, report: Report, wall_ns: i64) -> None:
        raise NotImplementedError

    def send_definition(self, definition: Definition, wall_ns: i64) -> None:
        raise NotImplementedError

    def send_trade_change(self, change: TradeChange, wall_ns: i64) -> None:
        """Once for each of its fills in that trade, of which it may have none, one or two."""
        raise NotImplementedError

    def due(self, wall_ns: i64) -> i64:
        """Whether it is time for a heartbeat, or to give up on the client."""
        raise NotImplementedError

    def act_on(self, due: i64, wall_ns: i64) -> None:
        raise NotImplementedError

    def finish_recovery(self) -> None:
        """Count the oldest as done, where a journal is replayed and nothing is sent."""
        raise NotImplementedError

    def keep_as_sent(self, data: bytes) -> None:
        """Store the sequenced ones of these messages, each under the number that it bears."""
        raise NotImplementedError

    def save(self) -> dict[str, Any]:
        """All but the stores, whether it is logged in, and the times that only `due` reads."""
        return {"timeout_ns": self.timeout_ns}

    def restore(self, record: dict[str, Any]) -> None:
        self.timeout_ns = record["timeout_ns"]

    def log_out(self, text: str, wall_ns: i64) -> None:
        """End the connection on the exchange's own account."""
        raise NotImplementedError

    def log_out_for_day(self, wall_ns: i64) -> None:
        self.log_out("End of day", wall_ns)

    def next_inbound(self) -> i64:
        raise NotImplementedError

    def set_next_inbound(self, sequence: i64) -> None:
        raise NotImplementedError

    def set_next_outbound(self, unit: int, sequence: i64) -> None:
        self.stores[unit].renumber(sequence - 1)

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
