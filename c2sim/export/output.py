"""Where an export goes."""

import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from c2sim.errors import C2simError, UsageError


def check_outside(path: Path, state: Path) -> None:
    """So that no export can take the place of a journal, or pass for one."""
    if Path(os.path.realpath(path)).is_relative_to(os.path.realpath(state)):
        raise UsageError(f"--output {path}: expected a file outside the state folder")


def write_to_stdout(chunks: Iterable[bytes]) -> None:
    try:
        sys.stdout.buffer.writelines(chunks)
        sys.stdout.buffer.flush()
    except OSError as error:
        # Python would flush again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise C2simError(f"standard output: {error.strerror}") from None


def write_to_file(path: Path, chunks: Iterable[bytes]) -> None:
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            with path.open("wb") as file:
                file.writelines(chunks)
        else:
            _write_whole(Path(os.path.realpath(path)), chunks)
    except BrokenPipeError:
        pass
    except OSError as error:
        is_wrong = isinstance(error, FileNotFoundError | IsADirectoryError | NotADirectoryError)
        failure = UsageError if is_wrong else C2simError
        raise failure(f"--output {path}: {error.strerror}") from None


def _write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    descriptor, name = tempfile.mkstemp(prefix=".c2sim-export-", dir=path.parent)  # mode 600
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(descriptor)
        os.replace(name, path)
    finally:
        Path(name).unlink(missing_ok=True)
