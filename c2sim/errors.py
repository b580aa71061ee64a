"""Failures that the command line reports as one line, without a traceback."""


class C2simError(Exception):
    exit_status = 1


class UsageError(C2simError):
    """The configuration or an argument is wrong."""

    exit_status = 2
