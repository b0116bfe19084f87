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

NOT_FROM_PIP = {"__main__", "ccssp_planner", *sys.stdlib_module_names}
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
    except Exception as error:
        importing, advice = _being_imported(error), ""
        if isinstance(error, ModuleNotFoundError) and error.name:
            is_direct = set(importing) <= {error.name.partition(".")[0]}
            advice = _missing(error.name, extra) if is_direct else ""
        if not (advice := advice or _clash(error, importing)):
            raise
        raise InputError(advice) from None


def _being_imported(error: Exception) -> list[str]:
    """Other projects' packages that the error passed through, from the outermost in."""
    names = (
        str(frame.f_globals.get("__name__")).partition(".")[0]
        for frame, _ in traceback.walk_tb(error.__traceback__)
        if frame.f_code.co_name == "<module>"
    )
    return [name for name in names if name not in NOT_FROM_PIP]


def _missing(module: str, extra: str) -> str:
    if module == "ccssp_planner.msg":
        return (
            "the ROS messages were not built; reinstall on Linux x86-64 with a C++ compiler, "
            "or use colcon build"
        )
    package, _, part = module.partition(".")  # one that lacks a part is too old
    if package in NOT_FROM_PIP:
        return ""
    if package == "rclpy" and part:
        return f"rclpy was built for another Python than {sys.executable}; use the one of your ROS"
    if (wheels := SCARCE.get(module)) and not _has_wheels(wheels):
        here = f"{platform.system()} {platform.machine()} with Python {platform.python_version()}"
        return f"{module} is not installed, and pip has none for {here}; {wheels.otherwise}"
    if module == "rclpy" or module.endswith(("_msgs", "_interfaces")):
        return f"{module} is not installed; source ROS 2, or run: pip install '.[ros]'"
    whole = f", or in the project's folder: pip install '.[{extra}]'" if extra else ""
    command = _pip(package, "--upgrade") if part else _pip(package)
    return f"{module} is not installed; run: {command}{whole}"


def _has_wheels(wheels: Wheels) -> bool:
    return (
        platform.system() in wheels.systems
        and platform.machine() in ("x86_64", "AMD64")
        and sys.version_info[:2] <= wheels.last_python
    )


def _clash(error: Exception, foreign: list[str]) -> str:
    """Empty unless the error arose while another project's package was being imported."""
    if not foreign:
        return ""
    cause = str(error).strip().partition("\n")[0]
    # An object that lacks an attribute is from the package that is too old.
    lacking = getattr(getattr(error, "obj", None), "__name__", "").partition(".")[0]
    culprit = lacking if lacking and lacking not in {*NOT_FROM_PIP, "numpy"} else foreign[-1]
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
