"""Optional dependencies, and what to say when one is missing."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ccssp_planner.errors import InputError


@contextmanager
def needs(extra: str) -> Iterator[None]:
    """Turn a failed import inside into the command that installs `extra`."""
    try:
        yield
    except ModuleNotFoundError as error:
        if error.name == "ccssp_planner.msg":
            raise InputError(
                "the ROS messages were not built; reinstall on Linux x86-64 with a C++ compiler, "
                "or use colcon build"
            ) from None
        if error.name == "lanelet2" and (sys.platform != "linux" or sys.version_info >= (3, 13)):
            raise InputError(
                "lanelet2 is not installed; pip has it for Linux, up to Python 3.12"
            ) from None
        raise InputError(
            f"{error.name} is not installed; in the project's folder, run: pip install '.[{extra}]'"
            f", or from its git URL: pip install 'ccssp_planner[{extra}] @ git+URL'"
        ) from None
