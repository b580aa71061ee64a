"""Reads HdrHistogram's encoding."""

import zlib
from bisect import bisect_left
from itertools import accumulate

from hdrh.codec import HdrCookieException, HdrLengthException
from hdrh.histogram import HdrHistogram

# What the library raises for damage, at its several depths.
_DAMAGE = (
    ArithmeticError,
    AttributeError,
    HdrCookieException,
    HdrLengthException,
    IndexError,
    TypeError,
    ValueError,
    zlib.error,
)


class Distribution:
    """Answers many percentiles from one pass, where the library makes a pass for each."""

    def __init__(self, encoded: str) -> None:
        """Raises ValueError if the encoding is damaged."""
        try:
            self._histogram = HdrHistogram.decode(encoded)
        except _DAMAGE:
            raise ValueError("not HdrHistogram's encoding") from None
        self._totals: list[int] = list(accumulate(self._histogram.counts[:]))
        self.count = self._totals[-1]

    def micros_at(self, percentile: float) -> float:
        place = bisect_left(self._totals, max(int(percentile * self.count / 100 + 0.5), 1))
        lowest = self._histogram.get_value_from_index(place)
        # A logarithmic axis has no place for zero.
        return max(int(self._histogram.get_highest_equivalent_value(lowest)), 1) / 1000
