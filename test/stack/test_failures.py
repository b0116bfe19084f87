import queue
import threading

import pytest
from scenes import scene

from ccssp_planner.planning import PlannerConfig, Status, planner
from ccssp_planner.replay.message_types import MessageTypes
from ccssp_planner.stack import failures, messages
from ccssp_planner.stack.adapters import ADAPTERS
from ccssp_planner.stack.cycle import Cycle
from ccssp_planner.stack.worker import Worker
from ccssp_planner.world import Road

new = MessageTypes().new


def fed_cycle(worker=None, **settings):
    cycle = Cycle(Road.straight(), PlannerConfig(**settings), ADAPTERS["ccssp"], worker)
    header = messages.header_message(new, 10**9, "map")
    cycle.on_odometry(messages.odometry_message(new, header, scene().ego), 1.0)
    cycle.on_tracks(messages.tracks_message(new, header, scene()), 1.0)
    return cycle


def test_a_repeating_failure_is_logged_ever_more_rarely_and_a_new_one_at_once(monkeypatch, caplog):
    cycle = fed_cycle()
    monkeypatch.setattr(planner, "choose", lambda *_: 1 / 0)
    assert {cycle.step(1.0).status for _ in range(25)} == {Status.SOLVER_FAILURE}
    monkeypatch.setattr(planner, "choose", lambda *_: [][0])
    cycle.step(1.0)
    logged = [record.exc_info[0] for record in caplog.records]
    assert logged == [ZeroDivisionError, ZeroDivisionError, IndexError]
    assert "(10 times in this way)" in caplog.messages[1]
    assert "in _solve" in caplog.text


@pytest.mark.parametrize("worker", [None, Worker()])
def test_a_timeout_that_planning_raises_is_no_missed_deadline(monkeypatch, caplog, worker):
    def fail(*_, **__):
        raise TimeoutError("of its own")

    monkeypatch.setattr(planner.Planner, "plan", fail)
    assert fed_cycle(worker, deadline=10).step(1.0).reason == "TimeoutError: of its own"
    assert "Traceback" in caplog.text


def test_a_missed_deadline_is_logged_only_if_the_solve_then_fails(monkeypatch):
    go_on, logged = threading.Event(), queue.SimpleQueue()
    monkeypatch.setattr(planner.Planner, "plan", lambda *_, **__: go_on.wait() / 0)
    monkeypatch.setattr(failures.logger, "handle", logged.put)
    assert "deadline" in fed_cycle(Worker(), deadline=0.001).step(1.0).reason
    assert logged.empty()
    go_on.set()
    record = logged.get(timeout=60)
    assert record.getMessage() == "planning failed after its deadline"
    assert record.exc_info[0] is ZeroDivisionError
