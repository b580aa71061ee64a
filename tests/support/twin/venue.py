"""A seed's settings, in plain terms, and a core that is built to them."""

from dataclasses import dataclass

from exchange.access.efids import Efid
from exchange.access.ports import NOTIONAL_LIMITS, LogicalPort
from exchange.listings.bands import Bands
from exchange.protections.parameters import Protections
from exchange.risk.duplicates import Duplicates
from support.core import ALPHA_BULK, GAMMA_BULK, Core
from support.twin.world import CENT, DOLLAR, SECOND

ALPHA_SPARE, ALPHA_PURGE, CLIENT_PURGE, BETA_PURGE = range(GAMMA_BULK + 1, GAMMA_BULK + 5)
FIRMS = {b"ALPH": "alpha", b"ALPB": "alpha", b"BETA": "beta", b"GAMM": "gamma"}
EFID_GROUP = [b"ALPH", b"ALPB"]
CLASSES = ("XYZ", "XYZ", "ABC")  # of each series; the second is the put
TABLE, TIMEOUT_NS = ["Z", "X"], 2 * SECOND  # it leaves out A

# In cents: around $3.00, down to the smallest tick, and wide enough to fail an opening.
_LADDERS = (
    [295, 296, 297, 298, 299, 300, 305, 310, 315],
    [1, 2, 3, 4, 5, 6, 7, 50, 51],
    [100, 110, 120, 130, 150, 170, 190, 200, 210],
)
_REMAINDERS = ("repeat-then-post", "post", "repeat", "repeat-then-post", "cancel")


@dataclass
class Port:
    """Most of its fields go by LogicalPort's names."""

    efids: list
    duplicate_rule: tuple = ()  # how many, in what window, and whether one more disables
    cancel_on_disconnect: str = "day"
    cancel_on_halt: str = ""
    sponsored_user: str = ""
    is_bulk: bool = False
    is_purge: bool = False
    always_decrements: bool = False
    cancels_on_reject: bool = False
    resets_efid: bool = False
    allows_directed_iso: bool = True
    route_remainder: str = _REMAINDERS[0]
    max_order_size: int = 25_000
    max_notional: int = 0
    gross_limit_cutoff: int = 0
    gross_market_cutoff: int = 0
    net_limit_cutoff: int = 0
    net_market_cutoff: int = 0
    own_buffers: tuple = (None, None)  # for the fat finger check, and before the open
    appointments: frozenset = frozenset({"XYZ"})

    @property
    def firm(self):
        return FIRMS[self.efids[0]]

    @property
    def user(self):
        return self.firm, self.sponsored_user

    @property
    def has_daily_limits(self):
        return any(getattr(self, name) for name in NOTIONAL_LIMITS if name != "max_notional")


def ladder(seed):
    return [cents * CENT for cents in _LADDERS[seed % 3]]


def put_strike(seed):
    return ladder(seed)[6]


def bands(below_two, above):
    return [below_two, *[above] * 6]


def protections(seed):
    """Each class's changes to the standard ones, which would never bite on some ladders."""
    tight = (
        {"drill_through": bands("0.01", "0.03"), "fat_finger": bands("0.01", "5%")}
        | {"pre_open_fat_finger": bands("0.01", "0.12"), "bulk_fat_finger": bands("0.01", "0.17")}
        | {"width_percent": 4, "width_min": "0.05", "width_max": "0.15"},
        {"drill_through": bands("0.02", "0.30"), "pre_open_fat_finger": bands("0.40", "1.50")}
        | {"width_min": "0.04", "width_max": "0.50", "drill_through_rest_ms": 3000},
        {"fat_finger": bands("0.70", "0.90"), "pre_open_fat_finger": bands("0.40", "0.50")}
        | {"width_percent": 30, "width_min": "0.40", "width_max": "0.50"},
    )[seed % 3]
    return {"XYZ": tight, "ABC": {}} if seed % 6 != 4 else {"XYZ": {}, "ABC": tight}


def ports(seed):
    alpha, beta = EFID_GROUP, [b"BETA"]
    client = "client" if seed % 2 else ""
    remainders = [_REMAINDERS[(seed + each) % 5] for each in (0, 3, 4)]
    # No percentage before the open: the core rounds it to a cent, and a midpoint is finer.
    own = bands("0.30", "0.10"), bands("0.20", "2%")
    return [
        Port(alpha, (2, 0, False), "all", "", client, route_remainder=remainders[0]),
        Port(
            *(beta, (2, SECOND, seed % 2 == 1), "none", "day"),
            always_decrements=True,
            resets_efid=True,
            route_remainder=remainders[1],
        ),
        Port(alpha, is_bulk=True, resets_efid=True),
        Port(beta, is_bulk=True, cancel_on_halt="none", appointments=frozenset(CLASSES)),
        Port([b"GAMM"], is_bulk=True, cancel_on_halt="all", appointments=frozenset()),
        Port(
            *(alpha, (1, 0, True)),
            cancels_on_reject=True,
            resets_efid=True,
            allows_directed_iso=False,
            route_remainder=remainders[2],
            max_order_size=38,
            max_notional=9_000 * DOLLAR,
            own_buffers=own,
        ),
        Port(alpha, is_purge=True),
        Port(alpha[:1], sponsored_user=client, is_purge=True),
        Port(beta, is_purge=True),
    ]


def new_core(allocation, seed):
    efids = {name: Efid(name, firm, b"0001") for name, firm in FIRMS.items()}
    for name in EFID_GROUP:
        efids[name].group = [efids[member] for member in EFID_GROUP]
    core = Core(
        allocation,
        series=("XYZ201218C00100000", f"XYZ201218P{put_strike(seed) // 10:08}"),
        other_series=("ABC201218C00100000",),
        seed=seed,
        ports=[_logical_port(port, efids) for port in ports(seed)],
    )
    core.ports[ALPHA_BULK].defaults.set_mtp((b"OF", b"NF", b"BM")[seed % 3])
    for series in core.exchange.catalog.series:
        option_class = series.option_class
        standing = Protections(protections(seed)[option_class.symbol])
        option_class.standing_protections = option_class.protections = standing
    core.exchange.router.destinations.table = TABLE
    core.exchange.router.destinations.timeout_ns = TIMEOUT_NS
    return core


def _logical_port(port, efids):
    terms = dict(vars(port), appointments=set(port.appointments))
    logical = LogicalPort([efids[name] for name in terms.pop("efids")], "", 0, 10_000)
    rule, buffers = terms.pop("duplicate_rule"), terms.pop("own_buffers")
    logical.duplicates = Duplicates(*rule) if rule else None
    logical.fat_finger, logical.pre_open_fat_finger = (each and Bands(each) for each in buffers)
    for name, value in terms.items():
        setattr(logical, name, value)
    return logical
