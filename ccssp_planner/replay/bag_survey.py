"""Runs a bag through perception, without planning, to say what a replay would make of it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.replay.bag import Bag, open_bag
from ccssp_planner.replay.playback import clocked
from ccssp_planner.replay.survey import Survey
from ccssp_planner.stack.goals import WORLD_INFO_TYPE
from ccssp_planner.stack.inputs import is_same
from ccssp_planner.stack.perception import OFF_LEVEL, Perception
from ccssp_planner.stack.transforms import is_tf
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.recording import Snapshot
from ccssp_planner.world.scene import advanced, defect

EGO_EVERY = 0.5  # [s] between the positions that are drawn, and tried against the road


def survey_bag(
    path: Path,
    road_file: str | None,
    config_file: str | None,
    ego_topic: str | None,
    tracks_topic: str | None,
) -> Survey:
    with open_bag(path, ego_topic, tracks_topic, config_file) as bag:
        config, survey = bag.config(config_file), Survey("bag")
        road = Road.load(road_file) if road_file else None
        road = road or (bag.road(path, config) if bag.has_road(config) else None)
        survey.holds |= {
            name: f"{topic} ({bag.types[topic]})"
            for name, topic in zip(("ego", "tracks"), bag.topics, strict=True)
        }
        bag.read_goals(config)
        bag.read_commands()
        watch = _Watch(bag, bag.perception(road, config), config)
        survey.add_traffic(watch.snapshots())
        survey.holds |= {"messages": dict(watch.messages), "frame": watch.frame}
        if bag.recorded_by:
            survey.holds["recorded_by"] = bag.recorded_by
        maps = [name for name, kind in bag.types.items() if kind == WORLD_INFO_TYPE]
        read = {*bag.decoders, *([] if road_file else maps)}
        if unread := [name for name in bag.types if name not in read]:
            survey.left_out.append(f"topics that are no input: {', '.join(unread)}")
        survey.left_out += [*bag.warnings, *watch.left_out()]
        survey.assumed += [*_assumptions(bag, config), *watch.assumed()]
    for ego in watch.egos:
        survey.add_ego(ego)
    if road is None:
        survey.left_out.append("the lanes: this bag carries no road, so a replay needs --road")
        return survey
    survey.add_road(road)
    if off := sum(not road.holds(ego) for ego in watch.egos):
        share = f"{off / len(watch.egos):.0%}"
        survey.left_out.append(f"the ego is off the road {share} of the time; is it the right map?")
    return survey


class _Watch:
    """Keeps count while a bag passes through."""

    def __init__(self, bag: Bag, perception: Perception, config: PlannerConfig) -> None:
        self._bag, self._perception, self._config = bag, perception, config
        self.messages, self.egos, self.frame = Counter[str](), list[Vehicle](), ""
        self._footprints, self._warnings = 0, dict[str, None]()
        self._frames, self._placed = set[str](), set[str]()  # of the tracks

    def snapshots(self) -> Iterator[Snapshot]:
        perception, last, sampled = self._perception, None, None
        for now, arrival in clocked(self._bag.arrivals()):
            arrival.deliver(perception, now / 1e9, self._config)
            self.messages[arrival.topic] += 1
            self._warnings |= dict.fromkeys(perception.notices.warnings(now / 1e9))
            if not (ego := perception.ego.latest):
                continue
            if sampled is None or abs(ego.stamp - sampled) >= EGO_EVERY:
                sampled, self.frame = ego.stamp, ego.frame
                self.egos += [one for one in ego.vehicles if not defect(one)]
                self._warnings |= dict.fromkeys(perception.ego.warnings(now / 1e9))
            tracks, report = perception.tracks.latest, perception.report
            if tracks is last or not (tracks and report):
                continue
            last = tracks
            self._frames.add(report.frame)
            if perception.is_placed:
                self._placed.add(report.frame)
                self._warnings |= dict.fromkeys(perception.tracks.warnings(now / 1e9))
                self._footprints += sum(bool(one.outline) for one in report.sightings)
                own = advanced(ego.vehicles[0], tracks.stamp - ego.stamp)
                has_ego = self._bag.adapter.includes_ego
                yield (
                    tracks.stamp,
                    [v for v in tracks.vehicles if not (has_ego and is_same(v, own))],
                )

    def left_out(self) -> list[str]:
        found = [
            f"the tracks in {frame!r}, since no transform joins that to {self.frame!r}"
            for frame in sorted(self._frames - self._placed)
        ]
        if self._perception.off_level:
            found.append(f"{self._perception.off_level} reports of objects above or below the road")
        if not self.egos:
            found.append(f"everything, since {self._bag.topics[0]} never gives a usable ego")
        return found

    def assumed(self) -> list[str]:
        boxed = f"{self._footprints} footprints are boxed along the road"
        found = [boxed] if self._footprints else []
        found += [
            f"tracks are moved from {frame!r} to {self.frame!r}, their twists being over the ground"
            for frame in sorted(self._placed - {self.frame, ""})
        ]
        found += [*self._perception.assumed(self._config), *self._warnings]
        return [line for line in dict.fromkeys(found) if line != OFF_LEVEL]  # that is counted


def _assumptions(bag: Bag, config: PlannerConfig) -> list[str]:
    found = [
        f"the ego is {config.ego_length:g} m by {config.ego_width:g} m, "
        f"with its centre {config.ego_center_offset:g} m ahead of its pose"
    ]
    if is_tf(bag.topics[0]):
        found.append(f"the ego is the frame {config.ego_frame!r}, and its velocity is its motion's")
    for topic, decoder in bag.decoders.items():
        if decoder.is_assumed:
            layout = "that of Foxy and Galactic" if decoder.is_older else "the usual one"
            found.append(f"{topic} comes with no definition, so its layout is {layout}")
    return found
