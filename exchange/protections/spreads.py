"""What a strategy's legs alone say of its worth (Rule 6.14(b)(1), (3) and (5))."""

from collections.abc import Callable
from typing import Final

from exchange.listings.strategies import Leg

# Directions, for a strategy's buyer.
DEBIT: Final = 1
CREDIT: Final = -1
EITHER: Final = 0

# Legs that can be compared. Two roots of a class may settle in different ways.
Group = tuple[str, bool, int]


def direction(legs: list[Leg]) -> int:
    """A debit or a credit only if every pair of legs, and every lone leg, agrees."""
    if _is_butterfly(legs):
        return _butterfly_direction(legs)
    left = {leg: int(leg.ratio) for leg in legs}
    parts = _pair(left, _by_expiry, _strike_rank) | _pair(left, _by_strike, _expiry_rank)
    parts |= {_sign(ratio) for ratio in left.values() if ratio}
    return parts.pop() if len(parts) == 1 else EITHER


def maximum_value(legs: list[Leg]) -> int:
    """Of a vertical, a true butterfly or a box, and below 0 if it is a credit. Of any other, 0."""
    strikes = [leg.series.osi.strike for leg in legs]
    is_true_butterfly = _is_butterfly(legs) and 2 * strikes[1] == strikes[0] + strikes[2]
    if _is_vertical(legs) or is_true_butterfly or _is_box(legs):
        return (strikes[1] - strikes[0]) * direction(legs)
    return 0


def _is_vertical(legs: list[Leg]) -> bool:
    return len(legs) == 2 and _are_alike(legs) and legs[0].ratio == -legs[1].ratio


def _is_butterfly(legs: list[Leg]) -> bool:
    """The legs come in order of strike."""
    ratios = [int(leg.ratio) for leg in legs]
    return ratios in ([1, -2, 1], [-1, 2, -1]) and _are_alike(legs)


def _is_box(legs: list[Leg]) -> bool:
    """The calls come first."""
    calls, puts = legs[:2], legs[2:]
    if not (_is_vertical(calls) and _is_vertical(puts)):
        return False
    return all(
        call.ratio == -put.ratio and call.series.osi == put.series.osi._replace(is_call=True)
        for call, put in zip(calls, puts, strict=True)
    )


def _are_alike(legs: list[Leg]) -> bool:
    return len({_by_expiry(leg) for leg in legs}) == 1


def _butterfly_direction(legs: list[Leg]) -> int:
    low, body, high = [leg.series.osi.strike for leg in legs]
    skew = 2 * body - low - high
    is_sure = skew >= 0 if legs[0].series.osi.is_call else skew <= 0
    return _sign(legs[0].ratio) if is_sure else EITHER


def _pair(
    left: dict[Leg, int], group_of: Callable[[Leg], Group], rank: Callable[[Leg], int]
) -> set[int]:
    """Pair bought contracts with sold ones in each group, dearest first, and take them off."""
    parts: set[int] = set()
    unpaired: dict[Group, list[Leg]] = {}
    for leg in sorted(left, key=rank):
        dearer = unpaired.setdefault(group_of(leg), [])
        while dearer and left[dearer[-1]] * left[leg] < 0:
            other, side = dearer[-1], _sign(left[dearer[-1]])
            paired = min(abs(left[other]), abs(left[leg]))
            left[other] -= side * paired
            left[leg] += side * paired
            parts.add(side)
            if not left[other]:
                dearer.pop()
        if left[leg]:
            dearer.append(leg)
    return parts


def _by_expiry(leg: Leg) -> Group:
    return leg.series.osi.root, leg.series.osi.is_call, leg.series.yyyymmdd


def _by_strike(leg: Leg) -> Group:
    return leg.series.osi.root, leg.series.osi.is_call, leg.series.osi.strike


def _strike_rank(leg: Leg) -> int:
    return leg.series.osi.strike if leg.series.osi.is_call else -leg.series.osi.strike


def _expiry_rank(leg: Leg) -> int:
    return -leg.series.yyyymmdd


def _sign(number: int) -> int:
    return DEBIT if number > 0 else CREDIT
