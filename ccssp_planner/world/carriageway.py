"""Lanes side by side in one direction, and the coordinates that make them look straight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Flags, Floats, Indices
from ccssp_planner.compiled import kernel
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import integer, number
from ccssp_planner.world.centre_line import smooth_centre_line
from ccssp_planner.world.reference_line import SMOOTHING, distances_along
from ccssp_planner.world.scene import Vehicle
from ccssp_planner.world.stretches import Stretch, reference_line, sample_heights, sample_lanes

LIMIT_SIGHT = 800  # samples ahead in which lower speed limits are seen
TAPER = 0.75  # a lane nearer to its neighbour than this share of the usual spacing has ended
TAPER_SIGHT = 150  # samples to either side
MAX_LANES = 16
LANE_WIDTHS = (2.0, 10.0)  # [m]
SPEED_LIMITS = (0.1, 70.0)  # [m/s]
BLENDS_OVER = 40.0  # [m] in which an absent lane's place turns from its last one to beside the next
TAPER_REACH = (
    30  # samples from a lane's end, within which its bends are the taper's, not the road's
)


class LanePositions(NamedTuple):
    """Vehicles in lane coordinates: along the road, and to the left of lane 0's centre."""

    station: Floats  # [m]
    lateral: Floats  # [m]
    speed: Floats  # [m/s]
    lateral_speed: Floats  # [m/s]
    heading: Floats  # [rad] of the lane, in the map frame


