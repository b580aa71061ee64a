"""Stored state that is torn, damaged, newer, in use, or at odds with the configuration."""

import pytest

from gateways.storage.records import StateError
from support.venues import CALL, SimulatedVenue, configuration, manual_clock

PUT = "XYZ190215P00105000"
BASE = configuration()


@pytest.fixture
def crashed(sim):
    alpha = sim.boe().login()
    for name in "ABC":
        alpha.order(name)
    sim.crash()
    return sim


def edit(sim, name, change):
    path = sim.state / name
    path.write_bytes(change(path.read_bytes()))


def flip(data, place):
    return data[:place] + bytes([data[place] ^ 0x40]) + data[place:][1:]


def assert_refused(sim, cause, **changes):
    def files():
        return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in sim.state.iterdir()}

    before, sim.is_replayable = files(), False
    with pytest.raises(StateError, match=cause):
        sim.start(**changes)
    assert files() == before


@pytest.mark.parametrize(
    ("tear", "left"),
    [
        (lambda data: data[:-1], "AB"),
        (lambda data: flip(data, -1), "AB"),
        (lambda data: data[:-50] + bytes(50), "AB"),
        (lambda data: data + b"\x07\0\0", "ABC"),
        (lambda data: data + bytes(4096), "ABC"),
        (lambda data: data + bytes(range(256)), "ABC"),
    ],
)
def test_torn_last_record_is_dropped_with_a_warning(crashed, logs, tear, left):
    edit(crashed, "journal-000001", tear)
    for _ in range(2):
        assert crashed.start().resting() == list(left)
        crashed.crash()
    warnings = [entry for entry in logs if entry["log_level"] == "warning"]
    assert [(each["event"], each["file"]) for each in warnings] == [
        ("torn last record dropped", "journal-000001")
    ]


def test_journal_cut_at_any_byte_gives_the_orders_before_the_cut(crashed):
    files = {path: path.read_bytes() for path in crashed.state.iterdir()}
    whole, counts = files[crashed.state / "journal-000001"], []
    for length in [*range(30), *range(30, len(whole), 37), len(whole)]:
        for path in crashed.state.iterdir():
            path.write_bytes(files[path]) if path in files else path.unlink()
        (crashed.state / "journal-000001").write_bytes(whole[:length])
        resting = crashed.start().resting()
        assert resting == list("ABC")[: len(resting)]
        counts.append(len(resting))
        crashed.crash()
    assert (counts == sorted(counts), set(counts)) == (True, {0, 1, 2, 3})


def test_damage_to_any_earlier_byte_stops_the_start(crashed):
    path = crashed.state / "journal-000001"
    whole = path.read_bytes()
    for place in [*range(60), *range(60, len(whole) - 500, 7)]:
        path.write_bytes(flip(whole, place))
        assert_refused(crashed, "journal-000001 (is damaged|is not a journal|has format)")


def test_zeros_over_more_than_the_last_record_stop_the_start(crashed):
    edit(crashed, "journal-000001", lambda data: data[:-500] + bytes(500))
    assert_refused(crashed, "journal-000001 is damaged")


def test_damage_behind_a_snapshot_stops_the_start(crashed):
    crashed.start().stop()
    edit(crashed, "journal-000001", lambda data: data[:-1])
    assert_refused(crashed, r"journal-000001 is damaged: record 6, at byte \d+,")


@pytest.mark.parametrize("name", ["journal-000001", "snapshot-000001"])
def test_newer_format_stops_the_start(crashed, name):
    edit(crashed, name, lambda data: data[:8] + b"\x02" + data[9:])
    assert_refused(crashed, f"{name} has format 2, and this c2sim reads up to 1")


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: flip(data, -900)])
def test_damaged_snapshot_stops_the_start_until_it_is_removed(crashed, damage):
    crashed.start().stop()
    edit(crashed, "snapshot-000003", damage)
    assert_refused(crashed, "snapshot-000003 is damaged")
    (crashed.state / "snapshot-000003").unlink()
    assert crashed.start().resting() == list("ABC")


@pytest.mark.parametrize("name", ["journal-000001", "journal-000003", "snapshot-000002"])
def test_missing_file_stops_the_start(sim, name):
    sim.post("/v1/reset")
    sim.stop()
    (sim.state / name).unlink()
    assert_refused(sim, f"{name} is missing")


def test_damaged_history_stops_the_start(sim):
    alpha = sim.boe().login()
    alpha.link.send(b"".join(alpha.order_bytes(f"A{number}") for number in range(900)))
    sim.stop()
    edit(sim, "history-000001", lambda data: flip(data, 100))
    assert_refused(sim, "history-000001 is damaged")


