import pytest
from mangling import cut_short, flipped_bytes, moved_line, refusals, swapped_value

from ccssp_planner.errors import InputError
from ccssp_planner.world.formats.commonroad_file import read_commonroad

BOX = "<rectangle><length>4</length><width>2</width></rectangle>"


def point(x, y, tag="point"):
    return f"<{tag}><x>{x}</x><y>{y}</y></{tag}>"


def state(tag, x, speed, step=0, is_exact=True):
    def value(name, middle, spread):
        interval = f"<intervalStart>{middle - spread}</intervalStart>"
        interval += f"<intervalEnd>{middle + spread}</intervalEnd>"
        return (
            f"<{name}>{f'<exact>{middle}</exact>' if is_exact or not spread else interval}</{name}>"
        )

    area = BOX.replace("</rect", f"<orientation>0</orientation>{point(x, 0, 'center')}</rect")
    rest = value("orientation", 0, 0.1) + value("velocity", speed, 1) + value("time", step, 0)
    rest += value("yawRate", 0, 0) + value("slipAngle", 0, 0)
    return f"<{tag}><position>{point(x, 0) if is_exact else area}</position>\n{rest}</{tag}>\n"


def obstacle(number, x, speed, shape=BOX, is_exact=True):
    later = "".join(state("state", x + speed * k / 10, speed, k, is_exact) for k in (1, 2))
    return (
        f'<dynamicObstacle id="{number}"><type>car</type><shape>{shape}</shape>\n'
        f"{state('initialState', x, speed, 0, is_exact)}<trajectory>{later}</trajectory>"
        "</dynamicObstacle>\n"
    )


def write(folder, *obstacles, speed=30, country="ZAM"):
    (path := folder / "scene.xml").write_text(
        f'<commonRoad timeStepSize="0.1" commonRoadVersion="2020a" author="" affiliation="" '
        f'source="" benchmarkID="{country}_Small-1_1_T-1" date="2024-01-01">\n'
        "<location><geoNameId>1</geoNameId><gpsLatitude>1</gpsLatitude>"
        "<gpsLongitude>1</gpsLongitude></location><scenarioTags><highway/></scenarioTags>\n"
        f'<lanelet id="1"><leftBound>{point(0, 2)}{point(300, 2)}</leftBound>\n'
        f"<rightBound>{point(0, -2)}{point(300, -2)}</rightBound>"
        "<laneletType>highway</laneletType></lanelet>\n"
        f'{"".join(obstacles)}<planningProblem id="9">{state("initialState", 10, speed)}'
        "<goalState><time><intervalStart>1</intervalStart><intervalEnd>2</intervalEnd></time>"
        "</goalState></planningProblem></commonRoad>\n"
    )
    return path


def test_the_egos_own_recording_is_left_out_and_its_leader_is_not(tmp_path):
    scene = read_commonroad(write(tmp_path, obstacle(2, 11.4, 30), obstacle(3, 16, 30)))
    assert {one.id for _, vehicles in scene.snapshots for one in vehicles} == {"3"}
    assert "obstacle 2" in scene.left_out[0]


def test_intervals_and_areas_are_read_at_their_middles(tmp_path):
    exact = read_commonroad(write(tmp_path, obstacle(2, 50, 20))).snapshots
    assert read_commonroad(write(tmp_path, obstacle(2, 50, 20, is_exact=False))).snapshots == exact


@pytest.mark.parametrize(
    "shape",
    [
        BOX.replace("</rect", "<originXShift>-1.5</originXShift></rect"),
        BOX.replace("</rect", f"{point(1.5, 0, 'center')}</rect"),
        f"<polygon>{point(-0.5, -1)}{point(3.5, -1)}{point(3.5, 1)}{point(-0.5, 1)}</polygon>",
    ],
    ids=["shift", "center", "polygon"],
)
def test_a_shape_whose_origin_is_not_its_centre_is_moved(tmp_path, shape):
    _, (car,) = read_commonroad(write(tmp_path, obstacle(2, 50, 20, shape))).snapshots[0]
    assert (car.x, car.y, car.length, car.width) == pytest.approx((51.5, 0, 4, 2))


