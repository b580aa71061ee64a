"""`c2sim archive`."""

from pathlib import Path

from c2sim.cli.stored import reading
from gateways.storage.archive import archive_days


def run(state: Path, destination: Path | None) -> None:
    count = 0
    with reading(state) as folder:
        for day in archive_days(folder, destination or state / "archive"):
            count += 1
            print(f"Archived {day}", flush=True)
    if not count:
        print("No day is finished yet.")
