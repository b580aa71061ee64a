"""One whole message of any wire, as fields."""

from collections.abc import Callable
from functools import partial

from c2sim.decode import boe2, boe3, cboe, fix, opra
from c2sim.decode.cboe_frames import TABLES
from c2sim.decode.decoded import Decoded, Field
from c2sim.decode.unreadable import unreadable
from c2sim.decode.values import safe_name

__all__ = ["PROTOCOLS", "Decoded", "Field", "describe", "describe_each"]

_READERS: dict[str, Callable[[bytes], list[Decoded]]] = {
    "boe2": lambda raw: [boe2.describe(raw)],
    "boe3": lambda raw: [boe3.describe(raw)],
    "fix": lambda raw: [fix.describe(raw)],
    **{protocol: partial(cboe.describe_each, protocol) for protocol in TABLES},
    "opra": opra.describe_each,
}
PROTOCOLS = tuple(_READERS)


def describe_each(protocol: str, raw: bytes) -> list[Decoded]:
    """A feed's frame or block may hold several messages."""
    if protocol not in _READERS:
        return [unreadable(raw, f"the protocol {safe_name(protocol)} is unknown")]
    return _READERS[protocol](raw)


def describe(protocol: str, raw: bytes) -> Decoded:
    """Never raises: bytes that cannot be read give a problem, and a view of them."""
    parts = describe_each(protocol, raw)
    if len(parts) == 1:
        return parts[0]
    fields = [
        field._replace(name=f"Messages[{place}].{field.name}")
        for place, part in enumerate(parts)
        for field in part.fields
    ]
    problems = [part.problem for part in parts if part.problem]
    return Decoded("+".join(part.name for part in parts), fields, "; ".join(problems))
