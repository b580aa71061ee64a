"""Whether the message path runs as compiled code."""

from exchange import matching


def is_compiled() -> bool:
    return not matching.__file__.endswith(".py")


def describe_build() -> str:
    return "compiled" if is_compiled() else "not compiled, so several times slower"
