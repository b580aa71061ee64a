"""The firm's driver: a process that is told each step as a line of JSON."""

import asyncio
import json
import os
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from typing import Any

from c2sim.errors import UsageError

Line = dict[str, Any]

_SHOWN_BYTES = 8000
_MAX_ANSWER_BYTES = 1 << 20
_POLL_S = 0.01


class Driver:
    """What it prints is kept for the report. Only a feed handler's driver `answers` there too."""

    def __init__(self, command: list[str], answers: bool) -> None:
        self._output = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        # A file, so that a driver which prints much is never held up.
        self._answers = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._answers_read = 0
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=self._answers if answers else self._output,
                stderr=self._output,
                bufsize=0,
                start_new_session=True,  # so that whatever it starts can be ended with it
            )
        except OSError as error:
            self._output.close()
            self._answers.close()
            raise UsageError(f"cannot run the driver {command[0]}: {error.strerror}") from None
        assert self._process.stdin is not None
        self._input = self._process.stdin
        self._unsent = b""
        os.set_blocking(self._input.fileno(), False)

    def tell(self, line: Line) -> None:
        self._unsent += json.dumps(line).encode() + b"\n"
        self._flush()

    def trouble(self) -> str:
        self._flush()
        status = self._process.poll()
        if status is None:
            return ""
        return f"the driver {'ended with status' if status >= 0 else 'got signal'} {abs(status)}"

    def take_answers(self) -> list[Line]:
        """Its new lines that are JSON objects with an `ask`. The others join its output."""
        data = os.pread(self._answers.fileno(), _MAX_ANSWER_BYTES, self._answers_read)
        data = data[: data.rfind(b"\n") + 1] or data * (len(data) == _MAX_ANSWER_BYTES)
        self._answers_read += len(data)
        answers = []
        for text in data.splitlines(keepends=True):
            line = None
            with suppress(ValueError, RecursionError):
                line = json.loads(text, parse_float=str)  # so that a price stays exact
            if isinstance(line, dict) and "ask" in line:
                answers.append(line)
            else:
                self._output.write(text)
        return answers

    def take_output(self) -> str:
        """The end of what it has printed since the last call."""
        self.take_answers()
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - _SHOWN_BYTES, 0))
        text = self._output.read(_SHOWN_BYTES).decode(errors="replace")
        self._output.truncate(0)
        return text

    async def stop(self, patience_s: float) -> None:
        """It is asked by the end of its input, then by SIGTERM, and then killed."""
        self._input.close()
        try:
            await self._ended(patience_s)
            self._signal(signal.SIGTERM)
            await self._ended(min(patience_s, 1.0))
        finally:
            self._signal(signal.SIGKILL)
            self._process.wait()
            self._output.close()
            self._answers.close()

    def _flush(self) -> None:
        """A driver that does not read must not stop the suite."""
        with suppress(OSError):
            if self._unsent:
                self._unsent = self._unsent[self._input.write(self._unsent) or 0 :]

    async def _ended(self, patience_s: float) -> None:
        deadline = time.monotonic() + patience_s
        while self._process.poll() is None and time.monotonic() < deadline:
            await asyncio.sleep(_POLL_S)

    def _signal(self, number: signal.Signals) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, number)
