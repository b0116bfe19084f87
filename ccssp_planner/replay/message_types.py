"""Message types without ROS: the standard ones, this package's, and the stacks'."""

import re
from typing import Any

import numpy as np

from ccssp_planner.extras import needs
from ccssp_planner.files.resources import shipped
from ccssp_planner.replay.stack_layouts import ALL_LAYOUTS, definition

with needs("replay"):
    from rosbags.interfaces import Nodetype
    from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore

DTYPES = {"bool": "?", "byte": "u1", "char": "u1"}  # the others have numpy's names
STAMPS = ("builtin_interfaces/msg/Time", "builtin_interfaces/msg/Duration", "std_msgs/msg/Header")


def has_definition(encoding: str, text: str) -> bool:
    return bool(text.strip()) and encoding in ("ros1msg", "ros2msg", "ros2idl")


def older_store() -> Any:
    """The types as they were up to Galactic."""
    return MessageTypes(Stores.ROS2_FOXY).store


def store_for(type_name: str, encoding: str, text: str) -> Any:
    """A type store by the definition that a bag carries, since they drift between releases."""
    if not has_definition(encoding, text):
        return MessageTypes().store
    store = get_typestore(Stores.EMPTY)
    if encoding == "ros1msg":  # its messages are converted to ROS 2's, whose header has no seq
        standard = get_typestore(Stores.ROS2_JAZZY).fielddefs
        stamps = {name: standard[name] for name in STAMPS}
        store.register(get_types_from_msg(text, type_name) | stamps)
    elif encoding == "ros2msg":
        store.register(get_types_from_msg(text, type_name))
    else:
        parts = re.split(r"^=+\nIDL: .*\n", text, flags=re.MULTILINE)
        store.register(
            {k: v for part in parts if part for k, v in get_types_from_idl(part).items()}
        )
    return store


class MessageTypes:
    def __init__(self, release: Stores = Stores.ROS2_JAZZY) -> None:
        self.store = get_typestore(release)
        for file in sorted(shipped("msg/Track.msg").parent.glob("*.msg")):
            self.add(f"ccssp_planner/msg/{file.stem}", file.read_text())
        for package, layouts in ALL_LAYOUTS.items():
            for name, layout in layouts.items():
                self.add(f"{package}/msg/{name}", definition(layout))

    def add(self, type_name: str, text: str) -> None:
        self.store.register(get_types_from_msg(text, type_name))

    def new(self, type_name: str, /, **fields: Any) -> Any:
        """A message whose other fields are zero, as rclpy would make it."""
        layout = dict(self.store.fielddefs[type_name][1])
        values = {name: self._value(kind, fields.pop(name, None)) for name, kind in layout.items()}
        return self.store.types[type_name](**values, **fields)

    def _value(self, kind: Any, given: Any) -> Any:
        node, detail = kind
        if node == Nodetype.NAME:
            return self.new(detail) if given is None else given
        if node == Nodetype.BASE:
            if isinstance(given, bytes):
                return given[0]
            return ("" if detail[0] == "string" else 0) if given is None else given
        item, length = detail
        if given is None:
            given = [self._value(item, None)] * (length if node == Nodetype.ARRAY else 0)
        if item[0] == Nodetype.BASE and item[1][0] != "string":
            return np.array(given, dtype=DTYPES.get(item[1][0], item[1][0]))
        return list(given)
