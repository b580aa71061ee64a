"""Seeded chance. Its whole state is one number, the same on every Python."""

from typing import Final, final

_MASK: Final = (1 << 64) - 1


@final
class Dice:
    """SplitMix64."""

    def __init__(self, seed: int) -> None:
        self.state = seed & _MASK

    def between(self, low: int, high: int) -> int:
        """Both ends included."""
        self.state = (self.state + 0x9E3779B97F4A7C15) & _MASK
        mixed = (self.state ^ self.state >> 30) * 0xBF58476D1CE4E5B9 & _MASK
        mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB & _MASK
        return low + (mixed ^ mixed >> 31) % (high - low + 1)

    def shuffle(self, items: list[int]) -> None:
        for last in range(len(items) - 1, 0, -1):
            other = self.between(0, last)
            items[last], items[other] = items[other], items[last]
