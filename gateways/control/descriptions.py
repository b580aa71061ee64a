"""What a handler says of itself, for the OpenAPI description."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import msgspec

H = TypeVar("H", bound=Callable[..., object])


class Description(NamedTuple):
    summary: str
    answer: object  # a type that msgspec knows; `str` means plain text
    body: type[msgspec.Struct] | None
    is_body_optional: bool
    query: Mapping[str, str]  # each parameter's meaning


DESCRIPTIONS: dict[Callable[..., object], Description] = {}


def described(
    summary: str,
    answer: object,
    body: type[msgspec.Struct] | None = None,
    *,
    is_body_optional: bool = False,
    query: Mapping[str, str] | None = None,
) -> Callable[[H], H]:
    """`body` is the type that the handler passes to `Call.body`."""

    def register(handler: H) -> H:
        DESCRIPTIONS[handler] = Description(summary, answer, body, is_body_optional, query or {})
        return handler

    return register
