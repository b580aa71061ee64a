"""A member's BOE v2 session."""

from c2sim.client.boe.session import BoeSession
from c2sim.client.boe2.messages import RETURN_FIELDS, encode_request, read_report
from c2sim.client.terms import Request
from protocols.boe2 import codec, messages
from protocols.boe2.codec import Fields
from protocols.boe2.framing import Framer


class Boe2Session(BoeSession):
    _NAME = "BOE v2"
    _HEARTBEAT = codec.encode(messages.CLIENT_HEARTBEAT, {})
    _LOGOUT = codec.encode(messages.LOGOUT_REQUEST, {})
    _LAST_RECEIVED = "LastReceivedSequenceNumber"

    def __init__(self, username: str, session_sub_id: str, password: str) -> None:
        super().__init__()
        self._login = {"Username": username, "SessionSubID": session_sub_id, "Password": password}

    def open(self) -> None:
        self._framer = Framer()
        self.write(codec.encode(messages.LOGIN_REQUEST, self._login_fields()))

    def _login_fields(self) -> Fields:
        groups: list[Fields] = [{"ParamGroupType": messages.UNIT_SEQUENCES, "Units": self._units()}]
        groups += codec.return_groups(RETURN_FIELDS)
        return {**self._login, "ParamGroups": groups}

    def _encode(self, request: Request, sequence: int) -> bytes:
        return encode_request(request, sequence)

    def _read(self, raw: bytes) -> None:
        if raw[4] not in messages.LAYOUTS:  # of a later version; it still has its number
            self._take_number(raw[5], int.from_bytes(raw[6:10], "little"))
            return
        fields = codec.decode(raw)
        if raw[4] == messages.REPLAY_COMPLETE:
            self._on_replay_complete()
        else:
            self._handle(fields, read_report(fields))
