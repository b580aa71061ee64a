"""Executing firm IDs (Rule 6.8(b))."""

from typing import final


@final
class Efid:
    """An EFID belongs to one firm and one clearing number."""

    def __init__(self, name: bytes, firm: str, clearing_number: bytes) -> None:
        self.name = name
        self.firm = firm
        self.clearing_number = clearing_number
