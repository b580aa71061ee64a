"""Where a port listens, and how to log in to it."""

from dataclasses import dataclass
from typing import Unpack

from c2sim.client.fix.client import FixClient
from c2sim.client.order_client import Options, OrderClient


@dataclass(frozen=True)
class Port:
    name: str
    protocol: str
    kind: str
    address: str
    username: str
    session_sub_id: str
    password: str
    efids: list[str]
    secondary: str | None = None

    @property
    def host(self) -> str:
        return self.address.rpartition(":")[0]

    @property
    def port(self) -> int:
        return int(self.address.rpartition(":")[2])

    def client(self, **options: Unpack[Options]) -> OrderClient:
        """Of the port's protocol, and not yet connected."""
        options.setdefault("secondary", self.secondary)
        if self.protocol == "fix":
            return FixClient(self.address, self.username, self.session_sub_id, **options)
        from c2sim.client.boe2.client import BoeClient

        return BoeClient(self.address, self.username, self.session_sub_id, self.password, **options)
