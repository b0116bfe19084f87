"""Each judge, on drives that it must fail and on drives that it must pass."""

import dataclasses

import numpy as np
import pytest
from made_up_drives import PERIOD, WIDTH, going, made_up, straight_ground

from ccssp_planner.judges import (
    avoidable_collision,
    false_ok,
    inconsistent,
    needless_braking,
    off_road,
    stuck,
)
from ccssp_planner.judges.boxes import Boxes, separation
from ccssp_planner.judges.drive import Car
from ccssp_planner.judges.inconsistent import Answer

CRUISING = going(0, 25)


def cases(failing, passing):
    table = [(drive, True) for drive in failing.values()]
    table += [(drive, False) for drive in passing.values()]
    return pytest.mark.parametrize(("drive", "fails"), table, ids=[*failing, *passing])


def test_boxes_overlap_exactly_where_an_independent_library_says_so():
    shapely = pytest.importorskip("shapely")
    rng = np.random.default_rng(0)
    one, other = (
        Boxes(rng.normal(0, 4, (500, 2)) @ [1, 1j], 0j, *rng.uniform(0.3, [7, 15, 3], (500, 3)).T)
        for _ in range(2)
    )
    a, b = (
        shapely.polygons(np.stack([box.corners().real, box.corners().imag], axis=-1))
        for box in (one, other)
    )
    gaps = separation(one, other)
    assert 100 < (gaps < 0).sum() < 400
    assert ((gaps < 0) == shapely.intersects(a, b)).all()
    assert (gaps <= shapely.distance(a, b) + 1e-9).all()


def sudden_cut_in(time):
    return 40 + 15 * time + 1j * (WIDTH - np.clip(2 * (time - 3), 0, WIDTH))


@cases(
    failing={
        "a standing car": made_up(CRUISING, going(130, 0)),
        "a leader that has long been braking": made_up(
            CRUISING, going(50, 25, brakes_from=0, rate=3)
        ),
        "a crossing truck": made_up(CRUISING, (going(120, 0, -24, 5), 20, 2.5, np.pi / 2)),
        "a trailer's corner": made_up(CRUISING, (going(100, 5, WIDTH), 13.6, 2.5, 0.5)),
        "a fast car from behind": made_up(going(0, 0), going(-150, 30)),
    },
    passing={
        "not OK": made_up(CRUISING, going(130, 0), is_ok=False),
        "further off than 2 s": made_up(CRUISING, going(160, 0)),
        "the trailer lying straight": made_up(CRUISING, (going(100, 5, WIDTH), 13.6, 2.5, 0.0)),
        "a plan that stops": made_up(going(0, 25, brakes_from=1), going(130, 0)),
        "a track that flickers": made_up(CRUISING, going(130, 0), seen=lambda c: c % 3 == 0),
        "a cut-in that has yet to begin": made_up(CRUISING, sudden_cut_in, seconds=2.8),
        "a follower who has yet to brake": made_up(
            CRUISING, going(-12, 25), seconds=1, plan=going(0, 25, brakes_from=1)
        ),
    },
)
def test_false_ok(drive, fails):
    assert bool(false_ok.judge(drive).fault) == fails


def test_a_nearer_miss_is_ranked_higher():
    near, far = (false_ok.judge(made_up(CRUISING, going(90, 0, y))) for y in (2.2, 3.7))
    assert 1 > near.nearness > far.nearness > 0


def weaving(time):
    return 25 * time + 0.7j * np.sin(3 * time)


@cases(
    failing={
        "the car": made_up(going(0, 25, drift=-0.5), is_ok=False),
        "only the plan": made_up(CRUISING, plan=going(0, 25, drift=0.8)),
        "past a lane's end": made_up(CRUISING, ground=straight_ground(first_ends=60)),
        "braking on ice": made_up(going(0, 25, brakes_from=1), car=Car(grip=0.4)),
        "weaving on a wet road": made_up(weaving, car=Car(grip=0.5)),
    },
    passing={
        "in its lane": made_up(CRUISING),
        "a plan that is not OK": made_up(CRUISING, plan=going(0, 25, drift=0.8), is_ok=False),
        "on a shoulder": made_up(going(0, 25, -3), ground=straight_ground(shoulders=(0, 3))),
        "braking on a dry road": made_up(going(0, 25, brakes_from=1)),
        "misled by its pose": made_up(going(0, 25, -1.5), is_ok=False, pose_error=1j),
    },
)
def test_off_road(drive, fails):
    assert bool(off_road.judge(drive).fault) == fails


BRAKING = going(0, 25, brakes_from=2, down_to=15)
GHOST = Boxes(110 + 0j, 0j, 0.0, 5.0, 2.0)


@cases(
    failing={
        "an empty road": made_up(BRAKING),
        "a cone well clear": made_up(BRAKING, (going(90, 0, 2.1), 0.4, 0.4)),
        "a truck alongside": made_up(BRAKING, (going(2, 25, WIDTH), 16, 2.5)),
        "a ghost of one frame": made_up(BRAKING, ghost=(GHOST, [19])),
    },
    passing={
        "gently": made_up(going(0, 25, brakes_from=2, rate=3, down_to=15)),
        "a standing car": made_up(BRAKING, going(140, 0)),
        "a leader that is about to brake": made_up(BRAKING, going(45, 25, brakes_from=2.5)),
        "a neighbour that drifts in": made_up(BRAKING, going(5, 25, WIDTH, -0.3)),
        "a long truck that comes up and drifts in": made_up(
            BRAKING, (going(-20, 28, WIDTH, -0.4), 21, 2.5)
        ),
        "a slower car that begins to move in": made_up(BRAKING, going(36, 16, WIDTH + 0.5, -0.25)),
        "a person by the road": made_up(BRAKING, (going(100, 0, -4), 0.5, 0.5), on_foot=True),
        "a ghost that lasts": made_up(BRAKING, ghost=(GHOST, range(12, 25))),
        "its lane ends": made_up(BRAKING, ground=straight_ground(first_ends=170)),
        "it is too fast for its sensors": made_up(BRAKING, car=Car(sight_ahead=70)),
        "its inputs are lost": made_up(BRAKING, has_inputs=False),
    },
)
def test_needless_braking(drive, fails):
    assert bool(needless_braking.judge(drive).fault) == fails


STANDING, PARKED, PACING = going(0, 0), going(13, 0), going(0, 22, WIDTH)
TRUCK = (going(16, 22), 16, 2.5)


@cases(
    failing={
        "an empty road": made_up(STANDING, seconds=8),
        "a cone on the line": made_up(STANDING, (going(8, 0, 1.85), 0.4, 0.4), seconds=8),
        "a free lane beside it": made_up(STANDING, PARKED, seconds=8),
        "it will not pass": made_up(PACING, TRUCK, seconds=10),
    },
    passing={
        "a short stop": made_up(STANDING, seconds=5),
        "both lanes blocked": made_up(STANDING, PARKED, going(20, 0, WIDTH), seconds=8),
        "a solid line": made_up(STANDING, PARKED, seconds=8, ground=straight_ground(solid=True)),
        "traffic goes by": made_up(STANDING, PARKED, going(-200, 30, WIDTH), seconds=8),
        "too close to pull out": made_up(STANDING, going(7, 0), seconds=8),
        "ghosts that last": made_up(
            STANDING, going(20, 0, WIDTH), seconds=8, ghost=(GHOST._replace(position=13), range(99))
        ),
        "it is told to stand": made_up(STANDING, seconds=8, car=Car(desired_speed=0)),
        "it has a leader": made_up(PACING, TRUCK, going(40, 22, WIDTH), seconds=10),
        "it wants no more speed": made_up(PACING, TRUCK, seconds=10, car=Car(desired_speed=23)),
        "it may not pass there": made_up(PACING, TRUCK, seconds=10, car=Car(passing_side=-1)),
    },
)
def test_stuck(drive, fails):
    assert bool(stuck.judge(drive).fault) == fails