class Carriageway:
    """Lanes keep their number and their lateral position along its whole length.

    Each may be absent in places. Past the ends of the map, the lanes there carry on straight.
    """

    def __init__(
        self, stretches: Sequence[Stretch], endless: bool = False, renumbers: bool = False
    ) -> None:
        """With `renumbers`, users count from the rightmost lane that is there; see `number`."""
        self.endless, self.renumbers = endless, renumbers
        self.line = reference_line(stretches)
        self.lanes = 1 + max(stretch.lane for stretch in stretches)
        self.widths = np.array(
            [np.median([s.width for s in stretches if s.lane == i]) for i in range(self.lanes)]
        )
        self.centres = np.cumsum(self.widths) - self.widths / 2 - self.widths[0] / 2
        self.lines = np.append(
            self.centres - self.widths / 2, self.widths.sum() - self.widths[0] / 2
        )
        self.stretches = tuple(stretches)
        self._stretch_at, self._offsets, self._spans = sample_lanes(
            self.line, stretches, self.lanes
        )
        self._present = self._stretch_at >= 0
        self.lane_of = {s.lanelet: s.lane for s in stretches if s.lanelet is not None}
        if not self.lane_of:  # a map's lane may do nothing but taper
            self._check_order()
        self._end_tapers()
        self._fill_gaps()
        points = [self.line.point(self.line.stations, offsets) for offsets in self._offsets]
        self._distances = np.array([distances_along(lane) for lane in points])
        self.centre_lines = tuple(map(smooth_centre_line, points))
        self._curvatures = np.array([self._curvatures_of(lane) for lane in range(self.lanes)])
        self._radii = 1 / np.maximum(np.abs(self._curvatures), 1e-9)
        self._heights = sample_heights(self.line, stretches)
        self.has_heights = bool(self._heights.any())
        self._turns = np.ascontiguousarray(_slopes(self._offsets, self._distances))
        self._gaps = [self._gaps_of(lane) for lane in range(self.lanes)]
        self._limits = np.array([s.speed_limit for s in stretches] + [np.inf])[self._stretch_at]
        solid = ~np.array([s.may_change for s in stretches] + [(True, True)])[self._stretch_at]
        solid[:-1, :, 0] &= self._present[1:]  # the edge of the road is an obstacle already
        solid[1:, :, 1] &= self._present[:-1]
        self._walls = [self._walls_of(lane) for lane in range(self.lanes)]
        for lane, gaps in enumerate(self._gaps):  # but where a lane forks off, nothing stands
            for first, last in set(map(tuple, gaps.tolist())) - set(
                map(tuple, self._walls[lane].tolist())
            ):
                forked = slice(*self.line.stations.searchsorted([first, last]))
                solid[lane, forked] = solid[lane - 1 : lane, forked, 0] = True
                solid[lane + 1 : lane + 2, forked, 1] = True
        solid[-1, :, 0] = solid[0, :, 1] = False
        self.has_solid_lines = bool(solid.any())
        self._solid_before = np.pad(solid.cumsum(axis=1, dtype=np.int32), ((0, 0), (1, 0), (0, 0)))

    def locate(self, vehicles: Sequence[Vehicle]) -> LanePositions:
        states = np.array([(v.x, v.y, v.vx, v.vy) for v in vehicles], dtype=float)
        return self.locate_states(states.reshape(-1, 4))

    def locate_states(self, states: Floats) -> LanePositions:
        """Each (x, y, vx, vy) is measured from the centre of the nearest lane that is there."""
        station, offset = self.line.project(states[:, :2])
        lanes = self._offsets, self._turns, self._present, self.centres
        velocity, heading = states[:, 2:].copy(), self.line.heading(station)
        return LanePositions(
            *_in_lane(station, offset, heading, velocity, self.line.stations[1], *lanes)
        )

    def to_map(self, station: Floats, lateral: Floats) -> Floats:
        """The map positions [..., xy] of lane coordinates."""
        lane = self.lines[1:-1].searchsorted(lateral, side="right")
        offset = self._offsets[lane, self._sample_at(station)] + lateral - self.centres[lane]
        return self.line.point(station, offset)

    def lane_at(self, lateral: Floats) -> Indices:
        """The lane around each lateral position: -1 right of the road, `lanes` left of it."""
        return (self.lines.searchsorted(lateral, side="right") - 1).astype(np.int32)

    def has_lane(self, lane: Indices, station: Floats) -> Flags:
        exists = (lane >= 0) & (lane < self.lanes)
        return exists & self._present[lane * exists, self._sample_at(station)]

    def nearest_lane(self, station: float, lateral: float) -> tuple[int, float]:
        """The nearest lane that is there, and how far the position is outside it [m]."""
        outside = np.abs(lateral - self.centres) - self.widths / 2
        outside[~self._present[:, self._sample(station)]] = np.inf
        return int(outside.argmin()), float(outside.min())

    def is_mapped(self, station: Floats) -> Flags:
        return ((station >= 0) & (station <= self.line.stations[-1])) | self.endless

    def height(self, station: Floats) -> Floats:
        """[m] of the road; 0 on a map without heights."""
        return self._heights[self._sample_at(station)]

    def speed_limits(self, lane: int, station: float, sideways: float) -> Floats:
        """[m/s] for each metre ahead: the sign's, or that at which a bend pulls `sideways`."""
        first = self._sample(station)
        ahead = slice(first, first + LIMIT_SIGHT)
        return np.minimum(self._limits[lane, ahead], np.sqrt(sideways * self._radii[lane, ahead]))

    def curvatures(self, lane: int, station: float, distance: float) -> Floats:
        """[1/m] for each metre of that distance ahead, positive to the left."""
        first = self._sample(station)
        return self._curvatures[lane, first : first + int(distance) + 1]

    def allowed_speed(
        self, lane: int, station: float, deceleration: float, sideways: float = np.inf
    ) -> float:
        """[m/s] the limit here, less what it takes to be down to each one ahead in time."""
        return _allowed_speed(self.speed_limits(lane, station, sideways), deceleration)

    def may_change(self, lane: Indices, side: Indices, first: Floats, last: Floats) -> Flags:
        """Whether the line to that side (+1 left, -1 right) may be crossed all the way between."""
        solid, which = self._solid_before, (1 - side) // 2
        return (
            solid[lane, self._sample_at(last) + 1, which]
            == solid[lane, self._sample_at(first), which]
        )

    def number(self, lane: int, station: float) -> int:
        """The lane's number for users."""
        if not self.renumbers:
            return lane
        return max(lane - int(self._present[:, self._sample(station)].argmax()), 0)

    def lane_id(self, lane: int, station: float) -> str:
        """The lane's name for users, which stays the same when other lanes come and go."""
        owners = self._stretch_at[lane, self._sample(station) :]
        owner = owners[0] if owners[0] >= 0 else owners[(owners >= 0).argmax()]
        return self.stretches[owner].lane_id or str(lane)

    def gaps(self, lane: int) -> Floats:
        """[gap, (first, last station)] where the lane is absent; infinite past the map's ends."""
        return self._gaps[lane]

    def walls(self, lane: int) -> Floats:
        """Those of the `gaps` that a car would run into: all but where the lane forks off."""
        return self._walls[lane]

    def lanelet_at(self, lane: int, station: float) -> tuple[int, float] | None:
        """Its id, and how far along it the station is [m]; None without a lane graph."""
        index = self._stretch_at[lane, self._sample(station)]
        if index < 0 or (name := self.stretches[index].lanelet) is None:
            return None
        first, here = self.distance_along(lane, np.array([self._spans[index, 0], station])).tolist()
        return name, max(here - first, 0.0)

    def to_end(self, lane: int, station: float) -> float:
        """[m] to where the lane ends: 0 where it is absent, and infinite if it does not."""
        gaps = self._walls[lane]
        ahead = gaps[:, 1].searchsorted(station, side="right")
        return max(float(gaps[ahead, 0]) - station, 0.0) if ahead < len(gaps) else np.inf

    def to_next_end(self, lane: int, station: float) -> float:
        """[m] likewise, but for a lane that has yet to begin, to where it then ends."""
        ends = self._gaps[lane][:, 0]
        ahead = ends.searchsorted(station, side="right")
        return float(ends[ahead]) - station if ahead < len(ends) else np.inf

    def crossings(self, station: float, distance: float) -> Flags:
        """[lane, (left, right)] whether there is a lane there, and a broken line for that far."""
        first, last = self._sample(station), self._sample(station + distance)
        is_open = self._solid_before[:, last + 1] == self._solid_before[:, first]
        is_open[:-1, 0] &= self._present[1:, first]
        is_open[1:, 1] &= self._present[:-1, first]
        is_open[-1, 0] = is_open[0, 1] = False
        return is_open

    def distance_along(self, lane: int, station: Floats) -> Floats:
        """Stations as distances driven in `lane`, which differ on a curve."""
        return _extended(station, self.line.stations, self._distances[lane])

    def station_at(self, lane: int, distance: Floats) -> Floats:
        return _extended(distance, self._distances[lane], self.line.stations)

    def _sample(self, station: float) -> int:
        last = len(self.line.stations) - 1
        return int(min(max(station / self.line.stations[1] + 0.5, 0), last))

    def _sample_at(self, station: Floats) -> Indices:
        last = len(self.line.stations) - 1
        nearest = station / self.line.stations[1] + 0.5
        return np.minimum(np.maximum(nearest, 0), last).astype(np.int32)

    def _check_order(self) -> None:
        for lane, spacing in enumerate(np.diff(self._offsets, axis=0)):
            shared = spacing[~np.isnan(spacing)]
            if len(shared) and shared.max() < TAPER * (self.centres[lane + 1] - self.centres[lane]):
                raise InputError(
                    f"lane {lane + 1} is not a lane's width to the left of lane {lane} "
                    f"(at most {shared.max():.1f} m); list the lanes from right to left"
                )

    def _end_tapers(self) -> None:
        """Where two lanes run together, the one that ends is the one whose end is nearer."""
        to_end = [_samples_to_an_end(present) for present in self._present]
        for lane, spacing in enumerate(np.diff(self._offsets, axis=0)):
            usual = self.centres[lane + 1] - self.centres[lane]
            merging = np.flatnonzero(spacing < TAPER * usual)
            self._present[lane + (to_end[lane + 1] < to_end[lane])[merging], merging] = False

    def _fill_gaps(self) -> None:
        """Give absent lanes a place beside the nearest present one, so every position maps back."""
        samples, lanes = np.arange(self._offsets.shape[1]), np.arange(self.lanes)
        for lane in lanes:
            apart = np.where(self._present, np.abs(lanes - lane)[:, np.newaxis], self.lanes)
            nearest = apart.argmin(axis=0)
            beside = self._offsets[nearest, samples] + self.centres[lane] - self.centres[nearest]
            there = np.flatnonzero(self._present[lane])
            if 0 < len(there) < len(samples):  # a lane that tapers away must not jump back
                beside = np.nan_to_num(beside)
                edges = np.flatnonzero(np.diff(self._present[lane]))
                inside = edges + self._present[lane, edges + 1]
                outside = 2 * edges + 1 - inside
                edge = np.searchsorted((edges[1:] + edges[:-1]) / 2, samples)
                fading = np.exp(-((samples - outside[edge]) ** 2) / BLENDS_OVER**2)
                beside += ~self._present[lane] * fading * (beside[inside] - beside[outside])[edge]
            self._offsets[lane] = np.nan_to_num(beside)

    def _curvatures_of(self, lane: int) -> Floats:
        line = self.centre_lines[lane]
        along = np.arange(len(line.points)) * line.spacing
        curvature = np.interp(self._distances[lane], along, line.curvatures)
        window = np.ones(2 * TAPER_REACH + 1)
        near_end = np.convolve(~self._present[lane], window)[TAPER_REACH:-TAPER_REACH] > 0
        return np.where(near_end, 0.0, curvature)

    def _walls_of(self, lane: int) -> Floats:
        def forks_off(first: float) -> bool:
            before, after = (self._stretch_at[lane, self._sample(first + step)] for step in (-1, 1))
            return first > 0 and after < 0 <= before and self.stretches[before].leads_on

        gaps = self._gaps[lane]
        return gaps[[not forks_off(first) for first, _ in gaps.tolist()]].reshape(-1, 2)

    def _gaps_of(self, lane: int) -> Floats:
        edges = np.flatnonzero(np.diff(np.r_[True, self._present[lane], True]))
        between = (self.line.stations[1:] + self.line.stations[:-1]) / 2
        return np.r_[-np.inf, between, np.inf][edges].reshape(-1, 2)


