"""The car, or an OK trajectory, leaves the road or asks more than the tyres have."""

import numpy as np

from ccssp_planner.judges.boxes import Boxes
from ccssp_planner.judges.drive import GRAVITY, Drive, Fault, Ruling, nearness

VERGE = 0.3  # [m] by which a corner may be off the tarmac, on top of the pose's error
AHEAD = np.arange(1, 21) / 5  # [s] of each trajectory that are looked at
SLACK = 1.05  # times the grip, that a trajectory may ask for at two of those times in a row


def judge(drive: Drive) -> Ruling:
    rulings = [_trajectories(drive), _car(drive), _grip(drive)]
    return next((one for one in rulings if one.fault), max(rulings, key=lambda one: one.nearness))


def _allowed(drive: Drive) -> float:
    return VERGE + max(abs(cycle.pose_error) for cycle in drive.cycles)


def _car(drive: Drive) -> Ruling:
    overhang = drive.ground.overhang(drive.ego)
    if (worst := float(overhang.max())) <= _allowed(drive):
        return Ruling(None, nearness(_allowed(drive) - worst, 0.3))
    time = int((overhang > _allowed(drive)).argmax()) * drive.period
    words = f"the car goes {worst:.1f} m off the road"
    return Ruling(Fault("leaves the road", words, time, time, worst))


def _trajectories(drive: Drive) -> Ruling:
    if not (cycles := drive.ok_cycles()):
        return Ruling()
    plans = [drive.planned(cycle, AHEAD) for cycle in cycles]
    position, heading = np.array([p.position for p in plans]), np.array([p.heading for p in plans])
    boxes = Boxes(position, 0j, heading, plans[0].length, plans[0].width)
    overhang = drive.ground.overhang(boxes).max(axis=1)
    if (worst := float(overhang.max())) <= _allowed(drive):
        return Ruling(None, nearness(_allowed(drive) - worst, 0.3))
    time = cycles[int(overhang.argmax())] * drive.period
    words = f"an OK trajectory runs {worst:.1f} m off the road"
    return Ruling(Fault("plans to leave the road", words, time, time, worst))


def _grip(drive: Drive) -> Ruling:
    available, worst, when = drive.car.grip * GRAVITY, 0.0, 0
    for cycle in drive.ok_cycles():
        plan = drive.cycles[cycle].plan
        assert plan
        total = np.hypot(plan.acceleration, plan.speed**2 * plan.curvature)
        asked = np.interp(AHEAD, plan.time, total)
        if (lasting := float(np.minimum(asked[1:], asked[:-1]).max())) > worst:
            worst, when = lasting, cycle
    if worst <= SLACK * available:
        return Ruling(None, nearness(SLACK * available - worst))
    words = f"an OK trajectory asks for {worst:.1f} m/s^2, where the tyres have {available:.1f}"
    time = when * drive.period
    return Ruling(Fault("asks more than the tyres have", words, time, time, worst - available))
