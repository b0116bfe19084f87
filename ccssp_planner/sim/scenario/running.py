"""From a scenario to the episode that plays it."""

import dataclasses

from ccssp_planner.files.documents import PathLike
from ccssp_planner.planning.config import layered_config
from ccssp_planner.sim.car import CarModel
from ccssp_planner.sim.scenario.script import Script
from ccssp_planner.sim.simulator import Setup


def staged(script: Script, base: Setup | None = None, config: PathLike | None = None) -> Setup:
    """The user's `config` file goes over the scenario's own, whose `rate` the episode has."""
    base, settings = base or Setup(), layered_config("", config, **script.config)
    give_way = base.mistakes.give_way or script.give_way
    car = script.car if base.car == CarModel() else base.car
    return dataclasses.replace(
        base,
        simulator="scenario",
        script=script,
        config=settings,
        rate=settings.rate,
        steered=base.steered or script.ego.steered,
        car=dataclasses.replace(car, grip=script.grip or car.grip),
        outages=script.outages,
        mistakes=dataclasses.replace(base.mistakes, give_way=give_way),
    )