def straight_carriageway(lanes: int, lane_width: float, speed_limit: float) -> Carriageway:
    width = number(lane_width, "lane_width", *LANE_WIDTHS)
    limit = number(speed_limit, "speed_limit", *SPEED_LIMITS)
    stretches = [
        Stretch(lane, np.array([[0.0, lane * width], [1.0, lane * width]]), width, limit)
        for lane in range(integer(lanes, "lanes", 1, MAX_LANES))
    ]
    return Carriageway(stretches, endless=True)


@kernel
def _in_lane(
    station: Floats,
    offset: Floats,
    heading: Floats,
    velocity: Floats,
    spacing: float,
    offsets: Floats,
    turns: Floats,
    present: Flags,
    centres: Floats,
) -> Floats:
    """The rows of LanePositions, from positions and headings on the reference line."""
    out, last = np.empty((5, len(station))), offsets.shape[1] - 1
    for one in range(len(station)):
        place = min(max(station[one] / spacing, 0.0), last)
        before, nearest = min(int(place), last - 1), int(place + 0.5)
        lane, aside = 0, np.inf
        for other in range(len(centres)):
            low, high = offsets[other, before], offsets[other, before + 1]
            apart = offset[one] - low - (high - low) * (place - before)
            if present[other, nearest] and abs(apart) < abs(aside):
                lane, aside = other, apart
        course = heading[one] + (turns[lane, nearest] if 0 < place < last else 0.0)
        cos, sin, vx, vy = np.cos(course), np.sin(course), velocity[one, 0], velocity[one, 1]
        lateral = centres[lane] + aside if aside < np.inf else offset[one]
        out[:, one] = station[one], lateral, vx * cos + vy * sin, vy * cos - vx * sin, course
    return out


