"""The load generator's end of BOE v3. Its orders and quotes take the short forms."""

from time import time_ns
from typing import Final, final

from librt.strings import write_i64_le, write_u32_le
from mypy_extensions import i64, u32

from c2sim.bench.generator.requests import IOC_ORDER, Request
from c2sim.bench.generator.wires.boe import ZEROS, BoeWire, padded
from c2sim.bench.generator.wires.boe_version import AnswerTypes, Framing, Offsets
from c2sim.bench.generator.wires.wire import Login

_LOGIN_REQUEST: Final = 0x0001
_NEW_ORDER_SHORT: Final = 0x07D2
_NEW_COMPLEX_ORDER_SHORT: Final = 0x07D7
_CANCEL_ORDER: Final = 0x07DA
_MODIFY_ORDER: Final = 0x07DB
_QUOTE_UPDATE_SHORT: Final = 0x07DD

_FRAMING: Final = Framing(3, 0xE3B0, 12, type_mask=0xFFFF)
_ANSWERS: Final = AnswerTypes(
    login_response=0x01F5,
    replay_complete=0x01F6,
    logout=0x01F7,
    acknowledgment=0x09C5,
    modified=0x09CB,
    cancelled=0x09D0,
    execution=0x09D3,
    quoted=0x09D5,
    quote_rejected=0x09D6,
    rejections={0x09C7: 50, 0x09CC: 70, 0x09D2: 50},
)
_OFFSETS: Final = Offsets(own_id=22, modified_order_id=62, first_quote=47, quote_length=11)

# Each ends a message. The first two start at Capacity.
_ORDER_END: Final = b"F" + bytes(24) + b"O" + bytes(31)  # it opens a position
_COMPLEX_END: Final = b"FBL" + bytes(65) + b"\x02OO"  # no auction, and two opening legs
_MODIFY_END: Final = b"2" + bytes(12) + b"Y" + bytes(43)  # OrdType and CancelOrigOnReject
_QUOTE_TERMS_END: Final = b"P" + bytes(4)  # Post Only


@final
class Boe3Wire(BoeWire):
    def __init__(self, login: Login) -> None:
        super().__init__(login, _FRAMING, _ANSWERS, _OFFSETS)
        self._firm = padded(login.efid, 8)  # with a blank RoutingFirmID or ClearingAccount
        self._quote_terms = _quote_terms(login.efid, login.clearing_account)

    def quote_as(self, efid: str) -> None:
        self._quote_terms = _quote_terms(efid, self.login.clearing_account)

    def write_login(self) -> None:
        login = self.login
        self.body.write(padded(login.username, 4) + padded(login.sub_id, 4))
        self.body.write(padded(login.password, 10) + b"S\0")  # skip every unit's replay
        self.out.write(self.finish(_LOGIN_REQUEST))

    def finish_order(self, request: Request) -> bytes:
        out = self.body
        out.write(self._firm)
        write_i64_le(out, request.price)
        # ExecInst, OrdType and TimeInForce
        out.write(b"\x0023" if request.kind == IOC_ORDER else b"\x0020")
        if request.is_complex:
            self.write_symbol(request.symbol, 8)
            out.write(_COMPLEX_END)
            return self.finish(_NEW_COMPLEX_ORDER_SHORT)
        out.write(ZEROS[8])  # MinQty and MaxFloor
        self.write_symbol(request.symbol, 8)
        out.write(_ORDER_END)
        return self.finish(_NEW_ORDER_SHORT)

    def finish_cancel(self) -> bytes:
        self.body.write(self._firm + ZEROS[2])
        return self.finish(_CANCEL_ORDER)

    def finish_modify(self, request: Request) -> bytes:
        out = self.body
        out.write(self._firm)
        write_u32_le(out, u32(request.size))
        write_i64_le(out, request.price)
        out.write(_MODIFY_END)
        return self.finish(_MODIFY_ORDER)

    def quote_update(self, number: i64, quotes: list[Request]) -> bytes:
        self.write_padded_id(number, 16)
        self.body.write(self._quote_terms)
        write_i64_le(self.body, time_ns())  # SendTime
        self.body.write(_QUOTE_TERMS_END)
        self.write_short_quotes(quotes)
        return self.finish(_QUOTE_UPDATE_SHORT)


def _quote_terms(efid: str, account: str) -> bytes:
    """ClearingFirm, ClearingAccount and CustomGroupID."""
    return padded(efid, 4) + padded(account, 6)
