"""The simulator that plays a scenario."""

import cmath
import math
from collections.abc import Mapping, Sequence

import numpy as np

from ccssp_planner.judges.boxes import Boxes, separation
from ccssp_planner.sim.car import Control
from ccssp_planner.sim.lane_ego import LaneEgo
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.scenario.actor import Actor
from ccssp_planner.sim.scenario.script import Script, Sight
from ccssp_planner.sim.scenario.sight import LineOfSight
from ccssp_planner.sim.scenario.tracker import FaultyTracker, Report
from ccssp_planner.sim.simulator import Setup
from ccssp_planner.world import Scene, Vehicle
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import changed, heading_of

SHOWN = (150.0, 250.0)  # [m] behind and ahead of the ego, unless its sight is longer
SIDE_ROOM = 0.3  # [m] nearer than this to a driver's path, a vehicle is in it


class Stage:
    def __init__(self, setup: Setup) -> None:
        self.script: Script = setup.script
        self.road, self.config, self.period = self.script.road, setup.config, 1 / setup.rate
        self._lanes, role = self.road.carriageways[0], self.script.ego
        self._home = float(self._lanes.centres[role.lane])
        self._ego = LaneEgo(self._lanes, setup.config, role.at, self._home + role.aside, 0.0, 0.0)
        self._pose: Vehicle | None = self._start()  # where a car with tyres has got to
        self._actors = [Actor(one, lateral_of(self._lanes, one.lane)) for one in self.script.roles]
        self._steps, self._duration = 0, setup.seconds or self.script.seconds
        self.sight, self._tracker = LineOfSight(self.script), FaultyTracker(setup.seed)
        self.reports: list[Report] = []  # of the last call of `sensed`
        self.collided = False
        self._cue()
        self._look()

    @property
    def over(self) -> bool:
        return self.collided or self._scene.time > self._duration - 1e-9

    @property
    def speed(self) -> float:
        return self._ego.speed

    @property
    def pose_error(self) -> complex:
        """[m] where the ego believes itself to be, less where it is."""
        jumps = [one for one in self.script.pose.jumps if one.time <= self._scene.time + 1e-9]
        if not jumps:
            return 0j
        direction = float(self._lanes.line.heading(np.array(self._ego.station)))
        return sum(complex(one.along, one.aside) for one in jumps) * cmath.rect(1, direction)

    def observe(self) -> Scene:
        return self._scene

    def sensed(self, truth: Scene) -> Scene:
        """What is in sight, and the ghosts, as the tracker reports them. Call it once a cycle."""
        script, shown = self.script, self._shown
        is_visible = np.array([actor.is_seen for actor, _, _ in shown], dtype=bool)
        if shown and (script.sight != Sight() or script.walls):
            heights = [0.0 if a.role.is_ghost else a.role.height for a, _, _ in shown]
            everything = Boxes.stacked(box for _, _, box in shown)
            is_visible &= self.sight.sees(box_of(truth.ego), everything, heights)
        visible = [
            (vehicle, actor.role.tracker or script.tracker)
            for (actor, vehicle, _), sees in zip(shown, is_visible, strict=True)
            if sees
        ]
        self.reports = [
            Report(self._believed(vehicle), sources)
            for vehicle, sources in self._tracker.report(truth.time, visible)
        ]
        tracks = tuple(report.vehicle for report in self.reports)
        return Scene(truth.time, self._believed(truth.ego), tracks)

    def things(self) -> dict[str, Boxes]:
        """The true box of each real thing that is near, by name."""
        return {actor.role.name: box for actor, _, box in self._shown if not actor.role.is_ghost}

    def actor(self, name: str) -> Actor:
        return next(one for one in self._actors if one.role.name == name)

    def ahead_of_ego(self) -> dict[str, float]:
        return {one.role.name: one.station - self._ego.station for one in self._actors}

    def step(self, control: Control, overrides: Mapping[str, Override]) -> None:
        real = [one for one in self._actors if not one.role.is_ghost]
        leaders = dict(zip(real, self._leaders(real), strict=True))
        for one, scale in zip(self._actors, self._scales(), strict=True):
            gap, speed = leaders.get(one, (math.inf, 0.0))
            one.move(gap, speed, overrides.get(one.role.name), self.period, scale)
        self._ego.move(control, self.period)
        self._pose = control.pose
        if abs(self._ego.lateral - self._home) > self.script.ego.held_at:
            held = math.copysign(self.script.ego.held_at, self._ego.lateral - self._home)
            self._ego.lateral, self._ego.lateral_speed, self._pose = self._home + held, 0.0, None
        self._steps += 1
        self._cue()
        self._look()
        self.collided = self._ego.ran_off or self.touches()

    def touches(self) -> bool:
        """Whether the ego overlaps a real thing."""
        ego = box_of(self._scene.ego)
        reach = ego.length + ego.width
        near = [
            box
            for box in self.things().values()
            if abs(box.position - ego.position) < (reach + box.length + box.width) / 2
        ]
        return bool(near) and bool((separation(ego, Boxes.stacked(near)) < 0).any())

    def _start(self) -> Vehicle:
        velocity = cmath.rect(self.script.ego.speed, turn := math.radians(self.script.ego.heading))
        self._ego.speed, self._ego.lateral_speed = velocity.real, velocity.imag
        vehicle = self._ego.vehicle()
        return changed(vehicle, heading=heading_of(vehicle) + turn)

    def _believed(self, vehicle: Vehicle) -> Vehicle:
        """The pose's error is in the ego's report and in every track alike."""
        error, stddev = self.pose_error, self.script.pose.stddev
        if not (error or stddev):
            return vehicle
        x, y = vehicle.x + error.real, vehicle.y + error.imag
        return changed(
            vehicle, x=x, y=y, position_stddev=math.hypot(vehicle.position_stddev, stddev)
        )

    def _cue(self) -> None:
        time, moved = self._steps * self.period + 1e-9, abs(self._ego.lateral - self._home)
        for one in self._actors:
            while one.events:
                event = one.events[0]
                is_due = time >= max(event.time, one.last_event + event.after)
                is_near = one.station - self._ego.station <= event.ego_within
                if not (is_due and is_near and moved >= event.ego_moved):
                    break
                one.events.popleft()
                one.last_event = time - 1e-9
                one.begin(
                    event, None if event.lane is None else lateral_of(self._lanes, event.lane)
                )

    def _leaders(self, actors: list[Actor]) -> list[tuple[float, float]]:
        """For each, the gap to whoever is next in its path, the ego included, and their speed."""
        if not any(one.role.headway for one in actors):
            return [(math.inf, 0.0)] * len(actors)
        ego, config = self._ego, self.config
        rows = [(a.station, a.lateral, a.speed, a.role.length, a.role.width) for a in actors]
        rows.append((ego.station, ego.lateral, ego.speed, config.ego_length, config.ego_width))
        station, lateral, speed, length, width = np.array(rows).T
        ahead = station - station[:, np.newaxis]
        reach = (width + width[:, np.newaxis]) / 2 + SIDE_ROOM
        in_path = (ahead > 0) & (np.abs(lateral - lateral[:, np.newaxis]) < reach)
        gaps = np.where(in_path, ahead - (length + length[:, np.newaxis]) / 2, np.inf)[:-1]
        return list(
            zip(gaps.min(axis=1).tolist(), speed[gaps.argmin(axis=1)].tolist(), strict=True)
        )

    def _scales(self) -> list[float]:
        if self._lanes.endless:
            return [1.0] * len(self._actors)
        station, lateral = _places(self._actors)
        behind, ahead = self._lanes.to_map(station + np.array([[-2.0], [2.0]]), lateral)
        return (np.hypot(*(ahead - behind).T) / 4).round(6).clip(0.2, 5.0).tolist()

    def _look(self) -> None:
        sight, here = self.script.sight, self._ego.station
        behind, ahead = (
            max(usual, given if given < math.inf else 0.0)
            for usual, given in zip(SHOWN, (sight.behind, sight.ahead), strict=True)
        )
        near = [one for one in self._actors if -behind < one.station - here < ahead]
        station, lateral = _places(near)
        places = self._lanes.to_map(station, lateral).tolist()
        directions = self._lanes.line.heading(station).tolist()
        self._shown = [
            (one, *_on_the_map(one, complex(*place), direction))
            for one, place, direction in zip(near, places, directions, strict=True)
        ]
        real = tuple(vehicle for one, vehicle, _ in self._shown if not one.role.is_ghost)
        self._scene = Scene(self._steps * self.period, self._pose or self._ego.vehicle(), real)


