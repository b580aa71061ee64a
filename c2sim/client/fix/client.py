"""The FIX 4.2 client."""

from typing import Unpack

from c2sim.client.fix.session import FixSession
from c2sim.client.order_client import Options, OrderClient


class FixClient(OrderClient):
    """Unless it resumes, its first Logon restarts both sides' numbers. Later ones never do."""

    def __init__(
        self,
        address: str,
        sender_comp_id: str,
        sender_sub_id: str = "0001",
        *,
        target_comp_id: str = "CTWO",
        target_sub_id: str = "TEST",
        heartbeat_interval: int = 30,
        resume: tuple[int, int] | None = None,
        **options: Unpack[Options],
    ) -> None:
        ids = [(49, sender_comp_id), (50, sender_sub_id), (56, target_comp_id), (57, target_sub_id)]
        self._fix = FixSession(ids, heartbeat_interval, resume)
        super().__init__(self._fix, address, **options)

    @property
    def sequence_numbers(self) -> tuple[int, int]:
        """The last sent and the last received: what a later client can `resume` from."""
        return self._fix.last_sent, self._fix.received[0]
