"""`c2sim explain`."""

from http import HTTPStatus
from pathlib import Path

from c2sim.cli.locate import Location
from c2sim.cli.tables import format_table
from c2sim.client import Control, ControlError
from c2sim.configuration.token import TOKEN_VARIABLE
from c2sim.errors import C2simError, UsageError
from c2sim.explain.lives import find_lives
from c2sim.explain.rejects import explain_reject
from c2sim.explain.story import tell
from exchange.refusals import REASONS
from gateways.recovery.damage import interpreting
from gateways.storage.records import StateError


def run(subject: str | None, is_order: bool, state: Path | None, location: Location) -> None:
    if not subject:
        rows = [(each.name, chr(each.code), each.rule, each.text) for each in REASONS.values()]
        print(format_table(("NAME", "CODE", "RULE", "REASON"), rows))
        return
    # A one-letter subject may be a ClOrdID too. Naming a journal says that it is meant as one.
    prefers_order = is_order or state is not None
    reject = "" if is_order else explain_reject(subject)
    if reject and not prefers_order:
        print(reject)
        return
    if not is_order and not reject and " " in subject:
        raise C2simError(f"{subject!r} is no reject's text; `c2sim explain` lists the reasons")
    path = state or _running_state(subject, location)
    try:
        with interpreting(lambda: "a record of the journal"):
            stories = [tell(life) for life in find_lives(path, subject)]
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    except StateError as error:
        raise C2simError(f"{path}: {error}") from None
    if not stories and not reject:
        raise C2simError(f"{subject!r} is no reject, and no order in {path}")
    print("\n\n".join(stories) or reject)


def _running_state(subject: str, location: Location) -> Path:
    address = location.control_address()
    try:
        return Path(
            Control(address, location.control_token()).request("GET", "/v1/status")["state"]
        )
    except (ControlError, KeyError, TypeError) as error:
        if isinstance(error, ControlError) and error.status == HTTPStatus.UNAUTHORIZED:
            hint = f"give its --config, or set {TOKEN_VARIABLE}"
            raise UsageError(f"the venue at {address} needs its token: {hint}") from None
        problem = f"no venue answers at {address} ({error.__cause__ or error})"
        hint = "To look for an order, start the venue or give --state DIR"
        raise C2simError(f"{subject!r} is no reject, and {problem}. {hint}") from None
