"""Settings that are valid, but will not do what they seem to say."""

import time

from msgspec.structs import replace

from gateways.assembly import starting_catalog
from gateways.settings import Settings


def warnings_about(settings: Settings) -> list[str]:
    clock, warnings = settings.clock, []
    # A chain may be long, and none of it has expired.
    named = replace(settings, classes=[replace(each, chain=None) for each in settings.classes])
    series = starting_catalog(named, time.time_ns()).series
    if clock.start is not None and clock.mode not in ("manual", "scaled"):
        warnings.append('clock.start has no effect unless clock.mode is "manual" or "scaled"')
    if clock.speed != 1 and clock.mode != "scaled":
        warnings.append('clock.speed has no effect unless clock.mode is "scaled"')
    if gone := [each.name for each in series if not each.is_listed]:
        warnings.append(f"{_some(gone)} expired before clock.start, and will not be listed")
    if stale := [each.name for each in series if not each.expires]:
        warnings.append(f"{_some(stale)} expired before today, and will be listed all the same")
    has_equities = any(each.underlying == "equity" for each in settings.classes)
    if clock.mode in ("real", "scaled") and has_equities and settings.opening.wait_for_underlying:
        warnings.append(
            "each morning, an equity class opens only after POST /v1/underlying;"
            " opening.wait_for_underlying = false opens it at 09:30"
        )
    warnings += [
        f'bulk port {port.name} cannot keep its quotes: cancel_on_disconnect "none" acts as "day"'
        for port in settings.ports
        if port.kind == "bulk" and port.cancel_on_disconnect == "none"
    ]
    warnings += [
        f"port {port.name}'s fat finger buffers have no effect while price_protections is false"
        for port in settings.ports
        if not settings.price_protections and (port.fat_finger or port.pre_open_fat_finger)
    ]
    return warnings


def _some(names: list[str]) -> str:
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
