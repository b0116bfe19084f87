"""A track's box: its heading and size, and where a report of another size puts its centre.

Positions are complex: s + d j in the lane's frame, or lengthwise + crosswise j in the box's.
"""

import cmath
import math

from ccssp_planner.compiled import leaf
from ccssp_planner.prediction.ramps import ramp
from ccssp_planner.prediction.tracking import noise
from ccssp_planner.prediction.tracking.records import POSITION, SPEED, Record

QUARTER_TURN = math.pi / 2
TURN_RATE = 0.3  # [rad/s] standard deviation
GROWS_IN, SHRINKS_IN = 0.4, 2.0  # [s] a box is seen in part more often than it is seen too large
SWOLLEN = 1.2  # times its usual area
LEAST_STEADINESS = 0.4  # or else a heading says nothing, like that of a standing thing's velocity
HEADING_ERROR = (0.02, 0.15)  # [rad] from its lane's, that counts as aligned: at rest, and rolling
STRAIGHTENS = (3.0, 7.0)  # [m/s] from a speed at which a box stays turned, to one where it does not


@leaf
def _reported_box(track: Record, report: Record) -> tuple[float, float, float]:
    """Its heading from the lane's, its length and its width, in the terms nearest to the track's.

    A box is the same after a half turn, and after a quarter turn that swaps its sides.
    """
    turn = 0.0 if math.isnan(report.heading) else report.heading - report.lane_heading
    quarters = round((turn - track.heading) / QUARTER_TURN)
    is_swapped = (report.length - report.width) * (track.length - track.width) < 0
    if quarters % 2 and is_swapped:
        return turn - quarters * QUARTER_TURN, report.width, report.length
    return turn - round((turn - track.heading) / math.pi) * math.pi, report.length, report.width


@leaf
def from_anchor(track: Record, report: Record) -> complex:
    """The report's centre in the lane's frame. A bend turns that half-way between the two."""
    bend = (report.lane_heading - track.lane_heading + math.pi) % math.tau - math.pi
    apart = complex(report.x - track.x, report.y - track.y)
    return apart * cmath.rect(1.0, -track.lane_heading - bend / 2)


@leaf
def expected(track: Record) -> complex:
    """Where the filter has the centre, from the anchor."""
    return complex(track.s.state[POSITION], track.d.state[POSITION])


@leaf
def placed_by(track: Record, report: Record) -> tuple[complex, complex]:
    """Where the report puts the centre of the track's box, and the faces that the two share.

    For each axis of the box, a face is +1 for the rear or right one, -1 for the other, and 0 for
    a box that has changed about its centre. It is the one that best fits the expected position.
    """
    centre, (_, length, width) = from_anchor(track, report), _reported_box(track, report)
    if length == track.length and width == track.width:
        return centre, 0j
    turn = cmath.rect(1.0, track.heading)
    off = (expected(track) - centre) / turn
    faces = complex(_face(off.real, track.length - length), _face(off.imag, track.width - width))
    return centre + _to_centre(track, faces, length, width), faces


@leaf
def _face(off: float, missing: float) -> float:
    return math.copysign(1.0, off * missing) if abs(off) > abs(missing) / 4 > 0 else 0.0


@leaf
def _to_centre(track: Record, faces: complex, length: float, width: float) -> complex:
    """From the centre of a box of that size to that of the track's, if they share those faces."""
    shift = complex(faces.real * (track.length - length), faces.imag * (track.width - width)) / 2
    return shift * cmath.rect(1.0, track.heading)


@leaf
def begin(track: Record, report: Record) -> None:
    track.heading, track.length, track.width = _reported_box(track, report)
    track.reported_heading, track.steadiness = track.heading, 1.0
    track.usual_length, track.usual_width = track.length, track.width
    _anchor(track, report, 0j)


@leaf
def update(track: Record, report: Record, faces: complex, dt: float, has_split: bool) -> None:
    """The box always holds the report. What it had beyond that fades, unless it `has_split` off."""
    heading, length, width = _reported_box(track, report)
    turned = (heading - track.reported_heading + QUARTER_TURN) % math.pi - QUARTER_TURN
    noise.observe(track.heading_noise, turned, dt, 0.0)
    variance, error = track.heading_variance + (TURN_RATE * dt) ** 2, track.heading_noise.stddev**2
    gain = max(variance / (variance + error), 1 / track.hits) if error else 1.0
    mean = (1 - gain) * track.steadiness + gain * cmath.rect(1.0, 2 * (heading - track.heading))
    track.heading, track.steadiness = track.heading + cmath.phase(mean) / 2, abs(mean)
    track.heading_variance, track.reported_heading = (1 - gain) * variance, heading
    track.usual_length = length if has_split else _usual(track.usual_length, length, dt)
    track.usual_width = width if has_split else _usual(track.usual_width, width, dt)
    track.length, track.width = max(length, track.usual_length), max(width, track.usual_width)
    _anchor(track, report, _to_centre(track, faces, length, width))


@leaf
def _usual(size: float, reported: float, dt: float) -> float:
    if size == reported or not dt:
        return reported
    return reported + (size - reported) * math.exp(
        -dt / (GROWS_IN if reported > size else SHRINKS_IN)
    )


@leaf
def _anchor(track: Record, report: Record, shift: complex) -> None:
    track.station, track.lateral = report.s + shift.real, report.d + shift.imag
    if shift:
        shift *= cmath.rect(1.0, report.lane_heading)
    track.x, track.y = report.x + shift.real, report.y + shift.imag
    track.lane_heading = report.lane_heading


@leaf
def centre_of(track: Record) -> complex:
    """[m] in lane coordinates, as it is estimated now."""
    return complex(track.station, track.lateral) + expected(track)


@leaf
def holds(track: Record, point: complex) -> bool:
    """Whether the box holds a point that is given from its centre, in the lane's frame."""
    if abs(point.real) + abs(point.imag) > track.length + track.width:
        return False
    point /= cmath.rect(1.0, track.heading)
    return bool(abs(point.real) < track.length / 2 and abs(point.imag) < track.width / 2)


@leaf
def lasting_turn(track: Record) -> float:
    """[rad] of the box from the lane, less its noise.

    A vehicle that points the way it drives is changing lane, and straightens up as it arrives.
    """
    if track.steadiness < LEAST_STEADINESS:
        return 0.0
    quarters = round(track.heading / QUARTER_TURN)
    turn, speed = track.heading - quarters * QUARTER_TURN, track.s.state[SPEED]
    rolling = ramp(abs(speed), STRAIGHTENS)
    course = math.atan(track.d.state[SPEED] / speed) if rolling else 0.0
    angle = max(abs(turn) - rolling * max(math.copysign(1.0, turn) * course, 0.0), 0.0)
    error = HEADING_ERROR[0] + rolling * (HEADING_ERROR[1] - HEADING_ERROR[0])
    error = min(error + 2 * track.heading_noise.stddev, HEADING_ERROR[1])
    angle = min(angle, 2 * max(angle - error, 0.0))
    return float(math.copysign(angle, turn) + quarters * QUARTER_TURN)


@leaf
def extent(track: Record) -> tuple[float, float]:
    """The box's size along the lane and across it."""
    angle = lasting_turn(track)
    cos, sin = abs(math.cos(angle)), abs(math.sin(angle))
    return track.length * cos + track.width * sin, track.length * sin + track.width * cos


@leaf
def is_swollen(track: Record) -> bool:
    """Whether its box is much larger than usual, as when it has just taken in another."""
    return bool(track.length * track.width > SWOLLEN * track.usual_length * track.usual_width)
