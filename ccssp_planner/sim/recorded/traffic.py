"""Recorded vehicles that replay, but brake on their own paths rather than run into the ego.

Each has a clock of its own, which runs slow while it is held back and never catches up. One that
has been held back is off the record, so those behind it brake for it in turn.
"""

from collections.abc import Mapping

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.sim.lane_ego import LaneEgo
from ccssp_planner.sim.mistakes.kinds import Override
from ccssp_planner.sim.recorded.paths import Paths
from ccssp_planner.world import Vehicle
from ccssp_planner.world.scene import changed

SIGHT = 250.0  # [m] from the ego, within which vehicles are shown
REACTION = 0.3  # [s]
BRAKING = 4.0  # [m/s^2] that a driver plans on
HARDEST_BRAKING = 8.0  # [m/s^2]
PICKS_UP = 1.5  # [m/s^2] back to the recorded speed
LEAST_GAP = 1.0  # [m]
SIDE_ROOM = 0.3  # [m]
LOOKS_AHEAD = 1.5  # [s] along its own path, for who will be in the way
REJOINS = 1.0  # [m/s] sideways, back onto its path


class ReplayedTraffic:
    """Arrays are by track."""

    def __init__(self, paths: Paths, without: int, start: float) -> None:
        self._paths, self._time, count = paths, start, len(paths.vehicles)
        self._waiting = paths.last >= start
        self._waiting[without] = False
        self._on_road = np.zeros(count, dtype=np.bool_)
        self._off_record = np.zeros(count, dtype=np.bool_)
        self._held = np.zeros(count, dtype=np.bool_)  # slower than recorded
        self._own_course = np.zeros(count, dtype=np.bool_)  # it has left its path sideways
        self._clock, self._station, self._lateral, self._speed, self._lateral_speed = np.zeros(
            (5, count)
        )
        self._names = _unique_names(paths.vehicles)
        self._as_first_seen = [
            changed(vehicle, id=name, destinations=())
            for vehicle, name in zip(paths.vehicles, self._names, strict=True)
        ]
        self._tracks = {name: track for track, name in enumerate(self._names)}
        self._enter_and_leave(None)

    def vehicles(self, ego: LaneEgo) -> tuple[Vehicle, ...]:
        near = np.flatnonzero(self._on_road & (np.abs(self._station - ego.station) < SIGHT))
        road, station = self._paths.road, self._station[near]
        heading = road.line.heading(station)
        velocity = (self._speed[near] + 1j * self._lateral_speed[near]) * np.exp(1j * heading)
        place = road.to_map(station, self._lateral[near])
        rows = np.column_stack([place, velocity.real, velocity.imag, heading]).tolist()
        return tuple(
            changed(self._as_first_seen[track], x=x, y=y, vx=vx, vy=vy, heading=yaw)
            for track, (x, y, vx, vy, yaw) in zip(near.tolist(), rows, strict=True)
        )

    def replay(self, seconds: float) -> None:
        """Move on exactly as recorded."""
        self._waiting |= self._on_road
        self._time += seconds
        self._enter_and_leave(None)

    def move(self, ego: LaneEgo, overrides: Mapping[str, Override], seconds: float) -> None:
        tracks = np.flatnonzero(self._on_road).astype(np.int32)
        cap, told = np.full(len(self._names), np.inf), np.full(len(self._names), np.nan)
        for name, override in overrides.items():
            if override.speed is not None:
                cap[self._tracks[name]] = override.speed
            if override.lateral_speed is not None:
                told[self._tracks[name]] = override.lateral_speed
        self._own_course |= ~np.isnan(told)
        self._off_record |= self._own_course
        pace = self._move_along(tracks, ego, cap[tracks], seconds)
        self._move_across(tracks, ego, pace, told[tracks], seconds)
        self._time += seconds
        self._enter_and_leave(ego)

    def _move_along(self, tracks: Indices, ego: LaneEgo, cap: Floats, seconds: float) -> Floats:
        """Returns how fast each one's clock ran."""
        paths, speed = self._paths, self._speed[tracks]
        recorded = paths.at(tracks, self._clock[tracks] + seconds).speed
        safe = np.maximum(self._safe_speed(tracks, ego), speed - HARDEST_BRAKING * seconds)
        regained = np.where(self._held[tracks], speed + PICKS_UP * seconds, np.inf)
        allowed = np.maximum(np.minimum.reduce([cap, safe, regained]), 0.0)
        held = allowed < recorded
        pace = np.where(held, allowed / np.maximum(recorded, 1e-9), 1.0)
        self._held[tracks] = held
        self._off_record[tracks] |= held
        self._clock[tracks] += pace * seconds
        self._station[tracks] = paths.at(tracks, self._clock[tracks]).station
        self._speed[tracks] = np.minimum(allowed, recorded)
        return pace

    def _safe_speed(self, tracks: Indices, ego: LaneEgo) -> Floats:
        """[m/s] from which each could stop behind those that the record does not vouch for."""
        paths, config = self._paths, ego.config
        station, lateral = self._station[tracks, np.newaxis], self._lateral[tracks]
        soon = paths.at(tracks, self._clock[tracks] + LOOKS_AHEAD).lateral
        soon = np.where(self._own_course[tracks], lateral, soon)
        right, left = (side(lateral, soon)[:, np.newaxis] for side in (np.minimum, np.maximum))

        # [follower, leader], with the ego as the last leader
        ahead = np.append(station, ego.station) - station
        lengths = np.append(paths.length[tracks], config.ego_length)
        widths = np.append(paths.width[tracks], config.ego_width)
        laterals = np.append(lateral, ego.lateral)
        aside = np.maximum(laterals - left, right - laterals)
        in_the_way = (ahead > 0) & (aside < (widths[:-1, np.newaxis] + widths) / 2 + SIDE_ROOM)
        off_record = np.append(self._off_record[tracks], True)
        in_the_way &= off_record | off_record[:-1, np.newaxis]
        gap = ahead - (lengths[:-1, np.newaxis] + lengths) / 2
        safe = _stoppable(gap, np.append(self._speed[tracks], ego.speed))
        return np.where(in_the_way, safe, np.inf).min(axis=1)

    def _move_across(
        self, tracks: Indices, ego: LaneEgo, pace: Floats, told: Floats, seconds: float
    ) -> None:
        """Towards its path, unless that would take it into the side of the ego."""
        paths, config, lateral = self._paths, ego.config, self._lateral[tracks]
        path = paths.at(tracks, self._clock[tracks])
        most = np.where(self._off_record[tracks], np.abs(path.lateral_speed) + REJOINS, np.inf)
        moved = np.clip(path.lateral - lateral, -most * seconds, most * seconds)
        reach = (paths.length[tracks] + config.ego_length) / 2 + LEAST_GAP
        alongside = np.abs(self._station[tracks] - ego.station) < reach
        before, after = np.abs(lateral - ego.lateral), np.abs(lateral + moved - ego.lateral)
        too_near = (paths.width[tracks] + config.ego_width) / 2 + SIDE_ROOM
        waits = alongside & (after < before) & (after < too_near)
        moved[waits] = 0.0
        moved = np.where(self._own_course[tracks], np.nan_to_num(told) * seconds, moved)
        self._off_record[tracks] |= waits
        self._lateral[tracks] = lateral + moved
        on_path = np.abs(self._lateral[tracks] - path.lateral) < 1e-9
        self._lateral_speed[tracks] = np.where(on_path, path.lateral_speed * pace, moved / seconds)

    def _enter_and_leave(self, ego: LaneEgo | None) -> None:
        """As their tracks begin and end. One that would appear on top of the ego stays out."""
        due = self._waiting & (self._paths.first <= self._time + 1e-6)
        tracks = np.flatnonzero(due).astype(np.int32)
        self._waiting[tracks], self._clock[tracks] = False, self._time
        state = self._paths.at(tracks, self._clock[tracks])
        self._station[tracks], self._lateral[tracks] = state.station, state.lateral
        self._speed[tracks], self._lateral_speed[tracks] = state.speed, state.lateral_speed
        self._on_road[tracks] = ~self._crowds(tracks, ego) if ego else True
        self._on_road &= self._clock <= self._paths.last + 1e-6

    def _crowds(self, tracks: Indices, ego: LaneEgo) -> Flags:
        paths, config = self._paths, ego.config
        ahead, speed = self._station[tracks] - ego.station, self._speed[tracks]
        gap = np.abs(ahead) - (paths.length[tracks] + config.ego_length) / 2
        aside = np.abs(self._lateral[tracks] - ego.lateral)
        follower, leader = (
            np.where(ahead > 0, ego.speed, speed),
            np.where(ahead > 0, speed, ego.speed),
        )
        in_line = aside < (paths.width[tracks] + config.ego_width) / 2 + SIDE_ROOM
        return in_line & ((gap < LEAST_GAP) | (follower > _stoppable(gap, leader)))


def _stoppable(gap: Floats, leader_speed: Floats) -> Floats:
    """[m/s] the speed from which a driver stops in time if the leader brakes as they would."""
    room = np.maximum(leader_speed, 0.0) ** 2 + 2 * BRAKING * (gap - LEAST_GAP)
    return np.sqrt((BRAKING * REACTION) ** 2 + np.maximum(room, 0.0)) - BRAKING * REACTION


def _unique_names(vehicles: list[Vehicle]) -> list[str]:
    """A tracker may use an id again, and the first vehicle may still be around if it was held."""
    names: dict[str, None] = {}
    for track, vehicle in enumerate(vehicles):
        names[f"{vehicle.id}.{track}" if vehicle.id in names else vehicle.id] = None
    return list(names)
