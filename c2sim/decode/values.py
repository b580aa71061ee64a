"""Values that several wires share, as text."""

from datetime import UTC, datetime, timedelta
from functools import cache
from unicodedata import category

from c2sim.decode.decoded import Field
from protocols.text import EXEC_ID_DIGITS, ORDER_ID_DIGITS, base36
from protocols.times import SECOND_NS

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ESCAPES = {code: f"\\x{code:02x}" for code in range(256) if not 32 <= code < 127} | {92: "\\\\"}


def safe(text: str | bytes) -> str:
    """Printable ASCII. Any other byte is escaped, so none is lost and none acts on a terminal."""
    return (text if isinstance(text, str) else text.decode("latin-1")).translate(_ESCAPES)


def safe_name(text: str) -> str:
    """For a file's name or a label, which may be in any language."""
    return "".join(
        each if each.isprintable() or category(each) == "Zs" else ascii(each)[1:-1] for each in text
    )


def iso_time(time_ns: int) -> str:
    seconds, nanoseconds = divmod(time_ns, SECOND_NS)
    try:
        return f"{_EPOCH + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09d}Z"
    except OverflowError:
        return f"{time_ns} ns"


def identifier(name: str, number: int) -> Field:
    """With the base-36 form that FIX and the clearing files use."""
    digits = EXEC_ID_DIGITS if "Exec" in name else ORDER_ID_DIGITS
    digits = digits if number < 36**digits else ORDER_ID_DIGITS
    # The shared writer takes only what fits its digits.
    high, low = divmod(number, 36**digits)
    text = (base36(high, 1) if high else "") + base36(low, digits)
    return Field(name, str(number), text if number else "")


def codes(table: str) -> dict[str, str]:
    """From "1 buy, 2 sell"."""
    return dict(entry.strip().split(" ", 1) for entry in table.split(","))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


@cache
def camel_case(name: str) -> str:
    return name.title().replace("_", "")
