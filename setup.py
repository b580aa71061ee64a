"""Compiles the message path with mypyc. Without a C compiler, the package is plain Python."""

import os
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from shlex import split
from typing import Any

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

MESSAGE_PATH = [
    "exchange/**/*.py",
    "protocols/**/*.py",
    "gateways/clock.py",
    "gateways/connection.py",
    "gateways/precedence.py",
    "gateways/sequencer.py",
    "gateways/feeds/**/*.py",
    "gateways/latency/*.py",
    "gateways/ports/*.py",
    "gateways/storage/*.py",
    "c2sim/bench/generator/**/*.py",
    "c2sim/bench/workloads/*.py",
]
# Off the message path; compiling these would only lengthen the build.
LEFT_AS_SOURCE = {
    *("__init__", "state", "desk", "calendar", "cross", "away", "osi"),
    *("layout", "reader", "unsupported", "bulk_orders", "echoes"),
    *("folder", "snapshots", "archive", "pruning"),
}

# Every error path of the generated C calls one of these. Marking them cold moves those paths out
# of the way, so that far more of the message path fits the instruction cache.
COLD_HEADER = Path("build/cold.h")
COLD_DECLARATIONS = """
struct _object;
__attribute__((cold)) void CPy_AddTraceback(const char *, const char *, int, struct _object *);
__attribute__((cold)) void CPy_TypeErrorTraceback(
    const char *, const char *, int, struct _object *, const char *, struct _object *);
__attribute__((cold)) void CPy_AttributeError(
    const char *, const char *, const char *, const char *, int, struct _object *);
"""


def can_build(*flags: str) -> bool:
    """Whether there is a C compiler with Python's headers, and it takes these flags."""
    compiler = split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        files = ["-I", sysconfig.get_path("include"), "-o", f"{folder}/probe", "-x", "c", "-"]
        command = [*compiler, "-shared", "-fPIC", *flags, *files]
        try:
            probe = subprocess.run(command, input=b"#include <Python.h>\n", capture_output=True)
        except OSError:
            return False
    return probe.returncode == 0


def extensions() -> list[Extension]:
    if not can_build():
        print("c2sim: no C compiler with Python's headers; not compiling", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    paths = {path for pattern in MESSAGE_PATH for path in Path().glob(pattern)}
    sources = sorted(str(path) for path in paths if path.stem not in LEFT_AS_SOURCE)
    modules: list[Extension] = mypycify(
        sources, opt_level="2", debug_level="0", multi_file=True, group_name="c2sim.message_path"
    )
    library = max(modules, key=lambda module: len(module.sources))  # the others only load it
    COLD_HEADER.write_text(COLD_DECLARATIONS)
    speed = [flag for flag in ("-fno-plt", "-flto=auto") if can_build("-Werror", flag)]
    library.extra_compile_args = [*library.extra_compile_args, "-include", str(COLD_HEADER), *speed]
    library.extra_link_args = ["-O2", *speed]
    library.include_dirs = [*library.include_dirs, "build/c2sim"]  # its own headers
    return modules


class ParallelBuild(build_ext):
    """setuptools compiles one extension's files in turn, and nearly all are in one extension."""

    def build_extensions(self) -> None:
        compile_in_turn = self.compiler.compile

        def compile_at_once(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda path: compile_in_turn([path], **options)[0], sources))

        self.compiler.compile = compile_at_once
        super().build_extensions()


setup(
    packages=[
        *find_packages(include=["c2sim*", "exchange*", "gateways*", "protocols*"]),
        "c2sim.config",
        "c2sim.config.certification",
        "c2sim.config.certification.scenarios",
        "c2sim.config.examples",
        "c2sim.config.rulebooks",
    ],
    package_dir={"c2sim.config": "config"},
    ext_modules=extensions(),
    cmdclass={"build_ext": ParallelBuild},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
