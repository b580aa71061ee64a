"""A market-maker's stream of Quote Updates."""

from typing import Final, final

from librt.random import Random
from mypy_extensions import i64

from c2sim.bench.generator.requests import CENT, QUOTE_UPDATE, Flow, Request
from c2sim.bench.workloads.orders import MIDDLE

QUOTES_PER_UPDATE: Final = 20
SERIES_PER_UPDATE: Final = QUOTES_PER_UPDATE // 2

_LEVELS: Final = 10


@final
class Quotes(Flow):
    """It quotes every series in turn, and then ten at random in each update. None trades."""

    def __init__(self, symbols: list[bytes], seed: int) -> None:
        assert len(symbols) >= SERIES_PER_UPDATE
        self._symbols = symbols
        self._random = Random(seed)
        self._levels = [0] * (2 * len(symbols))
        self._quoted: i64 = 0

    def warm_up(self) -> i64:
        return -(-len(self._symbols) // SERIES_PER_UPDATE)

    def next_request(self) -> Request:
        chosen: list[int] = []
        while len(chosen) < SERIES_PER_UPDATE:
            series = self._next_series()
            if series not in chosen:
                chosen.append(series)
        update = Request(QUOTE_UPDATE, b"", False, 0, 0)
        update.quotes = [self._move(2 * series + side) for series in chosen for side in range(2)]
        return update

    def _next_series(self) -> i64:
        if self._quoted == len(self._symbols):
            return self._random.randrange(len(self._symbols))
        self._quoted += 1
        return self._quoted - 1

    def _move(self, side: i64) -> Request:
        """Always to another price, since an unchanged quote would cost the venue less."""
        level = (self._random.randrange(1, _LEVELS) + self._levels[side]) % _LEVELS
        self._levels[side] = level
        is_buy, away = side % 2 == 0, (level + 1) * CENT
        price = MIDDLE - away if is_buy else MIDDLE + away
        size = self._random.randint(1, 20)
        return Request(QUOTE_UPDATE, self._symbols[side // 2], is_buy, size, price)
