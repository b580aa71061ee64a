"""The script's risk commands. Resets come soon after a lockout, so that trading goes on."""

from exchange import operations
from exchange.access.ports import NOTIONAL_LIMITS
from exchange.commands import (
    RESET_CLASS,
    RESET_CUSTOM_GROUP,
    RESET_EFID,
    RESET_EFID_GROUP,
    MassCancel,
    ResetRisk,
)
from exchange.protections.parameters import PROTECTIONS
from exchange.risk.counters import Limit
from exchange.risk.selection import Selection
from support.core import ALPHA, ALPHA_BULK, BETA, BETA_BULK
from support.twin.controls import exposure
from support.twin.draws import Draws
from support.twin.venue import (
    ALPHA_PURGE,
    ALPHA_SPARE,
    BETA_PURGE,
    CLASSES,
    CLIENT_PURGE,
    EFID_GROUP,
    FIRMS,
)
from support.twin.world import DOLLAR, MULTIPLIER, SECOND

_OF_SIMPLE_ORDERS = PROTECTIONS[: PROTECTIONS.index("credit-to-debit")]
_RESETS = {
    "class": RESET_CLASS,
    "firm": RESET_EFID,
    "custom-group": RESET_CUSTOM_GROUP,
    "efid-group": RESET_EFID_GROUP,
}
_WIDER = {
    "no_bid_ceiling": "0.51",
    "width_max": "20.00",
    "width_percent": 150,
    "drill_through": ["0.25", "0.35", *["1.00"] * 5],
    "drill_through_rest_ms": 3000,
    "fat_finger": ["0.80", "0.95", *["10.00"] * 4, "20%"],
    "bulk_fat_finger": ["0.80", "0.95", *["10.00"] * 4, "20%"],
}


