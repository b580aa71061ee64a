"""A login's credentials, and keeping its password off the record."""

from hmac import compare_digest
from typing import Final, NamedTuple

# What stands for a password on record, so that a replay takes and refuses the same logins.
RIGHT_PASSWORD: Final = "**********"
_WRONG_PASSWORD: Final = "??????????"


class Credentials(NamedTuple):
    username: str
    session_sub_id: str
    password: str


def hide_password(login: bytes, start: int, password: str) -> bytes:
    end = start + len(RIGHT_PASSWORD)
    sent = login[start:end]
    is_right = compare_digest(sent.rstrip(b"\0"), password.encode())
    hidden = (RIGHT_PASSWORD if is_right else _WRONG_PASSWORD).encode()[: len(sent)]
    return login[:start] + hidden + login[end:]


def mismatch(
    sent: Credentials, right: Credentials, user_field: str, sub_id_field: str
) -> tuple[str, str, str] | None:
    """The login's status, its text, and what was expected, which is for the log only."""
    wrong = f"Wrong {user_field} or Password"
    if sent.username != right.username:
        return "N", wrong, f"{user_field} {right.username}"
    if sent.session_sub_id != right.session_sub_id:
        return "S", f"Unknown {sub_id_field}", right.session_sub_id
    if not compare_digest(sent.password.encode(), right.password.encode()):
        return "N", wrong, "another Password"
    return None
