"""Finds the planner's inputs in a rosbag2, and streams them."""

import itertools
import math
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ccssp_planner.errors import InputError, within
from ccssp_planner.files.documents import PathLike
from ccssp_planner.planning.config import PlannerConfig, layered_config, read_settings
from ccssp_planner.replay import carried
from ccssp_planner.replay.message_types import store_for
from ccssp_planner.replay.storage import Mcap, Sqlite, open_files, unpacked
from ccssp_planner.stack.adapters import ADAPTERS, ODOMETRY, Adapter
from ccssp_planner.stack.messages import OUTPUTS
from ccssp_planner.world import Road

# Where a bag has several topics of a type, these are the inputs.
USUAL_EGO = ("/ego/odometry", "/localization/kinematic_state")
USUAL_TRACKS = ("/agents/tracks", "/perception/object_recognition/tracking/objects")


class Arrival(NamedTuple):
    logged: int  # [ns]
    is_ego: bool
    message: Any
    data: bytes


class Bag:
    def __init__(
        self,
        files: list[Mcap | Sqlite],
        ego_topic: str | None,
        tracks_topic: str | None,
        settings: Mapping[str, Any],
    ) -> None:
        self._files = files
        self._held = {name: topic for file in files for name, topic in file.topics.items()}
        types = {name: topic.type_name for name, topic in self._held.items()}
        adapters = {adapter.message_type: adapter for adapter in ADAPTERS.values()}
        kinds = list(adapters)
        if (own := ADAPTERS.get(str(settings.get("tracks_type")))) and not tracks_topic:
            kinds = [own.message_type] if own.message_type in types.values() else kinds
        own_ego, own_tracks = (
            "/" + str(settings.get(name)).lstrip("/") for name in ("ego_topic", "tracks_topic")
        )
        tracks = _pick(types, kinds, tracks_topic, "--tracks-topic", (own_tracks, *USUAL_TRACKS))
        sibling = tracks.rpartition("/")[0] + "/odometry"  # as CARLA names them
        ego = _pick(types, [ODOMETRY], ego_topic, "--ego-topic", (own_ego, *USUAL_EGO, sibling))
        self.topics = ego, tracks
        self.adapter: Adapter = adapters[types[tracks]]
        self.types = {name: (types[name], store_for(*self._held[name])) for name in self.topics}
        self.warnings: list[str] = []
        self.carried: Path | None = None  # a config that names the road; gone once the bag closes

    def unpack_carried(self, stack: ExitStack) -> None:
        """Set `carried`, if this is one of our own recordings."""
        topic = self._held.get(carried.TOPIC)
        if topic and topic.type_name == carried.TYPE:
            found = (raw for file in self._files for raw in file.messages([carried.TOPIC]))
            for _, _, data in itertools.islice(found, 1):
                message = store_for(*topic).deserialize_cdr(unpacked(data), carried.TYPE)
                folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="carried-"))
                self.carried = carried.unpack(message.data, Path(folder))

    def config(self, own: PathLike | None = None, preset: str = "") -> PlannerConfig:
        """The user's `own` file, over what the bag carries, over its stack's preset."""
        defaults = read_settings(self.carried) if self.carried else {}
        if rate := self.decision_rate():
            defaults["rate"] = rate
        return layered_config(preset or self.adapter.preset, own, **defaults)

    def road(self, name: PathLike, config: PlannerConfig) -> Road:
        """For a user who gave none: the config's, or else the one that is carried."""
        if path := config.road or (self.carried and read_settings(self.carried)["road"]):
            return Road.load(path)
        raise InputError(f"{name}: this bag carries no road, so it needs --road")

    def decision_rate(self) -> float | None:
        """[Hz] of the planner's own decisions, if the bag holds some."""
        topics = [name for name, one in self._held.items() if one.type_name == OUTPUTS["maneuver"]]
        if not topics or not self._files[0].is_whole:
            return None
        times = [raw[1] for raw in itertools.islice(self._files[0].messages(topics[:1]), 21)]
        steps = sorted(later - earlier for earlier, later in itertools.pairwise(times))
        rate = round(1e9 / max(steps[len(steps) // 2], 1)) if steps else 0
        return rate if 1 <= rate <= 50 else None

    def arrivals(self, start: float = 0.0, end: float = math.inf) -> Iterator[Arrival]:
        """Those from `start` to `end` seconds after the first, or up to a break."""
        first, elapsed, cause = None, 0.0, ""
        try:
            for topic, logged, packed in (
                raw for file in self._files for raw in file.messages(self.topics)
            ):
                first = logged if first is None else first
                if (elapsed := (logged - first) / 1e9) > end:
                    return
                if elapsed >= start:
                    (kind, store), data = self.types[topic], unpacked(packed)
                    yield Arrival(
                        logged, topic == self.topics[0], store.deserialize_cdr(data, kind), data
                    )
        except Exception as error:  # each library has its own ways to fail on damaged bytes
            cause = f" ({error or type(error).__name__})"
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
                raise InputError(
                    f"not a readable rosbag2: {error or type(error).__name__}"
                ) from None
        yield bag


def _pick(
    types: dict[str, str], wanted: list[str], chosen: str | None, flag: str, usual: tuple[str, ...]
) -> str:
    found = [
        topic
        for topic, kind in types.items()
        if kind in wanted and (not chosen or chosen.lstrip("/") == topic.lstrip("/"))
    ]
    found = [topic for topic in usual if topic in found][:1] or found
    if len(found) > 1:
        raise InputError(f"{' and '.join(found)} could each be the input; choose with {flag}")
    if not found:
        held = ", ".join(f"{topic} ({kind})" for topic, kind in types.items()) or "no messages"
        raise InputError(
            f"needs {chosen or 'a topic'} of type {' or '.join(wanted)}; it holds {held}"
        )
    return found[0]
