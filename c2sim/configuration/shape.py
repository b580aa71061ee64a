"""Checks each key and value against the settings' types, to say exactly what was expected."""

import difflib
import json
import re
from collections.abc import Hashable, Iterable
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import msgspec

from exchange.listings.bands import Bands

_PLAIN = {str: "text in quotes", bool: "true or false"}


class KeyProblemError(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")


def suggestion(word: str, choices: Iterable[str]) -> str:
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return f'; did you mean "{by_lower[close[0]]}"?' if close else ""


def not_among(key: str, value: Any, choices: Iterable[Any]) -> KeyProblemError:
    choices = list(choices)
    listed = ", ".join(_show(choice) for choice in choices) or "(none is configured)"
    hint = suggestion(str(value), map(str, choices)) if isinstance(value, str) else ""
    return KeyProblemError(key, f"expected one of {listed}, got {_show(value)}{hint}")


def check_unique(entries: Iterable[tuple[str, Hashable]]) -> None:
    first_keys: dict[Hashable, str] = {}
    for key, value in entries:
        if first_keys.setdefault(value, key) != key:
            raise KeyProblemError(key, f"{value} is already used by {first_keys[value]}")


def check_bands(amounts: list[str], key: str) -> None:
    try:
        Bands(amounts)
    except ValueError as error:
        raise KeyProblemError(key, str(error)) from None


def check_shape(value: Any, kind: Any, key: str = "") -> None:
    origin = get_origin(kind)
    if origin in (Union, UnionType):  # an optional setting; TOML has no null
        check_shape(value, get_args(kind)[0], key)
    elif origin is list:
        _check_list(value, get_args(kind)[0], key)
    elif origin is Literal:
        if not any(value == each and type(value) is type(each) for each in get_args(kind)):
            raise not_among(key, value, get_args(kind))
    elif _is_table(kind):
        _check_table(value, kind, key)
    else:
        _check_value(value, kind, key)


def _is_table(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, msgspec.Struct)


def _check_list(value: Any, item: Any, key: str) -> None:
    if not isinstance(value, list):
        if _is_table(item):
            heading = re.sub(r"\[\d+\]", "", key)
            raise KeyProblemError(key, f"expected tables, each headed [[{heading}]]")
        raise KeyProblemError(key, f"expected a list in [ ], got {_show(value)}")
    for index, each in enumerate(value):
        check_shape(each, item, f"{key}[{index}]")


def _check_table(value: Any, kind: type[msgspec.Struct], key: str) -> None:
    if not isinstance(value, dict):
        raise KeyProblemError(key, f"expected a table, got {_show(value)}")
    prefix = f"{key}." if key else ""
    fields = {field.encode_name: field for field in msgspec.structs.fields(kind)}
    for name in value:
        if name not in fields:
            hint = suggestion(name, fields) or f"; expected one of {', '.join(fields)}"
            raise KeyProblemError(prefix + name, f"unknown key{hint}")
    for name, field in fields.items():
        if name in value:
            check_shape(value[name], field.type, prefix + name)
        elif field.required:
            raise KeyProblemError(prefix + name, f"missing; expected {_describe(field.type)}")


def _check_value(value: Any, kind: Any, key: str) -> None:
    try:
        msgspec.convert(value, kind)
    except msgspec.ValidationError:
        got = "" if key.lower().endswith(("password", "token")) else f", got {_show(value)}"
        is_unquoted = str in (kind, *get_args(kind)) and isinstance(value, int | float)
        hint = "; put it in quotes" if is_unquoted else ""
        raise KeyProblemError(key, f"expected {_describe(kind)}{got}{hint}") from None


def _describe(kind: Any) -> str:
    origin = get_origin(kind)
    if origin is Annotated:
        return str(get_args(kind)[1].description)
    if origin is Literal:
        return "one of " + ", ".join(_show(choice) for choice in get_args(kind))
    return "a list in [ ]" if origin is list else _PLAIN[kind]


def _show(value: Any) -> str:
    if isinstance(value, dict | list):  # it might hold a password
        return "a table" if isinstance(value, dict) else "a list"
    return (
        json.dumps(value, ensure_ascii=not str(value).isprintable())
        if isinstance(value, str | bool)
        else str(value)
    )