def with_a_bicycle_model(drive):
    """The second drive that the judge asks for, in a car with no lag."""

    def retry(driver, first, last):
        ego, egos = drive.ego.at(first), []
        for cycle in range(last):
            things = drive.things.at(cycle)
            tracks = drive.cycles[min(cycle, len(drive.cycles) - 1)].tracks
            driver.observe(cycle * PERIOD, [t._replace(box=things.at(0)) for t in tracks])
            if cycle >= first:
                egos.append(ego)
                acceleration, steering = driver.command(ego)
                speed = max(abs(ego.velocity) + acceleration * PERIOD, 0)
                heading = ego.heading + speed * np.tan(steering) / 2.7 * PERIOD
                velocity = speed * np.exp(1j * heading)
                ego = Boxes(ego.position + velocity * PERIOD, velocity, heading, 5, 2)
        return Boxes.stacked(egos), drive.things.at(slice(first, last))

    return retry


def pulling_out(time):
    return 15 * time + 1j * np.clip(time - 1.5, 0, WIDTH)


@cases(
    failing={
        "it never brakes": made_up(CRUISING, going(100, 0), ground=straight_ground(1)),
        "a track that flickers": made_up(CRUISING, going(100, 0), seen=lambda c: c % 4 == 0),
        "only a swerve would do": made_up(going(0, 30), going(75, 0), seconds=2.5),
        "it pulls out before a fast car": made_up(
            pulling_out, going(-80, 35, WIDTH), seen=lambda cycle: cycle > 34
        ),
    },
    passing={
        "no collision": made_up(CRUISING, going(100, 0, WIDTH)),
        "seen too late": made_up(CRUISING, going(100, 0), seen=lambda cycle: cycle > 28),
        "never seen": made_up(CRUISING, going(100, 0), seen=lambda cycle: False),
        "no lane to swerve to": made_up(
            going(0, 30), going(75, 0), seconds=2.5, ground=straight_ground(1)
        ),
        "struck from behind": made_up(going(0, 10), going(-70, 30)),
    },
)
def test_avoidable_collision(drive, fails):
    assert bool(avoidable_collision.judge(drive, with_a_bicycle_model(drive)).fault) == fails


PLAIN = Answer(is_ok=True, side=0, acceleration=0.0, risk=1e-6, bound=1e-3, cost=10.0)
OTHER = PLAIN._replace(side=1, cost=12.0)
RISKY = PLAIN._replace(risk=5e-4)


@pytest.mark.parametrize(
    ("answer", "kind"),
    [
        (lambda disguise, shift: OTHER if disguise == "mirroring" else PLAIN, "mirroring"),
        (lambda disguise, shift: RISKY if disguise == "moving" else PLAIN, "moving"),
        (lambda disguise, shift: PLAIN._replace(is_ok=disguise != "renaming"), "renaming"),
        (lambda disguise, shift: RISKY if shift > 1.234 else PLAIN, "a centimetre"),
        (lambda disguise, shift: PLAIN, None),
        (lambda disguise, shift: PLAIN._replace(side=int(disguise == "mirroring")), None),  # a tie
        (lambda disguise, shift: PLAIN._replace(risk=1e-6 * 10**shift), None),  # steep, but smooth
        (lambda disguise, shift: PLAIN._replace(risk=1e-20 if shift > 1 else 1e-9), None),
    ],
)
def test_inconsistent(answer, kind):
    fault = inconsistent.judge(made_up(CRUISING), lambda _, *how: answer(*how)).fault
    assert fault.kind.startswith(kind) if kind else fault is None


def test_a_collision_that_noise_would_have_averted_by_luck_is_not_avoidable():
    def late_cut_in(time):
        return 80 + 5 * time + 1j * (WIDTH - np.clip(3 * (time - 3.2), 0, WIDTH))

    def seeming_to_drift(track):
        return track._replace(box=track.box._replace(velocity=track.box.velocity - 1j))

    drive = made_up(CRUISING, late_cut_in, ground=straight_ground(1))
    cycles = [one._replace(tracks=list(map(seeming_to_drift, one.tracks))) for one in drive.cycles]
    noisy, takeovers = dataclasses.replace(drive, cycles=cycles), []

    def retry(driver, first, last):
        takeovers.append(first * PERIOD)
        return drive.ego, drive.things.at(slice(len(cycles)))

    avoidable_collision.judge(noisy, retry)
    assert takeovers
    assert min(takeovers) > 3.2
