"""The twin's one door. It reads the exchange's commands, and answers with plain reports."""

from exchange import commands, operations
from exchange.dice import Dice
from support.twin import bulk, day, entry
from support.twin.world import Port, Series, World

_HANDLERS = {
    commands.NewOrder: entry.new_order,
    commands.ModifyOrder: entry.modify,
    commands.CancelOrder: entry.cancel,
    commands.BulkUpdate: bulk.update,
    commands.Disconnect: day.disconnect,
    commands.PassTime: lambda world, command: None,
    operations.UpdateAway: day.update_away,
    operations.DeclareSelfHelp: day.declare_self_help,
    operations.UpdateUnderlying: day.update_underlying,
    operations.SetHalt: day.set_halt,
}


def new_world(core, seed):
    """With the settings of a core that has just started in trading hours."""
    ports = [
        Port(
            *([efid.name for efid in port.efids], port.efids[0].firm, port.sponsored_user),
            *(port.is_bulk, bool(port.appointments), port.always_decrements),
            *(port.cancel_on_halt, port.cancel_on_disconnect),
        )
        for port in core.ports
    ]
    series = [Series() for _ in core.option_class.series]
    return World(core.option_class.allocation, ports, series, Dice(seed), core.now_ns)


def apply(world, command, now_ns):
    world.reports = []
    day.pass_time(world, now_ns)
    _HANDLERS[type(command)](world, command)
    return world.reports
