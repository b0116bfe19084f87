"""What to say when a dependency is missing, or clashes with another."""

import platform
import shlex
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata
from typing import NamedTuple

from ccssp_planner.errors import InputError

# The names that pip knows, where they are not the module's.
DISTRIBUTIONS = {
    "commonroad": "commonroad-io",
    "highway_env": "highway-env",
    "PIL": "pillow",
    "sumo": "eclipse-sumo",
    "vehiclemodels": "commonroad-vehicle-models",
    "yaml": "pyyaml",
}


class Wheels(NamedTuple):
    """Where pip has a package that it lacks elsewhere, as the markers in pyproject.toml say."""

    systems: tuple[str, ...]  # each on x86-64 only
    last_python: tuple[int, int]
    otherwise: str


SCARCE = {
    "rclpy": Wheels(("Linux",), (3, 14), "source a ROS 2 installation, and build with colcon"),
    "lanelet2": Wheels(
        ("Linux",), (3, 13), "apt install ros-$ROS_DISTRO-lanelet2-python, and source ROS"
    ),
    "carla": Wheels(
        ("Linux", "Windows"), (3, 12), "build CARLA's Python client, or use a Lanelet2 map"
    ),
}


@contextmanager
def needs(extra: str = "") -> Iterator[None]:
    """Turn a failed import inside into one line that says what to install."""
    try:
        yield
    except ModuleNotFoundError as error:
        if not (advice := _missing(error.name or "", extra) or _clash(error)):
            raise
        raise InputError(advice) from None
    except Exception as error:
        if not (advice := _clash(error)):
            raise
        raise InputError(advice) from None


def _missing(module: str, extra: str) -> str:
    if module == "ccssp_planner.msg":
        return (
            "the ROS messages were not built; reinstall on Linux x86-64 with a C++ compiler, "
            "or use colcon build"
        )
    if not module or module.startswith("ccssp_planner."):
        return ""
    if (wheels := SCARCE.get(module)) and not _has_wheels(wheels):
        here = f"{platform.system()} {platform.machine()} with Python {platform.python_version()}"
        return f"{module} is not installed, and pip has none for {here}; {wheels.otherwise}"
    if module == "rclpy" or module.endswith(("_msgs", "_interfaces")):
        return f"{module} is not installed; source ROS 2, or run: pip install '.[ros]'"
    whole = f", or in the project's folder: pip install '.[{extra}]'" if extra else ""
    package, _, part = module.partition(".")  # one that lacks a part is too old
    command = _pip(package, "--upgrade") if part else _pip(package)
    return f"{module} is not installed; run: {command}{whole}"


def _has_wheels(wheels: Wheels) -> bool:
    return (
        platform.system() in wheels.systems
        and platform.machine() in ("x86_64", "AMD64")
        and sys.version_info[:2] <= wheels.last_python
    )


def _clash(error: Exception) -> str:
    """Empty unless the error arose while another project's package was being imported."""
    importing = [
        str(frame.f_globals.get("__name__")).partition(".")[0]
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    ]
    if isinstance(error, ImportError) and error.name and not importing[1:]:
        importing.append(error.name.partition(".")[0])
    ours = {"__main__", "ccssp_planner", *sys.stdlib_module_names}
    if not (foreign := [name for name in importing if name not in ours]):
        return ""
    cause = str(error).strip().partition("\n")[0]
    # An object that lacks an attribute is from the package that is too old.
    lacking = getattr(getattr(error, "obj", None), "__name__", "").partition(".")[0]
    culprit = lacking if lacking and lacking not in {*ours, "numpy"} else foreign[-1]
    return (
        f"{foreign[0]} cannot be imported beside the other installed packages ({cause}); "
        f"run: {_pip(culprit, '--upgrade')}"
    )


def _pip(module: str, *options: str) -> str:
    """The command for this very Python. It keeps a numpy 1, which the system's packages need."""
    words = [sys.executable, "-m", "pip", "install", *options, DISTRIBUTIONS.get(module, module)]
    try:
        keeps_numpy = metadata.version("numpy").startswith("1.")
    except metadata.PackageNotFoundError:
        keeps_numpy = False
    return shlex.join([*words, "numpy<2"] if keeps_numpy else words)
