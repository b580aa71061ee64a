"""What every allocation algorithm provides."""

from librt.vecs import vec
from mypy_extensions import i64


class Allocator:
    def __init__(self, takes_turns: bool) -> None:
        self.takes_turns = takes_turns  # an order's share does not depend on those behind it

    def allocate(self, sizes: vec[i64], quantity: i64) -> vec[i64]:
        """The share of each size, oldest first. A quantity beyond their sum fills them all."""
        raise NotImplementedError
