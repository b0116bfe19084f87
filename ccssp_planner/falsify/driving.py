"""Drives one scene, and has it judged."""

import math
from collections.abc import Collection
from typing import Any

from ccssp_planner.falsify.scenes import Scene, setup_of
from ccssp_planner.judges import NAMES
from ccssp_planner.judges.drive import Fault
from ccssp_planner.judges.stuck import DAWDLING, STANDING, STANDS_FOR
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.judging.trial import Trial, is_physical

CRASH = "crash"  # a finding that needs no judge
OVERTIME = 16.0  # [s] at most
CLOSING = 4.0  # [s] to what is ahead
SLOWING_TO_A_STOP = 12.0  # [m/s]


def drive(
    scene: Scene, judges: Collection[str] = NAMES, may_linger: bool = False
) -> dict[str, Any]:
    """The `seconds` driven, the `faults` by judge, and each judge's `nearness`.

    With `may_linger`, a drive goes on past its time for as long as its outcome is open.
    """
    result: dict[str, Any] = {"seconds": scene["seconds"], "faults": {}, "nearness": {}}
    longest = scene | {"seconds": scene["seconds"] + OVERTIME * may_linger}
    episode = Episode(setup_of(longest, judges_for(judges)))
    with episode.noting_a_crash():  # also in the fallback, or on a disguised scene
        while not episode.done and not episode.crash:
            episode.step()
            if episode.truth.time > scene["seconds"] + 1e-6 and not _is_unsettled(episode):
                break
        result["seconds"] = round(episode.meter.moments[-1].time, 3)
        if episode.witnessed and not episode.crash:
            result |= _judged(Trial(episode), judges_for(judges))
    if episode.crash:
        result["faults"] = {CRASH: crash_fault(*episode.crash)}
    return result | {"left_carriageway": episode.has_left}


def judges_for(wanted: Collection[str]) -> list[str]:
    """A crash may come about in the questions of any judge."""
    return [name for name in NAMES if name in wanted] or list(NAMES)


def crash_fault(time: float, words: str) -> dict[str, Any]:
    return Fault(words.partition(":")[0], words, time, time, 1.0)._asdict()


def _judged(trial: Trial, judges: Collection[str]) -> dict[str, Any]:
    rulings = trial.rulings(judges)
    faults = {
        name: fault._replace(severity=float(fault.severity))._asdict()
        for name, (fault, _, _) in rulings.items()
        if fault and is_physical(trial.drive, fault.proved_at)
    }
    return {
        "faults": faults,
        "dismissed": sum(bool(one.fault) for one in rulings.values()) - len(faults),
        "nearness": {name: one.nearness for name, one in rulings.items()},
        "subjects": {name: one.subject for name, one in rulings.items()},
    }


def _is_unsettled(episode: Episode) -> bool:
    """It closes on something or is coming to rest, or it has begun to stand, or it dawdles."""
    moments, period = episode.meter.moments, episode.simulator.period
    last, earlier = moments[-1], moments[max(len(moments) - 1 - round(1 / period), 0)]
    gain = last.pace - earlier.pace  # [m/s] in a second
    if last.pace < STANDING:
        return any(one.pace >= STANDING for one in moments[-round((STANDS_FOR + 1.5) / period) :])
    if last.time_to_collision < CLOSING or (last.pace < SLOWING_TO_A_STOP and gain < -0.2):
        return True
    limit = episode.planner.carriageway.allowed_speed(last.lane, episode.placed.station[0], 1.0)
    is_slow = last.pace < episode.setup.desired_speed(limit) - DAWDLING and abs(gain) < 0.5
    has_company = not math.isnan(last.traffic_speed)
    return is_slow and has_company and last.headway > CLOSING
