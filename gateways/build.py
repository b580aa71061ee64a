"""Which build of the simulator this is."""

from functools import cache

from exchange.trading import matcher


def is_compiled() -> bool:
    return not matcher.__file__.endswith(".py")


@cache
def installed_version() -> str:
    from importlib import metadata  # slow to import, and seldom wanted

    try:
        return metadata.version("c2sim")
    except metadata.PackageNotFoundError:
        return "unknown"
