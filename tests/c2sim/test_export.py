"""Orders and trades, and where an export goes."""

import csv
import gc
import io
import os
import subprocess
from itertools import islice

import pytest

from c2sim.errors import C2simError, UsageError
from c2sim.export.following import Followed
from c2sim.export.rows import order_rows
from c2sim.export.source import Source
from gateways.storage.folder import StateFolder
from protocols.text import base36
from support.exports import archived_days, export, exported
from support.shared import ROOT, pick
from support.venues import C2SIM, CALL, TIMEOUT_S, bulk_port, drop_port, purge_port

AT_TEN = "2019-01-14T10:00:00-05:00"


def orders(state, *keys):
    return [pick(row, *keys) for row in exported("orders", state)]


def trade(sim):
    sim.boe().login().order("A")
    sim.fix().logon().order("S", "2", 4)


def test_order_has_one_row_in_its_latest_state(sim):
    buyer, seller = sim.boe().login(), sim.fix().logon()
    ack = buyer.order("A", TimeInForce="1", Capacity="F", ClearingFirm="ALPB")
    seller.order("S1", "2", 4)
    sim.advance(1.5)
    buyer.modify("B", "A", 12, 11300)
    seller.order("S2", "2", 3)
    *sells, row = exported("orders", sim.state)
    assert [pick(each, "cl_ord_id", "status", "leaves") for each in sells] == [
        ("S1", "filled", 0),
        ("S2", "filled", 0),
    ]
    assert row == {
        "run": 1,
        "order_id": base36(ack["OrderID"], 12),
        "first_cl_ord_id": "A",
        "cl_ord_id": "B",
        "port": "alpha-boe",
        "efid": "ALPB",
        "series": CALL,
        "kind": "order",
        "side": "buy",
        "type": "limit",
        "time_in_force": "gtc",
        "capacity": "F",
        "limit": "1.13",
        "size": 12,
        "filled": 7,
        "leaves": 5,
        "status": "open",
        "average_price": "1.1129",  # (4 x 1.10 + 3 x 1.13) / 7
        "reason": None,
        "text": None,
        "entered": AT_TEN,
        "updated": "2019-01-14T10:00:01.500000-05:00",
    }
    assert exported("orders", sim.state, "--port", "beta-fix") == sells


def test_each_way_to_end(simulate):
    sim = simulate(more_ports=[purge_port(), bulk_port()])
    client = sim.boe().login()
    client.order("GONE")
    cancelled = client.cancel("GONE")
    rejected = client.order("TICK", price=11050)
    client.order("CUT")
    sim.fix().logon().order("S", "2", 4)
    client.modify("CUT2", "CUT", 4, 11000)
    assert cancelled["name"] == "OrderCancelled"
    # Refused, but no orders.
    client.cancel("NONE")
    client.mass_cancel("?", MassCancelID="M")
    client.quote("NOT-HERE", ("1", 5, 10000))
    client.reset_risk("?")
    sim.boe("alpha-bulk").login().quote("Q", ("1", 5, 10000))
    assert orders(sim.state, "cl_ord_id", "kind", "status", "reason", "limit", "filled") == [
        ("GONE", "order", "cancelled", "user-requested", "1.10", 0),
        ("TICK", None, "rejected", "off-tick", "1.105", 0),
        ("S", "order", "filled", None, "1.10", 4),
        ("CUT2", "order", "filled", None, "1.10", 4),
        ("Q", "quote", "open", None, "1.00", 0),
    ]
    assert orders(sim.state, "order_id", "text")[1] == (None, rejected["Text"])
    assert orders(sim.state, "series", "side", "size")[1] == (CALL, "buy", 10)


def test_market_sell_with_no_bid_becomes_a_limit_order(sim):
    sim.away("0.00", "0.20")
    sim.boe().login().order("M", "2", price=None, OrdType="1")
    assert orders(sim.state, "type", "limit", "status") == [("limit", "0.01", "open")]


