"""What every node here needs of rclpy: message types by name, and a clean start and end."""

import functools
import importlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import ExternalShutdownException

import ccssp_planner.msg  # noqa: F401  # fail early where the messages were not built
from ccssp_planner.errors import InputError


@functools.cache
def message_class(type_name: str) -> Any:
    package, _, name = type_name.split("/")
    try:
        return getattr(importlib.import_module(f"{package}.msg"), name)
    except ModuleNotFoundError:
        raise InputError(f"{package} is not installed; source the workspace that has it") from None


def new(type_name: str, /, **fields: Any) -> Any:
    return message_class(type_name)(**fields)


@contextmanager
def ros_context(arguments: Sequence[str] | None = None) -> Iterator[None]:
    """Run with rclpy initialised. Ctrl-C and SIGTERM end the block quietly."""
    try:
        rclpy.init(args=arguments)
    except RuntimeError as error:  # a bad --ros-args, or a parameter file that rcl cannot parse
        raise InputError(" ".join(str(error).split())) from None
    try:
        yield
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception:
        if rclpy.ok():  # otherwise a signal took the context away in the middle of a call
            raise
    finally:
        rclpy.try_shutdown()
