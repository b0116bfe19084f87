import os
import subprocess
import sys

from conftest import ROOT

# In a process of its own, since other tests load kernels too.
PROGRAM = """
import dataclasses, sys
from numba.core.dispatcher import Dispatcher
from scenes import *
from ccssp_planner.planning.planner import load_kernels

def loaded():
    modules = [m for name, m in sys.modules.items() if name.startswith("ccssp_planner")]
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    return {(k.py_func.__name__, str(signature)) for k in kernels for signature in k.signatures}

load_kernels()
before = loaded()
settings = [{}, dict(risk_bound=0.002, cost_collision=0, harsh_limit=1), dict(branching_drivers=0),
            dict(beliefs_from_paths=True, preferred_lane=0, desired_speed=20, sensor_range=40)]
for road in Road.straight(1), Road.straight(3), Road.load("config/sumo_road.yaml"):
    for chosen in settings:
        planner = Planner(road, PlannerConfig(**chosen))
        for seed, count in enumerate([0, 1, 2, 12, 12, 0]):
            own = random_scene(seed, count)
            ego, *agents = (dataclasses.replace(v, x=v.x + 900) for v in (own.ego, *own.agents))
            planner.plan(Scene(seed / 10, ego, tuple(agents)))
print(sorted({name for name, _ in loaded() - before}))
"""


def test_no_cycle_has_to_compile_once_the_kernels_are_loaded():
    environment = os.environ | {"PYTHONPATH": str(ROOT / "test")}
    command = [sys.executable, "-c", PROGRAM]
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert result.stdout.strip() == "[]", result.stderr