def test_trades_agree_with_the_wires_and_the_control_api(sim):
    buyer, seller = sim.boe().login(), sim.fix().logon()
    sell_id = seller.order("S", "2", 4)[37]
    sim.away("1.00", "1.11", "N")
    buy_id = base36(buyer.order("A", price=11100)["OrderID"], 12)
    sim.advance(1)
    here, away = exported("trades", sim.state)
    (listed,) = sim.get("/v1/trades")["trades"]
    buy = {"run": 1, "buy_order_id": buy_id, "buy_cl_ord_id": "A", "buy_port": "alpha-boe"}
    sell = {"sell_order_id": sell_id, "sell_cl_ord_id": "S", "sell_port": "beta-fix"}
    unchanged = dict.fromkeys(("status", "original_price", "original_size"))
    assert here == listed | buy | sell | unchanged | {"time": AT_TEN, "exchange": "C2"}
    routed = next(each for each in buyer.drain() if each.get("ContraBroker") == "ARCA")
    assert pick(away, "id", "exchange", "price", "size", "buy_order_id", "buyer", "seller") == (
        *(base36(routed["ExecID"], 9), "ARCA", "1.11", 6, buy_id, "ALPH", None),
    )
    assert exported("trades", sim.state, "--port", "beta-fix") == [here]
    assert orders(sim.state, "filled", "average_price")[-1] == (10, "1.106")


def test_reset_begins_a_run_with_its_checkpoint_s_orders(sim):
    trade(sim)
    sim.post("/v1/checkpoints", name="six-left")
    sim.post("/v1/reset")
    trade(sim)
    sim.post("/v1/reset", checkpoint="six-left")
    sim.fix(sequence=3).logon().order("T", "2", 6)
    rows = orders(sim.state, "run", "cl_ord_id", "status", "filled", "entered")
    assert sorted(rows, key=lambda row: row[:2]) == [
        *((1, "A", "discarded", 4, AT_TEN), (1, "S", "filled", 4, AT_TEN)),
        *((2, "A", "discarded", 4, AT_TEN), (2, "S", "filled", 4, AT_TEN)),
        *((3, "A", "filled", 10, None), (3, "T", "filled", 6, AT_TEN)),
    ]
    assert [pick(row, "run", "id", "buy_cl_ord_id") for row in exported("trades", sim.state)] == [
        (1, "000000001", "A"),
        (2, "000000001", "A"),
        (3, "000000002", "A"),
    ]


def test_crash_in_a_reset_still_begins_a_run(sim):
    trade(sim)
    sim.post("/v1/reset")
    sim.crash()
    (sim.state / "journal-000002").unlink()
    trade(sim.start())
    assert [row["run"] for row in exported("trades", sim.state)] == [1, 2]


def test_archived_day_knows_the_orders_that_it_began_with(sim):
    sim.is_replayable = False
    sim.boe().login().order("GTC", TimeInForce="1")
    sim.fix().logon().order("MON", "2", 4)
    for day in ("2019-01-15 09:31", "2019-01-16 09:31"):
        sim.advance_to(day)
        sim.wait(0.2)
        sim.open_class()
        sim.fix().logon().order(day[8:10], "2", 1)
    monday, tuesday = archived_days(sim)
    keys = "cl_ord_id", "filled", "leaves", "time_in_force", "port", "efid"
    assert orders(monday, *keys)[-1] == ("GTC", 4, 6, "gtc", "alpha-boe", "ALPH")
    assert orders(tuesday, *keys) == [
        ("15", 1, 0, "day", "beta-fix", "BETA"),
        ("GTC", 5, 5, "gtc", "alpha-boe", "ALPH"),
    ]
    assert [row["sell_cl_ord_id"] for row in exported("trades", sim.state)] == ["16"]


def test_series_are_listed_and_renamed_and_ports_added(sim):
    new, adjusted = "XYZ190315C00100000", "XYZ1190215C00100000"
    client = sim.boe().login()
    client.order("GTC", TimeInForce="1")
    sim.post("/v1/series", series=new)
    client.order("NEW", Symbol="000004")
    sim.post(f"/v1/series/{CALL}/adjust", series=adjusted)
    sim.stop()
    sim.start(more_ports=[drop_port(name="added", kind="order")])
    sim.fix("added").logon().order("LATE")
    assert orders(sim.state, "cl_ord_id", "series", "port") == [
        ("GTC", CALL, "alpha-boe"),
        ("NEW", new, "alpha-boe"),
        ("LATE", adjusted, "added"),
    ]


