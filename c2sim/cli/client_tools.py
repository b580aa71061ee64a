"""The subcommands for testing a client, and their arguments. Each imports its work late."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

tools = Typer(rich_markup_mode=None)


@tools.command()
def certify(
    command: Annotated[
        list[str] | None,
        Argument(metavar="[-- COMMAND]", help="The firm's driver. Without one, a person drives."),
    ] = None,
    protocol: Annotated[
        str,
        Option(
            metavar="NAME",
            help="boe2, boe3 or fix; or for a feed handler, pitch, complex-pitch, top, "
            "complex-auction or opra.",
        ),
    ] = "boe2",
    features: Annotated[
        str,
        Option(
            metavar="LIST",
            help="Any of orders (the default), quoting, complex, purge, drop-copy; or all.",
        ),
    ] = "",
    only: Annotated[
        list[str] | None, Option(metavar="NAMES", help="Only these scenarios; * is a wildcard.")
    ] = None,
    skip: Annotated[list[str] | None, Option(metavar="NAMES", help="Not these.")] = None,
    scenarios: Annotated[
        list[Path] | None, Option(metavar="PATH", help="Also the firm's own: a file or a folder.")
    ] = None,
    lists: Annotated[bool, Option("--list", help="List the scenarios, and run none.")] = False,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write an HTML report.")] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Write JUnit XML.")] = None,
    json_file: Annotated[Path | None, Option("--json", metavar="FILE", help="Write JSON.")] = None,
    timeout: Annotated[
        float | None,
        Option(min=0.1, max=86_400, help="Seconds for a step: 10 for a driver, 300 for a person."),
    ] = None,
    retries: Annotated[int, Option(min=0, max=100, help="More tries at a step that fails.")] = 0,
    pause: Annotated[
        float, Option(min=0, max=60, help="Seconds for the client to read the venue's last move.")
    ] = 0.1,
    same_day: Annotated[
        bool, Option("--same-day", help="Keep a driver's sessions going between scenarios.")
    ] = False,
    listen: Annotated[
        str, Option(metavar="HOST:PORT", help="The first port's address. The others follow it.")
    ] = "127.0.0.1:0",
    config: Annotated[
        Path | None, Option(metavar="FILE", help="A copy of the suite's venue, with other logins.")
    ] = None,
) -> None:
    """Take a client through a suite of scenarios. Exit 1 unless it passes them all."""
    from c2sim.certify.options import Options, Selection
    from c2sim.cli.certify import list_scenarios, run

    selection = Selection.parse(protocol, features, only or [], skip or [], scenarios or [])
    if lists:
        list_scenarios(selection)
        return
    timeout_s = timeout or (10.0 if command else 300.0)
    options = Options(command or [], timeout_s, retries, pause, same_day, listen, config)
    run(selection, options, {"html": html, "junit": junit, "json": json_file})


@tools.command()
def driver() -> None:
    """Drive c2sim's own clients: `c2sim certify -- c2sim driver`."""
    from c2sim.certify.feeds.reference import FeedDriver
    from c2sim.certify.reference import ReferenceDriver

    first = sys.stdin.readline()
    if first:
        driver = FeedDriver() if "feed" in json.loads(first) else ReferenceDriver()
        driver.run(first)


@tools.command()
def audit(
    state: Annotated[Path, Argument(metavar="DIR", help="A state folder, or an archived day.")],
    port: Annotated[str | None, Option(metavar="NAME", help="Only this port's client.")] = None,
    examples: Annotated[int, Option(min=0, help="How many to show of each habit.")] = 3,
    grace_ms: Annotated[
        float,
        Option(min=0, max=60_000, help="For this long, a report and a request may cross."),
    ] = 20,
    as_json: Annotated[bool, Option("--json", help="Print JSON, not text.")] = False,
) -> None:
    """List the bad habits of a recorded run's clients. Exit 1 if there are any."""
    from c2sim.cli.audit import run

    run(state, port, examples, grace_ms, as_json)


@tools.command()
def decode(
    source: Annotated[
        list[str] | None,
        Argument(help="Hex, a FIX message, a file or a state folder. By default, standard input."),
    ] = None,
    protocol: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="boe2, boe3, fix, pitch, top, opra, complex-pitch or complex-auction."
            " By default the bytes tell.",
        ),
    ] = None,
    port: Annotated[
        str | None, Option(help="Only this TCP or UDP port of a capture, or this port of a run.")
    ] = None,
    is_brief: Annotated[bool, Option("--brief", help="One line a message.")] = False,
    as_json: Annotated[bool, Option("--json", help="One JSON object a line.")] = False,
) -> None:
    """Print BOE, FIX or feed bytes field by field. Exit 1 if some cannot be read."""
    from c2sim.cli.decode import run

    run(source or [], protocol, port, is_brief, as_json)
