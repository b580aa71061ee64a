"""Compiles the message path with mypyc. Without a C compiler, the package is plain Python."""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path
from shlex import split

from setuptools import Extension, find_packages, setup

MESSAGE_PATH = [
    "exchange/**/*.py",
    "protocols/**/*.py",
    "gateways/clock.py",
    "gateways/connection.py",
    "gateways/sequencer.py",
    "gateways/feeds/*.py",
    "gateways/ports/*.py",
    "gateways/storage/*.py",
    "c2sim/bench/load.py",
]
# Off the message path; compiling these would only lengthen the build.
LEFT_AS_SOURCE = {"__init__.py", "state.py", "layout.py", "reader.py", "calendar.py"}


def has_c_compiler() -> bool:
    compiler = split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    command = [*compiler, "-fsyntax-only", "-I", sysconfig.get_path("include"), "-x", "c", "-"]
    try:
        probe = subprocess.run(command, input=b"#include <Python.h>\n", capture_output=True)
    except OSError:
        return False
    return probe.returncode == 0


def extensions() -> list[Extension]:
    if not has_c_compiler():
        print("c2sim: no C compiler with Python's headers; not compiling", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    paths = {path for pattern in MESSAGE_PATH for path in Path().glob(pattern)}
    sources = sorted(str(path) for path in paths if path.name not in LEFT_AS_SOURCE)
    return mypycify(sources, opt_level="2", debug_level="0", group_name="c2sim.message_path")


setup(
    packages=[
        *find_packages(include=["c2sim*", "exchange*", "gateways*", "protocols*"]),
        "c2sim.config",
        "c2sim.config.examples",
        "c2sim.config.rulebooks",
    ],
    package_dir={"c2sim.config": "config"},
    ext_modules=extensions(),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
