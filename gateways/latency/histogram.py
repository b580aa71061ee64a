"""Durations, counted to three significant digits.

HdrHistogram's Python takes as long to record a value as the venue takes to match an order.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

_EXACT: Final = 1000  # up to here, each nanosecond has a bucket
_PER_DECADE: Final = 900


@final
class Histogram:
    """A duration is rounded up, so each round number is the exact top of a bucket."""

    def __init__(self) -> None:
        self.count: i64 = 0
        self.sum_ns = 0
        self.max_ns: i64 = 0
        self._counts = vec[i64]()  # as far as the longest duration reaches

    def add(self, duration_ns: i64, times: i64) -> None:
        bucket = _bucket_of(duration_ns)
        while bucket >= len(self._counts):
            self._counts = append(self._counts, 0)
        self._counts[bucket] += times
        self.count += times
        self.sum_ns += int(duration_ns) * int(times)
        self.max_ns = max(self.max_ns, duration_ns)

    def counts_up_to(self, bounds_ns: list[int]) -> list[int]:
        """The bounds rise, and have at most three significant digits."""
        found: list[int] = []
        bucket: i64 = 0
        total: i64 = 0
        for bound_ns in bounds_ns:
            end = min(_bucket_of(bound_ns) + 1, i64(len(self._counts)))
            while bucket < end:
                total += self._counts[bucket]
                bucket += 1
            found.append(total)
        return found

    def percentiles_ns(self, per_million: list[int]) -> list[int]:
        """By nearest rank. The shares rise, and the histogram is not empty."""
        found: list[int] = []
        bucket: i64 = 0
        total = self._counts[0]
        for share in per_million:
            rank: i64 = (int(self.count) * share + 999_999) // 1_000_000
            while total < rank:
                bucket += 1
                total += self._counts[bucket]
            found.append(min(_top_of(bucket), self.max_ns))
        return found


def _bucket_of(duration_ns: i64) -> i64:
    first: i64 = 0
    while duration_ns > _EXACT:
        duration_ns = (duration_ns + 9) // 10
        first += _PER_DECADE
    return first + duration_ns


def _top_of(bucket: i64) -> i64:
    scale: i64 = 1
    while bucket > _EXACT:
        bucket -= _PER_DECADE
        scale *= 10
    return bucket * scale
