"""PlannerConfig as ROS parameters."""

import itertools
import sys
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.config import Declaration, known_settings, parameters


def declare_config(node: Node) -> None:
    """Check the node's overrides, then declare every parameter with its description and range.

    The node must declare its overrides automatically: that is how a misspelt one comes to light.
    """
    config = current_config(node)
    for name, default, declaration in parameters():
        if node.has_parameter(name):
            node.undeclare_parameter(name)
        descriptor = _descriptor(default, declaration)
        node.declare_parameter(name, getattr(config, name), descriptor, ignore_override=True)


def current_config(node: Node, **changes: Any) -> PlannerConfig:
    declared = {name: given.value for name, given in node.get_parameters_by_prefix("").items()}
    values = known_settings(declared | changes)
    for name, _, declaration in parameters():
        if declaration.is_path and isinstance(values.get(name), str) and values[name]:
            values[name] = _resolved(values[name])
    return PlannerConfig(**values)


def _resolved(path: str) -> str:
    """A relative path is looked for beside the parameter files, then in the working directory."""
    files = [file for flag, file in itertools.pairwise(sys.argv) if flag == "--params-file"]
    places = (Path(file).parent / Path(path).expanduser() for file in reversed(files))
    return str(next((place.absolute() for place in places if place.exists()), path))


def _descriptor(default: Any, declaration: Declaration) -> ParameterDescriptor:
    unit = f" [{declaration.unit}]" if declaration.unit else ""
    descriptor = ParameterDescriptor(
        description=declaration.meaning + unit,
        additional_constraints=", ".join(declaration.choices),
        dynamic_typing=isinstance(default, float),  # so that 25 will do for 25.0
    )
    if declaration.limits:
        low, high = map(type(default), declaration.limits)
        if isinstance(default, float):
            descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
        else:
            descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor
