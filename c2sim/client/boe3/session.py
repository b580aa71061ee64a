"""A member's BOE v3 session, with its deep replay."""

from collections.abc import Callable

from c2sim.client.boe.session import BoeSession
from c2sim.client.boe3.messages import encode_request, read_report
from c2sim.client.session import ReconnectError, TooFarBehindError
from c2sim.client.terms import Request
from protocols.boe2.codec import Fields
from protocols.boe3 import codec, messages
from protocols.boe3.framing import new_framer

_REPLAY_TOO_DEEP = "R"


class Boe3Session(BoeSession):
    _NAME = "BOE v3"
    _HEARTBEAT = codec.encode(messages.CLIENT_HEARTBEAT, {})
    _LOGOUT = codec.encode(messages.LOGOUT_REQUEST, {})
    _LAST_RECEIVED = "ClientSequence"

    def __init__(
        self, session_id: str, session_sub_id: str, password: str, efid: str, replays: bool
    ) -> None:
        super().__init__()
        self.on_caught_up: Callable[[], None] = lambda: None
        self._login = {"SessionId": session_id, "SessionSubId": session_sub_id}
        self._login["Password"] = password
        self._efid = efid
        self._skips = not replays  # until one login has been accepted
        self._instruction = ""  # of the latest login

    def open(self) -> None:
        self._open("S" if self._skips else "R")

    def open_deep_replay(self) -> None:
        self._open("D")

    def _open(self, instruction: str) -> None:
        self._framer, self._instruction = new_framer(), instruction
        self.write(codec.encode(messages.LOGIN_REQUEST, self._login_fields()))

    def _login_fields(self) -> Fields:
        return {**self._login, "ReplayInstruction": self._instruction, "Units": self._units()}

    def _encode(self, request: Request, sequence: int) -> bytes:
        return encode_request(request, sequence, self._efid)

    def _read(self, raw: bytes) -> None:
        message_type = codec.message_type_of(raw)
        if message_type not in messages.LAYOUTS:  # of a later version; it still has its number
            self._take_number(raw[6], int.from_bytes(raw[8:12], "little"))
        elif message_type == messages.REPLAY_COMPLETE:
            self._on_replay_complete()
        else:
            fields = codec.decode(raw)
            self._handle(fields, read_report(fields))

    def _on_login_response(self, fields: Fields) -> None:
        if fields["LoginResponseStatus"] == _REPLAY_TOO_DEEP:
            raise TooFarBehindError(f"{_REPLAY_TOO_DEEP}: {fields['LoginResponseText']}")
        super()._on_login_response(fields)
        if self._skips:
            self.received |= {each["UnitNumber"]: each["UnitSequence"] for each in fields["Units"]}
            self._skips = False

    def _on_replay_complete(self) -> None:
        if self._instruction == "D":  # an inactive address takes no request
            self._check_replay()
            self.write(self._LOGOUT)
            raise ReconnectError("the deep replay is complete")
        self.on_caught_up()
        super()._on_replay_complete()
