"""CommonRoad's obstacles and states as vehicles."""

import cmath
from typing import Any, NamedTuple

import numpy as np

from ccssp_planner.errors import InputError
from ccssp_planner.world.scene import Vehicle, defect


class Box(NamedTuple):
    length: float  # [m]
    width: float  # [m]
    centre: complex = 0j  # [m] from the position that the states give, in the obstacle's frame


def track_of(obstacle: Any, period: float, centre: complex | None) -> dict[int, Vehicle]:
    """By time step. `centre` is the file's own word on its shape."""
    box, states = _box(obstacle.obstacle_shape), states_of(obstacle)
    box = box if centre is None else box._replace(centre=centre)
    track = {}
    for index, state in enumerate(states):
        first, last = states[max(index - 1, 0)], states[min(max(index, 1), len(states) - 1)]
        moved = 0j
        if getattr(state, "velocity", None) is None and (steps := step_of(last) - step_of(first)):
            moved = (_place(last) - _place(first)) / (steps * period)
        vehicle = track[step_of(state)] = vehicle_at(obstacle.obstacle_id, state, box, moved)
        if cause := defect(vehicle):
            raise InputError(f"obstacle {vehicle.id}, time step {step_of(state)}: {cause}")
    return track


def states_of(obstacle: Any) -> list[Any]:
    trajectory = getattr(getattr(obstacle, "prediction", None), "trajectory", None)
    return [obstacle.initial_state, *(trajectory.state_list if trajectory else ())]


def step_of(state: Any) -> int:
    return round(_middle(state.time_step))


def is_uncertain(state: Any) -> bool:
    values = (getattr(state, name, None) for name in ("velocity", "orientation"))
    return not isinstance(state.position, np.ndarray) or any(hasattr(v, "start") for v in values)


def vehicle_at(name: object, state: Any, box: Box, moved: complex = 0j) -> Vehicle:
    """`moved` [m/s] serves where the state has no velocity."""
    given = vars(state)
    speed, orientation = given.get("velocity"), given.get("orientation")
    if speed is None:
        velocity = moved
    elif orientation is None:  # a point mass, whose velocity is along x and y
        velocity = complex(_middle(speed), _middle(given.get("velocity_y") or 0.0))
    else:
        velocity = cmath.rect(_middle(speed), _middle(orientation))
    heading = cmath.phase(velocity) if orientation is None else _middle(orientation)
    centre = _place(state) + box.centre * cmath.rect(1.0, heading)
    motion = centre.real, centre.imag, velocity.real, velocity.imag
    return Vehicle(str(name), *motion, box.length, box.width, heading=heading)


def _middle(value: Any) -> float:
    return float((value.start + value.end) / 2 if hasattr(value, "start") else value)


def _place(state: Any) -> complex:
    """An uncertain position is an area."""
    if isinstance(state.position, np.ndarray):
        return complex(*state.position[:2])
    centre = state.position.shapely_object.centroid
    return complex(centre.x, centre.y)


def _box(shape: Any) -> Box:
    if hasattr(shape, "trailer_dims"):  # taken to be straight
        truck = _box(shape.truck_shape)
        width = max(truck.width, shape.trailer_dims.width)
        return Box(
            shape.total_length, width, truck.centre + (truck.length - shape.total_length) / 2
        )
    if hasattr(shape, "radius"):
        return Box(2 * shape.radius, 2 * shape.radius)
    size = getattr(shape, "truck_dims", shape)
    if hasattr(size, "length"):
        return Box(size.length, size.width, complex(-getattr(shape, "origin_x_shift", 0.0)))
    low, high = np.min(shape.vertices, axis=0), np.max(shape.vertices, axis=0)
    length, width = (high - low)[:2].tolist()
    return Box(length, width, complex(*(high + low)[:2]) / 2)
