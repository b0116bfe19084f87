"""What a road user may do at all, by its class, or else by its size and its motion."""

from ccssp_planner.compiled import kernel
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.traffic import CLASS_CODES
from ccssp_planner.world import scene

NO_CLASS, STATIC = CLASS_CODES[scene.UNKNOWN], CLASS_CODES["static"]
ON_FOOT = tuple(CLASS_CODES[name] for name in scene.ON_FOOT)

WRONG_WAY = -4.0  # [m/s]
LEAST_VEHICLE = (1.5, 0.5)  # [m] a smaller box without a class is no vehicle,
CRAWLING = 2.0  # [m/s] unless it is faster than this
LARGEST_ANIMAL = 3.0  # [m]
WALKING = (0.3, 0.6)  # [m/s] from standing
UNLABELLED_PEOPLE = 0.02  # of the small things that stand by a road

# Motion stops looking like lane following between the first of each pair and the second.
STEEPEST = 0.45  # [m] sideways for each metre driven, as when pulling out from rest
BEYOND_STEEPEST = (0.1, 0.4)  # [m/s]
SETTLING = (4.5, 6.5)  # [m/s^2] sideways, among drivers who change lane at
USUAL_CROSSING = 1.3  # [m/s]
SLOW_DRIFT = (0.1, 0.2)  # [m/s] away from its lane's centre,
DRIFTED = (0.4, 0.7)  # [m] for so far,
BRISK = (0.5, 0.8)  # [m/s] and yet too slowly for a lane change
DRIVING = (5.0, 10.0)  # [m/s] at which one need not be so slow
DRIFT_AT_MOST = 0.5  # since that may still turn into one
SWEEP = (1.4, 1.7)  # lanes in one go
GLITCH = (0.4, 0.8)
FIRST_SIGHT = 0.5  # [s] for which a new track is taken to have moved as it does


@kernel
def drives_in_lanes(object_class: float, length: float, width: float, speed: float) -> bool:
    """A thing that moves like a vehicle is one, however small it is or if it is called static."""
    if speed < WRONG_WAY or object_class in ON_FOOT:
        return False
    is_small = length < LEAST_VEHICLE[0] or width < LEAST_VEHICLE[1]
    stays_put = object_class == STATIC or (object_class == NO_CLASS and is_small)
    return not stays_put or abs(speed) >= CRAWLING


@kernel
def on_foot(object_class: float, size: float, speed: float, follows_lanes: float) -> float:
    """The probability that it is a person or an animal, which may step out from where it is."""
    if object_class != NO_CLASS:
        return 1.0 if object_class in ON_FOOT else 0.0
    if not follows_lanes:
        return 1.0 if size < LARGEST_ANIMAL else 0.0
    return max(ramp(speed, WALKING), UNLABELLED_PEOPLE) if size < LEAST_VEHICLE[0] else 0.0


@kernel
def haste_of(crossing_speed: float) -> float:
    """How many times more sharply than usual drivers steer, who change lane at that speed."""
    return max(crossing_speed / USUAL_CROSSING, 1.0)


@kernel
def leaves_the_lanes(speed: float, sideways: float, drifted: float, haste: float) -> float:
    """The probability that it carries on as it moves, whatever the lanes are.

    It moves `sideways` [m/s] and has `drifted` so far that way [m].
    """
    is_steep = ramp(sideways - haste * STEEPEST * abs(speed), BEYOND_STEEPEST)
    drifts = ramp(sideways, SLOW_DRIFT) * ramp(drifted, DRIFTED) * (1 - ramp(sideways, BRISK))
    return max(is_steep, DRIFT_AT_MOST * drifts * ramp(speed, DRIVING))


@kernel
def sweeps_on(lanes: float, sideways: float) -> float:
    """The same probability, for one that will have crossed so many `lanes` at the next centre."""
    return ramp(lanes, SWEEP) * ramp(sideways, WALKING)


@kernel
def overshoots(settling: float, crossing_speed: float) -> float:
    """The same probability, for one that needs `settling` [m/s^2] to end up in the next lane.

    Drivers who change lane at a higher `crossing_speed` also settle harder.
    """
    return ramp(settling / haste_of(crossing_speed) ** 2, SETTLING)


@kernel
def is_no_glitch(moved: float, sideways: float, size: float, tracked_for: float) -> float:
    """From 0 to 1. A box jumps about by a part of its `size`, so it must have `moved` further than
    that, unless it has moved `sideways` for as long as it was tracked."""
    return ramp(moved / min(size, sideways * (tracked_for + FIRST_SIGHT)), GLITCH)


@kernel
def walks_away(speed: float) -> float:
    """From 0 to 1, for someone whose `speed` away from a lane is that."""
    return ramp(speed, WALKING)
