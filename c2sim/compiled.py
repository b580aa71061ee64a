"""Whether the message path runs as compiled code."""

from gateways.build import is_compiled as is_compiled


def describe_build() -> str:
    return "compiled" if is_compiled() else "not compiled, so several times slower"