class RiskScript(Draws):
    def __init__(self, seed):
        super().__init__(seed, "risk")
        self._contract = self._ladder[4] * MULTIPLIER  # a usual notional value

    def weights(self, core, world):
        self._core, self._world = core, world
        is_stuck = world.lockouts or world.disabled
        has_cutoffs = any(port.has_daily_limits for port in world.ports)
        has_relief = any(each.relief for each in world.classes.values())
        return {
            self._limits: 2,
            self._port_limits: 4 if has_cutoffs else 1.5,
            self._relief: 1.5 if has_relief else 0.7,
            self._mass_cancel: 2 + len(world.legs) / 2,
            self._kill: 0.5,
            self._reset_risk: 20 if world.lockouts else 1,
            self._reset_by_desk: 15 if is_stuck else 0.3,
        }

    def order_terms(self):
        return {
            "custom_group": self._pick({0: 3, 1: 1, 2: 1}),
            "routing_firm": self._pick({b"": 3, b"RTFM": 1}),
            "resets": self._some_resets() * self._chance(0.15 if self._world.lockouts else 0.01),
        }

    def _efid(self, name):
        return self._core.exchange.risk.efids[name]

    def _some_resets(self):
        return sum(bit for bit in _RESETS.values() if self._chance(0.35)) or RESET_CLASS

    def _limits(self):
        efid = self._random.choice(list(FIRMS))
        limits = [self._limit(efid) for _ in range(self._pick({0: 1, 1: 3, 2: 2}))]
        for old, _ in self._world.limits.get(efid, []):
            limits += [old._replace(amount=old.amount + 1)] * self._chance(0.3)
        distinct = {limit[:-1]: limit for limit in limits}
        return operations.SetLimits(self._efid(efid), list(distinct.values()))

    def _limit(self, efid):
        scope = self._pick({"class": 1, "firm": 1, "efid-group": efid in EFID_GROUP})
        symbol = self._random.choice(["", *CLASSES]) if scope == "class" else ""
        usual = {
            "volume": 20,
            "notional": 20 * self._contract // DOLLAR,
            "count": 3,
            "percentage": 50,
        }
        measure = self._random.choice(list(usual))
        interval_ns = self._random.choice([0, 0, SECOND // 2, SECOND, 30 * SECOND])
        amount = usual[measure] * self._random.randint(2, 5 if interval_ns else 10)
        return Limit(scope, symbol, measure, interval_ns, amount)

    def _port_limits(self):
        """A cutoff is set at or near the present exposure, and is soon lifted."""
        ports = self._world.ports
        limited = [index for index, port in enumerate(ports) if port.has_daily_limits]
        if limited:
            return operations.SetPortLimits(limited[0], dict.fromkeys(NOTIONAL_LIMITS, 0))
        port, name = (
            self._pick({ALPHA: 3, BETA: 3, ALPHA_BULK: 1}),
            self._random.choice(NOTIONAL_LIMITS),
        )
        bids, offers = exposure(self._world, ports[port].user)
        amount = {"gross": bids + offers, "net": abs(bids - offers), "max": 30 * self._contract}
        leeway = self._random.choice([-10, 0, 0, 10]) * self._contract
        return operations.SetPortLimits(port, {name: max(1, amount[name.split("_")[0]] + leeway)})

    def _relief(self):
        classes = list(dict.fromkeys(s.option_class for s in self._core.exchange.catalog.series))
        changes = {"off": self._random.sample(_OF_SIMPLE_ORDERS, 3)} if self._chance(0.5) else {}
        if self._chance(0.4):
            changes |= dict(self._random.sample(list(_WIDER.items()), 3))
        return operations.GrantRelief(classes[: self._pick({1: 1, 2: 1})], changes, "")

    def _narrow(self, filters, may_name_groups):
        if self._chance(0.4):
            filters.symbol = self._random.choice(CLASSES[1:])
        elif may_name_groups and self._chance(0.6):
            filters.custom_groups = self._random.choice([[1], [2], [2, 1]])
        filters.keeps_gtc = self._chance(0.4)

    def _mass_cancel(self):
        ports = [ALPHA, BETA, ALPHA_BULK, BETA_BULK, ALPHA_SPARE]
        index = self._random.choice(ports + [ALPHA_PURGE, CLIENT_PURGE, BETA_PURGE] * 2)
        request, port = MassCancel(index, b"M"), self._world.ports[index]
        self._narrow(request, port.is_purge)
        request.takes_simple, request.reports_each = self._chance(0.9), self._chance(0.7)
        if self._chance(0.7):
            request.is_for_efid, request.efid = True, self._random.choice(port.efids)
            request.routing_firm = self._pick({b"": 3, b"RTFM": 1})
            request.locks_out = self._chance(0.5)
        return request

    def _kill(self):
        selection = Selection([self._efid(self._random.choice(list(FIRMS)))])
        self._narrow(selection, True)
        return operations.Kill(
            selection, *self._random.choice([(True, True), (True, False), (False, True)])
        )

    def _reset(self):
        """An EFID, levels, a class and a custom group: most often those of a lockout."""
        efid, resets = self._random.choice(list(FIRMS)), self._some_resets()
        symbol, group = self._random.choice(CLASSES), self._random.choice([1, 2])
        if self._world.lockouts and self._chance(0.9):
            (scope, efids, subject), _ = self._random.choice(self._world.lockouts)
            efid = self._random.choice(efids)
            if self._chance(0.8):
                resets = _RESETS[scope]
                symbol = subject if scope == "class" else symbol
                group = subject if scope == "custom-group" else group
        return efid, resets, symbol, group

    def _reset_risk(self):
        efid, *terms = self._reset()
        ports = [i for i, p in enumerate(self._world.ports) if efid in p.efids and not p.is_purge]
        request = ResetRisk(self._random.choice(ports), b"R")
        request.efid, (request.resets, request.symbol, request.custom_group) = efid, terms
        return request

    def _reset_by_desk(self):
        efid, *terms = self._reset()
        if self._world.disabled:
            efid, terms = min(self._world.disabled)[1], (0, "", 0)
        return operations.ResetByDesk(
            self._efid(efid), *(terms if self._chance(0.6) else (0, "", 0))
        )
