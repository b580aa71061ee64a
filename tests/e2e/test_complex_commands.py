"""`c2sim order`, `cancel` and `watch` with complex orders, through the real command."""

import re
import shlex
import subprocess
from contextlib import contextmanager

import pytest

from support.shared import ROOT
from support.spreads import HIGH_CALL, PUT, VERTICAL, A, B, P, quote_legs, spread_venue
from support.venues import C2SIM, CALL, manual_clock, run_c2sim, write_configuration

SPREAD, FLIPPED = f"+{A},-{B}", f"-{A},+{B}"
PORTS = pytest.mark.parametrize("port", ["alpha-boe", "beta-fix"])
OTHER = {"alpha-boe": "beta-fix", "beta-fix": "alpha-boe"}
EFIDS = {"alpha-boe": "ALPH", "beta-fix": "BETA"}


@pytest.fixture
def start(serve, tmp_path):
    return lambda **changes: serve(config=write_configuration(tmp_path, **spread_venue(**changes)))


@pytest.fixture
def venue(start):
    """The spread's SBBO is 0.80 x 1.20."""
    started = start()
    quote_legs(started)
    return started


def tidy(line):
    return " ".join(re.sub(r",? (order|execution) \w{9,12}\b,?", "", line).split())


def answers(done, status=0):
    """Without the heading and the IDs."""
    assert (done.returncode, done.stderr) == (status, ""), done.stdout
    lines = done.stdout.splitlines()[1:]
    return [tidy(re.sub(r"^ +(\w+) +\S+", r"\1", line)) for line in lines]


def order(venue, words, port="alpha-boe", status=0):
    return answers(venue.c2sim("order", *words.split(), "--port", port), status)


def make_spread(venue):
    legs = [{"series": CALL, "side": "buy"}, {"series": HIGH_CALL, "side": "sell"}]
    venue.post("/v1/strategies", legs=legs)


