import re

import numpy as np
import pytest
from driving import Driver, drive
from mangling import moved_line, refusals, swapped_value
from maps import write_map

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner, PlannerConfig, Status
from ccssp_planner.world import Road, Scene, Vehicle

pytest.importorskip("lanelet2")


def circle(radius):
    return lambda s, d: (
        (radius - d) * np.sin(s / radius),
        radius - (radius - d) * np.cos(s / radius),
    )


@pytest.mark.parametrize("kind", ["LocalCartesian", "LocalCartesianUTM", "TransverseMercator"])
def test_a_projected_map_starts_at_its_origin_and_has_its_true_size(tmp_path, kind):
    info = f"projector_type: {kind}\nmap_origin: {{latitude: 49, longitude: 8.4}}"
    (road,) = Road.load(
        write_map(tmp_path, [(1000, [0, 1], "dashed", 100)], info=info)
    ).carriageways
    assert road.to_map(np.zeros(1), np.zeros(1))[0] == pytest.approx([0, 0], abs=0.05)
    assert road.line.stations[-1] == pytest.approx(1000, abs=0.6)
    assert road.widths == pytest.approx([3.7, 3.7], abs=0.01)


def test_no_change_crosses_a_solid_line(tmp_path):
    sections = [
        (100, [0, 1], "dashed", 108),
        (500, [0, 1], "solid", 108),
        (900, [0, 1], "dashed", 108),
    ]
    log = drive(
        Road.load(write_map(tmp_path, sections)),
        [Driver("slow", 90, 0, 18)],
        station=20,
        seconds=45,
    )
    assert max(abs(d) for s, d in zip(log.stations, log.laterals, strict=True) if s < 600) < 0.1
    assert log.laterals[-1] == pytest.approx(3.7, abs=0.1)


def test_is_down_to_a_lower_limit_by_its_sign(tmp_path):
    road = Road.load(write_map(tmp_path, [(700, [0], "solid", 108), (700, [0], "solid", 54)]))
    log = drive(road, seconds=40, speed=30)
    assert np.interp([100, 700, 800], log.stations, log.speeds) == pytest.approx(
        [30, 15, 15], abs=0.4
    )


def test_a_lane_keeps_its_id_while_its_number_changes(tmp_path):
    sections = [
        (200, [1, 2], "dashed", 100),
        (200, [0, 1, 2], "dashed", 100),
        (200, [1, 2], "dashed", 100),
    ]
    planner = Planner(Road.load(write_map(tmp_path, sections)))
    decisions = [
        planner.plan(Scene(x / 25, Vehicle("ego", x, 3.7, 25, 0, 5, 2))) for x in (100, 300, 500)
    ]
    assert [decision.target_lane for decision in decisions] == [0, 1, 0]
    assert len({decision.target_lane_id for decision in decisions}) == 1


def test_drives_round_a_ring_road(tmp_path):
    radius = 2400 / (2 * np.pi)
    place = circle(radius)
    planner = Planner(
        Road.load(write_map(tmp_path, [(200, [0, 1], "dashed", 90)] * 12, place, ring=True))
    )
    decisions = []
    for s in range(0, 3000, 25):
        ego = Vehicle("ego", *place(s, 3.7), 25 * np.cos(s / radius), 25 * np.sin(s / radius), 5, 2)
        decisions.append(planner.plan(Scene(s / 25, ego)))
    assert len({(d.status, d.target_lane, d.target_lane_id, d.warnings) for d in decisions}) == 1
    assert (decisions[0].status, decisions[0].target_lane, decisions[0].warnings) == (
        Status.OK,
        1,
        (),
    )


def test_decisions_on_a_300_m_curve_match_the_straight_road(tmp_path):
    place, rng = circle(300), np.random.default_rng(0)
    curve = Road.load(write_map(tmp_path, [(300, [0, 1, 2], "dashed", 108)] * 3, place))

    def bent(vehicle, radius):
        s = vehicle.x * 300 / radius  # the same distances along the ego's lane
        return Vehicle(
            vehicle.id,
            *place(s, vehicle.y),
            vehicle.vx * np.cos(s / 300),
            vehicle.vx * np.sin(s / 300),
            5,
            2,
        )

    same = same_policy = 0
    for _ in range(25):
        ego = Vehicle("ego", 200, 3.7 * rng.integers(3), 25, 0, 5, 2)
        agents = [
            Vehicle(str(i), 200 + rng.uniform(25, 120), 3.7 * i, rng.uniform(15, 28), 0, 5, 2)
            for i in range(3)
        ]
        straight = Planner(Road.straight()).plan(Scene(0, ego, agents))
        curved = Planner(curve, PlannerConfig(bend_acceleration=4)).plan(
            Scene(0, bent(ego, 300 - ego.y), [bent(a, 300 - ego.y) for a in agents])
        )
        costs = {one.maneuver: one.cost for one in straight.alternatives}
        assert costs[curved.maneuver] == pytest.approx(
            costs[straight.maneuver], rel=0.02
        )  # or tied
        same += curved.maneuver is straight.maneuver
        # The other lanes are 1% longer or shorter, which can tip a later step of the policy.
        alike = [b.maneuvers for b in curved.plan] == [b.maneuvers for b in straight.plan]
        same_policy += alike
        assert curved.risk == pytest.approx(straight.risk, abs=0.001 if alike else 0.01)
    assert same >= 23
    assert same_policy >= 15


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_a_map_in_another_encoding(tmp_path, encoding):
    file = write_map(tmp_path, [(100, [0, 1], "dashed", 100)])
    file.write_text(file.read_text(), encoding, newline="\r\n")
    assert Road.load(file).carriageways[0].lanes == 2


