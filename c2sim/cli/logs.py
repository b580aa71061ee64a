"""The log, on stderr."""

import sys

import structlog
from structlog.typing import Processor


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
            colors=sys.stderr.isatty(),
            sort_keys=False,
            pad_event_to=12,
            exception_formatter=structlog.dev.plain_traceback,
        )
        processors += [structlog.processors.TimeStamper(fmt="%H:%M:%S", utc=False), renderer]
    structlog.configure(processors, logger_factory=structlog.PrintLoggerFactory(sys.stderr))
