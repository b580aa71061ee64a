"""`c2sim audit` on runs recorded on the simulated clock, by the tests' own raw clients."""

import json

import pytest

from c2sim.audit.tally import audit
from c2sim.export.source import Source
from gateways.storage.folder import StateFolder
from protocols.boe2 import messages
from support.venues import bulk_port, run_c2sim

GRACE_NS = 20_000_000


def counts(sim):
    return audit(Source(StateFolder(sim.state), pytest.fail), None, 3, GRACE_NS).habits


def habits(sim, port="alpha-boe"):
    """Each one's count, and how many of those are doubtful."""
    return {each.habit: (each.count, each.doubtful) for each in counts(sim) if each.port == port}


def log_out(boe):
    assert boe.ask(boe.encode(messages.LOGOUT_REQUEST, SequenceNumber=0))["name"] == "Logout"


def test_good_clients_have_no_habits(sim):
    boe, fix = sim.boe().login(), sim.fix().logon()
    boe.order("A")
    boe.modify("A", "A", 8, 11000)  # a pure cut may keep its ID
    fix.order("F", side="2", size=8)
    boe.rest()
    boe.order("A")  # the ID is free again
    boe.cancel("A")
    for _ in range(6):
        sim.wait(1)
        boe.link.send(boe.encode(messages.CLIENT_HEARTBEAT, SequenceNumber=0))
    boe.rest()
    log_out(boe)
    assert counts(sim) == []


@pytest.mark.parametrize(("silence", "late"), [(1.9, {}), (2.1, {"late-heartbeat": (2, 0)})])
def test_each_boe_silence_over_two_seconds_is_late(sim, silence, late):
    boe = sim.boe().login()
    for _ in range(2):
        sim.wait(silence)
        boe.link.send(boe.encode(messages.CLIENT_HEARTBEAT, SequenceNumber=0))
    assert habits(sim) == late


def test_silence_until_the_logout_counts_once(sim):
    sim.boe().login()
    sim.wait(8)
    assert habits(sim) == {"late-heartbeat": (1, 0)}


@pytest.mark.parametrize(("silence", "late"), [(10.5, {}), (11.5, {"late-heartbeat": (1, 0)})])
def test_fix_silence_goes_by_its_heart_bt_int(sim, silence, late):
    fix = sim.fix().logon("98=0|108=10|")
    sim.wait(silence)
    fix.link.send(fix.encode("0"))
    assert habits(sim, "beta-fix") == late


def test_reused_ids(sim):
    boe, fix = sim.boe().login(), sim.fix().logon()
    for client in (boe, fix):
        client.order("A")
        client.order("A")
        client.order("B")
    boe.modify("B", "A", 20, 11000)
    assert habits(sim) == {"reused-id": (2, 0)}
    assert habits(sim, "beta-fix") == {"reused-id": (1, 0)}


@pytest.mark.parametrize(("wait_us", "doubtful"), [(1000, 1), (21_000, 0)])
def test_cancel_of_a_filled_order_may_have_crossed(sim, wait_us, doubtful):
    boe = sim.boe().login()
    boe.order("A")
    sim.fix().logon().order("F", side="2")
    sim.wait_us(wait_us)
    boe.cancel("A")
    assert habits(sim) == {"finished-order": (1, doubtful)}


def test_second_cancel_is_never_doubtful(sim):
    fix = sim.fix().logon()
    order_id = fix.order("A")[37]
    fix.amend("F", {11: "C1", 41: "A"})
    fix.amend("F", {11: "C2", 41: "A"})
    fix.amend("F", {11: "C3", 37: order_id})
    assert habits(sim, "beta-fix") == {"finished-order": (2, 0)}


def test_cancel_of_an_order_whose_fill_was_kept_back_is_no_habit(sim):
    boe = sim.boe().login()
    boe.order("A")
    sim.post("/v1/faults", target="alpha-boe", kind="skip")
    sim.fix().logon().order("F", side="2")
    sim.wait(0.5)
    assert boe.cancel("A")["CancelRejectReason"] == "J"
    assert habits(sim) == {}


def test_stale_and_unknown_ids(sim):
    boe = sim.boe().login()
    boe.order("A")
    boe.modify("B", "A", 20, 11000)
    sim.wait(0.1)
    boe.cancel("A")
    boe.cancel("never")
    assert habits(sim) == {"unknown-order": (2, 0)}


