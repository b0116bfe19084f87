"""Perception as stacks publish it, to flat boxes in the road's frame."""

import math
from typing import Any, NamedTuple

from ccssp_planner.planning import PlannerConfig
from ccssp_planner.stack import footprints, levels
from ccssp_planner.stack.adapters import Adapter, Reading, frame_of, read_sightings, stamp_of
from ccssp_planner.stack.detections import Detections
from ccssp_planner.stack.ego_motion import EgoMotion
from ccssp_planner.stack.inputs import Input
from ccssp_planner.stack.notices import Notices
from ccssp_planner.stack.sightings import Sighting, placed
from ccssp_planner.stack.transforms import Transforms, is_tf
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import changed, defect

STALE_TRANSFORM = 2.0  # [s]
DATUM_MEMORY = 2.0  # [s] for which traffic at the ego's height vouches for the tracks' heights
OFF_LEVEL = "ignored what is above or below the road; headroom: 100 would keep it"
DOUBTED_LEVEL = (
    "tracks seem to be above or below the road, but count as on it, "
    "since nothing shows that their z has the odometry's datum"
)
NO_TWIST = "a detection without a twist counts from its second sighting, which shows its velocity"
HARMLESS = "objects that the stack says can be driven over or under are left out"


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
        self.notices = Notices()
        self._motion = EgoMotion(self._transforms, self.notices, self._is_on_road)
        self._datum_shown = -math.inf  # [s]
        self.report: Report | None = None  # the last one
        self.is_placed = False  # whether that one is in the road's frame yet

    def on_odometry(self, message: Any, now: float, config: PlannerConfig) -> None:
        self._note_header(message, self.ego)
        self.ego.receive(
            self._motion.from_odometry(message, now, config), now, config.input_timeout
        )
        self._try_again(now, config)

    def on_transforms(
        self, message: Any, is_static: bool, now: float, config: PlannerConfig
    ) -> None:
        for rejection in self._transforms.receive(message, is_static, now):
            self.notices.warn(rejection, now)
            if is_static:  # it is sent only once
                self.notices.assume(rejection)
        if is_tf(self.ego.topic) and (reading := self._motion.from_transforms(config)):
            self.ego.receive(reading, now, config.input_timeout)
        self._try_again(now, config)

    def on_tracks(self, message: Any, now: float, config: PlannerConfig) -> None:
        self._note_header(message, self.tracks)
        sightings = read_sightings(message, self._adapter)
        if len(sightings) < len(getattr(message, self._adapter.field)):
            self.notices.assume(HARMLESS)
        report = self.report = Report(stamp_of(message) or now, frame_of(message), sightings)
        self.is_placed = self._place(report, now, config)
        if not self.is_placed:  # passed on as it is, so that the fault names its frame
            vehicles = tuple(one.vehicle for one in sightings)
            reading = Reading(report.stamp, report.frame, vehicles)
            self.tracks.receive(reading, now, config.input_timeout)

    def needs_transforms(self, config: PlannerConfig) -> bool:
        """Whether the inputs so far are in other frames than the map's."""
        frames = {one.latest.frame for one in (self.ego, self.tracks) if one.latest}
        is_elsewhere = bool(self.ego.latest and frames - {"", config.road_frame})
        return is_tf(self.ego.topic) or is_elsewhere

    def is_settled(self, config: PlannerConfig) -> bool:
        """Whether both inputs are in the road's frame, so that no transform is awaited."""
        frames = {one.latest and one.latest.frame for one in (self.ego, self.tracks)}
        return frames == {self.road_frame(config)}

    def road_frame(self, config: PlannerConfig) -> str:
        is_in_source = self._motion.road_is_in_source and not config.map_frame
        return self._motion.source if is_in_source else config.road_frame

    def assumed(self, config: PlannerConfig) -> list[str]:
        """All that has been taken for granted so far."""
        frame, wanted = self._motion.frame, self.road_frame(config)
        unjoined = f"the road is in {frame!r}, since no transform leads to {wanted!r}"
        return self.notices.assumed + ([unjoined] if frame not in ("", wanted) else [])

    def warnings(self, now: float, config: PlannerConfig) -> list[str]:
        found = [*self.ego.warnings(now), *self.tracks.warnings(now), *self.notices.warnings(now)]
        if is_tf(self.ego.topic) and not self.ego.latest:
            found.append(f"no moving transform leads to ego_frame {config.ego_frame!r}")
        if (frame := self.road_frame(config)) != config.road_frame:
            found.append(f"the road is taken to be in {frame!r}; set map_frame to confirm that")
        if (age := self._transforms.age(self._motion.source, now)) > STALE_TRANSFORM:
            found.append(f"the transform of {self._motion.source!r} is {age:.0f} s old")
        return found

    def _is_on_road(self, ego: Vehicle) -> bool:
        return self.road is None or self.road.holds(ego)

    def _note_header(self, message: Any, source: Input) -> None:
        if not stamp_of(message) and source.latest:  # a simulator's first stamp is 0
            self.notices.assume(f"where {source.topic} has no stamp, it is as old as its arrival")
        if not frame_of(message):
            self.notices.assume(f"where {source.topic} names no frame, it is in the road's")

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
            if not all(one.has_velocity for one in sightings):
                self.notices.assume(NO_TWIST)
            velocity = complex(ego.vx, ego.vy)
            followed = self._detections.follow(sightings, report.stamp, frame, velocity)
            if followed is None:
                return True
            sightings = followed
        if report.frame and self._motion.is_on_board(report.frame):
            self._datum_shown = now
            sightings = (
                [_with_error_of(ego, one) for one in sightings]
                if ego.position_stddev
                else sightings
            )
        vehicles = self._flattened(sightings, ego, now, config)
        self.tracks.receive(Reading(report.stamp, frame, vehicles), now, config.input_timeout)
        return True

    def _flattened(
        self, sightings: list[Sighting], ego: Vehicle, now: float, config: PlannerConfig
    ) -> tuple[Vehicle, ...]:
        if self.road is None or defect(ego):
            return tuple(one.vehicle for one in sightings)
        motion = self._motion
        level = levels.EgoLevel(ego, motion.history.poses[-1].z, motion.grades(), config.headroom)
        if levels.shows_shared_datum(sightings, level):
            self._datum_shown = now
        suspects = levels.maybe_on_other_levels(sightings, level)
        if not suspects and not any(one.outline for one in sightings):
            return tuple(one.vehicle for one in sightings)
        lanes = self.lanes or self.road.carriageways[self.road.carriageway_of(ego)]
        shares_datum = 0 <= now - self._datum_shown < DATUM_MEMORY
        ignored, doubted = levels.sort_by_level(suspects, level, lanes, shares_datum)
        for found, text in ((ignored, OFF_LEVEL), (doubted, DOUBTED_LEVEL)):
            if found:
                self.notices.warn(text, now)
        self.off_level += len(ignored)
        gone, vehicles = set(map(id, ignored)), []
        for one in sightings:
            if id(one) not in gone:
                vehicles += footprints.boxes(one, lanes) if one.outline else [one.vehicle]
        return tuple(vehicles)


def _with_error_of(ego: Vehicle, sighting: Sighting) -> Sighting:
    """What was seen from the car and placed by its pose has that pose's error as well."""
    stddev = math.hypot(sighting.vehicle.position_stddev, ego.position_stddev)
    return sighting._replace(vehicle=changed(sighting.vehicle, position_stddev=stddev))
