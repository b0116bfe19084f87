"""Drives for the judges that no planner made: every motion is a formula of the time."""

import numpy as np

from ccssp_planner.judges.boxes import Boxes
from ccssp_planner.judges.drive import AFTERMATH, Car, Cycle, Drive, Plan, Track
from ccssp_planner.judges.ground import Ground, LanePiece

PERIOD, WIDTH = 0.1, 3.7


def straight_ground(lanes=2, solid=False, shoulders=(0.0, 0.0), first_ends=2000):
    ends = [first_ends, *[2000] * (lanes - 1)]
    pieces = [
        LanePiece(lane, np.array([-200, end]) + 1j * WIDTH * lane, WIDTH, 35, (not solid,) * 2)
        for lane, end in enumerate(ends)
    ]
    return Ground(np.array([-200 + 0j, 2000]), pieces, shoulders)


def going(x, speed, y=0.0, drift=0.0, brakes_from=np.inf, rate=6.0, down_to=0.0):
    """A place for each time."""

    def place(time):
        slowing = np.clip(time - brakes_from, 0, (speed - down_to) / rate)
        lost = rate * slowing * (np.maximum(time - brakes_from, 0) - slowing / 2)
        return x + speed * time - lost + 1j * (y + drift * time)

    return place


def boxes(place, time, length=5.0, width=2.0, heading=0.0):
    velocity = (place(time + 1e-4) - place(time)) / 1e-4
    return Boxes(place(time), velocity, *(np.full(len(time), v) for v in (heading, length, width)))


def plan_of(place, now):
    time = np.linspace(0, 6, 61)
    position = place(now + time)
    velocity = np.gradient(position, time)
    speed, heading = np.abs(velocity), np.angle(velocity)
    curvature = np.gradient(heading, time) / np.maximum(speed, 1)
    return Plan(time, position, heading, speed, np.gradient(speed, time), curvature)


def made_up(ego, *things, seconds=4.0, plan=None, ground=None, car=None, seen=None, **more):
    """Each thing is a place, or a place and its size. The ego plans what it does, unless told."""
    count = round(seconds / PERIOD) + 1
    time = np.arange(count + round(AFTERMATH / PERIOD) + 1) * PERIOD
    things = [thing if isinstance(thing, tuple) else (thing,) for thing in things]
    columns = [boxes(place, time, *size) for place, *size in things]
    table = Boxes._make(
        np.array([one[field] for one in columns]).reshape(-1, len(time)).T for field in range(5)
    )
    names, on_foot = [f"t{i}" for i in range(len(things))], more.pop("on_foot", False)
    ghost = more.pop("ghost", None)
    cycles = []
    for cycle in range(count):
        tracks = [Track(name, table.at((cycle, i)), (name,)) for i, name in enumerate(names)]
        tracks = tracks if seen is None or seen(cycle) else []
        tracks += [Track("ghost", ghost[0], ())] if ghost and cycle in ghost[1] else []
        cycles.append(Cycle(tracks, plan=plan_of(plan or ego, time[cycle]), **more))
    own, walking = boxes(ego, time[:count]), np.full(len(things), on_foot)
    return Drive(
        PERIOD, ground or straight_ground(), car or Car(), own, cycles, table, names, walking
    )
