"""One venue with the same ports on every wire, and a desk that trades on any one of them."""

from contextlib import AsyncExitStack, asynccontextmanager

from c2sim.client import Control, Leg, Port
from support.venues import running

WIRES = ("fix", "boe2", "boe3")
CALL, HIGH_CALL, FIRST_COME = "XYZ190215C00100000", "XYZ190215C00105000", "ABC190215C00050000"
SYMBOLS = {CALL: "000001", HIGH_CALL: "000002", FIRST_COME: "000003"}
SPREAD = Leg("buy", CALL), Leg("sell", HIGH_CALL)

# On BOE v3, alpha's is a convenience port and beta's is unitized.
_ROLES = {
    "alpha": ("alpha", "order", "ALPH"),
    "beta": ("beta", "order", "BETA"),
    "purge": ("alpha", "purge", "ALPH"),
    "bulk": ("alpha", "bulk", "ALPH"),
}
FIRMS = [
    {"name": "alpha", "efids": ["ALPH", "ALPB"], "appointments": ["XYZ"]},
    {"name": "beta", "efids": ["BETA"]},
]


def _port(role, wire):
    firm, kind, username = _ROLES[role]
    port = {"name": f"{role}-on-{wire}", "firm": firm, "protocol": wire, "kind": kind}
    port |= {"username": username, "heartbeat_timeout": 0, "trade_breaks": True}
    port |= {} if wire == "fix" else {"password": "secret"}
    port |= {"unit": 1} if (role, wire) == ("beta", "boe3") else {}
    return port | ({"efid_risk_reset": True} if kind != "purge" else {})


PORTS = [_port(role, wire) for role in _ROLES for wire in WIRES if (role, wire) != ("bulk", "fix")]


def serving(folder):
    return running(folder, xyz={"series": [CALL, HIGH_CALL]}, firms=FIRMS, more_ports=PORTS)


class Desk(Control):
    """It has a client for each role, by that name."""

    def __init__(self, venue, wire):
        super().__init__(venue.ready["control"])
        self.wire, self.clients = wire, {}
        for port in (each for each in PORTS if each["protocol"] == wire):
            name, efids = port["name"], [port["username"]]
            login = venue.ready["ports"][name], port["username"], "0001", "secret", efids
            self.clients[name] = Port(name, wire, port["kind"], *login).client(id_prefix=name[0])
            setattr(self, name.partition("-")[0], self.clients[name])

    async def settle(self):
        """Until every client has had every sequenced report."""
        ports = self.ports()
        for name, client in self.clients.items():
            following = ports[name]["next_outbound"]
            for unit, number in (following if self.wire != "fix" else {0: following}).items():
                await _has_had(client, int(unit), number - 1)

    def tape(self):
        """Each trade as "ALPH 4@1.10 BETA", the buyer first."""
        return [f"{each.buyer} {each.size}@{each.price} {each.seller}" for each in self.trades()]

    def depth(self, series=CALL):
        """The bids and the offers, each as "10@1.10 5@1.09"."""
        book = self.book(series)
        return tuple(" ".join(f"{at.size}@{at.price}" for at in side) for side in book)

    async def buy_after_reset(self, levels, *order):
        """FIX resets only on an order, and BOE v3 only by a message of its own."""
        if self.wire == "fix":
            return await self.alpha.buy(*order, risk_reset=levels)
        await self.alpha.reset_risk(levels, efid="ALPH", option_class="XYZ" * ("S" in levels))
        return await self.alpha.buy(*order)


async def _has_had(client, unit, number):
    await client.until(lambda: client.received.get(unit, 0) >= number)


@asynccontextmanager
async def desk_on(venue, wire):
    desk = Desk(venue, wire)
    desk.reset()
    async with AsyncExitStack() as stack:
        for client in desk.clients.values():
            await stack.enter_async_context(client)
        yield desk
