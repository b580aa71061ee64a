"""Mass cancels, purges and the desk's kill switch."""

from exchange.orders import AWAY
from support.twin.monitor import level
from support.twin.stops import cancel_together


def mass_cancel(world, request):
    port = world.ports[request.port]
    if world.phase == "night":
        world.report("refused", {"series-closed"})
        return
    efids = [request.efid or port.efids[0]] if request.is_for_efid else port.efids
    ports = [request.port]
    if port.is_purge:
        ports = [
            i for i, p in enumerate(world.ports) if port.sponsored_user in ("", p.sponsored_user)
        ]
    orders = _select(world, efids, ports, request) if request.takes_simple else []
    count = sum(order.place != AWAY for order in orders)
    if request.locks_out:
        _block(world, efids, request)
    cancel_together(world, orders, "killed")
    world.report("mass cancelled", count)


def kill(world, command):
    filters = command.selection
    efids = [efid.name for efid in filters.efids]
    if command.blocks:
        _block(world, efids, filters)
    if command.cancels:
        ports = range(len(world.ports)) if filters.ports is None else filters.ports
        cancel_together(world, _select(world, efids, ports, filters), "killed")


def _select(world, efids, ports, filters):
    tests = {
        "efid": lambda order: order.efid in efids,
        "port": lambda order: order.port in ports,
        "class": lambda order: filters.symbol in ("", world.series[order.series].symbol),
        "custom group": lambda o: (
            not filters.custom_groups or o.custom_group in filters.custom_groups
        ),
        "routing firm": lambda order: filters.routing_firm in (b"", order.routing_firm),
        "GTC": lambda order: not (filters.keeps_gtc and order.outlasts_day),
    }
    failed = {o: [name for name, test in tests.items() if not test(o)] for o in world.orders}
    world.notes += [("spared by", names[0]) for names in failed.values() if len(names) == 1]
    return [order for order in world.orders if not failed[order]]


def _block(world, efids, filters):
    for efid in efids:
        blocks = [(level("custom-group", efid, n), "group-blocked") for n in filters.custom_groups]
        if filters.symbol:
            blocks = [(level("class", efid, filters.symbol), "class-blocked")]
        world.lockouts += blocks or [(level("firm", efid), "efid-blocked")]
