"""The risk monitor's limits, from their settings in the configuration or the control API."""

from collections.abc import Container, Sequence

from exchange.risk.counters import CLASS, EFID_GROUP, PERCENTAGE, WHOLE_DAY, Limit
from gateways.settings import LimitSettings, RiskSettings, to_ns

MAX_LIMITS = 1000  # of one EFID


class LimitError(ValueError):
    def __init__(self, place: int, key: str, problem: str) -> None:
        super().__init__(problem)
        self.place = place
        self.key = key


def to_limits(
    given: Sequence[LimitSettings], symbols: Container[str], has_group: bool, risk: RiskSettings
) -> list[Limit]:
    """One EFID's."""
    limits: dict[tuple[object, ...], Limit] = {}
    for place, each in enumerate(given):
        if place == MAX_LIMITS:
            raise LimitError(place, "limit", f"expected at most {MAX_LIMITS} for an EFID")
        _check_scope(place, each, symbols, has_group)
        interval_ns = _interval_ns(place, each, risk)
        limit = Limit(each.scope, each.option_class or "", each.measure, interval_ns, each.limit)
        if limits.setdefault(limit[:-1], limit) is not limit:
            raise LimitError(place, "limit", "an earlier limit of this EFID counts the same thing")
    return list(limits.values())


def _check_scope(place: int, each: LimitSettings, symbols: Container[str], has_group: bool) -> None:
    if each.option_class is not None and each.scope != CLASS:
        raise LimitError(place, "class", 'only a limit with scope "class" names one')
    if each.option_class is not None and each.option_class not in symbols:
        raise LimitError(place, "class", f"{each.option_class} is not a listed class")
    if each.scope == EFID_GROUP and not has_group:
        raise LimitError(place, "scope", "the EFID is not in its firm's efid_group")


def _interval_ns(place: int, each: LimitSettings, risk: RiskSettings) -> int:
    if each.measure != PERCENTAGE:
        if each.rolling:
            raise LimitError(place, "rolling", "only for a percentage; give an interval instead")
        return WHOLE_DAY if each.interval is None else to_ns(each.interval)
    if each.interval is not None:
        problem = (
            "the Exchange sets a percentage's, in risk.percentage_interval; set rolling instead"
        )
        raise LimitError(place, "interval", problem)
    return to_ns(risk.percentage_interval) if each.rolling else WHOLE_DAY
