"""The log, on stderr."""

import logging
import os
import select
from contextlib import suppress

import structlog
from structlog.typing import Processor

_STDERR = 2


def configure_logs(as_json: bool) -> None:
    processors: list[Processor] = [structlog.processors.add_log_level]
    if as_json:
        processors += [
            structlog.processors.TimeStamper(fmt="iso"),
            structlog.processors.format_exc_info,
            structlog.processors.JSONRenderer(),
        ]
    else:
        # The plain traceback shows no local variables, which could hold a password.
        renderer = structlog.dev.ConsoleRenderer(
            colors=os.isatty(_STDERR),
            sort_keys=False,
            pad_event_to=12,
            exception_formatter=structlog.dev.plain_traceback,
        )
        processors += [structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False), renderer]
    structlog.configure(processors, logger_factory=_Stderr)
    logging.basicConfig(handlers=[_Libraries()], force=True)


class _Libraries(logging.Handler):
    """Puts what asyncio and aiohttp report into the same log, in the same format."""

    def emit(self, record: logging.LogRecord) -> None:
        log = structlog.get_logger().bind(source=record.name)
        error = record.exc_info[1] if record.exc_info else None
        if error is not None and type(error).__module__.startswith("aiohttp."):
            # The client's fault, so no traceback. Its text quotes the request, token and all.
            log.warning("bad request", cause=type(error).__name__)
        else:
            log.error(record.getMessage(), exc_info=record.exc_info)


class _Stderr:
    """Drops what a full or closed pipe cannot take: the log must never stall or stop trading."""

    def write(self, line: str) -> None:
        data = f"{line}\n".encode(errors="replace")
        with suppress(OSError):
            while data and select.select([], [_STDERR], [], 0)[1]:
                data = data[os.write(_STDERR, data[: select.PIPE_BUF]) :]

    info = warning = error = exception = write
