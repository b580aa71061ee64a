"""Reads and checks a Login Request."""

from hmac import compare_digest
from typing import Final, NamedTuple, final

from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.fields import BITS, RETURN_MASKS, forbidden_bit, set_bits
from protocols.session import LoginRefusedError

_PASSWORD_START: Final = 18
_PASSWORD_END: Final = 28
# What stands for a password on record, so that a replay takes and refuses the same logins.
RIGHT_PASSWORD: Final = "**********"
_WRONG_PASSWORD: Final = "??????????"


class Credentials(NamedTuple):
    username: str
    session_sub_id: str
    password: str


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
    sent = message[_PASSWORD_START:_PASSWORD_END]
    is_right = compare_digest(sent.rstrip(b"\0"), password.encode())
    hidden = (RIGHT_PASSWORD if is_right else _WRONG_PASSWORD).encode()[: len(sent)]
    return message[:_PASSWORD_START] + hidden + message[_PASSWORD_END:]


def _decode(message: bytes) -> Fields:
    if message[4] != messages.LOGIN_REQUEST:
        raise refusal("M", f"MessageType 0x{message[4]:02X} came before a Login Request")
    try:
        return codec.decode(message)
    except codec.DecodeError as error:
        raise refusal("M", str(error)) from None


def _check_credentials(fields: Fields, credentials: Credentials) -> None:
    if fields["Username"] != credentials.username:
        raise refusal("N", "Wrong Username or Password", f"Username {credentials.username}")
    if fields["SessionSubID"] != credentials.session_sub_id:
        raise refusal("S", "Unknown SessionSubID", credentials.session_sub_id)
    if not compare_digest(fields["Password"].encode(), credentials.password.encode()):
        raise refusal("N", "Wrong Username or Password", "another Password")
