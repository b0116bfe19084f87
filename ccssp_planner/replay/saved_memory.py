"""The planner's memory as plain data, and back from every version of a saved cycle."""

import dataclasses
from typing import Any

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.files.documents import integer, number
from ccssp_planner.motion.motion import COLUMNS, TIME, Motion
from ccssp_planner.motion.speed_profile import Profile
from ccssp_planner.planning.decision import LANE_UNKNOWN, plain
from ccssp_planner.planning.lattice.commitment import Commitment, Phase
from ccssp_planner.planning.lattice.ego import Commands
from ccssp_planner.planning.memory import Memory
from ccssp_planner.planning.risk.account import Account
from ccssp_planner.planning.route.merging import Negotiation
from ccssp_planner.planning.route.navigation import Trip
from ccssp_planner.replay.saved_tracks import HUGE, parse_tracks, records_entry
from ccssp_planner.world import Road


def memory_entry(memory: Memory) -> dict[str, Any]:
    return _as_data(memory)


def parse_memory(fields: dict[str, Any], road: Road) -> Memory:
    """Checked, since the planner trusts its memory and the road may have been edited since."""
    fields = dict(fields)
    stopping_places = fields.pop("stopping_places", ())  # of version 3
    memory = Memory(**fields)._replace(
        commitment=_commitment(fields["commitment"]),
        pending=_pending(fields.get("pending", ())),
        account=Account(**fields.get("account", {})),
        negotiation=Negotiation(**fields.get("negotiation", {})),
        trip=_trip(fields.get("trip", {})),
        motion=_motion(fields["motion"]) if fields.get("motion") else None,
    )
    for name, value in vars(memory.account).items():
        number(value, f"memory.account.{name}", 0)
    for name in ("station", "speed", "acceleration", "acceleration_before", "price", "offset"):
        number(getattr(memory, name), f"memory.{name}", -HUGE, HUGE)
    integer(memory.rejections, "memory.rejections", 0, HUGE)
    index = integer(memory.carriageway or 0, "memory.carriageway", 0, len(road.carriageways) - 1)
    last, commitment = road.carriageways[index].lanes - 1, memory.commitment
    integer(memory.lane, "memory.lane", LANE_UNKNOWN, last)
    integer(commitment.side, "memory.commitment.side", -1, 1)
    if commitment.target is not None:
        for lane in (commitment.target, commitment.target - commitment.side):
            integer(lane, "memory.commitment.target", 0, last)
    lanes = road.carriageways[index]
    tracks = parse_tracks(fields["tracks"], stopping_places, lanes)
    if not tracks.vehicles and fields["tracks"].get("has_looked"):  # up to version 3
        tracks = tracks._replace(time=memory.planned)
    return memory._replace(tracks=tracks)


def _as_data(value: Any) -> Any:
    if hasattr(value, "_asdict"):
        return {name: _as_data(field) for name, field in value._asdict().items()}
    if isinstance(value, tuple) and value and hasattr(value[0], "_asdict"):
        return list(map(_as_data, value))
    if isinstance(value, np.ndarray) and value.dtype.names:
        return records_entry(value)
    return value.tolist() if isinstance(value, np.ndarray) else plain(value)


def _commitment(fields: dict[str, Any]) -> Commitment:
    """Before version 3, the phase showed only in which fields were set."""
    implied = Phase.SIGNALLING if fields["side"] else Phase.IDLE
    implied = implied if fields["target"] is None else Phase.MOVING
    return dataclasses.replace(Commitment(**fields), phase=Phase[fields.get("phase", implied.name)])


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
