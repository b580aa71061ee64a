"""`scripts/simulate [FIRST LAST]`."""

import argparse
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from support.simulation.run import simulate


def main():
    parser = argparse.ArgumentParser("scripts/simulate")
    parser.add_argument("first", type=int, nargs="?", default=1, help="the first seed")
    parser.add_argument("last", type=int, nargs="?", default=1000, help="the last seed")
    arguments = parser.parse_args()
    seeds, start = range(arguments.first, arguments.last + 1), time.monotonic()
    if not seeds:
        parser.error("the last seed is below the first")
    reached, failed = Counter(), []
    for seed in seeds:
        with tempfile.TemporaryDirectory(prefix="c2sim-simulation-") as folder:
            try:
                reached += simulate(seed, Path(folder))
            except AssertionError as error:
                failed.append(seed)
                print(traceback.format_exc() if len(seeds) == 1 else error, flush=True)
    for situation, times in sorted(reached.items()):
        print(f"{times:>10,} {situation}")
    print(f"{len(seeds)} seeds in {time.monotonic() - start:.0f} s; failed: {failed or 'none'}")
    return bool(failed)


sys.exit(main())