@pytest.mark.parametrize(
    ("pattern", "new", "words"),
    [
        ("</osm>", "", "not valid XML"),
        ("<osm>", '<!DOCTYPE osm [<!ENTITY a "b">]><osm>', "entities"),
        ("highway", "walkway", "no lanelet that a car may use"),
        ('k="local_x"', 'k="x"', "node 1: no usable local_x"),
        ('role="left" ref="', 'role="left" ref="999', "999"),
    ],
)
def test_a_map_that_cannot_be_used_gives_the_reason(tmp_path, pattern, new, words):
    file = write_map(tmp_path, [(100, [0, 1], "dashed", 100)])
    file.write_text(re.sub(pattern, new, file.read_text()))
    with pytest.raises(InputError, match=f"map.osm: .*{words}"):
        Road.load(file)


@pytest.mark.parametrize(
    ("name", "lanes", "length", "corner"),
    [
        ("autoware_2km_test", [2], 2000, (-1000, 0)),
        ("tier4_four_track_highway", [4, 4], 202, (81568, 49975)),
    ],
)
def test_drives_along_the_real_highway_maps(shared, name, lanes, length, corner):
    road = Road.load(shared / f"data/maps/{name}.osm")
    assert [carriageway.lanes for carriageway in road.carriageways] == lanes
    assert np.vstack([c.line.points for c in road.carriageways]).min(axis=0) == pytest.approx(
        corner, abs=8
    )
    for index, carriageway in enumerate(road.carriageways):
        assert carriageway.line.stations[-1] == pytest.approx(length, abs=3)
        for lane in (0, carriageway.lanes - 1):
            log = drive(
                road,
                carriageway=index,
                lane=lane,
                speed=13,
                seconds=min(length / 13, 30),
                config=PlannerConfig(),
            )
            assert {(d.status, d.target_lane) for d in log.decisions} == {(Status.OK, lane)}
            assert log.speeds[-1] > 13


def test_the_urban_map_loads_at_its_true_size(shared):
    road = Road.load(shared / "data/maps/fzi_mapping_example.osm")
    points = np.vstack([carriageway.line.points for carriageway in road.carriageways])
    assert np.ptp(points, axis=0) == pytest.approx([3360, 1000], abs=60)


@pytest.mark.filterwarnings("error")
def test_a_mangled_map_is_driven_on_or_refused(tmp_path):
    def plan_on(path):
        Planner(Road.load(path)).plan(Scene(0, Vehicle("ego", 10, 3.7, 20, 0, 5, 2)))

    path = write_map(tmp_path, [(20, [0, 1], "dashed", 100), (20, [1], "solid", 80)])
    assert refusals(path, plan_on, [swapped_value, swapped_value, moved_line], 100)


def with_sign(folder, sign, is_referred_to):
    """One lanelet that is tagged with 108 km/h, under a speed-limit sign."""
    path = write_map(folder, [(100, [0], "solid", 108)])
    way = '<way id="900"><nd ref="1"/><nd ref="2"/><tag k="type" v="traffic_sign"/>'
    way += f'<tag k="subtype" v="{sign}"/></way>'
    refers = '<member type="way" ref="900" role="refers"/>'
    rule = f'<relation id="901">{refers if is_referred_to else ""}'
    rule += '<tag k="type" v="regulatory_element"/><tag k="subtype" v="speed_limit"/>'
    rule += "" if is_referred_to else f'<tag k="sign_type" v="{sign}"/>'
    member = '<member type="relation" ref="901" role="regulatory_element"/></relation>'
    text = path.read_text().replace("</relation>", member)
    path.write_text(text.replace("</osm>", f"{way}{rule}</relation></osm>"))
    return path


@pytest.mark.parametrize("is_referred_to", [True, False])
@pytest.mark.parametrize("sign", ["de274-60", "de310", "de274_1", "de274_1-20", "de274", "55 mph"])
def test_a_sign_gives_the_limit_that_the_library_gives(tmp_path, sign, is_referred_to):
    import lanelet2

    path, known = with_sign(tmp_path, sign, is_referred_to), lanelet2.traffic_rules
    (lanelet,) = lanelet2.io.load(str(path), lanelet2.io.Origin(49, 8.4)).laneletLayer
    rules = known.create(known.Locations.Germany, known.Participants.Vehicle)
    (stretch,) = Road.load(path).carriageways[0].stretches
    assert 3.6 * stretch.speed_limit == pytest.approx(rules.speedLimit(lanelet).speedLimit)
    assert stretch.speed_limit < 25


def test_a_sign_that_cannot_be_read_is_named(tmp_path):
    road = Road.load(with_sign(tmp_path, "usR2-1", True))
    assert road.carriageways[0].stretches[0].speed_limit == 30
    assert "'usR2-1' names no known speed" in road.warnings[0]
