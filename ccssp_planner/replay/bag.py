"""Finds the planner's inputs in a bag, and streams them."""

import enum
import heapq
import itertools
import math
import operator
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike
from ccssp_planner.planning.config import PlannerConfig, layered_config, read_settings
from ccssp_planner.replay import carried, input_topics
from ccssp_planner.replay.decoding import Decoder
from ccssp_planner.replay.message_types import store_for
from ccssp_planner.replay.storage import File, Raw, open_files, unpacked
from ccssp_planner.stack.adapters import ADAPTERS, Adapter, frame_of
from ccssp_planner.stack.goals import WORLD_INFO_TYPE, road_of_world
from ccssp_planner.stack.messages import OUTPUTS
from ccssp_planner.stack.perception import Perception
from ccssp_planner.stack.transforms import is_tf
from ccssp_planner.world import Road

FIRST_TRANSFORMS = 200  # messages in which the ego's frame is looked for


class Source(enum.Enum):
    ODOMETRY = enum.auto()
    TRACKS = enum.auto()
    TF = enum.auto()
    TF_STATIC = enum.auto()
    GOAL = enum.auto()
    COMMAND = enum.auto()


class Arrival(NamedTuple):
    logged: int  # [ns]
    topic: str
    source: Source
    message: Any
    data: bytes  # as ROS 2 serialises it

    @property
    def is_transform(self) -> bool:
        return self.source in (Source.TF, Source.TF_STATIC)

    @property
    def is_measured(self) -> bool:
        return self.source in (Source.ODOMETRY, Source.TRACKS)

    def deliver(self, perception: Perception, now: float, config: PlannerConfig) -> None:
        if self.source is Source.ODOMETRY:
            perception.on_odometry(self.message, now, config)
        elif self.source is Source.TRACKS:
            perception.on_tracks(self.message, now, config)
        elif self.is_transform:
            perception.on_transforms(self.message, self.source is Source.TF_STATIC, now, config)


