import numpy as np
import pytest
from junctions import MAIN_END, RAMP_END, WIDTH, write_opendrive
from mangling import moved_line, refusals, swapped_value

from ccssp_planner.errors import InputError
from ccssp_planner.planning import Planner, TurnSignal
from ccssp_planner.world import Road, Scene, Vehicle

pytest.importorskip("carla")


def decide(road, goal=None, x=250, lane=2):
    planner = Planner(road)
    planner.goal = goal
    return planner.plan(Scene(0, Vehicle("ego", x, (0.5 - lane) * WIDTH, 22, 0, 5, 2)))


def test_has_its_shape_its_limits_and_its_exit(tmp_path):
    road = Road.load(write_opendrive(tmp_path))
    ends = {
        tuple(one.centerline[-1].round()): one.speed_limit
        for one in road.graph.lanelets.values()
        if not one.following
    }
    assert ends == {(700, -2): 25, (700, -5): 25, (643, -45): 15}
    assert road.warnings == ()
    assert decide(road, RAMP_END).turn_signal is TurnSignal.RIGHT
    assert decide(road, MAIN_END).turn_signal is TurnSignal.LEFT
    assert decide(road).turn_signal is TurnSignal.OFF


def test_a_lane_is_linked_across_sections_too_short_to_drive(tmp_path):
    text = (file := write_opendrive(tmp_path)).read_text()
    ramp = text[text.rindex("<laneSection") : text.rindex("</lanes>")]
    onwards, later = '<successor id="-1"/></link>', ramp.replace('id="-3"', 'id="-1"')
    sections = [ramp, *(later.replace('s="0"', f's="{s}"', 1) for s in (0.4, 0.8, 1.2, 1.6, 2.0))]
    sections[:-1] = [one.replace("</link>", onwards) for one in sections[:-1]]
    file.write_text(text.replace(ramp, "".join(sections)))
    decision = decide(Road.load(file), RAMP_END)
    assert (decision.turn_signal, decision.warnings) == (TurnSignal.RIGHT, ())


def test_a_lanes_link_leads_nowhere_if_its_road_has_none(tmp_path):
    file, linked = write_opendrive(tmp_path), '<predecessor id="-3"/>'
    file.write_text(file.read_text().replace(linked, linked + '<successor id="-1"/>'))
    assert sum(not one.following for one in Road.load(file).graph.lanelets.values()) == 3


@pytest.mark.parametrize(("change", "reaches"), [("decrease", True), ("increase", False)])
def test_a_line_may_be_crossed_one_way_only(tmp_path, change, reaches):
    decision = decide(Road.load(write_opendrive(tmp_path, change)), RAMP_END)
    assert (decision.turn_signal is TurnSignal.RIGHT) == reaches
    assert ("cannot be reached" in " ".join(decision.warnings)) != reaches


def test_a_broken_road_costs_only_itself(tmp_path):
    file = write_opendrive(tmp_path)
    file.write_text(file.read_text().replace('junction="fork" length="150"', 'length="long"'))
    road = Road.load(file)
    assert road.warnings == ("left out road off: <road> has no usable length",)
    assert decide(road).acceleration > 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("<OpenDRIVE>", '<!DOCTYPE a [<!ENTITY a "b">]><OpenDRIVE>', "entities"),
        ("</OpenDRIVE>", "", "not valid XML"),
        ("OpenDRIVE>", "osm>", "not OpenDRIVE"),
        ('"driving"', '"sidewalk"', "no lane that a car may use"),
        ('length="200"', 'length="9e8"', "longer than the limit"),
    ],
)
def test_a_file_that_cannot_be_used_gives_the_reason(tmp_path, old, new, words):
    file = write_opendrive(tmp_path)
    file.write_text(file.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"exit.xodr: .*{words}"):
        Road.load(file)


def test_an_unknown_format_is_named_as_that(tmp_path):
    (tmp_path / "map.pcd").write_text("VERSION .7\nFIELDS x y z\n")
    with pytest.raises(InputError, match=r"unknown format; we read .*Lanelet2.*OpenDRIVE"):
        Road.load(tmp_path / "map.pcd")


@pytest.mark.filterwarnings("error")
def test_a_mangled_file_is_driven_on_or_refused(tmp_path):
    def plan_on(path):
        assert np.isfinite(decide(Road.load(path), RAMP_END).acceleration)

    refusals(write_opendrive(tmp_path), plan_on, [swapped_value, swapped_value, moved_line], 25)
