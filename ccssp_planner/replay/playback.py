"""Feeds a bag's messages to a Cycle, and ticks it as the node's timer would."""

import time
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ccssp_planner.planning import Decision
from ccssp_planner.replay.bag import Arrival, Source
from ccssp_planner.stack.cycle import Cycle

JUMP = 10 * 10**9  # [ns] a longer silence is skipped, and a larger offset means another clock
SETTLING = 10**9  # [ns] for which the first tick waits for transforms
JUMPED = "where the bag's clock jumps, or it is silent for over 10 s, the cycles start afresh"


class Tick(NamedTuple):
    now: int  # [ns] on the node's clock
    logged: int  # [ns] on the bag's
    decision: Decision
    cycle_ms: float  # converting the messages since the last tick, and planning


def play(arrivals: Iterable[Arrival], cycle: Cycle, has_transforms: bool = False) -> Iterator[Tick]:
    """The first tick comes once both inputs have arrived, the last after the last message."""
    config, complete = cycle.planner.config, None  # [ns] since when both inputs are there
    period = round(1e9 / cycle.planner.config.rate)
    due: int | None = None  # [ns]
    spent, offset = 0.0, 0  # [s] converting messages; [ns] from the node's clock to the bag's

    def tick(now: int) -> Tick:
        nonlocal spent
        started = time.perf_counter()
        decision = cycle.step(now / 1e9)
        total, spent = spent + time.perf_counter() - started, 0.0
        return Tick(now, now + offset, decision, 1e3 * total)

    for now, arrival in clocked(arrivals):
        first_due = due
        while due is not None and first_due is not None and due < min(now, first_due + JUMP):
            yield tick(due)
            due += period
        if due is not None and not due - period - 10**9 < now <= due:  # the clock jumped
            cycle.perception.notices.assume(JUMPED)
            due = now
        started, offset = time.perf_counter(), arrival.logged - now
        if arrival.source is Source.GOAL:
            cycle.on_goal(arrival.message)
        elif arrival.source is Source.COMMAND:
            cycle.on_command(arrival.topic.lstrip("/"), arrival.message.data, now / 1e9)
        arrival.deliver(cycle.perception, now / 1e9, config)
        spent += time.perf_counter() - started
        if due is None and cycle.ego.latest and cycle.tracks.latest:
            complete = now if complete is None else complete
            is_settled = cycle.perception.is_settled(config)
            if is_settled or not has_transforms or now - complete >= SETTLING:
                due = now
    if (last := complete if due is None else due) is not None:
        yield tick(last)


def clocked(arrivals: Iterable[Arrival]) -> Iterator[tuple[int, Arrival]]:
    """Each message with the node's time on its arrival [ns].

    That is the time it was logged, unless the bag was recorded on the wall clock from a stack on
    simulated time. Then the stamps are the only record of the node's clock. Those of transforms
    are not used, since localisers date them ahead.
    """
    simulated, stamp = None, 0
    for arrival in arrivals:
        if arrival.is_measured:
            stamp = arrival.message.header.stamp.sec * 10**9 + arrival.message.header.stamp.nanosec
        if simulated is None and stamp:
            simulated = abs(stamp - arrival.logged) > JUMP
        yield stamp if simulated else arrival.logged, arrival
