"""An object as perception reports it, which is more than the planner's flat box."""

import math
from typing import NamedTuple

from ccssp_planner.stack.poses import Pose
from ccssp_planner.world.scene import Vehicle, changed


class Sighting(NamedTuple):
    vehicle: Vehicle
    z: float = 0.0  # [m] of its centre
    height: float = 0.0  # [m]
    outline: tuple[complex, ...] = ()  # [m] the corners of its footprint, in the frame of x and y
    has_velocity: bool = True


def placed(sighting: Sighting, frame: Pose) -> Sighting:
    """From `frame` to the one that it is in. Velocities are over the ground, so they only turn."""
    one = sighting.vehicle
    own_z = sighting.z if math.isfinite(sighting.z) else 0.0
    x, y, z = frame.place(one.x, one.y, own_z)
    vx, vy, _ = frame.rotation.turn(one.vx, one.vy)
    heading = one.heading
    if heading is not None and math.isfinite(heading):
        heading = frame.rotation.heading(heading)

    def on_the_map(x: float, y: float) -> tuple[float, float]:
        x, y, _ = frame.place(x, y, own_z)
        return x, y

    destinations = tuple((share, *on_the_map(x, y)) for share, x, y in one.destinations)
    return sighting._replace(
        vehicle=changed(one, x=x, y=y, vx=vx, vy=vy, heading=heading, destinations=destinations),
        z=z if own_z else math.nan,  # one that was not given stays unknown
        outline=tuple(complex(*on_the_map(p.real, p.imag)) for p in sighting.outline),
    )
