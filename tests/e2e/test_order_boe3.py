"""`c2sim order` and `cancel` over BOE v3, through the real command."""

import re
import subprocess

import pytest

from support.spreads import HIGH_CALL, A, B, quote_legs, spread_venue
from support.venues import C2SIM, CALL, running

PORT = {"firm": "beta", "protocol": "boe3", "username": "BETA", "password": "secret"}
PORT |= {"cancel_on_disconnect": "none"}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    ports = [PORT | {"name": "convenience"}, PORT | {"name": "unitized", "unit": 1}]
    with running(tmp_path_factory.mktemp("venue"), **spread_venue(more_ports=ports)) as venue:
        yield venue


@pytest.fixture
def venue(shared):
    """A is 2.00 x 2.20 and B is 1.00 x 1.20, 10 up."""
    shared.post("/v1/reset")
    quote_legs(shared)
    return shared


def tidy(output):
    """Without the heading and the venue's IDs."""
    lines = re.sub(r",? (order|execution) \w{9,12}\b", "", output).splitlines()[1:]
    return [" ".join(line.split()) for line in lines]


def answers(venue, words, port="convenience", status=0):
    done = venue.c2sim(*words.split(), "--port", port)
    assert (done.returncode, done.stderr) == (status, ""), done.stdout
    return tidy(done.stdout)


def test_order_cancel_and_reject(venue):
    venue.away("2.00", "2.30")
    assert answers(venue, f"order buy 14 {CALL} 2.20 --id A", "unitized") == [
        "accepted A",
        "filled A 10 at 2.20 with ALPB, 4 left",
    ]
    assert venue.book() == ("4@2.20 10@2.00", "")
    assert answers(venue, "cancel A", "unitized") == ["cancelled A U: User requested"]
    (rejected,) = answers(venue, f"order sell 1 {A} 3.01", status=1)
    assert "off the 0.05 tick (Rule 6.4)" in rejected


@pytest.mark.parametrize(("low", "high"), [(A, HIGH_CALL), (CALL, B)])
def test_flipped_legs_keep_the_terms_as_typed(venue, low, high):
    legs = [{"series": CALL, "side": "buy"}, {"series": HIGH_CALL, "side": "sell"}]
    venue.post("/v1/strategies", legs=legs)
    assert answers(venue, f"order buy 4 {high},-{low} -0.80 --tif ioc --id A") == [
        f"strategy A 0C0001 is +{low},-{high}, your legs flipped: sent as sell 4 0C0001 at 0.80",
        "accepted A",
        "filled A 4 at -0.80 with the legs' books, 0 left",
        f"leg A sold 4 {low} at 2.00 with ALPB",
        f"leg A bought 4 {high} at 1.20 with ALPB",
    ]


def test_response_waits_for_its_auction(venue):
    answers(venue, f"order buy 5 +{A},-{B} 1.10", "unitized")
    (auction,) = venue.get("/v1/strategies/0C0001")["auctions"]
    words = f"order sell 3 0C0001 1.05 --respond {auction['id']} --wait 60 --port convenience"
    command = [*C2SIM, *words.split(), *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as responder:
        assert "is running" in [responder.stdout.readline() for _ in range(4)][-1]
        venue.advance(0.1)
        assert "3 at 1.05 with BETA, 0 left" in responder.communicate(timeout=30)[0]


def test_bust_is_shown_and_does_not_end_the_wait(venue):
    words = f"order buy 5 {A} 2.10 --id A --wait 60 --port convenience"
    command = [*C2SIM, *words.split(), *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as waiting:
        first = waiting.stdout.readline() + waiting.stdout.readline()
        seller = venue.fix().logon()
        seller.order("S", "2", 2, "2.10")
        venue.post(f"/v1/trades/{venue.get('/v1/trades')['trades'][0]['id']}/bust")
        seller.order("T", "2", 3, "2.10")
        assert tidy(first + waiting.stdout.read())[1:] == [
            "filled A 2 at 2.10 with BETA, 3 left",
            "busted A 2 at 2.10",
            "filled A 3 at 2.10 with BETA, 0 left",
        ]