@pytest.mark.parametrize(
    ("country", "own", "traffic", "limit"),
    [("DEU", 33, 27, 33), ("DEU", 12, 14, 14), ("DEU", 0, 2, 29), ("USA", 12, 14, 29)],
)
def test_without_a_sign_the_limit_is_the_egos_or_the_traffics(
    tmp_path, country, own, traffic, limit
):
    scene = read_commonroad(write(tmp_path, obstacle(2, 50, traffic), speed=own, country=country))
    assert scene.road.carriageways[0].stretches[0].speed_limit == pytest.approx(limit)


def test_reads_protobuf_from_any_of_its_files(tmp_path):
    from commonroad.common.file_reader import CommonRoadFileReader
    from commonroad.common.file_writer import CommonRoadFileWriter

    xml = write(tmp_path, obstacle(2, 50, 20))
    writer = CommonRoadFileWriter(*CommonRoadFileReader(str(xml)).open())
    names = [tmp_path / f"ZAM_Small-1{end}.pb" for end in ("", "_1_T-1", "_1_T-1-SC")]
    writer.write_map_to_file(str(names[0]))
    writer.write_dynamic_to_file(str(names[1]))
    writer.write_scenario_to_file(str(names[2]))
    expected = read_commonroad(xml)
    for scene in map(read_commonroad, names[1:]):
        assert (scene.snapshots, scene.ego) == (expected.snapshots, expected.ego)
    assert read_commonroad(names[0]).road.carriageways[0].lanes == 1
    assert refusals(names[1], read_commonroad, [cut_short, flipped_bytes], 20)
    names[0].unlink()
    with pytest.raises(InputError, match=r"ZAM_Small-1\.pb is missing"):
        read_commonroad(names[1])


@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_reads_a_comment_in_any_encoding_and_refuses_entities(tmp_path, encoding):
    text = (path := write(tmp_path)).read_text()
    path.write_bytes(f"<!-- München -->{text}".encode(encoding))
    assert read_commonroad(path).ego.vx == 30
    path.write_bytes(f'<!DOCTYPE a [<!ENTITY b "c">]>{text}'.encode(encoding))
    with pytest.raises(InputError, match="XML entities"):
        read_commonroad(path)


def test_a_mangled_scene_is_read_or_refused(tmp_path):
    path = write(tmp_path, obstacle(2, 50, 20), obstacle(3, 80, 20, is_exact=False))
    assert refusals(path, read_commonroad, [swapped_value] * 3 + [moved_line, cut_short], 60)


def beside(folder, kind="highway", line="dashed"):
    """A second lanelet to the right of the first, which alone names the line between them."""
    path = write(folder)
    bound = f"{point(0, -2)}{point(300, -2)}<lineMarking>{line}</lineMarking>"
    second = (
        f'<lanelet id="2"><leftBound>{bound}</leftBound><rightBound>{point(0, -6)}{point(300, -6)}'
        f'</rightBound><adjacentLeft ref="1" drivingDir="same"/><laneletType>{kind}</laneletType>'
    )
    text = path.read_text().replace("</lanelet>", f"</lanelet>{second}</lanelet>")
    link = '<adjacentRight ref="2" drivingDir="same"/><laneletType>'
    path.write_text(text.replace("<laneletType>", link, 1))
    return read_commonroad(path).road


@pytest.mark.parametrize("kind", ["shoulder", "sidewalk", "bicycleLane", "border"])
def test_what_is_not_for_cars_is_no_lane_and_is_named(tmp_path, kind):
    road = beside(tmp_path, kind)
    assert [one.lanes for one in road.carriageways] == [1]
    assert "left out lanelet 2" in road.warnings[0]


@pytest.mark.parametrize("line", ["dashed", "curb", "lowered_curb"])
def test_a_curb_is_not_crossed_from_either_side(tmp_path, line):
    graph = beside(tmp_path, line=line).graph
    assert [bool(list(graph.crossable(one))) for one in (1, 2)] == [line == "dashed"] * 2