class Bag:
    def __init__(
        self,
        files: list[File],
        ego_topic: str | None,
        tracks_topic: str | None,
        settings: Mapping[str, Any],
    ) -> None:
        self._files = files
        self._held = {name: topic for file in files for name, topic in file.topics.items()}
        self.types = types = {name: topic.type_name for name, topic in self._held.items()}
        tracks = input_topics.tracks_topic(types, tracks_topic, settings)
        ego = input_topics.ego_topic(types, ego_topic, settings, tracks)
        self.topics = ego, tracks
        self.adapter: Adapter = next(
            one for one in ADAPTERS.values() if one.message_type == types[tracks]
        )
        self.decoders: dict[str, Decoder] = {}
        self._sources: dict[str, Source] = {}
        self._read(ego, Source.TF if is_tf(ego) else Source.ODOMETRY)
        self._read(tracks, Source.TRACKS)
        self.transform_topics = input_topics.transform_topics(types, ego)  # those that are read
        if self.transform_topics and self._is_all_in(str(settings.get("map_frame") or "map")):
            self.transform_topics = []
        for name in self.transform_topics:
            self._read(name, Source.TF if is_tf(name) else Source.TF_STATIC)
        self.warnings: list[str] = []
        self.recorded_by = ""  # the planner's version, in one of our own recordings
        self.carried: Path | None = None  # a config that names the road; gone once the bag closes

    def read_goals(self, config: PlannerConfig) -> None:
        """Add the goals and routes that the node would have heard to the arrivals."""
        for name in input_topics.goal_topics(self.types, config):
            self._read(name, Source.GOAL)

    def read_commands(self) -> None:
        """Likewise the desired speeds and the preferred lanes."""
        for name in input_topics.command_topics(self.types):
            self._read(name, Source.COMMAND)

    def _read(self, topic: str, source: Source) -> None:
        self._sources[topic] = source
        self.decoders[topic] = Decoder(self._held[topic], (data for *_, data in self._raw([topic])))

    def _raw(self, topics: Collection[str]) -> Iterator[Raw]:
        """In the order of their log times, also where the bag's files overlap."""
        failures: list[Exception] = []

        def up_to_a_break(file: File) -> Iterator[Raw]:
            try:
                yield from file.messages(topics)
            except Exception as error:  # one damaged file must not cost the others
                failures.append(error)

        streams = map(up_to_a_break, self._files if topics else ())
        yield from heapq.merge(*streams, key=operator.itemgetter(1))
        if failures:
            raise failures[0]

    def _decoded(self, topic: str, logged: int, stored: bytes) -> Arrival:
        decoder = self.decoders[topic]
        data = decoder.as_cdr(stored)
        return Arrival(logged, topic, self._sources[topic], decoder.message(data), data)

    def _first(self, topics: Collection[str], count: int) -> list[Any]:
        found = []
        with suppress(Exception):  # `arrivals` reports the damage
            for raw in itertools.islice(self._raw(topics), count):
                found.append(self._decoded(*raw).message)
        return found

    def _is_all_in(self, frame: str) -> bool:
        """Then /tf, which may be most of a bag's messages, need not be read."""
        return not is_tf(self.topics[0]) and all(
            frame_of(message) == frame for name in self.topics for message in self._first([name], 1)
        )

    def frame_settings(self) -> dict[str, str]:
        """For an ego that only /tf gives: a usual frame, or CARLA's role name, that is there."""
        if not is_tf(self.topics[0]):
            return {}
        children = {
            one.child_frame_id.lstrip("/")
            for name in self.transform_topics
            for message in self._first([name], FIRST_TRANSFORMS)
            for one in message.transforms
        }
        role = self.topics[1].rpartition("/")[0].rpartition("/")[2]
        known = [one for one in ("base_link", "base_footprint", role) if one in children]
        return {"ego_frame": known[0]} if known else {}

    def perception(self, road: Road | None, config: PlannerConfig) -> Perception:
        """For `Arrival.deliver`."""
        perception = Perception(road, config, self.adapter)
        perception.ego.topic, perception.tracks.topic = self.topics
        return perception

    def unpack_carried(self, stack: ExitStack) -> None:
        """Set `carried`, if this is one of our own recordings."""
        topic = self._held.get(carried.TOPIC)
        if topic and topic.type_name == carried.TYPE:
            for _, _, data in itertools.islice(self._raw([carried.TOPIC]), 1):
                message = store_for(*topic).deserialize_cdr(unpacked(data), carried.TYPE)
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="carried-"))
                self.carried, self.recorded_by = carried.unpack(message.data, Path(folder))

    def config(self, own: PathLike | None = None, preset: str = "") -> PlannerConfig:
        """The user's `own` file, over what the bag carries, over its stack's preset."""
        defaults = read_settings(self.carried) if self.carried else {}
        if rate := self.decision_rate():
            defaults["rate"] = rate
        defaults |= self.frame_settings()
        return layered_config(preset or self.adapter.preset, own, **defaults)

    def road(self, name: PathLike, config: PlannerConfig) -> Road:
        """For a user who gave none: the config's, the one that is carried, or CARLA's map."""
        if path := config.road or (self.carried and read_settings(self.carried)["road"]):
            return Road.load(path)
        if (opendrive := self.opendrive()) is None:
            raise InputError(f"{name}: this bag carries no road, so it needs --road")
        with within(name), within("CARLA's map"):
            return road_of_world(opendrive)

    def has_road(self, config: PlannerConfig) -> bool:
        return bool(config.road or self.carried or WORLD_INFO_TYPE in self.types.values())

    def opendrive(self) -> str | None:
        """The map that CARLA sent, if the bag holds one."""
        for topic in [one for one, kind in self.types.items() if kind == WORLD_INFO_TYPE]:
            for _, _, stored in itertools.islice(self._raw([topic]), 1):
                decoder = Decoder(self._held[topic], iter([stored]))
                return decoder.message(decoder.as_cdr(stored)).opendrive
        return None

    def decision_rate(self) -> float | None:
        """[Hz] of the planner's own decisions, if the bag holds some."""
        topics = [name for name, one in self._held.items() if one.type_name == OUTPUTS["maneuver"]]
        if not topics or not self._files[0].is_whole:
            return None
        times = [raw[1] for raw in itertools.islice(self._files[0].messages(topics[:1]), 21)]
        steps = sorted(later - earlier for earlier, later in itertools.pairwise(times))
        rate = round(1e9 / max(steps[len(steps) // 2], 1)) if steps else 0
        return rate if 1 <= rate <= 50 else None

    def arrivals(
        self, start: float = 0.0, end: float = math.inf, with_tracks: bool = True
    ) -> Iterator[Arrival]:
        """Those from `start` to `end` seconds after the first, or up to a break.

        Static transforms hold for all time, so they come first, wherever the bag has them. So
        do the goals and commands from before the `start`.
        """
        first, elapsed, cause, topic = None, 0.0, "", ""
        static = [name for name, source in self._sources.items() if source is Source.TF_STATIC]
        streamed = self._sources.keys() - static - set(() if with_tracks else self.topics[1:])
        try:
            fixed = [self._decoded(*raw) for raw in self._raw(static)]
            for topic, logged, stored in self._raw(streamed):
                first = logged if first is None else first
                if (elapsed := (logged - first) / 1e9) > end:
                    return
                if elapsed >= start:
                    yield from (one._replace(logged=logged) for one in fixed)
                    fixed = []
                    yield self._decoded(topic, logged, stored)
                elif self._sources[topic] in (Source.GOAL, Source.COMMAND):
                    fixed.append(self._decoded(topic, logged, stored))
        except Exception as error:  # each library has its own ways to fail on damaged bytes
            cause = f" ({error or type(error).__name__})"
            if topic and self.decoders[topic].is_assumed:
                cause += (
                    f", or else {topic} has a layout that it does not define and we do not know"
                )
        if cause or not all(file.is_whole for file in self._files):
            self.warnings.append(
                f"the bag is truncated or damaged{cause}; read up to {elapsed:.1f} s"
            )


@contextmanager
def open_bag(
    path: PathLike,
    ego_topic: str | None = None,
    tracks_topic: str | None = None,
    config: PathLike | None = None,
) -> Iterator[Bag]:
    """The inputs are the topics given, or else the config's if the bag has them, or the usual."""
    settings = read_settings(config) if config else {}
    with ExitStack() as stack:
        with within(path):
            try:
                bag = Bag(open_files(Path(path), stack), ego_topic, tracks_topic, settings)
                bag.unpack_carried(stack)
            except InputError:
                raise
            except Exception as error:  # likewise
                raise InputError(f"not a readable bag: {error or type(error).__name__}") from None
        yield bag
