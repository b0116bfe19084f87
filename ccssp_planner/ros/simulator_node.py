"""A simulator as a node. It owns the clock, and waits for each decision before it moves on."""

import json
import time
from collections.abc import Callable, Iterator
from typing import Any

from ccssp_planner.errors import InputError, unknown
from ccssp_planner.files.documents import boolean, integer, number
from ccssp_planner.motion import CarState, DriveCommand
from ccssp_planner.planning import Decision, Status
from ccssp_planner.planning.config import layered_config
from ccssp_planner.ros.runtime import message_class, new, ros_context
from ccssp_planner.ros.sensor_node import SensorNode
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.frames import Frame
from ccssp_planner.sim.simulator import SIMULATORS, Setup
from ccssp_planner.sim.summary import brief
from ccssp_planner.stack import messages, tracking
from ccssp_planner.stack.adapters import stamp_of
from ccssp_planner.world import Scene

DEFAULTS: dict[str, Any] = {
    "simulator": "highway-env",
    "scene": "",
    "seed": 0,
    "density": 1.0,
    "seconds": 0.0,
    "real_time_factor": 1.0,
    "steered": False,
}
LIVE = ("highway-env", "sumo", "commonroad")  # whose road and car are known beforehand
START_TIMEOUT = 300.0  # [s] the planner's first start compiles its kernels
SILENCE_TIMEOUT = 10.0  # [s] without a decision, after which the planner is taken to be gone
REPLY_TIMEOUT = 0.5  # [s] for one decision
TRAJECTORY_GRACE = 0.02  # [s] for a trajectory that lags behind its decision
HEAD_START = 0.003  # [s] that the inputs get on the clock tick which triggers the planner


class SimulatorNode(SensorNode):
    def __init__(self) -> None:
        super().__init__("simulator")
        self._answers: dict[str, Any] = {}
        for topic, kind in (messages.OUTPUTS | {"trajectory": messages.TRAJECTORY}).items():
            self.create_subscription(message_class(kind), topic, self._keeper(topic), 10)
        self._now = 0  # [ns] of the last tick
        self._commands: list[Any] = []
        kind = message_class(tracking.COMMAND_TYPES["ccssp"])
        self.create_subscription(kind, "drive_command", lambda m: self._commands.append(m), 10)

    def drive(
        self,
        episode: Episode,
        real_time_factor: float = 0.0,
        planner_alive: Callable[[], bool] = lambda: True,
    ) -> Iterator[Frame]:
        """Run the episode. A `real_time_factor` of 0 is as fast as the planner answers."""
        period = episode.simulator.period
        last = self._first_decision(episode.simulator.observe(), period, planner_alive)
        if episode.steered:
            self._drive_by_tracker(episode, planner_alive)
        started = heard = time.monotonic()

        def decide(scene: Scene) -> Decision:
            nonlocal last, heard
            if real_time_factor:
                self.sleep(max(started + scene.time / real_time_factor - time.monotonic(), 0.0))
            if scene.time and (answer := self._ask(scene, period)):
                last, heard = answer, time.monotonic()
            elif scene.time and time.monotonic() - heard > SILENCE_TIMEOUT:
                raise InputError(f"no decision from the planner for {SILENCE_TIMEOUT:g} s")
            return last

        return episode.drive(decide)

    def _drive_by_tracker(self, episode: Episode, is_alive: Callable[[], bool]) -> None:
        """From now on the car moves only as the tracker node answers its odometry."""
        assert episode.steered
        body, began = episode.steered.body, self._now

        def answer(car: CarState, seconds: float) -> DriveCommand | None:
            self._commands.clear()
            header = messages.header_message(new, began + round(car.time * 1e9), "map")
            self.odometry.publish(
                messages.odometry_message(new, header, body.vehicle(), car.yaw_rate)
            )
            give_up = time.monotonic() + seconds
            while not self._commands and (left := give_up - time.monotonic()) > 0:
                self.spin(left)
            if not self._commands:
                return None
            return DriveCommand._make(
                getattr(self._commands[-1], name) for name in DriveCommand._fields
            )

        def steer(car: CarState, patience: float = SILENCE_TIMEOUT) -> DriveCommand:
            give_up = time.monotonic() + patience
            while time.monotonic() < give_up and is_alive():
                if command := answer(car, REPLY_TIMEOUT):
                    return command
            raise InputError("no tracker answered; it must be running, with use_sim_time set")

        steer(body.state(), START_TIMEOUT)
        episode.steered.steer = steer

    def _keeper(self, topic: str) -> Callable[[Any], None]:
        return lambda message: self._answers.update({topic: message})

    def _first_decision(
        self, scene: Scene, period: float, planner_alive: Callable[[], bool]
    ) -> Decision:
        """Hold the traffic still until the planner has seen it."""
        give_up = time.monotonic() + START_TIMEOUT
        while time.monotonic() < give_up and planner_alive():
            if self.is_heard():
                decision = self._ask(scene, period)
                if decision and decision.status not in (Status.MISSING_INPUT, Status.STALE_INPUT):
                    return decision
            self.spin(0.1)
        raise InputError("no planner answered; it must be running, with use_sim_time set")

    def _ask(self, scene: Scene, period: float) -> Decision | None:
        """Publish the scene and the next tick, and wait for the answer to them."""
        self._now += round(period * 1e9)
        header = messages.header_message(new, self._now, "map")
        self.odometry.publish(messages.odometry_message(new, header, scene.ego))
        self.tracks.publish(messages.tracks_message(new, header, scene))
        time.sleep(HEAD_START)
        self.tick(self._now)
        give_up = time.monotonic() + REPLY_TIMEOUT
        while (left := give_up - time.monotonic()) > 0:
            self.spin(left)
            answers = [self._fresh(topic, period) for topic in messages.OUTPUTS]
            if all(answers):
                if not self._fresh("trajectory", period):  # sent first, but topics keep no order
                    self.spin(TRAJECTORY_GRACE)
                maneuver, predictions, plan = answers
                trajectory = self._fresh("trajectory", period)
                return messages.decision_from(maneuver, predictions, plan, trajectory)
        return None

    def _fresh(self, topic: str, period: float) -> Any:
        """The message on that topic which answers the last tick, or None."""
        message = self._answers.get(topic)
        return message if message and stamp_of(message) > self._now / 1e9 - period / 2 else None


def run() -> int:
    """Drive one episode; the exit code is 1 after a collision."""
    collided = False
    with ros_context():
        node = SimulatorNode()
        values = node.settings(DEFAULTS)
        if values["simulator"] not in LIVE:
            raise unknown("simulator", values["simulator"], LIVE)
        steered = boolean(values["steered"], "steered")
        setup = Setup(
            simulator=values["simulator"],
            scene=str(values["scene"]),
            seed=integer(values["seed"], "seed", 0, 2**30),
            density=number(values["density"], "density", 0.1, 4),
            seconds=number(values["seconds"], "seconds", 0, 3600) or None,
            rate=10.0,
            steered=steered,
            config=layered_config(SIMULATORS[values["simulator"]].preset_for(steered), None),
        )
        episode = Episode(setup)
        for _ in node.drive(
            episode, number(values["real_time_factor"], "real_time_factor", 0, 1e3)
        ):
            pass
        result = brief(episode.result())
        collided = bool(result["collisions"])
        node.get_logger().info(json.dumps(result))
    return int(collided)