@pytest.mark.parametrize(
    ("sent", "in_json", "in_csv"),
    [
        ("=1+1", "=1+1", "'=1+1"),
        ("-A1", "-A1", "'-A1"),
        (" @X;+1", " @X;+1", "' @X;'+1"),
        ('a,"b"', 'a,"b"', 'a,"b"'),
        ("a\r\n\x1b[2J\x9b\xff", "a???[2J??", "a???[2J??"),
    ],
)
def test_client_text_stays_text(sim, sent, in_json, in_csv):
    sim.fix().logon().order(sent)
    text = export("orders", sim.state).stdout
    assert text.isascii()
    assert len(text.splitlines()) == 2
    assert [row["cl_ord_id"] for row in csv.DictReader(io.StringIO(text))] == [in_csv]
    assert orders(sim.state, "cl_ord_id") == [(in_json,)]


@pytest.mark.parametrize("what", ["orders", "trades"])
def test_csv_has_the_same_rows_and_the_manual_its_columns(sim, what):
    trade(sim)
    rows = list(csv.DictReader(io.StringIO(export(what, sim.state).stdout)))
    assert rows == [
        {key: "" if value is None else str(value) for key, value in row.items()}
        for row in exported(what, sim.state)
    ]
    manual = (ROOT / "docs" / "commands.md").read_text().partition("## export")[2]
    assert [column for column in rows[0] if f"`{column}`" not in manual] == []


def test_torn_last_record_is_left_out_with_a_warning(sim):
    trade(sim)
    journal = sim.state / "journal-000001"
    os.truncate(journal, journal.stat().st_size - 1)
    assert "journal-000001 is torn" in export("orders", sim.state).stderr
    assert orders(sim.state, "cl_ord_id", "filled") == [("A", 0)]


def test_file_is_private_and_whole_or_untouched(sim, tmp_path):
    sim.is_replayable = False
    trade(sim)
    path = tmp_path / "trades.jsonl"
    export("trades", sim.state, "--output", path)
    written = path.read_text()
    assert (written[:9], path.stat().st_mode & 0o777) == ('{"run": 1', 0o600)
    sim.post("/v1/snapshots")
    journal = sim.state / "journal-000001"
    os.truncate(journal, journal.stat().st_size - 1)
    with pytest.raises(C2simError, match="journal-000001 is damaged"):
        export("orders", sim.state, "--output", path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], written)


def test_named_pipe_is_written_not_replaced(sim, tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        export("trades", sim.state, "--output", path)
        assert reader.read().startswith(b"run,id,")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("orders {state} --output {state}/journal-000001", "outside the state folder"),
        ("orders {state} --output {other}/link", "outside the state folder"),
        ("orders {state} --output {other}/no/file", "No such file"),
        ("orders {state} --output {other}", "Is a directory"),
        ("orders {state} --output {other}/a.pcap", "csv or jsonl, not as pcap"),
        ("orders {state} --port top", "expected one of alpha-boe, beta-fix$"),
        ("orders {other}/none", "expected a folder"),
        ("traffic {state}", "needs --port"),
        ("traffic {state} --port top --format csv", "pcap, not as csv"),
    ],
)
def test_wrong_arguments(sim, tmp_path, arguments, cause):
    (tmp_path / "link").symlink_to(sim.state / "journal-000001")
    with pytest.raises(UsageError, match=cause):
        export(*arguments.format(state=sim.state, other=tmp_path).split())
    assert os.listdir(tmp_path) == ["link"]


@pytest.mark.parametrize("lost", ["journal-000002", "snapshot-000002"])
def test_missing_file_is_named(sim, lost):
    sim.is_replayable = False
    sim.post("/v1/reset")
    sim.post("/v1/snapshots")
    (sim.state / lost).unlink()
    with pytest.raises(C2simError, match=f"{lost} is missing"):
        export("orders", sim.state)


def test_closed_pipe_ends_it_quietly(sim):
    reader, writer = os.pipe()
    os.close(reader)
    command = [*C2SIM, "export", "orders", sim.state]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=TIMEOUT_S)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_finished_orders_are_not_kept(sim):
    client = sim.boe().login()
    for _ in range(100):
        client.order("A")
        client.cancel("A")
    rows = order_rows(Source(StateFolder(sim.state), pytest.fail), None)
    gc.collect()
    assert len(list(islice(rows, 99))) == 99
    assert 1 <= sum(type(each) is Followed for each in gc.get_objects()) <= 2
