"""Writes a drive's inputs, outputs, road and config to one mcap file."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ccssp_planner.extras import needs
from ccssp_planner.planning import Decision, Planner
from ccssp_planner.replay import carried
from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import guidance, messages
from ccssp_planner.stack.markers import markers_message
from ccssp_planner.world import Scene

with needs("replay"):
    from rosbags.rosbag2 import StoragePlugin, Writer


class Recorder:
    def __init__(self, writer: Writer) -> None:
        self._writer, self._types = writer, MessageTypes()
        self._connections: dict[str, Any] = {}

    def copy(self, topic: str, kind: str, store: Any, logged: int, data: bytes) -> None:
        """A message from another bag, byte for byte."""
        self._writer.write(self._connection(topic, kind, store), logged, data)

    def add_scene(self, now: int, scene: Scene, has_classes: bool = False) -> None:
        """A simulator's scene, as the node's own inputs."""
        new, header = self._types.new, messages.header_message(self._types.new, now, "map")
        self._write("/ego/odometry", now, messages.odometry_message(new, header, scene.ego))
        tracks = messages.classified_tracks_message if has_classes else messages.tracks_message
        self._write("/agents/tracks", now, tracks(new, header, scene))

    def add_decision(
        self,
        now: int,
        frame: str,
        decision: Decision,
        scene: Scene | None,
        planner: Planner,
        logged: int | None = None,
    ) -> None:
        new, step = self._types.new, planner.config.step
        header, logged = messages.header_message(new, now, frame), now if logged is None else logged
        if carried.TOPIC not in self._connections:
            self._write(carried.TOPIC, logged, new(carried.TYPE, data=carried.pack(planner)))
        for topic, message in {
            "/maneuver": messages.maneuver_message(new, header, decision),
            "/predictions": messages.predictions_message(new, header, decision, step),
            "/plan": messages.plan_message(new, header, decision, step),
            "/path": guidance.path_message(
                new, header, guidance.path_points(decision, planner), step
            ),
            "/markers": markers_message(new, header, decision, scene, planner.carriageway),
        }.items():
            self._write(topic, logged, message)
        if decision.trajectory:
            message = messages.trajectory_message(new, header, decision.trajectory)
            self._write("/trajectory", logged, message)

    def _write(self, topic: str, logged: int, message: Any) -> None:
        kind, store = message.__msgtype__, self._types.store
        self._writer.write(
            self._connection(topic, kind, store), logged, store.serialize_cdr(message, kind)
        )

    def _connection(self, topic: str, kind: str, store: Any) -> Any:
        if topic not in self._connections:
            self._connections[topic] = self._writer.add_connection(topic, kind, typestore=store)
        return self._connections[topic]


@contextmanager
def recording(path: Path) -> Iterator[Recorder]:
    """A name that ends in .mcap gives a single file, and any other a rosbag2 folder."""
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        folder = Path(scratch, "bag") if path.suffix == ".mcap" else path
        with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
            yield Recorder(writer)
        if folder != path:
            next(folder.glob("*.mcap")).replace(path)
