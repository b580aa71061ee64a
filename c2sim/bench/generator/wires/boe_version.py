"""How one version of BOE frames its messages, and where its answers keep their fields."""

from typing import NamedTuple


class Framing(NamedTuple):
    version: int
    start_of_message: int
    header_length: int
    type_mask: int  # in version 2, MatchingUnit follows a type of one byte


class AnswerTypes(NamedTuple):
    login_response: int
    replay_complete: int
    logout: int
    acknowledgment: int
    modified: int
    cancelled: int
    execution: int
    quoted: int
    quote_rejected: int
    rejections: dict[int, int]  # of an order, a modify and a cancel: the offset of each's reason


class Offsets(NamedTuple):
    own_id: int  # a ClOrdID, which an OrderID or ExecID follows; or a QuoteUpdateID
    modified_order_id: int
    first_quote: int
    quote_length: int
