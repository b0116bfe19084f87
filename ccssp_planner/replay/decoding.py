"""A topic's bytes as messages, whichever release of ROS or of a stack wrote them."""

from collections.abc import Iterable
from typing import Any

from ccssp_planner.replay.message_types import has_definition, older_store, store_for
from ccssp_planner.replay.storage import Topic, unpacked

EMPTY_LIST = 100  # [bytes] a shorter message holds no object, and so fits any layout
DRIFTING = ("derived_object_msgs/msg/ObjectArray",)  # Foxy's SolidPrimitive has no polygon


class Decoder:
    def __init__(self, topic: Topic, messages: Iterable[bytes] = ()) -> None:
        """Where the bag has no definition, the topic's `messages` show which layout it is."""
        self.type_name, self._is_ros1 = topic.type_name, topic.encoding == "ros1msg"
        self.is_assumed = not has_definition(topic.encoding, topic.definition)
        self.store, self.is_older = store_for(*topic), False
        if self.is_assumed and self.type_name in DRIFTING:
            sample = next((one for one in map(unpacked, messages) if len(one) > EMPTY_LIST), None)
            if sample and not self._fits(self.store, sample):
                older = older_store()
                if self._fits(older, sample):
                    self.store, self.is_older = older, True

    def as_cdr(self, stored: bytes) -> bytes:
        if self._is_ros1:
            return bytes(self.store.ros1_to_cdr(stored, self.type_name))
        return unpacked(stored)

    def message(self, data: bytes) -> Any:
        return self.store.deserialize_cdr(data, self.type_name)

    def _fits(self, store: Any, data: bytes) -> bool:
        try:
            store.deserialize_cdr(data, self.type_name)
        except Exception:  # the library raises whatever the wrong layout leads it into
            return False
        return True
