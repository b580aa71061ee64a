"""The lockouts that a port's client has been told of (Rule 6.14(c)(5), (9))."""

from collections.abc import Mapping

from c2sim.client.reports import Report
from c2sim.client.terms import Terms
from c2sim.client.values import contract_of
from c2sim.traffic.message import Message
from exchange.listings.series import index_of

_CLASS = "s"
_EFID = "f"
_CODES = (_CLASS, _EFID, "+")


def lockout_code(report: Report) -> str:
    codes = (report.code, *(result for result, _ in report.results))
    return next((code for code in codes if code in _CODES), "")


class Lockouts:
    def __init__(self, series: Mapping[int, str]) -> None:
        """`series` has their OSI symbols, by index."""
        self._series = series
        self._told_ns: dict[tuple[str, str], int] = {}  # by code and class

    def root_of(self, symbol: str) -> str:
        """A strategy's is not known, so it stands for itself."""
        contract = contract_of(self._series.get(index_of(symbol.encode()), symbol))
        return contract.root if contract else symbol

    def root_in(self, terms: Terms) -> str:
        return self.root_of((terms.get("Quotes") or [terms])[0].get("Symbol", ""))

    def told_ns(self, code: str, root: str) -> int | None:
        return self._told_ns.get(_key(code, root))

    def reset(self) -> None:
        self._told_ns.clear()

    def follow(self, message: Message, report: Report, root: str, request: Terms) -> None:
        if not message.is_delivered or message.is_poss_dup:
            return
        if (code := lockout_code(report)) and report.kind == "cancelled":
            self._told_ns[_key(code, root)] = message.time_ns
        elif code:
            self._told_ns.setdefault(_key(code, root), message.time_ns)
        elif report.kind in ("accepted", "quoted") and request:  # so the desk has lifted them
            for each in _CODES:
                self._told_ns.pop(_key(each, root), None)
        elif report.kind == "mass-cancelled" and request.get("MassCancelInst", "")[2:3] == "L":
            self._lock(request.get("RiskRoot", ""), message.time_ns)
        elif report.kind == "purged" and report.fields["MassCancelLockout"] == "Y":
            self._lock(report.fields["RiskRoot"], message.time_ns)

    def _lock(self, root: str, told_ns: int) -> None:
        self._told_ns[_key(_CLASS if root else _EFID, root)] = told_ns


def _key(code: str, root: str) -> tuple[str, str]:
    return code, root if code == _CLASS else ""
