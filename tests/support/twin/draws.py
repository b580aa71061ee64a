"""Seeded choices, for the scripts."""

import random

from support.twin.venue import ladder


class Draws:
    def __init__(self, seed, stream):
        self._random = random.Random(f"{stream} {seed}")
        self._ladder = ladder(seed)

    def _pick(self, weights):
        return self._random.choices(list(weights), list(weights.values()))[0]

    def _chance(self, probability):
        return self._random.random() < probability

    def _series(self):
        return self._pick({0: 13, 1: 5, 2: 2})

    def _price(self, is_buy=None):
        """Bids lean low and offers high, so that a book builds."""
        prices = self._ladder
        if is_buy is not None and self._chance(0.5):
            prices = prices[:5] if is_buy else prices[4:]
        return self._random.choice(prices)
