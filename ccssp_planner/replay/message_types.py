"""Message types without ROS: the standard ones, and this package's from its .msg files."""

from typing import Any

import numpy as np

from ccssp_planner.extras import needs
from ccssp_planner.resources import shipped

with needs("replay"):
    from rosbags.interfaces import Nodetype
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

DTYPES = {"bool": "?", "byte": "u1", "char": "u1"}  # the others have numpy's names


class MessageTypes:
    def __init__(self) -> None:
        self.store = get_typestore(Stores.ROS2_JAZZY)
        for file in sorted(shipped("msg/Track.msg").parent.glob("*.msg")):
            self.add(f"ccssp_planner/msg/{file.stem}", file.read_text())

    def add(self, type_name: str, definition: str) -> None:
        self.store.register(get_types_from_msg(definition, type_name))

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
