"""The planner's memory as plain data, and back from every version of a saved cycle."""

import dataclasses
from typing import Any

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import integer, number
from ccssp_planner.motion.motion import COLUMNS, TIME, Motion
from ccssp_planner.motion.speed_profile import Profile
from ccssp_planner.planning.decision import LANE_UNKNOWN, plain
from ccssp_planner.planning.ego.commitment import Commitment, Phase
from ccssp_planner.planning.ego.state import Commands
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.merging import Negotiation
from ccssp_planner.planning.navigation import Trip
from ccssp_planner.planning.risk.account import Account
from ccssp_planner.planning.stopping_places import StoppingPlace
from ccssp_planner.prediction import track_filter
from ccssp_planner.prediction.tracking import ROUGHNESS, Tracks
from ccssp_planner.world import Road, Vehicle
from ccssp_planner.world.scene import defect

FIRST_COLUMNS = 13  # of a track's row in version 1
HUGE = 1e12


def memory_entry(memory: Memory) -> dict[str, Any]:
    return _as_data(memory)


def parse_memory(fields: dict[str, Any], road: Road) -> Memory:
    """Checked, since the planner trusts its memory and the road may have been edited since."""
    memory = Memory(**fields)._replace(
        tracks=_tracks(fields["tracks"]),
        stopping_places=tuple(map(_stopping_place, fields.get("stopping_places", ()))),
        commitment=_commitment(fields["commitment"]),
        pending=_pending(fields.get("pending", ())),
        account=Account(**fields.get("account", {})),
        negotiation=Negotiation(**fields.get("negotiation", {})),
        trip=_trip(fields.get("trip", {})),
        motion=_motion(fields["motion"]) if fields.get("motion") else None,
    )
    for name, value in vars(memory.account).items():
        number(value, f"memory.account.{name}", 0)
    for name in ("station", "speed", "acceleration", "acceleration_before", "price"):
        number(getattr(memory, name), f"memory.{name}", -HUGE, HUGE)
    index = integer(memory.carriageway or 0, "memory.carriageway", 0, len(road.carriageways) - 1)
    last, commitment = road.carriageways[index].lanes - 1, memory.commitment
    integer(memory.lane, "memory.lane", LANE_UNKNOWN, last)
    integer(commitment.side, "memory.commitment.side", -1, 1)
    if commitment.target is not None:
        for lane in (commitment.target, commitment.target - commitment.side):
            integer(lane, "memory.commitment.target", 0, last)
    return memory


def saved_vehicle(fields: dict[str, Any]) -> Vehicle:
    """Unchecked: a cycle is saved with whatever was wrong with its tracks."""
    destinations = tuple(map(tuple, fields["destinations"]))
    return dataclasses.replace(Vehicle(**fields), destinations=destinations)


def _as_data(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: _as_data(field) for name, field in value._asdict().items()}
    if isinstance(value, tuple) and value and hasattr(value[0], "_asdict"):
        return list(map(_as_data, value))
    return value.tolist() if isinstance(value, np.ndarray) else plain(value)


def _tracks(fields: dict[str, Any]) -> Tracks:
    vehicles = tuple(map(saved_vehicle, fields["vehicles"]))
    rows = _rows(fields["rows"]).reshape(len(vehicles), track_filter.COLUMNS)
    if any(map(defect, vehicles)) or not (np.abs(rows) < HUGE).all():
        raise InputError("memory.tracks: a value that no track can have")
    return Tracks(vehicles, rows, bool(fields.get("has_looked")))


def _rows(entry: Any) -> Floats:
    """Version 1 took every track to be real, and as noisy as its driver model's."""
    rows = np.array(entry, dtype=float)
    if rows.shape[-1] == FIRST_COLUMNS:
        rows = np.pad(rows, ((0, 0), (0, track_filter.COLUMNS - FIRST_COLUMNS)))
        rows[:, track_filter.REPORTED_LATERAL] = rows[:, track_filter.LATERAL]
        rows[:, track_filter.REPORTED_LATERAL_SPEED] = rows[:, track_filter.LATERAL_SPEED]
        rows[:, track_filter.ROUGHNESS], rows[:, track_filter.FIRST_TRUST] = ROUGHNESS[1], 1.0
    return rows


def _commitment(fields: dict[str, Any]) -> Commitment:
    """Before version 3, the phase showed only in which fields were set."""
    implied = Phase.SIGNALLING if fields["side"] else Phase.IDLE
    implied = implied if fields["target"] is None else Phase.MOVING
    return dataclasses.replace(Commitment(**fields), phase=Phase[fields.get("phase", implied.name)])


def _stopping_place(fields: dict[str, Any]) -> StoppingPlace:
    time, x, y = (
        number(fields[name], f"memory.stopping_places.{name}", -HUGE, HUGE)
        for name in ("time", "x", "y")
    )
    return StoppingPlace(time, str(fields["id"]), x, y)


def _pending(entries: Any) -> Commands:
    where = "memory.pending"
    return tuple(
        (number(seconds, where, 0, HUGE), number(rate, where, -HUGE, HUGE))
        for seconds, rate in entries
    )


def _trip(fields: dict[str, Any]) -> Trip:
    trip = Trip(**fields)
    return trip._replace(goal=trip.goal and (trip.goal[0], trip.goal[1]))


def _motion(fields: dict[str, Any]) -> Motion:
    points = np.array(fields["points"], dtype=float).reshape(-1, COLUMNS)
    profile = np.array([fields["profile"][name] for name in Profile._fields], dtype=float)
    is_finite = all((np.abs(values) < HUGE).all() for values in (points, profile))
    if not (
        is_finite and profile.size and len(points) > 1 and (np.diff(points[:, TIME]) > 0).all()
    ):
        raise InputError("memory.motion: not a trajectory")
    return Motion(number(fields["time"], "memory.motion.time"), points, Profile(*profile))