@kernel
def _allowed_speed(limits: Floats, deceleration: float) -> float:
    least = np.inf
    for ahead, limit in enumerate(limits):  # arriving 2 s early
        least = min(least, limit**2 + 2 * deceleration * max(ahead - 2.0 * limit, 0.0))
    return np.sqrt(least)


def _samples_to_an_end(present: Flags) -> Floats:
    """[sample] to where a lane is absent. Far from there, a shorter lane counts as nearer."""
    samples, far = np.arange(len(present), dtype=float), TAPER_SIGHT + present.mean()
    behind = samples - np.maximum.accumulate(np.where(present, -np.inf, samples))
    ahead = np.minimum.accumulate(np.where(present, np.inf, samples)[::-1])[::-1] - samples
    return np.minimum(np.minimum(behind, ahead), far)


def _slopes(offsets: Floats, distances: Floats) -> Floats:
    """[lane, sample] the angle between each lane and the reference line [rad]."""
    index = np.arange(offsets.shape[1])
    ahead, behind = np.minimum(index + SMOOTHING, index[-1]), np.maximum(index - SMOOTHING, 0)
    rise, run = offsets[:, ahead] - offsets[:, behind], distances[:, ahead] - distances[:, behind]
    return np.arcsin((rise / np.maximum(run, 1e-6)).clip(-1, 1))


def _extended(x: Floats, known_x: Floats, known_y: Floats) -> Floats:
    """Interpolate, and carry on with a slope of 1 past the ends."""
    inside = np.minimum(np.maximum(x, known_x[0]), known_x[-1])
    return np.interp(inside, known_x, known_y) + x - inside
