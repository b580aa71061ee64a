"""The exchange's end of a BOE session: sequence numbers, heartbeats and logouts."""

from typing import Any, Final

from librt.vecs import vec
from mypy_extensions import i64

from protocols.boe2.codec import Fields
from protocols.session import (
    HEARTBEAT,
    NOTHING,
    SILENCE_OVER,
    USUAL_TIMEOUT,
    Recovery,
    Session,
    Store,
)
from protocols.times import SECOND_NS

HEARTBEAT_NS: Final = SECOND_NS
SILENCE_NS: Final = 5 * SECOND_NS


class BoeSession(Session):
    def __init__(self, stores: dict[int, Store], heartbeat: bytes) -> None:
        super().__init__(stores)
        self.last_received_sequence: i64 = 0
        self.by_unit = vec[Store]([stores.get(unit) or Store() for unit in range(max(stores) + 1)])
        self.replay: Recovery | None = None
        self._heartbeat = heartbeat

    def send_logout(self, reason: str, text: str) -> None:
        raise NotImplementedError

    def send_reset_answer(self, status_id: bytes, result: str, time_ns: i64) -> None:
        raise NotImplementedError

    def time_of(self, record: bytes) -> i64:
        """The TransactionTime of a stored message."""
        raise NotImplementedError

    def is_replaying(self) -> bool:
        return self.replay is not None and not self.replay.is_done

    def start_replay(self, replay: Recovery) -> None:
        self.replay = replay
        self.send_recovery(replay)

    def is_in_sequence(self, sequence: i64) -> bool:
        """A client may jump ahead. It may not repeat or step back. A 0 takes no number."""
        last = self.last_received_sequence
        if 0 < sequence <= last:
            self.end_for_violation(f"SequenceNumber {sequence} is not above {last}")
            return False
        self.last_received_sequence = max(sequence, last)
        return True

    def unit_sequences(self) -> list[Fields]:
        return [
            {"UnitNumber": unit, "UnitSequence": store.count()}
            for unit, store in self.stores.items()
        ]

    def records_at(self, unit: int, time_ns: int) -> list[bytes]:
        """The unit's stored messages of one moment. They are in order of time."""
        found: list[bytes] = []
        if unit not in self.stores:
            return found
        store = self.stores[unit]
        number = store.kept_from(self._first_from(store, time_ns))
        while records := store.read(number):
            found += [record for record in records if self.time_of(record) == time_ns]
            if self.time_of(records[-1]) > time_ns:
                break
            number = store.kept_from(number + len(records))
        return found

    def next_inbound(self) -> i64:
        return self.last_received_sequence + 1

    def set_next_inbound(self, sequence: i64) -> None:
        self.last_received_sequence = sequence - 1

    def due(self, wall_ns: i64) -> i64:
        if 0 < self._patience_ns() <= wall_ns - self.last_received_ns:
            return SILENCE_OVER
        return HEARTBEAT if wall_ns - self.last_sent_ns >= HEARTBEAT_NS else NOTHING

    def act_on(self, due: i64, wall_ns: i64) -> None:
        if due == HEARTBEAT:
            self.out.write(self._heartbeat)
        else:
            seconds = self._patience_ns() // SECOND_NS
            self.end_for_violation(f"No message or heartbeat for {seconds} seconds")

    def finish_recovery(self) -> None:
        self.replay = None

    def save(self) -> dict[str, Any]:
        own = {"last_received": self.last_received_sequence, "is_replaying": self.is_replaying()}
        return super().save() | own

    def restore(self, record: dict[str, Any]) -> None:
        super().restore(record)
        self.last_received_sequence = record["last_received"]
        self.replay = Recovery() if record["is_replaying"] else None

    def log_out(self, text: str, wall_ns: i64) -> None:
        self.send_logout("A", text)

    def log_out_for_day(self, wall_ns: i64) -> None:
        self.send_logout("E", "End of day")

    def end_for_violation(self, text: str) -> None:
        self.send_logout("!", text)

    def _patience_ns(self) -> i64:
        return SILENCE_NS if self.timeout_ns == USUAL_TIMEOUT else self.timeout_ns

    def _first_from(self, store: Store, time_ns: int) -> int:
        low, high = 1, int(store.count()) + 1
        while low < high:
            middle = (low + high) // 2
            kept = int(store.kept_from(middle))
            if kept >= high or self.time_of(store.read(kept)[0]) >= time_ns:
                high = middle
            else:
                low = kept + 1
        return low
