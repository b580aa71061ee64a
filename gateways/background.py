"""Work in a forked child, which sees the venue as it stood while the parent trades on."""

import errno
import gc
import os
import signal
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

_LOWEST_PRIORITY = 19


class Child:
    def __init__(self, work: Callable[[], None], is_urgent: bool) -> None:
        self._pid = os.fork()
        if not self._pid:
            _run(work, is_urgent)

    def outcome(self) -> str | None:
        """None while it runs; then why it failed, or empty."""
        pid, status = os.waitpid(self._pid, os.WNOHANG)
        if not pid:
            return None
        code = os.waitstatus_to_exitcode(status)
        return f"signal {-code}" if code < 0 else os.strerror(code) if code else ""

    def cancel(self) -> None:
        os.kill(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, 0)


def _run(work: Callable[[], None], is_urgent: bool) -> NoReturn:
    """It lets go of the sockets and the folder's lock first, in case it outlives its parent."""
    code = errno.EIO
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        os.closerange(0, os.sysconf("SC_OPEN_MAX"))
        with suppress(AttributeError, OSError):  # off the parent's core, if that is pinned
            os.sched_setaffinity(0, range(os.cpu_count() or 1))
        if not is_urgent:  # it gives way to the venue, and to clients on this machine
            with suppress(OSError):
                os.nice(_LOWEST_PRIORITY)
        work()
        code = 0
    except OSError as error:
        code = error.errno or code
    except MemoryError:
        code = errno.ENOMEM
    finally:
        os._exit(code)
