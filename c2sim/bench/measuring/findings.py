"""What a run gathers, and the facts that make it a result."""

import os
import platform
import re
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from c2sim import __version__
from c2sim.bench.generator import loops
from c2sim.bench.measuring.samples import Samples
from c2sim.bench.processes.cores import CORES
from c2sim.bench.results import Result, Target
from c2sim.compiled import describe_build


@dataclass
class Findings:
    started: datetime = field(default_factory=lambda: datetime.now().astimezone())
    setup: dict[str, str] = field(default_factory=dict)
    samples: list[Samples] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def result(self, command: str) -> Result:
        return Result(
            started=self.started.isoformat(timespec="seconds"),
            command=command,
            machine=_describe_machine(),
            setup=self.setup | {"pinning": CORES.describe()},
            measurements=[each.measurement() for each in self.samples],
            targets=self.targets,
            notes=self.notes + _warnings(),
        )


def _warnings() -> list[str]:
    warnings = []
    if not CORES.are_enough:
        warnings.append("The processes could not be given cores of their own, so figures vary.")
    if (loops.__file__ or "").endswith(".py"):
        warnings.append("The load generator is not compiled, so it adds to every figure.")
    return warnings


def _describe_machine() -> dict[str, str]:
    return {
        "processor": _processor(),
        "cores": str(os.cpu_count()),
        "system": f"{platform.system()} {platform.release()}",
        "python": platform.python_version(),
        "c2sim": f"{__version__}, {describe_build()}",
    }


def _processor() -> str:
    with suppress(OSError):
        if found := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return found[1]
    return platform.processor() or platform.machine()
