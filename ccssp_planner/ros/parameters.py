"""PlannerConfig as ROS parameters."""

import difflib
import itertools
import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node
from rclpy.parameter import Parameter

from ccssp_planner.errors import InputError, unknown
from ccssp_planner.files.documents import describe
from ccssp_planner.files.resources import find, shipped_config
from ccssp_planner.planning import PlannerConfig
from ccssp_planner.planning.config import ROS_OWN_KEYS, Declaration, parameters, read_settings

NAMES = tuple(name for name, _, _ in parameters())
PATHS = tuple(name for name, _, declaration in parameters() if declaration.is_path)
ROS_SWITCHES = ("use_sim_time", "start_type_description_service")
ALIKE = 0.8  # by difflib. A name that is so like one of ours, and about as long, is a misspelling.


def file_settings(preset: str, config: str) -> dict[str, Any]:
    """What `config` sets, over what the preset sets. Either may be empty."""
    settings: dict[str, Any] = {}
    for file in filter(None, [preset and _preset_file(preset), config]):
        settings |= read_settings(file)
        for name in ROS_SWITCHES:
            if not isinstance(value := settings.get(name, False), bool):
                raise InputError(f"{file}: {name}: expected true or false, got {describe(value)}")
    for name in PATHS:
        if _is_given(settings.get(name)):
            settings[name] = str(Path(settings[name]).absolute())
    return settings


def declare_config(node: Node, settings: Mapping[str, Any]) -> None:
    """Check the node's overrides over `settings`, then declare every parameter with its range.

    The node must declare its overrides automatically: that is how a misspelt one comes to light.
    """
    check_overrides(node)
    not_overridden = {name: v for name, v in settings.items() if not node.has_parameter(name)}
    config = current_config(node, **not_overridden)
    for name, default, declaration in parameters():
        if node.has_parameter(name):
            node.undeclare_parameter(name)
        descriptor = _descriptor(default, declaration)
        node.declare_parameter(name, getattr(config, name), descriptor, ignore_override=True)


def check_overrides(node: Node, names: Sequence[str] = NAMES) -> None:
    """Refuse a likely misspelling of one of `names`, and say which other parameters are ignored.

    A stack's launch gives some parameters to all of its nodes, and those must not end this one.
    """
    foreign = [
        name
        for name in values_of(node)
        if name not in names and name.split(".")[0] not in ROS_OWN_KEYS
    ]
    words = []
    for name in sorted(foreign):
        nearest = difflib.get_close_matches(name.lower(), names, n=1, cutoff=ALIKE)
        if nearest and abs(len(nearest[0]) - len(name)) <= 1:
            raise unknown("parameter", name, names)
        words.append(f"{name} (did you mean {nearest[0]!r}?)" if nearest else name)
    if words:
        hint = "; the car's size comes from vehicle_info" if "front_overhang" in foreign else ""
        listed = ", ".join(words)
        node.get_logger().warning(f"ignoring parameters that are not this node's: {listed}{hint}")


def values_of(node: Node) -> dict[str, Any]:
    return {name: given.value for name, given in node.get_parameters_by_prefix("").items()}


def current_config(node: Node, /, **changes: Any) -> PlannerConfig:
    values = {name: v for name, v in (values_of(node) | changes).items() if name in NAMES}
    for name in PATHS:
        if _is_given(values.get(name)):
            values[name] = _absolute(name, values[name])
    return PlannerConfig(**values)


def with_absolute_path(change: Parameter) -> Parameter:
    """So that a dump of the parameters means the same in any folder."""
    if change.name in PATHS and _is_given(change.value):
        return Parameter(change.name, value=_absolute(change.name, change.value))
    return change


def _preset_file(name: str) -> Path:
    if Path(name).is_absolute():
        return Path(name)
    try:
        return shipped_config(name)
    except OSError:
        names = sorted(file.stem for file in shipped_config("planner.yaml").parent.glob("*.yaml"))
        raise unknown("preset", name, names) from None


def _is_given(path: Any) -> bool:
    return isinstance(path, str) and path != ""


def _absolute(name: str, path: str) -> str:
    """Looked for beside the parameter files, in the working directory, then among shipped files."""
    files = [file for flag, file in itertools.pairwise(sys.argv) if flag == "--params-file"]
    beside = (Path(file).parent / path for file in reversed(files))
    found = next(filter(os.path.exists, beside), None) or find(path, name)
    return str(found.absolute())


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
