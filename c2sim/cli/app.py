"""The subcommands and their arguments. Each imports its work late, to keep start-up short."""

import io
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from c2sim import __version__
from c2sim.cli.bench_command import benchmark
from c2sim.cli.client_tools import tools
from c2sim.cli.quick_start import quick_start
from c2sim.cli.signed_words import SignedWordsCommand
from c2sim.errors import C2simError, UsageError
from c2sim.shadowing import prefer_own_packages

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(tools)
app.add_typer(benchmark)


class LogFormat(StrEnum):
    TEXT = "text"
    JSON = "json"


class Exported(StrEnum):
    ORDERS = "orders"
    TRADES = "trades"
    TRAFFIC = "traffic"


class ExportFormat(StrEnum):
    CSV = "csv"
    JSONL = "jsonl"
    PCAP = "pcap"


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"


class TimeInForce(StrEnum):
    DAY = "day"
    IOC = "ioc"
    FOK = "fok"
    GTC = "gtc"
    OPG = "opg"


Config = Annotated[
    Path | None, Option(metavar="FILE", help="A configuration, in place of the default venue.")
]
ReadyFile = Annotated[
    Path | None, Option(metavar="FILE", help="Take the address from the venue's ready file.")
]
Address = Annotated[str | None, Option(metavar="HOST:PORT", help="Connect here instead.")]
StateFolder = Annotated[Path, Argument(metavar="DIR", help="A state folder, or an archived day.")]
PortName = Annotated[
    str | None, Option(metavar="NAME", help="The port to use; by default the first order port.")
]


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"c2sim {__version__}")
        raise typer.Exit


