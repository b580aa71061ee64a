"""A trip, a purge and a routed order, over real sockets and through the real command."""

from support.shared import pick
from support.venues import CALL, purge_port, write_configuration


def test_trip_purge_and_reset(serve, tmp_path):
    venue = serve(config=write_configuration(tmp_path, more_ports=[purge_port()]))
    venue.set_limits({"scope": "class", "measure": "count", "limit": 1})
    alpha, beta, purger = (
        venue.boe().login(),
        venue.fix().logon(),
        venue.boe("alpha-boe2-purge").login(),
    )
    alpha.order("A")
    alpha.order("ABC", Symbol="000003")
    beta.order("B", "2", 4)
    assert [each.get("CancelReason") for each in alpha.drain()] == [None, "s"]
    assert alpha.order("C", RiskReset="S")["name"] == "OrderAcknowledgment"
    (done,) = purger.purge("FSL", ClearingFirm="ALPH", MassCancelID="P")
    assert (done["CancelledOrderCount"], venue.book()) == (2, ("", ""))
    assert (alpha.order("D")["OrderRejectReason"], alpha.reset_risk("F")) == ("f", "D")
    venue.post("/v1/risk/ALPH/reset")
    assert alpha.order("D")["name"] == "OrderAcknowledgment"
    assert "cancelled: XYZ count 1 hit limit 1" in venue.c2sim("explain", "--order", "A").stdout


def test_order_command_stays_for_a_routed_order_and_explain_tells_its_way(serve, tmp_path):
    venue = serve(config=write_configuration(tmp_path, clock={"mode": "always-open"}))
    for port in ("alpha-boe", "beta-fix"):
        venue.away(None, "1.10")
        done = venue.c2sim("order", "buy", 15, CALL, "1.10", "--id", port, "--port", port)
        lines = done.stdout.splitlines()[1:]
        assert [line.split()[0] for line in lines] == ["routed", "filled", "restated"]
        assert "10 at 1.10 with PHLX, 5 left" in lines[1]
    story = venue.c2sim("explain", "beta-fix").stdout
    for step in (
        "routed 10 at 1.10 to PHLX (X)",
        "traded 10 at 1.10 on PHLX (X)",
        "returned with 5",
    ):
        assert step in story
    assert pick(venue.get(f"/v1/series/{CALL}"), "last", "away") == ("1.10", [])
