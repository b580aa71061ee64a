"""Checks a configuration's addresses."""

from c2sim.configuration.shape import KeyProblemError, check_unique
from gateways.addresses import parse_address
from gateways.settings import Settings


def check_addresses(settings: Settings) -> None:
    addresses = {
        "control.listen": settings.control.listen,
        **{
            f"ports[{i}].{key}": getattr(port, key)
            for key in ("listen", "secondary_listen", "recovery_listen")
            for i, port in enumerate(settings.ports)
            if getattr(port, key) is not None
        },
        **{f"feeds[{i}].listen": feed.listen for i, feed in enumerate(settings.feeds)},
    }
    fixed = []
    for key, address in addresses.items():
        try:
            host, port = parse_address(address)
        except ValueError as error:
            raise KeyProblemError(key, f"{error}, got {address!r}") from None
        if port:
            fixed.append((key, f"{host}:{port}"))
    check_unique(fixed)
