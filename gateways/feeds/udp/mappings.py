"""Symbol Mappings that loop all day, evenly spread over each lap."""

from typing import Final, final

from exchange.listings.catalog import Catalog
from gateways.feeds.cboe import write_mapping
from protocols.pitch.frames import UNSEQUENCED, Frames
from protocols.times import SECOND_NS

_FRAMEFUL: Final = 48


@final
class MappingLoop:
    def __init__(self, catalog: Catalog, lap_ns: int, wall_ns: int) -> None:
        self._catalog = catalog
        self._lap_ns = lap_ns
        self._place = 0
        self._sent_to_ns = wall_ns

    def due(self, wall_ns: int) -> bytes:
        """Frames. It waits for up to a second to fill one."""
        every = self._catalog.series
        self._sent_to_ns = min(max(self._sent_to_ns, wall_ns - self._lap_ns), wall_ns)
        waited_ns = wall_ns - self._sent_to_ns
        count = len(every) * waited_ns // self._lap_ns
        if not count or (count < _FRAMEFUL and waited_ns < min(SECOND_NS, self._lap_ns)):
            return b""
        self._sent_to_ns += count * self._lap_ns // len(every)
        by_unit: dict[int, Frames] = {}
        for _ in range(count):
            series, self._place = every[self._place], (self._place + 1) % len(every)
            if series.is_listed:
                if series.unit not in by_unit:
                    by_unit[series.unit] = Frames(series.unit, UNSEQUENCED)
                write_mapping(by_unit[series.unit], series)
        return b"".join([frames.take() for frames in by_unit.values()])
