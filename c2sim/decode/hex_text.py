"""Hex as people type it, or copy it from a program's source or output."""

import ast
import re
import warnings

from c2sim.decode.unreadable import without_passwords
from c2sim.decode.values import safe_name

_COMMENT = re.compile(r"#.*|//.*|/\*.{0,200}?\*/")
_WORD = re.compile(r"""[^\s,:;\-"'`{}\[\]()]+""")
_PREFIX = re.compile(r"0[xX]|\\[xX]")
_DIGITS = re.compile(r"[0-9a-fA-F]*")
_PYTHON_BYTES = re.compile(r"""b'(?:[^'\\]|\\.)*+'|b"(?:[^"\\]|\\.)*+\"""")


class NotHex(Exception):
    """Its text says where and why."""


def read_hex(text: str) -> bytes:
    if (literal := _python_bytes(text.strip())) is not None:
        return literal
    lines = enumerate(text.splitlines(), 1)
    digits = "".join(_digits(number, _COMMENT.sub(" ", line)) for number, line in lines)
    if len(digits) % 2:
        raise NotHex(f"it has an odd number of hex digits, {len(digits)}")
    return bytes.fromhex(digits)


def _python_bytes(text: str) -> bytes | None:
    if not _PYTHON_BYTES.fullmatch(text):
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            return bytes(ast.literal_eval(text))
    except (SyntaxError, ValueError):
        return None


def _digits(number: int, line: str) -> str:
    words, digits = _WORD.findall(line), []
    for word in words:
        first, *prefixed = _PREFIX.split(word)
        parts = [first, *(part.zfill(2) if part else "?" for part in prefixed)]
        if not all(_DIGITS.fullmatch(part) for part in parts):
            raise NotHex(f'line {number}: "{_shown(word)}" is not hex')
        # One long run may be wrapped anywhere, but between words a byte cannot be split.
        if (prefixed or len(words) > 1) and any(len(part) % 2 for part in parts):
            raise NotHex(f'line {number}: "{_shown(word)}" has an odd number of hex digits')
        digits += parts
    return "".join(digits)


def _shown(word: str) -> str:
    """Only near the fault, since the rest may spell a password."""
    fault = _DIGITS.match(word)
    start = max(fault.end() - 4, 0) if fault else 0
    shown = safe_name(without_passwords(word.encode()).decode(errors="replace")[start : start + 12])
    return f"{'...' if start else ''}{shown}{'...' if start + 12 < len(word) else ''}"
