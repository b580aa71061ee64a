"""Reads and checks a Login Request."""

from typing import Final, final

from protocols.boe.login import Credentials, hide_password, mismatch
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.fields import BITS, RETURN_MASKS, forbidden_bit, set_bits
from protocols.session import LoginRefusedError

_PASSWORD_START: Final = 18


@final
class Login:
    """A well-formed request with the right credentials; anything else raises."""

    def __init__(self, message: bytes, credentials: Credentials) -> None:
        fields = _decode(message)
        _check_credentials(fields, credentials)
        self.groups: list[Fields] = fields["ParamGroups"]
        self.skips_unlisted_units = False
        self.claimed: dict[int, int] = {}  # the last sequence number received, by unit
        self.return_bitfields: dict[int, bytes] = {}  # by message type
        if [group["ParamGroupType"] for group in self.groups].count(messages.UNIT_SEQUENCES) > 1:
            raise refusal("M", "More than one Unit Sequences group")
        for group in self.groups:
            if group["ParamGroupType"] == messages.UNIT_SEQUENCES:
                self._read_units(group)
            else:
                self._read_return_bitfields(group["MessageType"], bytes(group["ReturnBitfields"]))

    def require_liquidity_indicators(self) -> None:
        """Restatements between days are told from acknowledgments only by these."""
        chosen = set_bits(self.return_bitfields.get(messages.ORDER_ACKNOWLEDGMENT, b""))
        for name in ("BaseLiquidityIndicator", "SubLiquidityIndicator"):
            if BITS["Return"].index(name) not in chosen:
                raise refusal("F", f"0x25: restatements need {name}")

    def _read_units(self, group: Fields) -> None:
        if group["NoUnspecifiedUnitReplay"] > 1:
            raise refusal("M", "NoUnspecifiedUnitReplay must be 0 or 1")
        self.skips_unlisted_units = group["NoUnspecifiedUnitReplay"] == 1
        for unit in group["Units"]:
            if unit["UnitNumber"] in self.claimed:
                raise refusal("M", f"UnitNumber {unit['UnitNumber']} is listed twice")
            self.claimed[unit["UnitNumber"]] = unit["UnitSequence"]

    def _read_return_bitfields(self, message_type: int, bitfields: bytes) -> None:
        if message_type in self.return_bitfields:
            raise refusal("M", f"Two Return Bitfields groups for 0x{message_type:02X}")
        forbidden = forbidden_bit(bitfields, RETURN_MASKS.get(message_type, b""), "Return")
        if forbidden:
            raise refusal("F", f"0x{message_type:02X}: no {forbidden}")
        self.return_bitfields[message_type] = bitfields


def refusal(status: str, text: str, expected: str = "") -> LoginRefusedError:
    """`expected` goes to the log only."""
    fields = {"LoginResponseStatus": status, "LoginResponseText": text[:60]}
    cause = f"{text}; expected {expected}" if expected else text
    return LoginRefusedError(cause, codec.encode(messages.LOGIN_RESPONSE, fields))


def without_password(message: bytes, password: str) -> bytes:
    if message[4] != messages.LOGIN_REQUEST:
        return message
    return hide_password(message, _PASSWORD_START, password)


def _decode(message: bytes) -> Fields:
    if message[4] != messages.LOGIN_REQUEST:
        raise refusal("M", f"MessageType 0x{message[4]:02X} came before a Login Request")
    try:
        return codec.decode(message)
    except codec.DecodeError as error:
        raise refusal("M", str(error)) from None


def _check_credentials(fields: Fields, credentials: Credentials) -> None:
    sent = Credentials(fields["Username"], fields["SessionSubID"], fields["Password"])
    if wrong := mismatch(sent, credentials, "Username", "SessionSubID"):
        raise refusal(*wrong)
