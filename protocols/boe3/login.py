"""Reads a Login Request, and decides what it is owed."""

from typing import Final, final

from protocols.boe.login import Credentials, hide_password, mismatch
from protocols.boe.replay import Gap
from protocols.boe2.codec import DecodeError, Fields
from protocols.boe3 import codec, messages
from protocols.session import LoginRefusedError, Store

MAX_UNITIZED_REPLAY: Final = 1000

_PASSWORD_START: Final = 20


@final
class Login:
    """A well-formed request with the right credentials; anything else raises."""

    def __init__(self, message: bytes, credentials: Credentials) -> None:
        fields = _decode(message)
        sent = Credentials(fields["SessionId"], fields["SessionSubId"], fields["Password"])
        if wrong := mismatch(sent, credentials, "SessionId", "SessionSubId"):
            raise refusal(*wrong)
        self.instruction: str = fields["ReplayInstruction"]
        # The last sequence number received, by unit.
        self.claimed: dict[int, int] = {u["UnitNumber"]: u["UnitSequence"] for u in fields["Units"]}
        if len(self.claimed) < len(fields["Units"]):
            raise refusal("M", "A UnitNumber is listed twice")
        if self.instruction not in ("D", "F", "R", "S"):
            raise refusal("X", "ReplayInstruction must be one of D F R S")

    def check_address(self, is_unitized: bool, is_active: bool) -> None:
        if self.instruction == "D" and not is_unitized:
            raise refusal("X", "A convenience port has no deep replay")
        if self.instruction == "D" and is_active:
            raise refusal("X", "Deep replay needs an address that is not active")
        if self.instruction != "D" and is_unitized and not is_active:
            raise refusal("X", "This address is not active, and takes only deep replay")

    def gaps(self, stores: dict[int, Store], is_unitized: bool, standing: Fields) -> list[Gap]:
        """`standing` is the session's numbers, which two of the refusals give."""
        for unit in self.claimed.keys() - stores.keys():
            raise refusal("I", f"This port does not serve UnitNumber {unit}")
        gaps: list[Gap] = []
        for unit, store in stores.items():
            claimed, sent = self.claimed.get(unit, 0), store.count()
            if unit not in self.claimed and self.instruction == "F":
                raise refusal("I", f"ReplayInstruction is F, and unit {unit} is not listed")
            if unit not in self.claimed and self.instruction == "S":
                continue
            if claimed > sent:
                text = f"UnitSequence {claimed} is ahead; unit {unit} sent {sent}"
                raise LoginRefusedError(text, response("Q", text, standing))
            if is_unitized and self.instruction != "D" and sent - claimed > MAX_UNITIZED_REPLAY:
                text = f"{sent - claimed} messages are over {MAX_UNITIZED_REPLAY}; use deep replay"
                raise LoginRefusedError(text, response("R", text, standing))
            gaps.append(Gap(store, claimed))
        return gaps


def response(status: str, text: str, standing: Fields) -> bytes:
    fields = {"LoginResponseStatus": status, "LoginResponseText": text[:60]}
    return codec.encode(messages.LOGIN_RESPONSE, standing | fields)


def refusal(status: str, text: str, expected: str = "") -> LoginRefusedError:
    """`expected` goes to the log only."""
    cause = f"{text}; expected {expected}" if expected else text
    return LoginRefusedError(cause, response(status, text, {}))


def without_password(message: bytes, password: str) -> bytes:
    if message[4] != messages.LOGIN_REQUEST or message[5]:
        return message
    return hide_password(message, _PASSWORD_START, password)


def _decode(message: bytes) -> Fields:
    message_type = codec.message_type_of(message)
    if message_type != messages.LOGIN_REQUEST:
        raise refusal("M", f"MessageType 0x{message_type:04X} came before a Login Request")
    try:
        return codec.decode(message)
    except DecodeError as error:
        raise refusal("M", str(error)) from None
