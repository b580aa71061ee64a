"""What the load generator needs of a protocol. A wire touches no socket."""

from typing import Final, NamedTuple

from librt.strings import BytesWriter, read_u32_le
from mypy_extensions import i64, u8

from c2sim.bench.generator.batch import FOREIGN, Batch
from c2sim.bench.generator.requests import Request

ID_LENGTH: Final = 12
_PREFIX_LENGTH: Final = 4
_ZERO: Final = 0x30


class Login(NamedTuple):
    username: str  # SenderCompID on FIX
    sub_id: str = ""
    password: str = ""
    target: str = ""
    target_sub_id: str = ""
    is_c2: bool = True  # otherwise FIX orders have only standard tags
    id_prefix: str = "BNCH"  # four characters, which set this session's ClOrdIDs apart
    efid: str = ""  # BOE v3's ClearingFirm, in place of the port's default
    clearing_account: str = ""  # of its quotes


class Wire:
    def __init__(self, login: Login) -> None:
        self.login = login
        self.out = BytesWriter()  # to be sent
        self.is_logged_in = False
        self.is_logging_out = False
        self._prefix = login.id_prefix.encode()
        self._prefix_bits = i64(read_u32_le(self._prefix, 0))
        self._unread = b""

    def encode(self, request: Request) -> None:
        """Beforehand: all that does not depend on when it is sent."""
        raise NotImplementedError

    def write(self, request: Request) -> None:
        self.out.write(request.encoded)

    def write_login(self) -> None:
        raise NotImplementedError

    def write_heartbeat(self) -> None:
        raise NotImplementedError

    def write_logout(self) -> None:
        raise NotImplementedError

    def read_message(self, data: bytes, start: i64, batch: Batch, now_ns: i64) -> i64:
        """Where the next one starts; or `start`, if this one is not whole yet."""
        raise NotImplementedError

    def read(self, data: bytes, batch: Batch, now_ns: i64) -> None:
        if len(self._unread):
            data = self._unread + data
        start: i64 = 0
        while start < len(data):
            end = self.read_message(data, start, batch, now_ns)
            if end == start:
                break
            start = end
        self._unread = data[start:]

    def take(self) -> bytes:
        data = self.out.getvalue()
        self.out.truncate(0)
        return data

    def write_id(self, out: BytesWriter, number: i64) -> None:
        out.write(self._prefix)
        write_digits(out, number, ID_LENGTH - _PREFIX_LENGTH)

    def read_id(self, data: bytes, start: i64) -> i64:
        """The number of the request that has this ClOrdID."""
        if start + ID_LENGTH > len(data) or i64(read_u32_le(data, start)) != self._prefix_bits:
            return FOREIGN
        number: i64 = 0
        for position in range(start + _PREFIX_LENGTH, start + ID_LENGTH):
            number = number * 10 + i64(data[position]) - _ZERO
        return number


def write_digits(out: BytesWriter, number: i64, width: i64 = 1) -> None:
    """With zeros in front, up to the width."""
    if number >= 10 or width > 1:
        write_digits(out, number // 10, width - 1)
    out.append(u8(_ZERO + number % 10))
