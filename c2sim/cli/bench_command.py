"""`c2sim bench` and its arguments. It imports its work late."""

from typing import Annotated

from typer import Option, Typer

from c2sim.errors import UsageError

benchmark = Typer(rich_markup_mode=None)


@benchmark.command()
def bench(
    orders: Annotated[int, Option(min=1, max=200_000, help="A round, and in a purge.")] = 100_000,
    round_trips: Annotated[int, Option(min=1, max=100_000, help="In each round.")] = 5000,
    rounds: Annotated[int, Option(min=1, max=100)] = 5,
    as_json: Annotated[bool, Option("--json", help="Print JSON, not a table.")] = False,
    recovery: Annotated[
        int | None,
        Option(
            min=100,
            max=5_000_000,
            metavar="ORDERS",
            help="Measure restarts, resets and memory instead.",
        ),
    ] = None,
    is_complex: Annotated[
        bool, Option("--complex", help="Measure complex orders, and their cost to simple ones.")
    ] = False,
    strategies: Annotated[
        int | None,
        Option(
            min=1, max=10_000, help="With --complex, how many in other series; by default 10,000."
        ),
    ] = None,
) -> None:
    """Measure BOE and FIX orders, bulk quotes and purges, beside a bare echo server."""
    from c2sim.cli.bench import run, run_complex, run_recovery

    if is_complex and recovery is not None:
        raise UsageError("give only one of --complex and --recovery")
    if is_complex:
        run_complex(orders, strategies or 10_000, rounds, as_json)
    elif strategies is not None:
        raise UsageError("--strategies goes with --complex")
    elif recovery is None:
        run(orders, round_trips, rounds, as_json)
    else:
        run_recovery(recovery, as_json)