def lateral_of(lanes: Carriageway, lane: float) -> float:
    """[m] Beyond the road, lanes are counted as if more of the outermost one followed."""
    inside = min(max(lane, 0), lanes.lanes - 1)
    beyond = (lane - inside) * lanes.widths[round(inside)]
    return float(np.interp(inside, np.arange(lanes.lanes), lanes.centres) + beyond)


def box_of(vehicle: Vehicle) -> Boxes:
    position, velocity = complex(vehicle.x, vehicle.y), complex(vehicle.vx, vehicle.vy)
    return Boxes(position, velocity, heading_of(vehicle), vehicle.length, vehicle.width)


def _places(actors: Sequence[Actor]) -> np.ndarray:
    return np.array([(one.station, one.lateral) for one in actors]).reshape(-1, 2).T


def _on_the_map(actor: Actor, place: complex, direction: float) -> tuple[Vehicle, Boxes]:
    """As it is reported, which is without a heading unless the scenario gives one, and as it is."""
    role, heading = actor.role, direction + actor.heading
    velocity = complex(actor.speed, actor.lateral_speed) * cmath.rect(1, direction)
    is_given = role.heading is not None or role.points_its_way or bool(actor.heading)
    vehicle = Vehicle(
        role.name,
        place.real,
        place.imag,
        velocity.real,
        velocity.imag,
        role.length,
        role.width,
        heading=heading if is_given or (direction and not velocity) else None,
        follows_lanes=not role.on_foot,
        object_class=role.object_class,
        turn_signal=actor.turn_signal,
    )
    return vehicle, Boxes(place, velocity, heading, role.length, role.width)
