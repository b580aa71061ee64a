"""Executing firm IDs (Rule 6.8(b))."""

from __future__ import annotations

from typing import final

from exchange.risk.categories import Categories
from exchange.risk.lockouts import Lockouts
from exchange.risk.monitor import Monitor


@final
class Efid:
    """An EFID belongs to one firm and one clearing number."""

    def __init__(self, name: bytes, firm: str, clearing_number: bytes) -> None:
        self.name = name
        self.firm = firm
        self.clearing_number = clearing_number
        self.group: list[Efid] = []  # the members of its EFID group, if it is in one
        self.categories = Categories()
        self.lockouts = Lockouts()
        self.monitor = Monitor()
