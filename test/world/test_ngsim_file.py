import pytest
from mangling import cut_short, flipped_bytes, moved_line, refusals, swapped_value

from ccssp_planner.errors import InputError
from ccssp_planner.fitting.samples import collect
from ccssp_planner.world.formats.ngsim_file import FOOT, read_ngsim

LINES = [0, 12, 24, 36]


def table(header="Vehicle_ID,Global_Time,Local_X,Local_Y,Lane_ID", scale=1, tick=100, skip=()):
    rows = [
        f"{lane},{1118846985200 + tick * k},"
        f"{scale * (12 * lane - 6 + k / 80):.3f},{scale * (1000 + 6 * k):.3f},{lane}"
        for lane in (1, 2, 3)
        for k in range(20)
        if k not in skip
    ]
    return "\n".join([header, *rows]) + "\n"


def read(tmp_path, text, lines=LINES, encoding="utf-8"):
    (tmp_path / "tracks.csv").write_bytes(text.encode(encoding))
    recording = read_ngsim(tmp_path / "tracks.csv", lines)
    return recording._replace(snapshots=list(recording.snapshots))


def test_converts_feet_and_mirrors_the_lateral_axis(tmp_path):
    road, snapshots, *_ = read(tmp_path, table())
    located = road.locate(snapshots[0][1])
    assert road.lane_at(located.lateral).tolist() == [2, 1, 0]
    assert located.speed == pytest.approx(60 * FOOT)
    assert located.lateral_speed == pytest.approx(-0.125 * FOOT, rel=0.05)


@pytest.mark.parametrize(
    "text",
    [
        table().lower(),
        table().replace(",", ";").replace(".", ","),
        table().replace(",", "\t"),
        "US-101, morning\n\n" + table().replace("\n", "\r\n,,,,\r\n"),
        table() + table(),
        table().replace("\n", "\n-,ms,ft,ft,-\n", 1),
        table().replace("1118846985200", '"1,118,846,985,200"'),
        table().replace("1006.000", "1\u00a0006.000"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding).snapshots == read(tmp_path, table()).snapshots


@pytest.mark.parametrize("text", [table(), table().replace("Lane_ID", "Other")])
def test_finds_the_lanes_with_or_without_lane_id(tmp_path, text):
    assert read(tmp_path, text, None).road.widths == pytest.approx([12 * FOOT] * 3, abs=0.02)


def test_a_gap_starts_a_new_track_and_is_reported(tmp_path):
    _, snapshots, notes, _ = read(tmp_path, table(skip=(9,)))
    assert len({vehicle.id for _, vehicles in snapshots for vehicle in vehicles}) == 6
    assert "3 gaps" in notes[0]


@pytest.mark.parametrize(
    ("text", "lines", "words"),
    [
        (table("Vehicle_ID,Time,Local_X,Local_Y"), LINES, "missing column Global_Time"),
        (table().replace("1006.000", "n/a", 1), LINES, "line 3, Local_Y: expected a number"),
        (table(scale=FOOT), None, "must be in feet"),
        (table(scale=FOOT), LINES, "only if it is in metres"),
        (table(), [0, 3.7, 7.4], "must be in feet"),
        (table(tick=100_000), LINES, "if it is in milliseconds"),
        (table(tick=10), LINES, "speeds reach 183 m/s"),
        (table(tick=0), LINES, "lines 2 and 3: one vehicle in two places"),
    ],
)
def test_names_what_is_wrong(tmp_path, text, lines, words):
    with pytest.raises(InputError, match=f"tracks.csv: .*{words}"):
        read(tmp_path, text, lines)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("lines", [LINES, None])
@pytest.mark.parametrize("last", ["Lane_ID", "Other"])
def test_a_mangled_file_is_read_or_refused(tmp_path, lines, last):
    (path := tmp_path / "tracks.csv").write_text(table().replace("Lane_ID", last))
    damages = [swapped_value, swapped_value, moved_line, flipped_bytes, cut_short]
    assert refusals(path, lambda path: collect([read_ngsim(path, lines)]), damages, 25)


def original(first_frame=1, x=30):
    """NGSIM's own text files: 18 columns, padded with spaces, and no header."""
    rows = [
        f"  7 {first_frame + k:5} 20 {1118846985200 + 100 * k} {x:9.3f} {1000 + 6 * k:9.3f}"
        " 6451203.7 1873252.5  40.0  8.5  3  60.0  0.0  1  0  0  0.0  0.0"
        for k in range(20)
    ]
    return "\n".join(rows) + "\n"


def test_reads_ngsims_original_text_with_its_sizes(tmp_path):
    (lorry,) = read(tmp_path, original()).snapshots[0][1]
    assert (lorry.length, lorry.width) == pytest.approx((40 * FOOT, 8.5 * FOOT))
    assert (lorry.x, lorry.vx) == pytest.approx(((1006 - 20) * FOOT, 60 * FOOT))


def test_periods_that_overlap_and_share_ids_are_read_one_after_another(tmp_path):
    recording = read(tmp_path, original(first_frame=9000) + original(x=18))
    assert [len(vehicles) for _, vehicles in recording.snapshots] == [1] * 38
    assert "2 recording periods" in recording.notes[-1]


def test_of_several_sites_the_user_chooses_one(tmp_path):
    rows = table().splitlines()
    sites = [f"{row},{'us-101' if row.startswith('1,') else 'i-80'}" for row in rows[1:]]
    with pytest.raises(InputError, match="choose one of us-101, i-80 with --site"):
        read(tmp_path, "\n".join([f"{rows[0]},Location", *sites]))
    _, vehicles = next(iter(read_ngsim(tmp_path / "tracks.csv", LINES, "I-80").snapshots))
    assert len(vehicles) == 2
    with pytest.raises(InputError, match="did you mean 'us-101'"):
        read_ngsim(tmp_path / "tracks.csv", LINES, "us101")