@pytest.mark.parametrize(
    ("login", "found"),
    [
        ({"units": {1: 1}}, {}),
        ({}, {}),
        ({"units": {1: 2}}, {"ignored-gap": (1, 0)}),
        ({"units": {}, "skip": 1}, {"ignored-gap": (1, 0)}),
    ],
)
def test_boe_login_must_ask_for_what_it_missed(sim, login, found):
    boe = sim.boe().login()
    boe.order("A")
    log_out(boe)
    sim.fix().logon().order("F", side="2")
    sim.boe().login(**login)
    assert habits(sim) == found


@pytest.mark.parametrize("asks", [True, False])
@pytest.mark.parametrize("kind", ["skip", "garble"])
def test_fix_gap_that_a_fault_made(sim, kind, asks):
    fix = sim.fix().logon()
    sim.post("/v1/faults", target="beta-fix", kind=kind)
    for name in "AB":
        fix.link.send(fix.encode("D", fix.order_body(name)))
    if asks:
        fix.link.send(fix.encode("2", "7=2|16=0|"))
    sim.wait(0.5)
    fix.link.send(fix.encode("0"))
    assert habits(sim, "beta-fix") == ({} if asks else {"ignored-gap": (1, 0)})


@pytest.mark.parametrize("logs_in_again", [True, False])
def test_boe_gap_that_a_fault_made(sim, logs_in_again):
    boe = sim.boe().login()
    sim.post("/v1/faults", target="alpha-boe", kind="skip")
    boe.order("A")
    boe.order("B")
    sim.wait(0.5)
    log_out(boe)
    if logs_in_again:
        sim.boe().login(units={1: 0})
    assert habits(sim) == ({} if logs_in_again else {"ignored-gap": (1, 0)})


@pytest.mark.parametrize("is_filled", [True, False])
def test_fix_reset_is_a_habit_only_over_missed_reports(sim, is_filled):
    fix = sim.fix().logon()
    fix.order("A")
    fix.ask("5")
    if is_filled:
        sim.boe().login().order("B", side="2")
    sim.fix().logon("98=0|108=30|141=Y|")
    assert habits(sim, "beta-fix") == ({"ignored-gap": (1, 0)} if is_filled else {})


def test_order_in_the_logins_own_write(sim):
    boe = sim.boe()
    boe.link.send(boe.login_bytes() + boe.order_bytes("A"))
    assert habits(sim) == {"during-replay": (1, 0)}


def test_orders_during_a_lockout_until_the_reset(sim):
    sim.set_limits({"scope": "class", "measure": "volume", "limit": 5})
    boe = sim.boe().login()
    boe.order("A")
    sim.fix().logon().order("F", side="2", size=5)
    sim.wait_us(1000)
    boe.order("in-flight")
    sim.wait(0.1)
    boe.order("B")
    boe.order("C", RiskReset="S")
    boe.order("D")
    assert habits(sim) == {"during-lockout": (2, 1)}


def test_first_refusal_only_tells_of_a_block(simulate):
    sim = simulate(more_ports=[bulk_port()])
    sim.post("/v1/risk/ALPH/block")
    bulk = sim.boe("alpha-bulk").login()
    for name in "ABC":
        bulk.quote(name, ("1", 10, 10000))
        sim.wait(0.1)
    assert habits(sim, "alpha-bulk") == {"during-lockout": (2, 0)}


def test_numbers_used_again(sim):
    boe, fix = sim.boe().login(), sim.fix().logon()
    boe.order("A")
    log_out(boe)
    sim.boe().login().order("B", SequenceNumber=1)
    fix.order("A")
    fix.order("A", header={34: 2, 43: "Y", 122: fix.now()})
    fix.order("A", header={34: 2})
    assert habits(sim) == habits(sim, "beta-fix") == {"stale-sequence": (1, 0)}


def test_malformed_messages(sim):
    sim.boe().login().link.send(b"nonsense!!")
    fix = sim.fix().logon()
    fix.link.send(fix.encode("0", header={34: 2})[:-4] + b"000\x01")
    fix.order("A", tags={54: None})
    assert habits(sim) == {"malformed": (1, 0)}
    assert habits(sim, "beta-fix") == {"malformed": (2, 0)}


def test_rate_limit_but_no_injected_reject(simulate):
    sim = simulate(boe={"rate_limit": 3})
    boe = sim.boe().login()
    sim.post("/v1/faults", target="alpha-boe", kind="reject", code="K")
    assert [boe.order(name).get("OrderRejectReason") for name in "ABCDE"] == [
        *("K", None, None, "K", "K")
    ]
    assert habits(sim) == {"over-rate": (2, 0)}


