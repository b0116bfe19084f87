import re

import numpy as np
import pytest
from maps import write_map

from ccssp_planner.planning import Planner, Status
from ccssp_planner.world import Road, Scene, Vehicle

lanelet2 = pytest.importorskip("lanelet2")

SECTIONS = [(100, [0, 1], "dashed", 100), (100, [0, 1], "dashed", 100)]
AUTOWARES_OWN = (
    '<relation id="900"><member type="way" role="refers" ref="12"/>'
    '<tag k="type" v="regulatory_element"/><tag k="subtype" v="detection_area"/></relation>'
)
BROKEN_PARKING = (
    '<relation id="901"><member type="way" role="outer" ref="7777"/>'
    '<tag k="type" v="multipolygon"/><tag k="subtype" v="parking"/></relation>'
)


def edited(tmp_path, pattern, new, count=1):
    file = write_map(tmp_path, SECTIONS)
    text, made = re.subn(pattern, new, file.read_text(), count=count)
    assert made
    file.write_text(text)
    return Road.load(file)


@pytest.mark.parametrize("element", [AUTOWARES_OWN, BROKEN_PARKING])
def test_an_element_that_is_not_needed_costs_nothing(tmp_path, element):
    assert len(edited(tmp_path, "</osm>", f"{element}</osm>").graph.lanelets) == 4


def test_a_lanelet_with_two_right_borders_is_left_out_by_name(tmp_path):
    road = edited(tmp_path, 'role="left"', 'role="right"')
    (missing,) = set(Road.load(write_map(tmp_path, SECTIONS)).graph.lanelets) - set(
        road.graph.lanelets
    )
    assert f"lanelet {missing}" in road.warnings[0]


def test_a_speed_limit_of_zero_gives_way_to_the_maps_usual_one(tmp_path):
    road = edited(tmp_path, 'speed_limit" v="100"', 'speed_limit" v="0"')
    assert {round(3.6 * one.speed_limit) for one in road.graph.lanelets.values()} == {100}
    assert "speed limit" in road.warnings[0]


def test_a_map_with_no_line_tagged_says_why_no_lane_is_changed(tmp_path):
    road = edited(tmp_path, '<tag k="type" v="line_thin"/><tag k="subtype" v="dashed"/>', "", 0)
    decision = Planner(road).plan(Scene(0, Vehicle("ego", 10, 0, 5, 0, 5, 2)))
    assert "no line on this map may be crossed" in " ".join(decision.warnings)


def test_tiles_in_a_folder_make_one_map(tmp_path):
    lines = write_map(tmp_path, SECTIONS).read_text().splitlines(keepends=True)
    lanelets = [line for line in lines if line.startswith("<relation")]
    (tmp_path / "tiles").mkdir()
    for name, others in (("a", lanelets[:2]), ("b", lanelets[2:])):
        kept = (line for line in lines if line not in others)
        (tmp_path / f"tiles/{name}.osm").write_text("".join(kept))
    (carriageway,) = Road.load(tmp_path / "tiles").carriageways
    assert carriageway.line.stations[-1] == pytest.approx(200)


def test_local_cartesian_agrees_with_the_library_at_altitude(tmp_path):
    info = (
        "projector_type: LocalCartesian\nmap_origin: {latitude: 49, longitude: 8.4, altitude: 1600}"
    )
    file = write_map(tmp_path, [(100, [0], "solid", 100)], lambda s, d: (5000 + s, d), info)
    file.write_text(file.read_text().replace("</node>", '<tag k="ele" v="1600"/></node>'))
    projector = lanelet2.projection.LocalCartesianProjector(lanelet2.io.Origin(49, 8.4, 1600))
    theirs = projector.forward(lanelet2.core.GPSPoint(49, 8.4 + 5000 / 73171, 1600))
    (ours,) = Road.load(file).graph.lanelets.values()
    assert ours.centerline[0] == pytest.approx([theirs.x, theirs.y], abs=0.02)


def test_where_lanelets_cross_the_ego_is_on_the_one_that_runs_its_way(shared):
    road = Road.load(shared / "data/maps/fzi_mapping_example.osm")
    for name, one in list(road.graph.lanelets.items())[::7]:
        middle = len(one.centerline) // 2
        start, end = one.centerline[middle - 1 : middle + 1]
        velocity = 3 * (end - start) / np.hypot(*(end - start))
        ego = Vehicle("ego", *(start + end) / 2, *velocity, 4, 1.8)
        assert Planner(road).plan(Scene(0, ego)).status is not Status.OFF_ROAD, name
