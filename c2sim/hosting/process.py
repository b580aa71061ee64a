"""Starts and stops it. This end imports none of `exchange`, `gateways` and `protocols`."""

import json
import select
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from c2sim.client import Control, Port
from c2sim.client.udp_feed import UdpFeed
from c2sim.errors import C2simError, UsageError
from c2sim.shadowing import ROOT

OTHER_SIDE = "other-side"  # the name of the firm and the FIX port that are added to any venue
OTHER_SIDE_EFID = "OTHR"

_START_TIMEOUT_S = 120
_STOP_TIMEOUT_S = 10


def isolated(module: str) -> list[str]:
    """Runs a module out of reach of the user's own, even after `pip install --user`."""
    add_root = f"{str(ROOT)!r} in sys.path or sys.path.insert(0, {str(ROOT)!r})"
    run = f"runpy.run_module({module!r}, run_name='__main__')"
    return [sys.executable, "-I", "-c", f"import runpy, sys; {add_root}; {run}"]


class VenueProcess:
    """It listens on free loopback ports, whatever is configured, and ends with its parent."""

    def __init__(self, config: Path) -> None:
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._process = subprocess.Popen(
            [*isolated("c2sim.hosting.child"), str(config)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # Ctrl-C is for the parent, which then stops it
        )
        try:
            ready = self._read_ready()
        except BaseException:
            self.stop()
            raise
        self.control = Control(ready["control"], token="")
        self.ports = {each["name"]: Port(**each) for each in ready["ports"]}
        self.rate_limits: dict[str, int] = ready["rate_limits"]
        self.feeds: dict[str, str] = ready["feeds"]
        self.udp = {name: UdpFeed.from_ready(each) for name, each in ready["udp"].items()}
        self.state = Path(ready["state"])

    def log_size(self) -> int:
        return self._log.seek(0, 2)

    def log(self, start: int = 0) -> list[dict[str, Any]]:
        """From this many bytes on."""
        self._log.seek(start)
        lines = self._log.read().decode(errors="replace").splitlines()
        return [_event(line) for line in lines]

    def stop(self) -> None:
        for pipe in (self._process.stdin, self._process.stdout):
            assert pipe is not None
            pipe.close()
        try:
            self._process.wait(_STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._log.close()

    def _read_ready(self) -> Any:
        output = self._process.stdout
        assert output is not None
        if not select.select([output], [], [], _START_TIMEOUT_S)[0]:
            raise C2simError(f"the venue did not start within {_START_TIMEOUT_S} seconds")
        if line := output.readline():
            return json.loads(line)
        status = self._process.wait()
        cause = "\n".join(str(each["event"]) for each in self.log()[-20:])
        if status == UsageError.exit_status:
            raise UsageError(cause)
        raise C2simError(f"the venue did not start:\n{cause}")


def _event(line: str) -> dict[str, Any]:
    with suppress(ValueError, TypeError):
        return {"event": "", **json.loads(line)}
    return {"event": line}
