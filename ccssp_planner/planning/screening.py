"""Keeps unusable tracks away from the solver, and says which."""

import dataclasses
import math
from collections.abc import Iterable
from typing import NamedTuple

from ccssp_planner.world.scene import MAX_SIZE, Vehicle, defect

ASSUMED_SIZE = {"length": 5.0, "width": 2.0}  # [m]
NAMED = 3  # faults of one kind that are spelled out


class Screened(NamedTuple):
    agents: list[Vehicle]
    invalid: list[str]  # the picture is incomplete
    repaired: list[str]  # the picture is complete, on a stated assumption


def screen(agents: Iterable[Vehicle]) -> Screened:
    """A vehicle whose position and velocity are known is always kept."""
    result, ids = Screened([], [], []), set[str]()
    for agent in agents:
        if cause := defect(agent):
            sizes = {k: v for k, v in ASSUMED_SIZE.items() if not 0 < getattr(agent, k) <= MAX_SIZE}
            unset = all(getattr(agent, name) == 0 for name in sizes)
            agent = dataclasses.replace(agent, **sizes)  # type: ignore[arg-type]
            if defect(agent):
                result.invalid.append(f"track {agent.id!r}: {cause}")
                continue
            faults = result.repaired if unset else result.invalid
            faults.append(f"track {agent.id!r}: {cause}, so a car's size is assumed")
        if agent.id in ids:
            result.repaired.append(f"track {agent.id!r}: repeated id")
            agent = dataclasses.replace(agent, id=f"{agent.id}#{len(ids)}")
        ids.add(agent.id)
        result.agents.append(agent)
    return Screened(result.agents, _brief(result.invalid), _brief(result.repaired))


def ego_defect(time: float, ego: Vehicle) -> str | None:
    if not math.isfinite(time):
        return f"time is {time}"
    return f"ego: {cause}" if (cause := defect(ego)) else None


def _brief(faults: list[str]) -> list[str]:
    return faults if len(faults) <= NAMED else [*faults[:NAMED], f"and {len(faults) - NAMED} more"]
