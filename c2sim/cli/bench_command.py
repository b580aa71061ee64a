"""`c2sim bench` and its arguments. It imports its work late."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option, Typer

benchmark = Typer(rich_markup_mode=None)


def _count(lowest: int, highest: int, text: str) -> Any:
    return Option(min=lowest, max=highest, metavar="N", help=text)


def _text(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


@benchmark.command()
def bench(
    workload: Annotated[
        list[str] | None,
        _text(
            "NAME",
            "orders, new-orders, quotes, pro-rata or complex. Repeatable. By default orders and"
            " quotes; for an acceptor, new-orders.",
        ),
    ] = None,
    protocol: Annotated[
        list[str] | None,
        _text(
            "NAME",
            "boe2, boe3 or fix; by default all. An acceptor needs one. --purges, --complex and"
            " --recovery take boe2, their default, or boe3.",
        ),
    ] = None,
    mode: Annotated[
        list[str] | None, _text("NAME", "one-at-a-time, full-speed or fixed-rate; by default all.")
    ] = None,
    rate: Annotated[
        list[int] | None,
        _count(
            1, 2_000_000, "Requests a second, open loop. Repeatable; by default the workload's."
        ),
    ] = None,
    seconds: Annotated[
        float | None, Option(min=0.001, max=3600, help="At each rate, in a round; by default 0.5.")
    ] = None,
    round_trips: Annotated[
        int | None, _count(1, 1_000_000, "One at a time, in a round; by default 5,000.")
    ] = None,
    orders: Annotated[
        int | None, _count(1, 5_000_000, "At full speed, in a round; by default the workload's.")
    ] = None,
    in_flight: Annotated[int | None, _count(1, 10_000, "At full speed; by default 100.")] = None,
    rounds: Annotated[int | None, _count(1, 100, "By default 5.")] = None,
    seed: Annotated[int | None, _count(0, 2**32, "Of the workloads; by default 1.")] = None,
    series: Annotated[
        int | None, _count(20, 100_000, "A multiple of 20; by default 1,000.")
    ] = None,
    resting: Annotated[int | None, _count(0, 1_000_000, "Other orders on the books.")] = None,
    ports: Annotated[int | None, _count(1, 200, "Ports logged in.")] = None,
    busy_poll: Annotated[bool, Option("--busy-poll", help="The venue spins on its core.")] = False,
    stay_awake_us: Annotated[
        int | None, _count(0, 10_000, "The venue's, after a read; by default 100. The echo's is 0.")
    ] = None,
    state: Annotated[bool, Option("--state", help="The venue keeps its state.")] = False,
    scrape: Annotated[bool, Option("--scrape", help="Poll the control API meanwhile.")] = False,
    no_timing: Annotated[
        bool, Option("--no-timing", help="Switch off the venue's own histograms.")
    ] = False,
    acceptor: Annotated[
        str | None,
        _text(
            "HOST:PORT", "Drive this test server instead. Orders near $2.00 are left on its books."
        ),
    ] = None,
    name: Annotated[str | None, _text("TEXT", "The acceptor's, in the result.")] = None,
    symbols: Annotated[
        str | None, _text("LIST", "The acceptor's (on C2, feed symbols), with commas between.")
    ] = None,
    sender_comp_id: Annotated[str | None, _text("ID", "FIX tag 49.")] = None,
    sender_sub_id: Annotated[str | None, _text("ID", "FIX tag 50.")] = None,
    target_comp_id: Annotated[str | None, _text("ID", "FIX tag 56.")] = None,
    target_sub_id: Annotated[str | None, _text("ID", "FIX tag 57.")] = None,
    c2_tags: Annotated[
        bool, Option("--c2-tags", help="Add FIX tags 47, 77 and 167, which C2 requires.")
    ] = False,
    username: Annotated[str | None, _text("ID", "BOE Username, or v3's SessionId.")] = None,
    session_sub_id: Annotated[str | None, _text("ID", "BOE SessionSubID; by default 0001.")] = None,
    password: Annotated[str | None, _text("TEXT", "BOE; or set C2SIM_BENCH_PASSWORD.")] = None,
    efid: Annotated[str | None, _text("ID", "BOE v3 ClearingFirm; by default the port's.")] = None,
    clearing_account: Annotated[
        str | None, _text("ID", "BOE v3: its quotes' market maker.")
    ] = None,
    warm_up: Annotated[
        int | None, _count(0, 5_000_000, "Untimed requests to the acceptor; by default 20,000.")
    ] = None,
    timeout: Annotated[
        float | None, Option(min=0.01, max=3600, help="Seconds for its answer; by default 10.")
    ] = None,
    targets: Annotated[bool, Option("--targets", help="Measure every speed target.")] = False,
    purges: Annotated[bool, Option("--purges", help="Measure purges instead.")] = False,
    recovery: Annotated[
        int | None, _count(100, 5_000_000, "Measure restarts after this many orders instead.")
    ] = None,
    complex: Annotated[
        bool, Option("--complex", help="Measure what complex orders cost simple ones instead.")
    ] = False,
    strategies: Annotated[
        int | None, _count(1, 10_000, "With --complex, in other series; by default 10,000.")
    ] = None,
    compare: Annotated[
        tuple[Path, Path] | None, _text("BEFORE AFTER", "Compare two saved results instead.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print JSON, not tables.")] = False,
    output: Annotated[Path | None, _text("FILE", "Also save the result as JSON.")] = None,
    html: Annotated[Path | None, _text("FILE", "Also write a page with charts.")] = None,
) -> None:
    """Measure the venue, or another acceptor, beside a bare echo server."""
    given = dict(locals())
    from c2sim.cli.bench import run

    run({name: value for name, value in given.items() if value is not None and value is not False})
