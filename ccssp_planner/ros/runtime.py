"""What every node here needs of rclpy: message types by name, and a clean start and end."""

import functools
import importlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

import ccssp_planner.msg  # noqa: F401  # fail early where the messages were not built
from ccssp_planner.errors import InputError
from ccssp_planner.ros import interrupts

# Best effort matches reliable publishers too, and only the newest message matters.
INPUT_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

# Takes a type, a topic, a callback and a QoS, and returns the topic's full name.
Subscribe = Callable[[str, str, Callable[[Any], None], QoSProfile], str]


@functools.cache
def message_class(type_name: str) -> Any:
    package, _, name = type_name.split("/")
    try:
        module = importlib.import_module(f"{package}.msg")
    except ModuleNotFoundError:
        raise InputError(f"{package} is not installed; source the workspace that has it") from None
    if not hasattr(module, name):
        raise InputError(f"the installed {package} has no {name}")
    return getattr(module, name)


def new(type_name: str, /, **fields: Any) -> Any:
    return message_class(type_name)(**fields)


@contextmanager
def ros_context(arguments: Sequence[str] | None = None) -> Iterator[None]:
    """Run with rclpy initialised. A signal ends the block quietly, at `interrupts.check`."""
    with interrupts.deferred():
        try:
            # rclpy's own handlers would shut the context down under a running callback.
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:  # a bad --ros-args, or a parameter file that rcl cannot parse
            raise InputError(" ".join(str(error).split())) from None
        try:
            yield
        except (KeyboardInterrupt, ExternalShutdownException):
            pass
        except Exception as error:
            if not interrupts.explains(error):
                raise
        finally:
            interrupts.ignore()
            rclpy.try_shutdown()
