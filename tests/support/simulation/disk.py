"""A state folder that can fill up, and whose process can die inside any change to it."""

import errno
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch

_CALLS = ("open", "close", "write", "writev", "replace", "unlink", "truncate")


class Died(BaseException):
    """No handler of the venue's may catch it."""


class Disk:
    """It stands in for functions of `os`, which compiled modules also look up at each call."""

    def __init__(self, folder, random):
        self.is_dead = False
        self.fuse = None  # how many more changes succeed
        self.fused_kind = ""  # only changes to such files count
        self.room = None  # in bytes
        self._folder = folder
        self._random = random
        self._names = {}  # by descriptor
        self._real = {name: getattr(os, name) for name in _CALLS}

    @contextmanager
    def mounted(self):
        with ExitStack() as stack:
            stack.callback(self.revive)
            for name in _CALLS:
                stack.enter_context(patch.object(os, name, getattr(self, f"_{name}")))
            yield self

    def mend(self):
        self.fuse, self.fused_kind, self.room = None, "", None

    def revive(self):
        """For the next process."""
        self.mend()
        self.is_dead = False
        for descriptor in list(self._names):
            self._close(descriptor)

    def _is_fatal(self, name):
        if self.is_dead:
            raise Died(name)
        if self.fuse is not None and self.fused_kind in name:
            self.fuse -= 1
            self.is_dead = self.fuse < 0
        return self.is_dead

    def _change(self, call, path, *arguments, **options):
        if not isinstance(path, Path) or path.parent != self._folder:
            return self._real[call](path, *arguments, **options)
        if self._is_fatal(path.name):
            raise Died(path.name)
        return self._real[call](path, *arguments, **options)

    def _open(self, path, flags, *arguments, **options):
        if not flags & os.O_CREAT or Path(path).parent != self._folder:
            return self._real["open"](path, flags, *arguments, **options)
        if self.room == 0 and not self.is_dead and self._random.random() < 0.5:
            raise _no_space()
        descriptor = self._change("open", path, flags, *arguments, **options)
        self._names[descriptor] = path.name
        return descriptor

    def _close(self, descriptor):
        self._names.pop(descriptor, None)
        self._real["close"](descriptor)

    def _write(self, descriptor, data):
        if descriptor not in self._names:
            return self._real["write"](descriptor, data)
        if self._is_fatal(self._names[descriptor]):
            short, anywhere = self._random.randint(0, 13), self._random.randint(0, len(data))
            self._real["write"](descriptor, data[: self._random.choice([short, anywhere, None])])
            raise Died(self._names[descriptor])
        if self.room == 0:
            raise _no_space()
        written = self._real["write"](descriptor, data[: self.room])
        if self.room is not None:
            self.room -= written
        return written

    def _writev(self, descriptor, parts):
        return self._write(descriptor, b"".join(parts))

    def _replace(self, *arguments, **options):
        return self._change("replace", *arguments, **options)

    def _unlink(self, *arguments, **options):
        return self._change("unlink", *arguments, **options)

    def _truncate(self, *arguments):
        return self._change("truncate", *arguments)


def _no_space():
    return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
