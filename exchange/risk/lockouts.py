"""What an EFID may not send until it is reset (Rule 6.14(c)(5) and (9))."""

from typing import final

from mypy_extensions import i64

from exchange.refusals import Refusal


@final
class Lockouts:
    """Each holds the refusal that new orders and modifies get."""

    def __init__(self) -> None:
        self.efid_group: Refusal | None = None
        self.efid: Refusal | None = None
        self.classes: dict[str, Refusal] = {}
        self.custom_groups: dict[int, Refusal] = {}

    def covering(self, symbol: str, custom_group: i64) -> Refusal | None:
        """The widest first."""
        refusal = self.efid_group or self.efid
        if refusal is None and len(self.classes):
            refusal = self.classes.get(symbol)
        if refusal is None and custom_group:
            refusal = self.custom_groups.get(custom_group)
        return refusal
