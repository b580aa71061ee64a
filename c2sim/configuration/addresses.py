"""Checks a configuration's addresses."""

from c2sim.configuration.shape import check_unique
from c2sim.configuration.udp import check_udp, checked_address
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
        **check_udp(settings),
    }
    fixed = []
    for key, address in addresses.items():
        host, port = checked_address(address, key)
        if port:
            fixed.append((key, f"{host}:{port}"))
    check_unique(fixed)
