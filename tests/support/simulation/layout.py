"""A run's configuration, as changes to the test venue."""

from copy import deepcopy
from datetime import datetime

from support.spreads import FEEDS
from support.venues import bulk_port, drop_port, purge_port

ANYWHERE = "127.0.0.1:0"
SPARE_SERIES = [f"XYZ190215C00{strike}000" for strike in range(110, 130)]

_SCOPES = ["all", "day", "none"]


def random_layout(random, is_corrected, has_boe3):
    """A corrected rule shows only in a long tail, so such a run takes few snapshots."""
    boe = "boe3" if has_boe3 else "boe2"
    scopes = random.sample(_SCOPES, 3) + random.choices(_SCOPES, k=2)
    ports = [
        order_port("alpha", boe) | {"physical_port": "line"},
        order_port("beta", "fix"),
        order_port("beta", boe) | ({"unit": 1} if has_boe3 else {}),
        order_port("alpha", "fix"),
        bulk_port(prevent_match=random.choice(["", "NF", "OF"])),
    ]
    for port, scope in zip(ports, scopes, strict=True):
        port |= _terms(random) | {"cancel_on_disconnect": scope}
    ports[3] |= {"cancel_on_drop_disconnect": "day", "reject_on_drop_disconnect": True}
    ports[3]["drop_timeout"] = 2
    ports += [purge_port(firm="beta"), drop_port(drop_reports="all")]
    if has_boe3:
        ports[5] |= order_port("beta", boe) | {"name": "beta-boe3-purge"}
        own = {"name": "beta-bulk", "kind": "bulk", "prevent_match": random.choice(["", "OF"])}
        ports.append(order_port("beta", boe) | _terms(random) | own)
    for port in random.sample(ports, len(ports) - 1):
        port["secondary_listen"] = ANYWHERE
    start = datetime(2019, 1, random.choice([14, 17]), 10)
    return {
        "seed": random.randrange(1000),
        "clock": {"mode": random.choice(["manual"] * 3 + ["scaled"]), "start": start},
        "storage": {"snapshot_mb": 1 if is_corrected else random.choice([0.005, 0.03, 0.2])},
        "routing": {"delay": random.choice([0.001, 0.3]), "timeout": 2},
        "physical_ports": [{"name": "line", "firm": "alpha", "delay_us": random.choice([0, 300])}],
        "firms": [
            _firm("alpha", "ALPB") | {"appointments": ["XYZ", "ABC"]},
            _firm("beta") | {"appointments": ["XYZ"] * has_boe3},
        ],
        "xyz": {"series": ["XYZ190215C00100000", "XYZ190215P00105000", "XYZ190215C00105000"]},
        "complex": {"auction_ms": random.choice([100, 500]), "opening_wait": random.choice([1, 5])},
        "feeds": FEEDS,
        "abc": {"unit": 2},
        "more_classes": [],
        "ports": ports,
    }


def grown(layout, random):
    """With a firm and its port, a series and perhaps a class."""
    layout, count = deepcopy(layout), len(layout["firms"])
    firm = f"new{count}"
    port = order_port(firm, random.choice(["boe2", "fix"])) | _terms(random)
    layout["firms"].insert(random.randint(1, count), _firm(firm))
    layout["ports"].insert(
        random.randint(0, 5), port | {"cancel_on_disconnect": random.choice(_SCOPES)}
    )
    layout["xyz"]["series"].insert(0, SPARE_SERIES[count])
    if not layout["more_classes"] and random.random() < 0.5:
        layout["more_classes"] = [{"symbol": "DEF", "series": ["DEF190215C00050000"], "unit": 3}]
    return layout


def order_port(firm, protocol):
    port = {"name": f"{firm}-{protocol}", "firm": firm, "protocol": protocol}
    port["username"] = firm[:4].upper()
    return port | ({} if protocol == "fix" else {"password": "secret"})


def _firm(name, *more_efids):
    return {"name": name, "efids": [name[:4].upper(), *more_efids]}


def _terms(random):
    return {
        "rate_limit": random.choice([0, 0, 15]),
        "carried_restatements": random.random() < 0.5,
        "done_for_day_restatements": random.random() < 0.5,
        "cancel_on_reject": random.random() < 0.2,
        "efid_risk_reset": True,
    }
