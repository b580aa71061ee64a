"""Risk resets, on a new order or in Reset Risk: their letters, their rate and their results."""

from typing import Final, final

from mypy_extensions import i64

from exchange import refusals
from exchange.commands import (
    RESET_CLASS,
    RESET_CUSTOM_GROUP,
    RESET_EFID,
    RESET_EFID_GROUP,
    UNBLOCK_CLASS,
    UNBLOCK_EFID,
    ResetRisk,
)
from exchange.exchange import Exchange
from exchange.refusals import Refusal
from gateways.ports.instructions import malformed
from gateways.ports.throttle import Throttles
from gateways.settings import PortSettings
from protocols.entry import RiskReset
from protocols.text import printable
from protocols.times import SECOND_NS

# By RiskResetResult.
RESET_RESULTS: Final = {
    refusals.MALFORMED.name: "E",
    refusals.UNKNOWN_SERIES.name: "U",
    refusals.EFID_NOT_ALLOWED.name: "c",
    refusals.DURING_REPLAY.name: "y",
    refusals.NOT_ON_PORT.name: "D",
    refusals.RESET_NOT_ALLOWED.name: "D",
    refusals.WRONG_SITE.name: "I",
    refusals.OTHER_UNIT.name: "M",
    refusals.RESET_REPEATED.name: " ",
}

_LEVELS: Final = {"S": RESET_CLASS, "F": RESET_EFID, "C": RESET_CUSTOM_GROUP, "G": RESET_EFID_GROUP}
_BOE3_LEVELS: Final = _LEVELS | {"T": UNBLOCK_CLASS, "E": UNBLOCK_EFID}
_MAX_LETTERS: Final = 8
_BOE3_REPEAT_NS: Final = SECOND_NS // 10


def read_resets(letters: bytes, levels: dict[str, int] = _LEVELS) -> i64:
    """The levels, as bits; 0 if the letters are none or invalid."""
    text = letters.decode("latin-1")
    if len(text) > _MAX_LETTERS or text.strip("".join(levels)):
        return 0
    return sum([bit for letter, bit in levels.items() if letter in text])


def bad_resets(letters: bytes, levels: dict[str, int] = _LEVELS) -> Refusal:
    if len(letters) > _MAX_LETTERS:
        return malformed(f"RiskReset is over {_MAX_LETTERS} characters")
    return malformed(f"RiskReset '{printable(letters)}' is not a mix of {' '.join(levels)}")


@final
class Resets:
    """One port's. Each request is answered before the next is read."""

    def __init__(self, port: i64, settings: PortSettings, exchange: Exchange) -> None:
        self._port = port
        self._is_boe3 = settings.protocol == "boe3"
        self._letters = _BOE3_LEVELS if self._is_boe3 else _LEVELS
        self._unit: i64 = settings.served_unit()
        self._units = [int(self._unit)] if self._unit else exchange.catalog.units()
        self._per_second = exchange.risk.resets_per_second
        self.levels = Throttles(self._per_second)
        self.done = Throttles(1, _BOE3_REPEAT_NS if self._is_boe3 else SECOND_NS)
        self._key = ""
        self._exceeded = ""  # the level's letter

    def to_request(self, reset: RiskReset, wall_ns: i64) -> ResetRisk:
        request = ResetRisk(self._port, reset.status_id)
        request.efid = reset.clearing_firm
        request.resets = read_resets(reset.letters, self._letters)
        request.symbol = printable(reset.root)
        request.custom_group = reset.custom_group
        request.unit = self._unit or reset.unit
        self._key = repr((request.efid, request.resets, request.symbol, request.custom_group))
        self._key += f" unit {reset.unit}" if reset.unit and not self._unit else ""
        request.refusal = self._check(reset, request.resets)
        if request.refusal is None and self.done.is_open(self._key, wall_ns):
            request.refusal = Refusal(refusals.RESET_REPEATED)
        return request

    def check_rate(self, resets: i64, wall_ns: i64) -> Refusal | None:
        """Rule 6.14(c)(5): the Exchange may limit the resets of each level."""
        for letter, bit in _LEVELS.items():
            if resets & bit and self.levels.is_exceeded(letter, wall_ns):
                self._exceeded = "F" if letter == "G" else letter
                detail = f"Over {self._per_second} resets of level {letter} a second"
                return Refusal(refusals.RESET_RATE, detail)
        return None

    def note_done(self, wall_ns: i64) -> None:
        self.done.is_exceeded(self._key, wall_ns)

    def result(self, refusal: Refusal) -> str:
        is_rate = refusal.reason is refusals.RESET_RATE
        return self._exceeded if is_rate else RESET_RESULTS[refusal.reason.name]

    def _check(self, reset: RiskReset, resets: i64) -> Refusal | None:
        if reset.fault or not resets:
            return (
                malformed(reset.fault) if reset.fault else bad_resets(reset.letters, self._letters)
            )
        if self._is_boe3 and not reset.clearing_firm:
            return Refusal(refusals.EFID_NOT_ALLOWED, "Reset Risk needs a ClearingFirm")
        if reset.unit and reset.root:
            return Refusal(refusals.OTHER_UNIT, "Send RiskRoot or TargetMatchingUnit, not both")
        if reset.unit and reset.unit not in self._units:
            return Refusal(refusals.OTHER_UNIT, f"This port does not serve unit {reset.unit}")
        return None
