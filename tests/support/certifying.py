"""Runs of the real `c2sim certify`."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import cache

from c2sim.certify.options import Selection
from c2sim.certify.suite.scenarios import select
from support.venues import C2SIM, run_c2sim

OURS = (*C2SIM, "driver")
DEAF = ("sh", "-c", "cat >/dev/null")


def names(protocol, features):
    return [each.name for each in select(Selection.parse(protocol, features, [], [], []))]


class Run:
    def __init__(self, folder, options, driver):
        self.files = {form: folder / f"report.{form}" for form in ("html", "junit", "json")}
        reports = [each for form, path in self.files.items() for each in (f"--{form}", path)]
        self.done = run_c2sim("certify", "--pause", 0, *options, *reports, "--", *driver)
        assert self.done.stderr == ""
        self.results = json.loads(self.files["json"].read_text())
        self.scenarios = self.results["scenarios"]
        self.causes = {s["name"]: s["failure"]["cause"] for s in self.scenarios if s["failure"]}


def starter(tmp_path_factory):
    """Runs spend their time on the protocols' timers, so several go at once."""
    with ThreadPoolExecutor(6) as pool:

        @cache
        def submit(driver, *options):
            return pool.submit(Run, tmp_path_factory.mktemp("certify"), options, driver)

        yield submit
