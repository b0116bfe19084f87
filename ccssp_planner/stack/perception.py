"""Perception as stacks publish it, to flat boxes in the road's frame."""

from typing import Any, NamedTuple

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack import footprints
from ccssp_planner.stack.adapters import Adapter, Reading, frame_of, read_sightings, stamp_of
from ccssp_planner.stack.detections import Detections
from ccssp_planner.stack.ego_motion import EgoMotion
from ccssp_planner.stack.inputs import Input
from ccssp_planner.stack.levels import maybe_on_other_levels, on_other_levels
from ccssp_planner.stack.sightings import Sighting, placed
from ccssp_planner.stack.transforms import Transforms, is_tf
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import defect

STALE_TRANSFORM = 2.0  # [s]


class Report(NamedTuple):
    """One message of tracks, as it came."""

    stamp: float  # [s]
    frame: str
    sightings: list[Sighting]


class Perception:
    """Feed it messages, and read `ego` and `tracks`."""

    def __init__(self, road: Road | None, config: PlannerConfig, adapter: Adapter) -> None:
        """Without a road, footprints keep their plain boxes and heights are not looked at."""
        self.ego, self.tracks = Input(config.ego_topic), Input(config.tracks_topic)
        self.lanes: Carriageway | None = None  # the ego's, if its owner knows them
        self.off_level = 0  # sightings so far that were above or below the road
        self.road, self._adapter = road, adapter
        self._transforms, self._detections = Transforms(), Detections()
        self._motion = EgoMotion(self._transforms)
        self.report: Report | None = None  # the last one
        self.is_placed = False  # whether that one is in the road's frame yet

    def on_odometry(self, message: Any, now: float, config: PlannerConfig) -> None:
        self.ego.receive(
            self._motion.from_odometry(message, now, config), now, config.input_timeout
        )
        self._try_again(now, config)

    def on_transforms(
        self, message: Any, is_static: bool, now: float, config: PlannerConfig
    ) -> None:
        self._transforms.receive(message, is_static, now)
        if is_tf(self.ego.topic) and (reading := self._motion.from_transforms(config)):
            self.ego.receive(reading, now, config.input_timeout)
        self._try_again(now, config)

    def on_tracks(self, message: Any, now: float, config: PlannerConfig) -> None:
        sightings = read_sightings(message, self._adapter)
        report = self.report = Report(stamp_of(message) or now, frame_of(message), sightings)
        self.is_placed = self._place(report, now, config)
        if not self.is_placed:  # passed on as it is, so that the fault names its frame
            vehicles = tuple(one.vehicle for one in sightings)
            reading = Reading(report.stamp, report.frame, vehicles)
            self.tracks.receive(reading, now, config.input_timeout)

    def needs_transforms(self, config: PlannerConfig) -> bool:
        """Whether the inputs so far are in other frames than the map's."""
        frames = {one.latest.frame for one in (self.ego, self.tracks) if one.latest}
        is_elsewhere = bool(self.ego.latest and frames - {"", config.map_frame})
        return is_tf(self.ego.topic) or is_elsewhere

    def warnings(self, now: float, config: PlannerConfig) -> list[str]:
        found = [*self.ego.warnings(now), *self.tracks.warnings(now)]
        if is_tf(self.ego.topic) and not self.ego.latest:
            found.append(f"no moving transform leads to ego_frame {config.ego_frame!r}")
        if (age := self._transforms.age(self._motion.source, now)) > STALE_TRANSFORM:
            found.append(f"the transform of {self._motion.source!r} is {age:.0f} s old")
        return found

    def _try_again(self, now: float, config: PlannerConfig) -> None:
        """Tracks may come before the pose or the transform that places them."""
        waiting = self.tracks.latest
        if not (self.report and waiting and self.ego.latest):
            return
        if self.is_placed and waiting.frame == self._motion.frame:
            return
        self.tracks.latest = None
        self.is_placed = self._place(self.report, now, config)
        if not self.is_placed:
            self.tracks.latest = waiting

    def _place(self, report: Report, now: float, config: PlannerConfig) -> bool:
        """Receive the report in the road's frame, if the way there is known."""
        if not self.ego.latest:
            return False
        (ego,), frame, sightings = self.ego.latest.vehicles, self._motion.frame, report.sightings
        if report.frame and report.frame != frame:
            pose = self._motion.pose_of(report.frame, report.stamp, config.input_timeout)
            if pose:
                sightings = [placed(one, pose) for one in sightings]
            elif frame:  # odometry that names no frame is taken to share the tracks'
                return False
        if not self._adapter.has_ids:
            velocity = complex(ego.vx, ego.vy)
            followed = self._detections.follow(sightings, report.stamp, frame, velocity)
            if followed is None:
                return True
            sightings = followed
        vehicles = self._flattened(sightings, ego, config)
        self.tracks.receive(Reading(report.stamp, frame, vehicles), now, config.input_timeout)
        return True

    def _flattened(
        self, sightings: list[Sighting], ego: Vehicle, config: PlannerConfig
    ) -> tuple[Vehicle, ...]:
        ego_z, headroom = self._motion.history.poses[-1].z, config.headroom
        grades = self._motion.grades()
        suspects = maybe_on_other_levels(sightings, ego, ego_z, grades, headroom)
        is_plain = not suspects and not any(one.outline for one in sightings)
        if is_plain or self.road is None or defect(ego):
            return tuple(one.vehicle for one in sightings)
        lanes = self.lanes or self.road.carriageways[self.road.carriageway_of(ego)]
        ignored = suspects and on_other_levels(suspects, ego, ego_z, grades, lanes, headroom)
        self.off_level += len(ignored)
        gone, vehicles = set(map(id, ignored)), []
        for one in sightings:
            if id(one) not in gone:
                vehicles += footprints.boxes(one, lanes) if one.outline else [one.vehicle]
        return tuple(vehicles)
