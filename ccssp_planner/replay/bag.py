"""Finds the planner's inputs in a rosbag2, and streams them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ccssp_planner.documents import PathLike
from ccssp_planner.errors import InputError, within
from ccssp_planner.extras import needs
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY, Adapter

with needs("replay"):
    from rosbags.highlevel import AnyReader, AnyReaderError
    from rosbags.typesys import Stores, get_typestore

# Where a bag has several topics of a type, these are the inputs.
USUAL_EGO = ("/ego/odometry", "/localization/kinematic_state")
USUAL_TRACKS = ("/agents/tracks", "/perception/object_recognition/tracking/objects")


class Arrival(NamedTuple):
    logged: int  # [ns]
    is_ego: bool
    message: Any


class Bag:
    def __init__(self, reader: AnyReader, ego_topic: str | None, tracks_topic: str | None) -> None:
        self._reader = reader
        types = {c.topic: c.msgtype for c in reader.connections if c.msgcount}
        adapters = {adapter.message_type: adapter for adapter in ADAPTERS.values()}
        tracks = _pick(types, list(adapters), tracks_topic, "--tracks-topic", USUAL_TRACKS)
        self.adapter: Adapter = adapters[types[tracks]]
        sibling = tracks.rpartition("/")[0] + "/odometry"  # as CARLA names them
        self.topics = (
            _pick(types, [ODOMETRY], ego_topic, "--ego-topic", (*USUAL_EGO, sibling)),
            tracks,
        )

    def arrivals(self) -> Iterator[Arrival]:
        wanted = [c for c in self._reader.connections if c.topic in self.topics]
        for connection, logged, data in self._reader.messages(wanted):
            message = self._reader.deserialize(data, connection.msgtype)
            yield Arrival(logged, connection.topic == self.topics[0], message)


@contextmanager
def open_bag(
    path: PathLike, ego_topic: str | None = None, tracks_topic: str | None = None
) -> Iterator[Bag]:
    with within(path):
        if not Path(path).exists():
            raise InputError("No such file or directory")
        try:
            store = get_typestore(Stores.LATEST)
            with AnyReader([Path(path)], default_typestore=store) as reader:
                yield Bag(reader, ego_topic, tracks_topic)
        except (AnyReaderError, OSError) as error:
            raise InputError(f"not a readable rosbag2: {error}") from None


def _pick(
    types: dict[str, str], wanted: list[str], chosen: str | None, flag: str, usual: tuple[str, ...]
) -> str:
    chosen = chosen and "/" + chosen.lstrip("/")
    found = [topic for topic, kind in types.items() if kind in wanted and chosen in (None, topic)]
    found = [topic for topic in usual if topic in found][:1] or found
    if len(found) > 1:
        raise InputError(f"{' and '.join(found)} could each be the input; choose with {flag}")
    if not found:
        held = ", ".join(f"{topic} ({kind})" for topic, kind in types.items()) or "no messages"
        raise InputError(
            f"needs {chosen or 'a topic'} of type {' or '.join(wanted)}; it holds {held}"
        )
    return found[0]