def test_failed_logins_but_not_those_that_a_fault_or_the_operator_refused(sim):
    sim.boe().login(Password="wrong")
    sim.fix(sender="NOPE").logon()
    for port in ("alpha-boe", "beta-fix"):
        sim.post("/v1/faults", target=port, kind="refuse-logins")
    sim.boe().login(), sim.fix().logon()
    sim.call("DELETE", "/v1/faults")
    for port in ("alpha-boe", "beta-fix"):
        sim.patch(f"/v1/ports/{port}", enabled=False)
    sim.boe().login(), sim.fix().logon()
    assert habits(sim) == habits(sim, "beta-fix") == {"failed-login": (1, 0)}


def test_close_without_a_logout_but_not_the_venues_own(sim):
    sim.boe().login().link.drop()
    sim.boe().login()
    sim.post("/v1/faults", target="alpha-boe", kind="disconnect")
    assert habits(sim) == {"no-logout": (1, 0)}


def test_crash_reset_and_new_day_are_not_the_clients_fault(sim):
    sim.boe().login().order("A", TimeInForce="1")
    sim.fix().logon().order("F", price="1.00")
    sim.crash()
    sim.start(down_s=60).boe().login(units={1: 1})
    sim.fix(sequence=3).logon()
    sim.advance_to("2019-01-15 10:00")
    sim.boe().login().cancel("A")
    sim.fix().logon().order("F", price="1.00")
    sim.post("/v1/reset")
    sim.boe().login().order("A")
    sim.fix().logon().order("F", price="1.00")
    assert counts(sim) == []


def test_command_gives_counts_and_first_examples_as_text(sim):
    fix = sim.fix().logon()
    for number in range(5):
        fix.amend("F", {11: f"C{number}", 41: f"\x1b[2J{number}"})
    done = run_c2sim("audit", sim.state, "--examples", "2")
    assert done.returncode == 1
    assert "beta-fix: 1 bad habit in 6 messages" in done.stdout
    assert "(unknown-order): 5" in done.stdout
    assert [f"\\x1b[2J{number}" in done.stdout for number in range(3)] == [True, True, False]
    assert "\x1b" not in done.stdout
    (found,) = json.loads(run_c2sim("audit", sim.state, "--json").stdout)["habits"]
    assert (found["port"], found["count"], len(found["examples"])) == ("beta-fix", 5, 3)
    assert run_c2sim("audit", sim.state, "--port", "alpha-boe").returncode == 0


def test_command_names_what_is_wrong(sim, tmp_path):
    for arguments, status, cause in [
        ([sim.state, "--port", "nope"], 2, "expected one of alpha-boe, beta-fix"),
        ([tmp_path / "absent"], 2, "expected a folder"),
        ([tmp_path], 1, "it holds no journal"),
    ]:
        done = run_c2sim("audit", *arguments)
        assert (done.returncode, cause in done.stderr) == (status, True), done.stderr


def test_decode_of_a_run_marks_what_was_kept_back(sim):
    boe = sim.boe().login()
    sim.post("/v1/faults", target="alpha-boe", kind="skip")
    boe.order("A")
    lines = run_c2sim("decode", "--brief", sim.state).stdout.splitlines()
    assert "client to venue" in lines[-2]
    assert "not delivered" in lines[-1]
    assert "secret" not in "".join(lines)


def test_lockout_of_one_class_says_nothing_of_another(sim):
    sim.call("POST", "/v1/risk/ALPH/block", {"class": "XYZ"})
    sim.call("POST", "/v1/risk/ALPH/block", {"class": "ABC"})
    boe = sim.boe().login()
    for name, symbol in (("A", "000001"), ("B", "000003")):
        assert boe.order(name, Symbol=symbol)["OrderRejectReason"] == "s"
        sim.wait(0.1)
    assert habits(sim) == {}
    boe.order("C", Symbol="000002")
    assert habits(sim) == {"during-lockout": (1, 0)}


def test_own_lockout_counts_and_a_cancel_after_a_bare_count_does_not(sim):
    boe = sim.boe().login()
    boe.order("A")
    boe.ask(
        boe.encode(
            messages.CANCEL_ORDER, MassCancelInst="FSL", ClearingFirm="ALPH", MassCancelID="M"
        )
    )
    sim.wait(0.1)
    assert boe.cancel("A")["name"] == "CancelRejected"
    assert boe.order("B")["OrderRejectReason"] == "f"
    assert habits(sim) == {"during-lockout": (1, 0)}


def test_hanging_up_on_a_fault_is_doubtful(sim):
    boe = sim.boe().login()
    sim.post("/v1/faults", target="alpha-boe", kind="silence")
    boe.link.drop()
    assert habits(sim) == {"no-logout": (1, 1)}