@contextmanager
def watching(venue, feed, *options):
    """It gives a function for the next line with this text. The image has been sent by then."""
    command = [*C2SIM, "watch", feed, "--all", *options, *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watcher:

        def line_with(text):
            for _ in range(100):  # heartbeats end a vain search
                if text in (line := watcher.stdout.readline()):
                    return tidy(line[25:])
            raise AssertionError(f"{feed} did not show {text!r}")

        try:
            line_with("")
            yield line_with
        finally:
            watcher.terminate()


def test_documented_example_runs_and_its_auction_ends_by_itself(serve, tmp_path):
    config = tmp_path / "venue.toml"
    default = (ROOT / "config" / "default.toml").read_text()
    config.write_text(re.sub(r"127\.0\.0\.1:\d+", "127.0.0.1:0", default))
    venue = serve(config=config)
    example = (ROOT / "docs" / "complex.md").read_text().split("```")[1]
    commands = re.findall(r"scripts/c2sim ([^;#\n]+)", example)
    printed = [answers(venue.c2sim(*shlex.split(command))) for command in commands]
    assert [line for line in printed[-1] if line.startswith("filled")] == [
        "filled 5 at 1.10 with HSEB, 3 left",
        "filled 3 at 1.20 with the legs' books, 0 left",
    ]
    assert venue.get("/v1/strategies/0C0001")["volume"] == 8
    unfilled = order(venue, "buy 2 0C0001 0.90", "house-boe")
    assert unfilled[-1] == "resting 2 left, with no trade"
    assert venue.book("0C0001") == ("2@0.90", "")


@PORTS
def test_order_prints_the_package_and_each_leg(venue, port):
    assert order(venue, f"buy 4 {SPREAD} 1.20 --no-auction", port) == [
        f"strategy 0C0001 is {SPREAD}",
        "accepted",
        "filled 4 at 1.20 with the legs' books, 0 left",
        f"leg bought 4 {A} at 2.20 with ALPB",
        f"leg sold 4 {B} at 1.00 with ALPB",
    ]


@PORTS
@pytest.mark.parametrize(("low", "high"), [(A, B), (CALL, HIGH_CALL), (A, HIGH_CALL), (CALL, B)])
def test_flipped_and_reordered_legs_keep_the_terms_as_typed(venue, port, low, high):
    make_spread(venue)
    assert order(venue, f"buy 4 {high},-1:{low} -0.80 --tif ioc", port) == [
        f"strategy 0C0001 is +{low},-{high}, your legs flipped: sent as sell 4 0C0001 at 0.80",
        "accepted",
        "filled 4 at -0.80 with the legs' books, 0 left",
        f"leg sold 4 {low} at 2.00 with ALPB",
        f"leg bought 4 {high} at 1.20 with ALPB",
    ]


@PORTS
def test_only_the_order_itself_is_translated(venue, port):
    order(venue, f"buy 4 {SPREAD} 1.00 --no-auction", port)
    fills = order(venue, f"buy 4 {FLIPPED} market --no-auction --id NEW", port)
    assert {line for line in fills if line.startswith("filled")} == {
        f"filled 4 at {price} with {EFIDS[port]}, 0 left" for price in ("1.00", "-1.00")
    }


@PORTS
def test_zero_and_negative_prices_rest_and_can_be_cancelled(venue, port):
    legs = f"-2:{HIGH_CALL},+{A}"
    order(venue, f"buy 3 {legs} -.10 --no-auction --id A", port)
    order(venue, f"sell 2 {legs} 0 --no-auction --id -1", port)
    assert venue.book("0C0001") == ("3@-0.10", "2@0.00")
    for cl_ord_id in ("A", "-1"):
        done = run_c2sim("cancel", "--port", port, *venue.location, "--", cl_ord_id)
        assert answers(done)[0].startswith("cancelled U: User requested")
    assert venue.book("0C0001") == ("", "")


@PORTS
def test_symbol_names_a_strategy_of_any_number_of_legs(venue, port):
    order(venue, f"buy 1 {A},-{B},{P} 0.50 --no-auction", port)
    assert order(venue, "buy 2 0C0001 0.50 --no-auction", port) == [
        f"strategy 0C0001 is +{CALL},-{HIGH_CALL},+{PUT}",
        "accepted",
    ]
    assert venue.book("0C0001") == ("3@0.50", "")


def test_complex_only_rests_inside_the_sbbo(venue):
    make_spread(venue)
    lines = order(venue, f"sell 4 {FLIPPED} -1.20 --complex-only --no-auction --capacity M")
    assert lines[1:] == ["accepted shown at -1.19"]


@PORTS
def test_auction_on_a_manual_clock_is_named_and_can_be_answered(venue, port):
    lines = order(venue, f"buy 5 {SPREAD} 1.10 --tif ioc --auction", OTHER[port])
    (auction,) = venue.get("/v1/strategies/0C0001")["auctions"]
    running = f"auction {auction['id']} is running, until the manual clock is advanced 0.1 s"
    assert lines[1:] == ["accepted", f"waiting {running}"]
    response = f"order buy 3 {FLIPPED} -1.05 --respond {auction['id']} --wait 60 --port {port}"
    command = [*C2SIM, *response.split(), *venue.location]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as responder:
        assert running in [responder.stdout.readline() for _ in range(4)][-1]
        venue.advance(0.1)
        filled = responder.communicate(timeout=30)[0]
    assert f"3 at -1.05 with {EFIDS[OTHER[port]]}, 0 left" in filled


def test_order_needs_no_control_api(venue):
    where = ["--config", venue.location[1], "--address", venue.ready["ports"]["alpha-boe"]]
    make_spread(venue)
    lines = answers(run_c2sim("order", "buy", 1, "0C0001", "1.00", *where))
    assert "or an auction is running, until the manual clock is advanced" in lines[-1]


@PORTS
def test_rejects_exit_one(venue, port):
    for words, cause in [
        (f"{A},-4:{B} 1.00", "Ratio 1:4 is beyond 1:3"),
        (f"{A},-00000Z 1.00", "00000Z is not a listed"),
        (f"{SPREAD} -1.00", "Net -1.00 is wrong for a debit"),
        (f"{SPREAD} 1.00 --respond ZZ", "has ended, or never began"),
        ("0C0009 1.00", "0C0009 is not a listed strategy"),
    ]:
        assert cause in order(venue, f"buy 1 {words}", port, status=1)[-1]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"2:{A},-4:{B} 1.00", f"write +{A},-2:{B}, multiply the size by 2 and divide the price"),
        (f"-{A} 1.00", "expected 2 to 12"),
        (f"{A},,{B} 1.00", "leg ''"),
        (f"{A},0:{B} 1.00", "expected a ratio of 1 to"),
        (f"{A},-XYZ 1.00", "series 'XYZ'"),
        (f"{A} -0.40", "only a complex order's may be negative"),
        (f"{SPREAD} -0,40", "price '-0,40'"),
        (f"{A} 1.00 --no-auction", "are for complex orders"),
        (f"{A} 1.00 --respond 1", "are for complex orders"),
        (f"{SPREAD} 1.00 --auction --no-auction", "only one of"),
        (f"{SPREAD} 1.00 --respond 0", "expected an ID in base 36"),
        (f"{FLIPPED} -0.40 --no-aution", "No such option: --no-aution"),
        (f"{FLIPPED} -0.40 -x", "No such option: -x"),
    ],
)
def test_wrong_arguments_exit_two_with_the_cause(tmp_path, words, cause):
    done = run_c2sim("order", "buy", 1, *words.split(), "--config", write_configuration(tmp_path))
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr


def test_watch_shows_definitions_and_signed_prices(venue):
    beta = venue.fix().logon()
    beta.complex("A", price="-1.10", legs=[(-1, A), (1, B)])
    with watching(venue, "complex-pitch") as line_with:
        assert line_with("definition") == f"definition 0C0001 {FLIPPED}"
        assert line_with("add order") == "add order 0C0001 bid 10 at -1.10"
        beta.complex("B", "2", 4, "-1.10")
        assert line_with("executed") == "order executed 0C0001 4 traded"


def test_watch_shows_the_opening(start):
    venue = start(clock=manual_clock("2019-01-14T09:29:00"))
    for series, bid, ask in ((CALL, "2.00", "2.20"), (HIGH_CALL, "1.00", "1.20")):
        venue.away(bid, ask, series=series)
    assert order(venue, f"buy 5 {SPREAD} 1.00")[-1] == "waiting queued: the strategy is queuing"
    order(venue, f"sell 3 {SPREAD} 1.00", "beta-fix")
    with watching(venue, "complex-pitch") as line_with:
        venue.advance_to("2019-01-14 09:30")
        assert line_with("update") == (
            "auction update 0C0001 opening, indicative 1.00, 5 to buy and 3 to sell at 1.00"
        )
        venue.open_class()
        assert line_with("summary") == "auction summary 0C0001 opening, 3 at 1.00"


@pytest.mark.parametrize(("is_shown", "terms"), [(False, "buy 14"), (True, "buy 14 at 1.20")])
def test_watch_shows_an_auction(start, is_shown, terms):
    venue = start(complex={"auction_price": is_shown})
    quote_legs(venue)
    with watching(venue, "complex-auction") as line_with:
        order(venue, f"buy 14 {SPREAD} 1.20")
        name = f"0C0001 auction {venue.get('/v1/strategies/0C0001')['auctions'][0]['id']}"
        venue.advance(0.1)
        assert line_with("definition") == f"definition 0C0001 {SPREAD}"
        assert line_with("start") == f"auction start {name}, {terms}, customer, ends in 100 ms"
        assert line_with("trade") == f"auction trade {name}, 10 at 1.20"
        assert line_with("cancel") == f"auction cancel {name}"


@pytest.mark.parametrize("feed", ["depth", "top", "opra"])
def test_watch_marks_a_legs_print(venue, feed):
    beta = venue.fix().logon()
    with watching(venue, feed) as line_with:
        beta.order("SIMPLE", size=1, price="2.20")
        beta.complex("A", size=4, price="1.20", legs=VERTICAL)
        assert f"{CALL} 4 " in line_with("spread leg")
        assert f"{HIGH_CALL} 4 " in line_with("spread leg")
