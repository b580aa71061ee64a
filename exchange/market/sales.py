"""A trade here, as far as the market knows of it."""

from typing import NamedTuple


class Sale(NamedTuple):
    exec_id: int
    price: int
    size: int
