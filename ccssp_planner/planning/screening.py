"""Keeps unusable tracks away from the solver, and says which."""

import dataclasses
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from ccssp_planner.world.scene import Vehicle, defect


class Assumption(NamedTuple):
    value: float | None
    words: str


ASSUMED = {
    "length": Assumption(5.0, "a car's size"),
    "width": Assumption(2.0, "a car's size"),
    "vx": Assumption(0.0, "a standstill"),
    "vy": Assumption(0.0, "a standstill"),
    "heading": Assumption(None, "the lane's heading"),
    "position_stddev": Assumption(0.5, "0.5 m"),
    "speed_stddev": Assumption(1.0, "1 m/s"),
    "existence": Assumption(1.0, "a real vehicle"),
}
DETAILS = ("heading", "position_stddev", "speed_stddev", "existence")  # a plan can do without
SOUND = Vehicle("", 0, 0, 0, 0, 1, 1)
NAMED = 3  # faults of one kind that are spelled out


class Screened(NamedTuple):
    agents: list[Vehicle]
    invalid: list[str]  # the picture is incomplete
    repaired: list[str]  # the picture is complete, on a stated assumption


def screen(agents: Iterable[Vehicle]) -> Screened:
    """A vehicle whose position is known is always kept."""
    result, ids = Screened([], [], []), set[str]()
    for agent in agents:
        if cause := defect(agent):
            repairs = _repairs(agent)
            is_unset = all(getattr(agent, name) == 0 or name in DETAILS for name in repairs)
            agent = dataclasses.replace(agent, **repairs)
            if defect(agent):
                result.invalid.append(f"track {agent.id!r}: {cause}")
                continue
            assumed = " and ".join(dict.fromkeys(ASSUMED[name].words for name in repairs))
            faults = result.repaired if is_unset else result.invalid
            faults.append(f"track {agent.id!r}: {cause}, so {assumed} is assumed")
        if agent.id in ids:
            result.repaired.append(f"track {agent.id!r}: repeated id")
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


def _brief(faults: list[str]) -> list[str]:
    return faults if len(faults) <= NAMED else [*faults[:NAMED], f"and {len(faults) - NAMED} more"]
