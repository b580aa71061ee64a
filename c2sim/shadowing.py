"""c2sim installs three top-level packages whose names a user's project may also have."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

_PACKAGES = ("exchange", "gateways", "protocols")


def prefer_own_packages() -> None:
    """For a process that is c2sim's alone, wherever it was started."""
    for name in _PACKAGES:
        spec = PathFinder.find_spec(name, [str(ROOT)])
        if name not in sys.modules and spec is not None and spec.loader is not None:
            sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])


def require_own_protocols(needed_by: str) -> None:
    """For the user's process, where the user's modules must keep their names."""
    spec = find_spec("protocols")
    if spec and spec.origin and Path(spec.origin).resolve().parent != ROOT / "protocols":
        raise ImportError(
            f"{needed_by} needs c2sim's top-level package `protocols`, but {spec.origin} shadows"
            " it. Rename that module, or move it into a package. FixClient, Control and the pytest"
            " plugin work as it is."
        )
