"""The twin's one door. It reads the exchange's commands, and answers with plain reports."""

from exchange import commands, operations
from exchange.dice import Dice
from support.twin import (
    bulk,
    controls,
    day,
    entry,
    monitor,
    protections,
    purges,
    resets,
    routing,
    venue,
)
from support.twin.world import OptionClass, Series, World

_HANDLERS = {
    commands.NewOrder: entry.new_order,
    commands.ModifyOrder: entry.modify,
    commands.CancelOrder: entry.cancel,
    commands.BulkUpdate: bulk.update,
    commands.MassCancel: purges.mass_cancel,
    commands.ResetRisk: resets.reset_risk,
    commands.Disconnect: day.disconnect,
    commands.PassTime: lambda world, command: None,
    operations.UpdateAway: day.update_away,
    operations.DeclareSelfHelp: day.declare_self_help,
    operations.UpdateUnderlying: day.update_underlying,
    operations.SetHalt: day.set_halt,
    operations.SetDestination: routing.set_destination,
    operations.GrantRelief: protections.grant_relief,
    operations.SetLimits: monitor.set_limits,
    operations.SetPortLimits: controls.set_port_limits,
    operations.Kill: purges.kill,
    operations.ResetByDesk: resets.by_desk,
}


def new_world(allocation, seed, now_ns):
    """A venue that has just started in trading hours."""
    classes = {symbol: OptionClass(terms) for symbol, terms in venue.protections(seed).items()}
    series = [Series(symbol) for symbol in venue.CLASSES]
    series[1].put_strike = venue.put_strike(seed)
    return World(allocation, venue.ports(seed), classes, series, Dice(seed), now_ns)


def apply(world, command, now_ns):
    world.reports, world.notes = [], []
    day.pass_time(world, now_ns)
    _HANDLERS[type(command)](world, command)
    return world.reports