def test_folder_in_use_stops_the_start(sim):
    with pytest.raises(StateError, match="already in use by another venue"):
        SimulatedVenue(sim.state)
    assert sim.boe().login().order("A")["name"] == "OrderAcknowledgment"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"rulebook": "2018-05"}, 'rulebook is "2018-05", and was "2019-01"'),
        ({"seed": 8}, "seed is 8, and was 7"),
        ({"clock": {"mode": "real"}}, 'clock.mode is "real", and was "manual"'),
        ({"clock": manual_clock("2019-01-15T10:00:00")}, "clock.start is"),
        ({"calendar": {"holidays": ["2019-01-14"]}}, "calendar.holidays changes 2019-01-14"),
        ({"xyz": {"ticks": "standard"}}, 'classes: XYZ: ticks is "standard", and was "penny"'),
        ({"xyz": {"series": [PUT]}}, f"series {CALL} is missing"),
        ({"abc": {"symbol": "DEF", "series": []}}, "classes: ABC is missing"),
        ({"boe": {"name": "other"}}, "ports: alpha-boe is missing"),
        ({"boe": {"kind": "bulk"}}, 'ports: alpha-boe: kind is "bulk", and was "order"'),
        ({"alpha": {"efids": ["ALPH"]}}, "ports: alpha-boe: EFID ALPB is missing"),
        ({"feeds": BASE["feeds"][:2]}, "feeds: opra is missing"),
    ],
)
def test_contradiction_stops_the_start(crashed, changes, cause):
    edit(crashed, "journal-000001", lambda data: data + b"torn")  # not even this is mended
    assert_refused(crashed, f"contradicts the stored state: {cause}", **changes)


@pytest.mark.parametrize("is_clean", [True, False])
def test_added_ports_firms_series_and_feeds_are_fine_wherever_they_stand(simulate, is_clean):
    sim = simulate(feeds=BASE["feeds"][:2])
    sim.away("1.00", "1.20")
    sim.set_limits({"scope": "class", "measure": "count", "limit": 9})
    sim.boe().login().order("A")
    ack = sim.fix().logon().order("S", "2", 4)
    sim.stop() if is_clean else sim.crash()
    document = configuration(xyz={"series": ["XYZ190118C00090000", PUT, CALL]})
    gamma = {"name": "gamma-fix", "firm": "gamma", "protocol": "fix", "username": "BETA"}
    document["classes"].insert(0, {"symbol": "DEF", "unit": 2, "series": ["DEF190215C00010000"]})
    document["firms"].insert(0, {"name": "gamma", "efids": ["GAMA"]})
    document["ports"].insert(1, gamma)
    sim.start(**document)
    assert [(each["symbol"], each["osi"]) for each in sim.get("/v1/series")["series"]] == [
        *(("000001", CALL), ("000002", PUT), ("000003", "ABC190215C00050000")),
        *(("000004", "XYZ190118C00090000"), ("000005", "DEF190215C00010000")),
    ]
    assert sim.states() == ["open"] * 5
    assert [quote["bid_price"] for quote in sim.feed("opra").rest()] == [100, 110]
    assert sim.fix("gamma-fix").logon().order("G", "2", 6)[17] != ack[17]
    trades = sim.get("/v1/trades")["trades"]
    assert [(each["seller"], each["size"]) for each in trades] == [("BETA", 4), ("GAMA", 6)]
    used = {each["class"]: each["used"] for each in sim.get("/v1/risk/ALPH")["limits"]}
    assert used == {"XYZ": "2", "ABC": "0", "DEF": "0"}
    sim.crash()
    assert len(sim.start().boe().login().replayed) == 3


def test_whichever_changed_last_holds_of_the_file_and_the_control_api(sim):
    sim.patch("/v1/ports/alpha-boe", max_order_size=50, max_notional=7000)
    sim.set_limits({"scope": "firm", "measure": "count", "limit": 9})
    sim.crash()
    sim.start(boe={"max_order_size": 60, "password": "new"}, xyz={"disabled": ["stop"]})
    port = sim.get("/v1/ports")["ports"][0]
    assert (port["max_order_size"], port["max_notional"]) == (60, 7000)
    assert sim.get("/v1/classes")["classes"][0]["disabled"] == ["stop"]
    assert [each["limit"] for each in sim.get("/v1/risk/ALPH")["limits"]] == [9]
    assert sim.boe().login().response["LoginResponseStatus"] == "N"
    assert sim.boe().login(Password="new").response["LoginResponseStatus"] == "A"


def test_tail_is_replayed_under_the_configuration_that_it_ran_under(crashed, logs):
    assert crashed.start(boe={"max_order_size": 1}).resting() == list("ABC")
    assert not [entry for entry in logs if entry["log_level"] == "warning"]


def test_chain_gains_its_new_month_and_keeps_its_symbols(simulate):
    chain = {"series": [], "chain": {"strikes": [100], "months": 1}}
    sim = simulate(clock={"mode": "always-open"}, xyz=chain)  # on 2026-09-21
    sim.stop()
    listed = sim.start(down_s=30 * 86_400).get("/v1/series")["series"]
    assert [(each["symbol"], each["osi"]) for each in listed[1:]] == [
        ("000004", "XYZ261120C00100000"),
        ("000005", "XYZ261120P00100000"),
    ]


def test_series_that_is_no_longer_listed_may_leave_the_file(simulate):
    clock, october = {"mode": "always-open"}, "XYZ261016C00100000"
    sim = simulate(clock=clock, xyz={"series": [october, CALL, PUT]})  # on 2026-09-21
    sim.call("DELETE", f"/v1/series/{PUT}")
    sim.stop()
    sim.start(down_s=30 * 86_400).stop()
    listed = sim.start(clock=clock, xyz={"series": [CALL]}).get("/v1/series")["series"]
    assert (listed[0]["osi"], listed[0]["symbol"], len(listed)) == (CALL, "000002", 2)
