"""Keeps unusable tracks away from the solver, and says which."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ccssp_planner.arrays import Indices
from ccssp_planner.prediction.traffic import Traffic
from ccssp_planner.world.carriageway import Carriageway
from ccssp_planner.world.scene import MAX_SPEED, UNKNOWN, Vehicle, defect


class Assumption(NamedTuple):
    value: float | str | None
    words: str


ASSUMED = {
    "length": Assumption(5.0, "a car's size"),
    "width": Assumption(2.0, "a car's size"),
    "vx": Assumption(0.0, "any speed"),
    "vy": Assumption(0.0, "any speed"),
    "heading": Assumption(None, "the lane's heading"),
    "position_stddev": Assumption(0.5, "0.5 m"),
    "speed_stddev": Assumption(1.0, "1 m/s"),
    "existence": Assumption(1.0, "a real vehicle"),
    "object_class": Assumption(UNKNOWN, "no class"),
    "turn_signal": Assumption(UNKNOWN, "no signal"),
}
ESSENTIALS = ("length", "width", "vx", "vy")  # a plan can do without the others
SOUND = Vehicle("", 0, 0, 0, 0, 1, 1)
VAGUE_POSE = 0.6  # [m] standard deviation
NAMED = 3  # faults of one kind that are spelled out


class Screened(NamedTuple):
    agents: list[Vehicle]
    invalid: list[str]  # the picture is incomplete
    repaired: list[str]  # the picture is complete, on a stated assumption


def screen(agents: Iterable[Vehicle]) -> Screened:
    """A vehicle whose position is known is always kept."""
    result, ids = Screened([], [], []), set[str]()
    for agent in agents:
        if not isinstance(agent.id, str):  # such as a tracker's own number
            agent = dataclasses.replace(agent, id=str(agent.id))
        if cause := defect(agent):
            repairs = _repairs(agent)
            is_unset = all(getattr(agent, name) == 0 or name not in ESSENTIALS for name in repairs)
            agent = dataclasses.replace(agent, **repairs)
            if "vx" in repairs or "vy" in repairs:
                agent = dataclasses.replace(agent, speed_stddev=MAX_SPEED)
            if defect(agent):
                result.invalid.append(f"track {agent.id!r}: {cause}")
                continue
            assumed = " and ".join(dict.fromkeys(ASSUMED[name].words for name in repairs))
            faults = result.repaired if is_unset else result.invalid
            faults.append(f"track {agent.id!r}: {cause}, so {assumed} is assumed")
        if agent.id in ids:
            result.repaired.append(f"track {agent.id!r}: repeated id")
        while agent.id in ids:
            agent = dataclasses.replace(agent, id=f"{agent.id}#{len(ids)}")
        ids.add(agent.id)
        result.agents.append(agent)
    return Screened(result.agents, _brief(result.invalid), _brief(result.repaired))


def _repairs(agent: Vehicle) -> dict[str, Any]:
    """An assumed value for each field that is unusable by itself."""
    return {
        name: assumption.value
        for name, assumption in ASSUMED.items()
        if defect(dataclasses.replace(SOUND, **{name: getattr(agent, name)}))
    }


def ego_defect(time: float, ego: Vehicle) -> str | None:
    if not math.isfinite(time):
        return f"time is {time}"
    return f"ego: {cause}" if (cause := defect(ego)) else None


def missing_warning(traffic: Traffic, in_reach: Indices, road: Carriageway) -> str:
    """For tracks on the road that have dropped out where they should be seen. Empty without any."""
    ids = [
        traffic.ids[one]
        for one in in_reach[traffic.missing_for[in_reach] > 0].tolist()
        if road.lines[0] < traffic.lateral[one] < road.lines[-1]
    ]
    names = ", ".join(_brief([repr(name) for name in ids]))
    return f"no longer tracked, but taken to be still there: {names}" if ids else ""


def pose_warning(ego: Vehicle) -> str:
    """Empty unless the ego may well be mistaken about its lane."""
    is_vague = ego.position_stddev > VAGUE_POSE
    return f"the ego's pose declares an error of over {VAGUE_POSE} m" if is_vague else ""


def _brief(faults: list[str]) -> list[str]:
    return faults if len(faults) <= NAMED else [*faults[:NAMED], f"and {len(faults) - NAMED} more"]
