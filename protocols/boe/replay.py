"""Replay of sequenced messages, unit by unit."""

from typing import final

from librt.strings import BytesWriter
from mypy_extensions import i64

from protocols.session import Recovery, Store


@final
class Gap:
    """What a client lacks of one unit's messages."""

    def __init__(self, store: Store, claimed: i64) -> None:
        self.store = store
        self.next = claimed + 1
        self.last = store.count()


class Replay(Recovery):
    def __init__(self, gaps: list[Gap], ending: bytes) -> None:
        super().__init__()
        self._gaps = [gap for gap in gaps if gap.next <= gap.last]
        self._ending = ending

    def write_record(self, out: BytesWriter, record: bytes, sequence: i64) -> None:
        raise NotImplementedError

    def next_chunk(self, wall_ns: i64) -> bytes:
        out = BytesWriter()
        if self._gaps:
            gap = self._gaps[0]
            gap.last = min(gap.last, gap.store.count())  # the numbers may have been set back
            gap.next = gap.store.kept_from(gap.next)
            for record in gap.store.read(gap.next)[: max(gap.last - gap.next + 1, 0)]:
                self.write_record(out, record, gap.next)
                gap.next += 1
            if gap.next > gap.last:
                self._gaps.pop(0)
        if not self._gaps:
            out.write(self._ending)
            self.is_done = True
        return out.getvalue()