@app.callback()
def c2sim(
    context: typer.Context,
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A simulator of the Cboe C2 options exchange."""
    # Typer ends quietly on a closed pipe. Python's own flush at exit would complain.
    if sys.stdout is not None:
        context.call_on_close(sys.stdout.flush)


@app.command()
def serve(
    config: Config = None,
    state: Annotated[
        Path | None, Option(metavar="DIR", help="Keep the state here, and restart from it.")
    ] = None,
    ready_file: Annotated[
        Path | None, Option(metavar="FILE", help="Write the addresses here once all listen.")
    ] = None,
    log_format: Annotated[LogFormat, Option(help="Of the log on stderr.")] = LogFormat.TEXT,
    busy_polls: Annotated[
        bool, Option("--busy-poll", help="Never sleep. It answers sooner, and uses a whole core.")
    ] = False,
    cpu: Annotated[
        int | None, Option(min=0, max=8191, metavar="N", help="Run on this CPU alone (Linux).")
    ] = None,
) -> None:
    """Run the venue until Ctrl-C or SIGTERM."""
    with quick_start():
        from c2sim.cli.serve import run

    run(config, state, ready_file, log_format == LogFormat.JSON, busy_polls, cpu)


@app.command()
def check(
    file: Annotated[Path | None, Argument(help="By default, the default venue.")] = None,
) -> None:
    """Validate a configuration, and print its classes, series and ports."""
    from c2sim.cli.check import run

    run(file)


@app.command(cls=SignedWordsCommand)
def order(
    side: Annotated[Side, Argument(case_sensitive=False)],
    size: Annotated[int, Argument(min=0, max=2**32 - 1)],
    series: Annotated[
        str,
        Argument(
            help="A feed symbol such as 000001, an OSI symbol, legs such as +000001,-2:000003,"
            " or a strategy's symbol."
        ),
    ],
    price: Annotated[
        str, Argument(help='A limit such as 1.25, a net price such as -0.40, or "market".')
    ],
    tif: Annotated[TimeInForce, Option(case_sensitive=False)] = TimeInForce.DAY,
    capacity: Annotated[str, Option(metavar="LETTER", help="One of B C F J L M N U.")] = "C",
    cl_ord_id: Annotated[str | None, Option("--id", help="By default a fresh ClOrdID.")] = None,
    wait: Annotated[float, Option(min=0, help="Seconds to stay for later fills.")] = 0,
    auction: Annotated[
        bool, Option("--auction", help="Ask for a complex order's auction.")
    ] = False,
    no_auction: Annotated[bool, Option("--no-auction", help="Start no auction.")] = False,
    complex_only: Annotated[
        bool, Option("--complex-only", help="Never trade with the legs. Needs --capacity M.")
    ] = False,
    respond: Annotated[
        str | None, Option(metavar="AUCTION_ID", help="Respond to this auction.")
    ] = None,
    port: PortName = None,
    config: Config = None,
    ready_file: ReadyFile = None,
    address: Address = None,
) -> None:
    """Send one order and print the answers. Exit 1 if it is rejected."""
    from c2sim.cli.locate import Location
    from c2sim.cli.order import send
    from c2sim.ticket.legs import is_complex
    from c2sim.ticket.requests import Handling, new_complex_order, new_handling, new_order

    words = (side, size, series.strip(), price.strip(), tif, capacity, cl_ord_id)
    handling = new_handling(auction, no_auction, complex_only, respond)
    location = Location(config, ready_file, address)
    if is_complex(series):
        send(new_complex_order(*words, handling), location, port, wait)
    elif handling == Handling():
        send(new_order(*words), location, port, wait)
    else:
        raise UsageError(
            "--auction, --no-auction, --complex-only and --respond are for complex orders:"
            " give legs such as +000001,-000003"
        )


@app.command()
def cancel(
    cl_ord_id: Annotated[str, Argument(metavar="ID", help="The order's ClOrdID.")],
    port: PortName = None,
    config: Config = None,
    ready_file: ReadyFile = None,
    address: Address = None,
) -> None:
    """Cancel an order that was sent on the same port."""
    from c2sim.cli.locate import Location
    from c2sim.cli.order import send
    from c2sim.ticket.requests import cancel_order

    send(cancel_order(cl_ord_id), Location(config, ready_file, address), port, 0)


@app.command()
def watch(
    feed: Annotated[str | None, Argument(help="A feed's name; by default the first.")] = None,
    count: Annotated[int | None, Option(min=1, help="Stop after this many lines.")] = None,
    everything: Annotated[
        bool, Option("--all", help="Also mappings, times, heartbeats and idle series.")
    ] = False,
    udp: Annotated[
        bool, Option("--udp", help="Read its datagrams, recovering by gap request and spin.")
    ] = False,
    config: Config = None,
    ready_file: ReadyFile = None,
    address: Address = None,
) -> None:
    """Print a feed as readable lines: the current state, then the live stream."""
    from c2sim.cli.locate import Location
    from c2sim.cli.watch import run

    run(Location(config, ready_file, address), feed, count, everything, udp)


@app.command()
def explain(
    subject: Annotated[
        str | None,
        Argument(
            help="A reject's code, text or name, or an order's ID or ClOrdID. None lists all."
        ),
    ] = None,
    is_order: Annotated[
        bool, Option("--order", help="It is an order, whatever it looks like.")
    ] = False,
    state: Annotated[
        Path | None, Option(metavar="DIR", help="Read the journal here, not the running venue's.")
    ] = None,
    config: Config = None,
    ready_file: ReadyFile = None,
    address: Annotated[
        str | None, Option(metavar="HOST:PORT", help="Of the running venue's control API.")
    ] = None,
) -> None:
    """Explain a reject, or tell an order's life from the journal."""
    from c2sim.cli.explain import run
    from c2sim.cli.locate import Location

    run(subject, is_order, state, Location(config, ready_file, address))


@app.command()
def replay(
    state: StateFolder,
    until: Annotated[
        str | None,
        Option(metavar="TIME", help="Stop here: 10:30:00 or 2019-01-14T10:30:00, US Eastern."),
    ] = None,
    serves: Annotated[bool, Option("--serve", help="Then run the venue from there.")] = False,
    config: Config = None,
    new_state: Annotated[
        Path | None, Option("--state", metavar="NEW", help="An empty folder for that venue.")
    ] = None,
    ready_file: Annotated[
        Path | None, Option(metavar="FILE", help="Write that venue's addresses here.")
    ] = None,
    log_format: Annotated[LogFormat, Option(help="Of the log on stderr.")] = LogFormat.TEXT,
) -> None:
    """Run a journal again, and confirm its outputs and its state. Exit 1 if they differ."""
    from c2sim.cli import replay

    if serves:
        replay.serve_from(state, until, config, new_state, ready_file, log_format == LogFormat.JSON)
    elif config or new_state or ready_file:
        raise UsageError("--config, --state and --ready-file go with --serve")
    else:
        replay.confirm(state, until)


@app.command()
def archive(
    state: StateFolder,
    to: Annotated[
        Path | None, Option(metavar="DIR", help="By default, archive in the folder.")
    ] = None,
) -> None:
    """Pack each finished day into a folder of its own. The venue may be running."""
    from c2sim.cli.archive import run

    run(state, to)


@app.command()
def export(
    what: Exported,
    state: StateFolder,
    port: Annotated[
        str | None, Option(metavar="NAME", help="Only this port's. Traffic needs it, or a feed.")
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="By default, standard output.")
    ] = None,
    form: Annotated[
        ExportFormat | None, Option("--format", help="By default, as the file's name ends.")
    ] = None,
) -> None:
    """Write orders or trades as CSV or JSON Lines, or a port's traffic as pcap."""
    from c2sim.cli.export import run

    run(what, state, port, output, form)


@app.command()
def dictionary() -> None:
    """Print the QuickFIX data dictionary of C2's FIX dialect."""
    from importlib.resources import files

    sys.stdout.write((files("protocols.fix") / "C2-FIX42.xml").read_text())


def main() -> None:
    prefer_own_packages()
    if isinstance(sys.stdout, io.TextIOWrapper):  # an ASCII terminal has no µ
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="c2sim")
    except C2simError as error:
        print(f"c2sim: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
