"""`c2sim serve`."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import structlog
import uvloop
from msgspec import to_builtins

from c2sim import __version__
from c2sim.cli.logs import configure_logs
from c2sim.cli.tables import connection_table
from c2sim.compiled import describe_build, is_compiled
from c2sim.configuration.load import load_rulebook, load_settings
from c2sim.configuration.token import check_exposure
from c2sim.configuration.warnings import warnings_about
from c2sim.errors import C2simError, UsageError
from gateways.addresses import ListenError
from gateways.server import Addresses, StorageError, serve
from gateways.settings import Settings
from gateways.storage.folder import StateFolder
from gateways.storage.records import StateError


def run(
    config: Path | None,
    state: Path | None,
    ready_file: Path | None,
    json_logs: bool,
    busy_polls: bool = False,
    cpu: int | None = None,
) -> None:
    if cpu is not None:
        _pin(cpu)
    configure_logs(json_logs)
    settings = load_settings(config)
    check_exposure(settings.control)
    for warning in warnings_about(settings):
        structlog.get_logger().warning(warning)
    if ready_file is not None:
        _check_ready_file(ready_file)
    with state_folder(state) as folder, ExitStack() as on_exit:

        def on_ready(addresses: Addresses) -> None:
            _announce(settings, config is None, addresses)
            if ready_file is not None:
                _write_ready_file(ready_file, addresses)
                on_exit.callback(ready_file.unlink, missing_ok=True)

        try:
            locked = StateFolder(folder.resolve())
            locked.lock()  # first, since a second venue on it would find its addresses busy too
            on_exit.callback(locked.unlock)
            if ready_file is not None and state is not None:
                ready_file.unlink(missing_ok=True)  # a killed venue's
            rulebook, is_kept = load_rulebook(settings.rulebook), state is not None
            uvloop.run(serve(settings, rulebook, locked, is_kept, on_ready, busy_polls))
        except ListenError as error:
            raise UsageError(str(error)) from None
        except StateError as error:
            raise UsageError(f"--state {folder}: {error}") from None
        except StorageError as error:
            raise C2simError(f"{folder}: {error}") from None
        except OSError as error:
            raise C2simError(f"{error.filename or folder}: {error.strerror}") from None


def _pin(cpu: int) -> None:
    if sys.platform != "linux":
        raise UsageError("--cpu needs Linux, since this system cannot pin a process")
    try:
        os.sched_setaffinity(0, {cpu})  # even outside the present set, as an isolated one is
    except OSError:
        usable = ", ".join(map(str, sorted(os.sched_getaffinity(0))))
        raise UsageError(
            f"--cpu {cpu}: this process cannot run there; it may on {usable}"
        ) from None


def _check_ready_file(path: Path) -> None:
    if path.is_dir() or not os.access(path.parent, os.W_OK):
        raise UsageError(f"--ready-file {path}: expected a file in a folder that can be written")


@contextmanager
def state_folder(state: Path | None) -> Iterator[Path]:
    if state is None:
        with tempfile.TemporaryDirectory(prefix="c2sim-") as temporary:
            yield Path(temporary)
        return
    try:
        state.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise UsageError(f"--state {state}: cannot make the folder: {error.strerror}") from None
    yield state


def _announce(settings: Settings, is_default: bool, addresses: Addresses) -> None:
    print(f"c2sim {__version__}, {describe_build()}", end="; ")
    print(f"rulebook {settings.rulebook}, {settings.clock.mode} clock\n")
    print(connection_table(settings, *addresses), end="\n\n")
    if is_default:
        print('Every password is "secret". `c2sim check` lists the series.')
    print("Ready. Ctrl-C stops the venue.", flush=True)


def _write_ready_file(path: Path, addresses: Addresses) -> None:
    ready = {"pid": os.getpid(), "compiled": is_compiled(), **to_builtins(addresses._asdict())}
    for optional in ("secondary", "recovery", "udp"):
        if not ready[optional]:
            del ready[optional]
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    unfinished.write_text(json.dumps(ready) + "\n")
    unfinished.replace(path)
