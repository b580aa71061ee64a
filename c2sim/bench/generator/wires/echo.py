"""The baseline's wire: BOE v2 requests, each answered by itself."""

from typing import final

from mypy_extensions import i64

from c2sim.bench.generator.batch import Batch
from c2sim.bench.generator.requests import Request
from c2sim.bench.generator.wires.boe2 import CANCEL_ORDER, HEADER_LENGTH, Boe2Wire
from c2sim.bench.generator.wires.wire import Login, Wire


@final
class EchoWire(Wire):
    def __init__(self, login: Login) -> None:
        super().__init__(login)
        self._encoder = Boe2Wire(login)

    def encode(self, request: Request) -> None:
        self._encoder.encode(request)

    def write_login(self) -> None:
        self.is_logged_in = True

    def write_heartbeat(self) -> None:
        """The echo has no session to keep alive."""

    def write_logout(self) -> None:
        self.is_logged_in = False

    def read_message(self, data: bytes, start: i64, batch: Batch, now_ns: i64) -> i64:
        end = self._encoder.message_end(data, start)
        if end > start:
            number = self.read_id(data, start + HEADER_LENGTH)
            if data[start + 4] == CANCEL_ORDER:
                batch.cancelled(number, now_ns)
            else:
                batch.acknowledged(number, 0, now_ns)
        return end
