"""Whether the message path runs as compiled code."""

from exchange.trading import matcher


def is_compiled() -> bool:
    return not matcher.__file__.endswith(".py")


def describe_build() -> str:
    return "compiled" if is_compiled() else "not compiled, so several times slower"
