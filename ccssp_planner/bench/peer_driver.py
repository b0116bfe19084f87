"""Drives the CommonRoad reactive planner through one scene, and prints the time of each plan.

The peer's own Python runs this file, so it imports nothing from this project. The last line of its
output is JSON. Without a scene, it only shows that the peer can be imported.
"""

import json
import logging
import sys
import time
from importlib.metadata import version
from typing import Any

from commonroad.common.file_reader import CommonRoadFileReader
from commonroad_clcs import pycrccosy
from commonroad_rp.reactive_planner import ReactivePlanner
from commonroad_rp.utility import utils_coordinate_system as frames
from commonroad_rp.utility.config import ReactivePlannerConfiguration


def settings() -> dict[str, Any]:
    planning = ReactivePlannerConfiguration().planning
    return {
        "version": version("commonroad-reactive-planner"),
        "horizon": planning.dt * planning.time_steps_computation,
    }


def planner_for(scenario: Any, problem: Any) -> Any:
    """The planner with its default sampling and horizon, in one process and without a log."""
    config = ReactivePlannerConfiguration()
    if scenario.dt != config.planning.dt:
        raise ValueError(f"its step is {scenario.dt:g} s, and the peer's {config.planning.dt:g} s")
    config.debug.multiproc = False
    config.update(scenario=scenario, planning_problem=problem)
    planner = ReactivePlanner(config)
    route = frames.create_initial_ref_path(scenario.lanelet_network, problem)
    planner.set_reference_path(coordinate_system=frames.create_coordinate_system(route))
    return planner


def plan_or_none(planner: Any) -> Any:
    """The peer raises once a sample reaches past the end of the map, which ends its drive too."""
    try:
        return planner.plan()
    except (
        pycrccosy.CurvilinearProjectionDomainLongitudinalError,
        pycrccosy.CurvilinearProjectionDomainLateralError,
    ):
        return None


def drive(scene: str) -> dict[str, Any]:
    """Follow each plan exactly until the next, up to the end of the recording or a failed plan.

    A failed plan has either tried every level of sampling or broken off, so its time is left out.
    """
    scenario, problems = CommonRoadFileReader(scene).open()
    if not problems.planning_problem_dict:
        raise ValueError("no planning problem, so no start for the ego")
    planner = planner_for(scenario, next(iter(problems.planning_problem_dict.values())))
    predictions = [one.prediction for one in scenario.dynamic_obstacles if one.prediction]
    last_step = max((prediction.final_time_step for prediction in predictions), default=0)
    stride = planner.config.planning.replanning_frequency  # [steps]
    wall_ms, cpu_ms, failed = [], [], False
    while planner.x_0.time_step < last_step:
        planner.set_desired_velocity(current_speed=planner.x_0.velocity)
        wall, cpu = time.perf_counter(), time.process_time()
        plan = plan_or_none(planner)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        if failed := plan is None:
            break
        wall_ms.append(1e3 * wall)
        cpu_ms.append(1e3 * cpu)
        trajectory, along, across = plan[:3]
        planner.reset(
            initial_state_cart=trajectory.state_list[stride],
            initial_state_curv=(along[stride], across[stride]),
            collision_checker=planner.collision_checker,
            coordinate_system=planner.coordinate_system,
        )
    seconds = min(len(wall_ms) * stride, last_step) * scenario.dt
    return {"wall_ms": wall_ms, "cpu_ms": cpu_ms, "seconds": seconds, "failed": failed}


if __name__ == "__main__":
    logging.disable()
    result = drive(sys.argv[1]) if sys.argv[1:] else settings()
    print(f"\n{json.dumps(result)}")
