"""The parts of a scenario file that say what the ego can see, and how it errs."""

import math
from typing import Any

from ccssp_planner.errors import InputError, unknown
from ccssp_planner.files.documents import boolean, integer, number, record, sequence
from ccssp_planner.sim.scenario.script import Faults, Jump, PoseError, Sight, Wall

FAR = 1e6  # [m]
SIDES = {"left": 1, "right": -1}
MOST = {"noise": 10.0, "speed_noise": 10.0, "delay": 2.0, "late": 2.0, "merges": 10.0}


def parse_faults(entry: Any, place: str, usual: Faults) -> Faults:
    """Those that are given, over the `usual` ones."""
    given: dict[str, Any] = {
        key: integer(value, f"{place}.every", 1, 100)
        if key == "every"
        else number(value, f"{place}.{key}", 0, MOST.get(key, 3600.0))
        for key, value in record(entry, place, (), Faults._fields).items()
    }
    return usual._replace(**given)


def parse_sight(entry: Any) -> Sight:
    fields = record(entry, "sight", (), Sight._fields)
    ahead, behind = (
        number(fields[key], f"sight.{key}", 0, 2000) if key in fields else math.inf
        for key in ("ahead", "behind")
    )
    return Sight(ahead, behind, boolean(fields.get("hiding", False), "sight.hiding"))


def parse_pose(entry: Any) -> PoseError:
    fields, jumps = record(entry, "pose", (), PoseError._fields), []
    for index, jump in enumerate(sequence(fields.get("jumps"), "pose.jumps")):
        place = f"pose.jumps[{index}]"
        given = record(jump, place, ("time",), ("along", "aside"))
        shifts = (
            number(given.get(key, 0), f"{place}.{key}", -100, 100) for key in Jump._fields[1:]
        )
        jumps.append(Jump(number(given["time"], f"{place}.time", 0, 3600), *shifts))
    return PoseError(number(fields.get("stddev", 0), "pose.stddev", 0, 10), tuple(jumps))


def parse_wall(entry: Any, place: str) -> Wall:
    fields = record(entry, place, ("side",), ("from", "until", "gap"))
    if (side := str(fields["side"]).lower()) not in SIDES:
        raise InputError(f"{place}.side: {unknown('side', fields['side'], SIDES)}")
    begins = number(fields.get("from", -FAR), f"{place}.from", -FAR, FAR)
    ends = number(fields.get("until", FAR), f"{place}.until", begins, FAR)
    return Wall(SIDES[side], begins, ends, number(fields.get("gap", 1), f"{place}.gap", 0, 100))
