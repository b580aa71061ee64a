"""Risk resets: on a new order, in a message of their own, and by the desk."""

from exchange.commands import RESET_CLASS, RESET_CUSTOM_GROUP, RESET_EFID, RESET_EFID_GROUP
from support.twin.monitor import level

_SCOPES = {
    RESET_CLASS: "class",
    RESET_EFID: "firm",
    RESET_CUSTOM_GROUP: "custom-group",
    RESET_EFID_GROUP: "efid-group",
}


def reset_risk(world, request):
    efid = request.efid or world.ports[request.port].efids[0]
    faults = by_message(world, request, efid, request.symbol, request.custom_group)
    world.report(*(("refused", faults) if faults else ("reset",)))


def by_message(world, request, efid, symbol, custom_group):
    """Returns its faults."""
    needs_leave = request.resets & (RESET_EFID | RESET_EFID_GROUP)
    if needs_leave and not world.ports[request.port].resets_efid:
        return {"reset-not-allowed"}
    _clear(world, request, _levels(request.resets, efid, symbol, custom_group))
    return set()


def by_desk(world, command):
    efid = command.efid.name
    levels = _levels(command.resets, efid, command.symbol, command.custom_group)
    if not command.resets:
        levels = [
            level(scope, efid, symbol) for scope in _SCOPES.values() for symbol in world.classes
        ]
        levels += [place for place, _ in world.lockouts if efid in place[1]]
        levels.append(level("duplicates", efid))
        world.disabled = {each for each in world.disabled if each[1] != efid}
    _clear(world, command, levels)


def _levels(resets, efid, symbol, custom_group):
    return [
        level(scope, efid, symbol if scope == "class" else custom_group)
        for bit, scope in _SCOPES.items()
        if resets & bit
    ]


def _clear(world, command, levels):
    lifted = [place[0] for place, _ in world.lockouts if place in levels]
    world.notes += [("lifted", each) for each in lifted]
    world.notes += [("lifted by", type(command).__name__) for _ in lifted]
    world.lockouts = [each for each in world.lockouts if each[0] not in levels]
    world.resets |= dict.fromkeys(levels, world.next_stamp())
