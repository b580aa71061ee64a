"""Watches every port's traffic for bad habits."""

from collections.abc import Mapping
from typing import NamedTuple

from c2sim.audit.gaps import Gaps
from c2sim.audit.habits import OnFinding
from c2sim.audit.lockouts import Lockouts
from c2sim.audit.requests import Requests
from c2sim.audit.sessions import Sessions
from c2sim.traffic.message import Message


class PortConduct(NamedTuple):
    sessions: Sessions
    gaps: Gaps
    requests: Requests


class Conduct:
    def __init__(self, on_finding: OnFinding, grace_ns: int, series: Mapping[int, str]) -> None:
        """For `grace_ns` after the venue has sent something, the client may not know of it."""
        self._on_finding = on_finding
        self._grace_ns = grace_ns
        self._series = series  # OSI symbols, by index
        self._ports: dict[str, PortConduct] = {}

    def port(self, name: str) -> PortConduct:
        if name not in self._ports:
            found, grace_ns = self._on_finding, self._grace_ns
            self._ports[name] = PortConduct(
                Sessions(found),
                Gaps(found, grace_ns),
                Requests(found, grace_ns, Lockouts(self._series)),
            )
        return self._ports[name]

    def take(self, message: Message) -> None:
        sessions, gaps, requests = self.port(message.port)
        sessions.take(message)
        gaps.take(message)
        requests.take(message, sessions.is_early(message))

    def check_silence(self, now_ns: int) -> None:
        for port in self._ports.values():
            port.sessions.check_silence(now_ns)

    def forget_connections(self) -> None:
        """The venue went down, so their ends are on no record."""
        for port in self._ports.values():
            port.sessions.connections.clear()

    def finish(self, now_ns: int) -> None:
        self.check_silence(now_ns)
        for port in self._ports.values():
            port.gaps.finish(now_ns)
