"""Audits one episode: drives it, and forks it to see what forced mistakes would lead to.

A collision is put down to the mistake without which it would not have happened. The rate is then
that of collisions which no mistake caused, which are counted, plus the weights of the trials that
end in one.
"""

import dataclasses
import functools
from typing import Any, NamedTuple

from ccssp_planner.sim.audit.forking import forked
from ccssp_planner.sim.audit.sampling import Sampler
from ccssp_planner.sim.episode import Episode, with_episode
from ccssp_planner.sim.metrics import Collision
from ccssp_planner.sim.mistakes.kinds import Mistake
from ccssp_planner.sim.simulator import Intervention, Setup

UNPROVOKED = "no_mistake"
AFTERMATH = 15.0  # [s] after which a mistake has no more part in a collision
CALM_FOR = 1.0  # [s] after which a trial has come to nothing
CALM_TIME_TO_COLLISION = 5.0  # [s]
CALM_BRAKING = 2.5  # [m/s^2]


class Job(NamedTuple):
    setup: Setup
    trials_a_minute: float


def audit_episode(job: Job) -> dict[str, Any]:
    """The episode's metrics, with the weights of its `trials` by kind, and its `crashes`."""
    return with_episode(job.setup, functools.partial(_audited, job))


def _audited(job: Job, episode: Episode) -> dict[str, Any]:
    sampler = Sampler(episode, job.trials_a_minute)
    trials: dict[str, list[float]] = {kind: [] for kind in job.setup.mistakes.rates}
    crashes = []
    while not episode.done:
        for mistake, weight in sampler.trials():
            trials[mistake.kind].append(weight)
            collision = forked(functools.partial(aftermath, episode, mistake))
            if collision and not _was_coming(episode, collision):
                crashes.append(_crash(collision, weight, episode.steps, mistake))
        episode.step()
    result = episode.result()
    if episode.meter.collisions and _is_unprovoked(episode):
        crashes.append(_crash(episode.meter.collisions[0], 1.0, None, None))
    return result | {"trials": trials, "crashes": crashes}


def aftermath(
    episode: Episode, mistake: Mistake | None, until: float | None = None
) -> Collision | None:
    """Drive on with that mistake alone, to the time `until` or else until all is calm again."""
    episode.intervene(mistake)
    calm_since = episode.truth.time
    end = calm_since + AFTERMATH if until is None else until
    while not episode.done and episode.truth.time <= end:
        episode.step()
        now = episode.meter.moments[-1]
        if (
            (mistake and mistake.driver in episode.drivers.erring)
            or now.time_to_collision < CALM_TIME_TO_COLLISION
            or now.commanded < -CALM_BRAKING
        ):
            calm_since = now.time
        if until is None and now.time - calm_since >= CALM_FOR and not episode.simulator.collided:
            break
    return next(iter(episode.meter.collisions), None)


def _was_coming(episode: Episode, collision: Collision) -> bool:
    """Whether the ego collides by about then without the mistake, too."""
    return forked(lambda: aftermath(episode, None, collision.time + CALM_FOR)) is not None


def _is_unprovoked(episode: Episode) -> bool:
    """Whether the drive also ends in a collision if nobody errs in its last seconds."""
    collision, period = episode.meter.collisions[0], episode.simulator.period
    recent = [one for one in episode.drivers.made if collision.time - one.time <= AFTERMATH]
    if not recent or any(one.mistake.driver == collision.other for one in recent):
        return not recent
    calm = Intervention(round(recent[0].time / period), None)
    again = Episode(dataclasses.replace(episode.setup, intervention=calm))
    while not again.done and again.truth.time <= collision.time + CALM_FOR:
        again.step()
    return bool(again.meter.collisions)


def _crash(
    collision: Collision, weight: float, step: int | None, mistake: Mistake | None
) -> dict[str, Any]:
    return collision._asdict() | {
        "kind": mistake.kind if mistake else UNPROVOKED,
        "weight": weight,
        "step": step,
        "mistake": mistake and mistake._asdict(),
    }


def setup_of(crash: dict[str, Any], setup: Setup) -> Setup:
    """The drive that ends in that crash."""
    if not crash["mistake"]:
        return setup
    forced = Intervention(crash["step"], Mistake(**crash["mistake"]))
    return dataclasses.replace(setup, intervention=forced)
