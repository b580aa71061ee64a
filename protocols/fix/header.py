"""Checks the standard header, and the Logon that opens a connection."""

from typing import Final, final

from mypy_extensions import i64

from protocols.fix import tags
from protocols.fix.message import (
    BAD_VALUE,
    COMP_ID_PROBLEM,
    MISSING_TAG,
    SENDING_TIME_PROBLEM,
    FieldError,
    Message,
)
from protocols.fix.outbound import Identity
from protocols.fix.structure import check_structure
from protocols.fix.writer import BEGIN_STRING
from protocols.session import LoginRefusedError
from protocols.text import printable
from protocols.times import SECOND_NS

MAX_CLOCK_SKEW_NS: Final = 120 * SECOND_NS


@final
class HeaderRules:
    def __init__(self, identity: Identity, requires_sub_ids: bool) -> None:
        self._expected = [
            (tags.SENDER_COMP_ID, identity.sender_comp_id),
            (tags.TARGET_COMP_ID, identity.target_comp_id),
        ]
        if requires_sub_ids:
            self._expected.append((tags.SENDER_SUB_ID, identity.sender_sub_id))
            self._expected.append((tags.TARGET_SUB_ID, identity.target_sub_id))

    def check_on_arrival(self, message: Message, wall_ns: i64) -> None:
        """The faults that end a session. A missing or empty field is left to `check_in_turn`."""
        for tag, value in self._expected:
            if not message.equals(tag, value) and message.get(tag):
                problem = f"is {printable(message.get(tag)[:32])}, expected {value.decode()}"
                raise FieldError(tag, COMP_ID_PROBLEM, problem)
        sending_ns = _time_if_valid(message, tags.SENDING_TIME)
        if sending_ns >= 0 and not -MAX_CLOCK_SKEW_NS <= sending_ns - wall_ns <= MAX_CLOCK_SKEW_NS:
            raise FieldError(tags.SENDING_TIME, SENDING_TIME_PROBLEM, "is over 120 seconds off")
        if message.equals(tags.POSS_DUP_FLAG, b"Y") and (
            0 <= sending_ns < _time_if_valid(message, tags.ORIG_SENDING_TIME)
        ):
            raise FieldError(tags.ORIG_SENDING_TIME, SENDING_TIME_PROBLEM, "is after SendingTime")

    def check_in_turn(self, message: Message) -> None:
        for tag, value in self._expected:
            if not message.has(tag):
                raise FieldError(tag, MISSING_TAG, f"is missing, expected {value.decode()}")
        message.require(tags.SENDING_TIME)
        message.time_ns(tags.SENDING_TIME)
        check_poss_dup(message)

    def check_logon(self, message: Message, wall_ns: i64) -> None:
        """A bad Logon gets no answer, so the cause goes to the log."""
        if not message.equals(tags.MSG_TYPE, b"A"):
            msg_type = printable(message.get(tags.MSG_TYPE)[:8])
            raise LoginRefusedError(f"MsgType (35) is {msg_type}, expected a Logon")
        if not message.equals(tags.BEGIN_STRING, BEGIN_STRING):
            raise LoginRefusedError("BeginString (8) is wrong, expected FIX.4.2")
        try:
            check_structure(message)
            self.check_on_arrival(message, wall_ns)
            self.check_in_turn(message)
            check_logon_body(message)
        except FieldError as error:
            raise LoginRefusedError(str(error)) from None


def check_poss_dup(message: Message) -> None:
    if message.flag(tags.POSS_DUP_FLAG) and not message.equals(tags.MSG_TYPE, b"4"):
        message.require(tags.ORIG_SENDING_TIME)
        message.time_ns(tags.ORIG_SENDING_TIME)


def check_logon_body(message: Message) -> None:
    message.require(tags.MSG_SEQ_NUM)
    message.require(tags.HEART_BT_INT)
    message.number(tags.HEART_BT_INT)
    if message.number(tags.ENCRYPT_METHOD):
        raise FieldError(tags.ENCRYPT_METHOD, BAD_VALUE, "must be 0")
    sequence = message.number(tags.MSG_SEQ_NUM)
    if message.flag(tags.RESET_SEQ_NUM_FLAG) and sequence != 1:
        raise FieldError(tags.MSG_SEQ_NUM, BAD_VALUE, "must be 1 with ResetSeqNumFlag")


def _time_if_valid(message: Message, tag: i64) -> i64:
    """-1 if the field is absent or no timestamp."""
    try:
        return message.time_ns(tag) if message.has(tag) else -1
    except FieldError:
        return -1
