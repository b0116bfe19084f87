"""Optional dependencies, and what to say when one is missing."""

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
        raise InputError(
            f"{error.name} is not installed; in the project's folder, run: pip install '.[{extra}]'"
        ) from None
