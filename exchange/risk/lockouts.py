"""What an EFID may not send until it is reset (Rule 6.14(c)(5) and (9))."""

from __future__ import annotations

from typing import final

from mypy_extensions import i64

from exchange.refusals import FIRM_TRIPPED, Reason, Refusal


@final
class Lockouts:
    """Each holds the refusal that new orders and modifies get."""

    def __init__(self) -> None:
        self.efid_group: Refusal | None = None
        self.efid: Refusal | None = None
        self.classes: dict[str, Refusal] = {}
        self.custom_groups: dict[int, Refusal] = {}
        self.units: dict[int, Lockouts] = {}  # those that stop at a matching unit; never a class's

    def covering(self, symbol: str, custom_group: i64, unit: i64 = 0) -> Refusal | None:
        """The widest first."""
        refusal = self.efid_group or self.efid
        if refusal is None and len(self.classes):
            refusal = self.classes.get(symbol)
        if refusal is None and custom_group:
            refusal = self.custom_groups.get(custom_group)
        if refusal is None and len(self.units) and unit in self.units:
            refusal = self.units[unit].covering(symbol, custom_group)
        return refusal

    def of_unit(self, unit: int) -> Lockouts:
        """To write to. Unit 0 is all."""
        return self.units.setdefault(unit, Lockouts()) if unit else self

    def to_lift(self, unit: int, every_unit: list[int]) -> list[Lockouts]:
        """Where a reset for the unit finds its lockouts. Wider ones first pass to each unit."""
        if not unit:
            return [self, *self.units.values()]
        for number in every_unit if self.efid_group or self.efid or self.custom_groups else []:
            own = self.of_unit(number)
            own.efid_group = self.efid_group or own.efid_group
            if not is_for(own.efid, FIRM_TRIPPED):  # as a block, it would be easier to lift
                own.efid = self.efid or own.efid
            own.custom_groups |= self.custom_groups
        self.efid_group = self.efid = None
        self.custom_groups = {}
        return [self.of_unit(unit)]


def is_for(lockout: Refusal | None, reason: Reason) -> bool:
    return lockout is not None and lockout.reason is reason
