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
    recovery: str | None = None
    unit: int | None = None  # of a BOE v3 port, if it is configured

    @property
    def host(self) -> str:
        return self.address.rpartition(":")[0]

    @property
    def port(self) -> int:
        return int(self.address.rpartition(":")[2])

    def client(self, **options: Unpack[Options]) -> OrderClient:
        """Of the port's protocol, and not yet connected."""
        options.setdefault("secondary", self.secondary)
        login = self.address, self.username, self.session_sub_id
        if self.protocol == "fix":
            return FixClient(*login, **options)
        if self.protocol == "boe2":
            from c2sim.client.boe2.client import BoeClient

            return BoeClient(*login, self.password, **options)
        from c2sim.client.boe3.client import Boe3Client

        efid = next(iter(self.efids), "")
        return Boe3Client(*login, self.password, efid=efid, recovery=self.recovery, **options)
