"""The benchmark venue's configuration: every check is on, with a limit that is never reached."""

from typing import NamedTuple

from c2sim.bench.session import BOE_VERSIONS
from exchange.access.ports import NOTIONAL_LIMITS
from gateways.settings import LatencySettings

USERNAME = "BNCH"
SUB_ID = "0001"
SERIES_PER_STRIKE = 20  # a call and a put in each of ten months
LEG_CLASS = "LEG"
NEVER = 10**9
UNITIZED = "unit = 1\n"  # as a client that cares for speed would have its BOE v3 port
MAKER_EFIDS = [f"M{number:03d}" for number in range(50)]
OTHER_EFIDS = [f"O{number:03d}" for number in range(50)]

_CONTROLS = "".join(
    f"{name} = {NEVER}\n" for name in (*NOTIONAL_LIMITS, "duplicate_count", "max_open_orders")
)
_FIRMS = {"bench": ["BNCH"], "maker": MAKER_EFIDS, "other": OTHER_EFIDS}
_PURGE_STUDY = (("maker", "maker", "bulk"), ("other", "other", "bulk"), ("purge", "maker", "purge"))
# For a client that waits its turn, or whose venue is paused while another server has one.
_PATIENT = "heartbeat_timeout = 86400\n"


class Setup(NamedTuple):
    series: int = 1000
    resting: int = 0
    ports: int = 1  # logged in, with the one that is measured
    busy_poll: bool = False
    stay_awake_us: int = LatencySettings().stay_awake_us
    keeps_state: bool = False
    is_scraped: bool = False
    has_timing: bool = True
    has_complex: bool = False  # the two complex feeds
    leg_series: int = 0  # in a class of their own


def configuration_of(setup: Setup) -> str:
    feeds = ["pitch", "top", "opra", *["complex-pitch", "complex-auction"] * setup.has_complex]
    tables = [
        f"[latency]\nstay_awake_us = {setup.stay_awake_us}\n",
        "" if setup.has_timing else "service = false\nreaction = false\n",
        class_table("XYZ", setup.series),
        class_table(LEG_CLASS, setup.leg_series) if setup.leg_series else "",
        *(f'[[firms]]\nname = "{name}"\nefids = {efids}\n' for name, efids in _FIRMS.items()),
        _port("boe2", "bench"),
        _port("boe3", "bench", protocol="boe3") + UNITIZED,
        _port("fix", "bench", protocol="fix"),
        *(_port(f"{each}-bulk", "bench", each, "bulk") for each in BOE_VERSIONS),
        _port("holder", "maker") + 'cancel_on_disconnect = "none"\n',
        *(
            _port(f"{protocol}-{name}", firm, protocol, kind) + _PATIENT
            for protocol in BOE_VERSIONS
            for name, firm, kind in _PURGE_STUDY
        ),
        *(_port(name, "other", each) + _PATIENT for name, each in idle_ports(setup).items()),
        *(
            _limit(scope, measure)
            for scope in ("class", "firm")
            for measure in ("volume", "notional", "count", "percentage")
        ),
        feed_tables(*feeds),
    ]
    return "".join(tables)


def idle_ports(setup: Setup) -> dict[str, str]:
    """The protocol of each."""
    return {f"idle-{number}": BOE_VERSIONS[number % 2] for number in range(1, setup.ports)}


def class_table(symbol: str, series: int) -> str:
    """With the usual multiplier, a long run would reach the highest notional limit there is."""
    strikes = list(range(100, 100 + series // SERIES_PER_STRIKE))
    chain = f"{{ months = 10, strikes = {strikes} }}"
    return f'[[classes]]\nsymbol = "{symbol}"\nmultiplier = 1\nchain = {chain}\n'


def feed_tables(*protocols: str) -> str:
    return "".join(f'[[feeds]]\nname = "{name}"\nprotocol = "{name}"\n' for name in protocols)


def _port(name: str, firm: str, protocol: str = "boe2", kind: str = "order") -> str:
    return (
        f'[[ports]]\nname = "{name}"\nfirm = "{firm}"\nprotocol = "{protocol}"\nkind = "{kind}"\n'
        f'username = "{USERNAME}"\nrate_limit = 0\n{_CONTROLS}'
    )


def _limit(scope: str, measure: str) -> str:
    """A class's roll, over the longest interval there is. The firm's are for the day."""
    rolling = "rolling = true\n" if measure == "percentage" else "interval = 300\n"
    terms = f'efid = "BNCH"\nscope = "{scope}"\nmeasure = "{measure}"\nlimit = {NEVER}\n'
    return f"[[risk.limits]]\n{terms}{rolling if scope == 'class' else ''}"
