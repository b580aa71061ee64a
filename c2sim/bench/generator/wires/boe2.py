"""The load generator's end of BOE v2."""

from typing import Final, final

from librt.strings import write_i64_le, write_u32_le
from mypy_extensions import i64, u32

from c2sim.bench.generator.requests import IOC_ORDER, Request
from c2sim.bench.generator.wires.boe import BoeWire, padded
from c2sim.bench.generator.wires.boe_version import AnswerTypes, Framing, Offsets
from c2sim.bench.generator.wires.wire import Login

HEADER_LENGTH: Final = 10
CANCEL_ORDER: Final = 0x39

_LOGIN_REQUEST: Final = 0x37
_NEW_ORDER: Final = 0x38
_MODIFY_ORDER: Final = 0x3A
_NEW_COMPLEX_ORDER: Final = 0x4B
_QUOTE_UPDATE_SHORT: Final = 0x59

_FRAMING: Final = Framing(2, 0xBABA, HEADER_LENGTH, type_mask=0xFF)
_ANSWERS: Final = AnswerTypes(
    login_response=0x24,
    replay_complete=0x13,
    logout=0x08,
    acknowledgment=0x25,
    modified=0x27,
    cancelled=0x2A,
    execution=0x2C,
    quoted=0x51,
    quote_rejected=0x58,
    rejections={0x26: 38, 0x29: 38, 0x2B: 38},
)
_OFFSETS: Final = Offsets(own_id=18, modified_order_id=38, first_quote=53, quote_length=16)

_LOGIN_GROUPS: Final = bytes.fromhex(
    "04"
    "0500 80 01 00"  # no replay
    "0A00 81 25 05 0501400002"  # an acknowledgment returns Side, Price, Symbol and both sizes
    "0A00 81 27 05 0501400002"  # and so does a modify's
    "0700 81 2C 02 0181"  # a fill returns Side, Symbol and ContraTrader
)
# Each is a count and the bitfields, for the fields that follow it below.
_ORDER_FIELDS: Final = bytes.fromhex("04 34 41 00 10")
_COMPLEX_FIELDS: Final = bytes.fromhex("01 FC") + b"\x02OO"  # two opening legs come between
_MODIFY_FIELDS: Final = bytes.fromhex("01 0C")


@final
class Boe2Wire(BoeWire):
    def __init__(self, login: Login) -> None:
        super().__init__(login, _FRAMING, _ANSWERS, _OFFSETS)
        self._quote_terms = _quote_terms("")

    def quote_as(self, efid: str) -> None:
        self._quote_terms = _quote_terms(efid)

    def write_login(self) -> None:
        login = self.login
        self.body.write(padded(login.sub_id, 4) + padded(login.username, 4))
        self.body.write(padded(login.password, 10) + _LOGIN_GROUPS)
        self.out.write(self.finish(_LOGIN_REQUEST))

    def finish_order(self, request: Request) -> bytes:
        out = self.body
        out.write(_COMPLEX_FIELDS if request.is_complex else _ORDER_FIELDS)
        write_i64_le(out, request.price)
        out.write(b"23" if request.kind == IOC_ORDER else b"20")  # OrdType and TimeInForce
        self.write_symbol(request.symbol, 8)
        if request.is_complex:
            out.write(b"FBL\0\0")  # Capacity, and no auction
            return self.finish(_NEW_COMPLEX_ORDER)
        out.write(b"FO")  # Capacity and OpenClose
        return self.finish(_NEW_ORDER)

    def finish_cancel(self) -> bytes:
        self.body.append(0)
        return self.finish(CANCEL_ORDER)

    def finish_modify(self, request: Request) -> bytes:
        self.body.write(_MODIFY_FIELDS)
        write_u32_le(self.body, u32(request.size))
        write_i64_le(self.body, request.price)
        return self.finish(_MODIFY_ORDER)

    def quote_update(self, number: i64, quotes: list[Request]) -> bytes:
        self.write_padded_id(number, 16)
        self.body.write(self._quote_terms)
        self.write_short_quotes(quotes)
        return self.finish(_QUOTE_UPDATE_SHORT)


def _quote_terms(efid: str) -> bytes:
    """ClearingFirm, ClearingAccount, CustomGroupID, Capacity, SendTime, and Post Only."""
    return padded(efid, 10) + b"M" + bytes(11) + b"P\0"
