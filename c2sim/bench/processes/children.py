"""Starts, pauses and ends the benchmark's processes, so that none outlives it."""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from c2sim.bench.processes.cores import CORES
from c2sim.errors import C2simError

_SET_PARENT_DEATH_SIGNAL = 1
_LIBC = ctypes.CDLL(None)


class Child:
    def __init__(self, process: subprocess.Popen[bytes], log: Path) -> None:
        self.process = process
        self.pid = process.pid
        self._log = log

    def first_line(self) -> bytes:
        line = self.process.stdout.readline() if self.process.stdout else b""
        if not line:
            raise self.failure("a benchmark process did not start")
        return line

    def check(self, name: str) -> None:
        if self.process.poll() is not None:
            raise self.failure(f"{name} ended early")

    def failure(self, what: str) -> C2simError:
        last_lines = self._log.read_text(errors="replace").splitlines()[-5:]
        return C2simError("\n".join([what, *last_lines]))

    @contextmanager
    def paused(self) -> Iterator[None]:
        """With its own children. The block begins once its core is free."""
        self._pause()
        yield
        self._signal(signal.SIGCONT)

    @contextmanager
    def resumed(self) -> Iterator[None]:
        self._signal(signal.SIGCONT)
        yield
        self._pause()

    def stop(self) -> None:
        """Cleanly."""
        self.process.terminate()
        self.process.wait()

    def kill(self) -> None:
        self._signal(signal.SIGKILL)
        self.process.wait()

    def resident_mb(self) -> float:
        command = ["ps", "-o", "rss=", "-p", str(self.pid)]
        with suppress(OSError):  # a slim container has no ps
            pages = int(Path(f"/proc/{self.pid}/statm").read_text().split()[1])
            return pages * os.sysconf("SC_PAGESIZE") / 1e6
        return int(subprocess.run(command, capture_output=True, check=True).stdout) * 1024 / 1e6

    def _pause(self) -> None:
        if self._signal(signal.SIGSTOP) and sys.platform == "linux":
            os.waitid(os.P_PID, self.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)

    def _signal(self, number: int) -> bool:
        if self.process.returncode is not None:  # its ID may be another's by now
            return False
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)
        return True


@contextmanager
def temporary_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="c2sim-bench-") as folder:
        yield Path(folder)


@contextmanager
def start(folder: Path, module: str, *arguments: str, given: str = "") -> Iterator[Child]:
    """`given` is its standard input. Its log and its temporary files go in the folder."""
    log = folder / f"{module}.log"
    with log.open("ab") as errors, tempfile.TemporaryFile(dir=folder) as stdin:
        stdin.write(given.encode())
        stdin.seek(0)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module, *arguments],
            stdin=stdin,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {"TMPDIR": str(folder)},
            process_group=0,  # Ctrl-C is for the parent, which then ends the whole group
            preexec_fn=_prepare,
        )
    child = Child(process, log)
    with process:
        try:
            yield child
        finally:
            child.kill()


def _prepare() -> None:
    CORES.release(0)
    if sys.platform == "linux":  # even after the parent's own kill -9
        _LIBC.prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
