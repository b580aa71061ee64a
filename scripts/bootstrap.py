"""Keeps .venv installed from the current source, then becomes the command that it is given.

    bootstrap.py [--test] PROGRAM [ARGS]

PROGRAM is in the environment's bin folder. The package is built from a copy, so that no
compiled module ever lies beside its source, where it would hide an edit.
"""

import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
SOURCES = ["pyproject.toml", "setup.py", "c2sim", "config", "exchange", "gateways", "protocols"]
QUICKFIX = ["--only-binary", ":all:", "quickfix-ssl==1.15.1.post4"]


def main(arguments: list[str]) -> None:
    for_tests = arguments[0] == "--test"
    program, *rest = arguments[1:] if for_tests else arguments
    with (ROOT / "scripts" / "bootstrap.py").open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # several venues may start at once
        prepare(for_tests)
    executable = str(VENV / "bin" / program)
    os.execv(executable, [executable, *rest])


def prepare(for_tests: bool) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needs = project["build-system"]["requires"] + project["project"]["dependencies"]
    if not PYTHON.exists():
        shutil.rmtree(VENV, ignore_errors=True)
    step("environment", str(ROOT), make_environment)
    step("dependencies", repr(needs), lambda: pip(*needs))
    step("package", digest_sources(), install_package)
    if for_tests:
        tools = project["project"]["optional-dependencies"]["test"]
        step("test-tools", repr(tools + QUICKFIX), lambda: install_test_tools(tools))


def step(name: str, key: str, work: Callable[[], None]) -> None:
    """Do the work, unless it was last done for the same key."""
    stamp = VENV / f".{name}.done"
    if not stamp.exists() or stamp.read_text() != key:
        stamp.unlink(missing_ok=True)
        note = " (compiling takes a minute or two)" if name == "package" else ""
        print(f"c2sim: setting up the {name}{note}", file=sys.stderr, flush=True)
        work()
        stamp.write_text(key)


def make_environment() -> None:
    run(sys.executable, "-m", "venv", "--clear", str(VENV))


def source_files() -> list[Path]:
    found = [path for name in SOURCES for path in [ROOT / name, *(ROOT / name).rglob("*")]]
    return sorted(path for path in found if path.is_file() and "__pycache__" not in path.parts)


def digest_sources() -> str:
    """Also of the compiler's presence, so that installing one brings a compiled build."""
    digest = hashlib.sha256(str(bool(shutil.which("cc"))).encode())
    for path in source_files():
        digest.update(f"{path.relative_to(ROOT)}\0".encode() + path.read_bytes())
    return digest.hexdigest()


def install_package() -> None:
    with tempfile.TemporaryDirectory(prefix="c2sim-build-") as folder:
        for path in [*source_files(), ROOT / "README.md"]:
            copy = Path(folder) / path.relative_to(ROOT)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
        pip("--no-build-isolation", "--no-deps", "--force-reinstall", folder)


def install_test_tools(tools: list[str]) -> None:
    pip(*tools)
    try:
        pip(*QUICKFIX)
    except SystemExit:
        if os.environ.get("CI"):
            raise
        print("c2sim: QuickFIX has no wheel here, so its tests will skip", file=sys.stderr)


def pip(*arguments: str) -> None:
    run(str(PYTHON), "-I", "-m", "pip", "install", "--disable-pip-version-check", *arguments)


def run(*command: str) -> None:
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if done.returncode:
        sys.exit(f"{done.stdout}\nc2sim: set-up failed at: {' '.join(command)}")


if __name__ == "__main__":
    main(sys.argv[1:])
