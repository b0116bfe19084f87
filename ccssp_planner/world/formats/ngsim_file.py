"""Reads NGSIM's trajectory CSV: feet and milliseconds, with Local_X running rightwards."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ccssp_planner.arrays import Flags, Floats
from ccssp_planner.errors import InputError, unknown, within
from ccssp_planner.files.documents import PathLike
from ccssp_planner.files.tables import Table, read_columns
from ccssp_planner.world.carriageway import MAX_LANES, Carriageway
from ccssp_planner.world.recording import Recording, Snapshot
from ccssp_planner.world.scene import MAX_SIZE, Vehicle
from ccssp_planner.world.stretches import Stretch

FOOT = 0.3048  # [m]
REQUIRED = ("Vehicle_ID", "Global_Time", "Local_X", "Local_Y")
LABELS, SIZES = ("Vehicle_ID", "Location"), ("v_Length", "v_Width")
LENIENT = (*SIZES, "Frame_ID")
# The first columns of NGSIM's original text files, which have no header.
ORIGINAL = (
    *("Vehicle_ID", "Frame_ID", "Total_Frames", "Global_Time", "Local_X", "Local_Y", "Global_X"),
    *("Global_Y", "v_Length", "v_Width", "v_Class", "v_Vel", "v_Acc", "Lane_ID"),
)
FRAME = 100  # [ms]
MOST_PERIODS = 20  # with more, Frame_ID counts something else
PAUSE = 60_000  # [ms] put between periods
LANE_WIDTHS = (7.0, 20.0)  # [ft]
FASTEST = 70.0  # [m/s]
CAR = (4.5, 1.8)  # [m]


def read_ngsim(
    path: PathLike, lane_lines: Sequence[float] | None = None, site: str | None = None
) -> Recording:
    """Velocities are differences from the row before, since NGSIM's own have seen the future."""
    with within(path):
        optional = ("Lane_ID", "Location", *LENIENT)
        table = _one_site(read_columns(path, REQUIRED, optional, LABELS, LENIENT, ORIGINAL), site)
        periods = _part_periods(table)
        order = np.lexsort((table["Global_Time"], table["Vehicle_ID"]))
        rows = np.column_stack([*(table[name] for name in (*REQUIRED, "line")), *_sizes(table)])
        rows = rows[order]
        rows = rows[np.r_[True, np.diff(rows[:, :4], axis=0).any(axis=1)]]  # NGSIM repeats some
        lines, source = _lane_lines(table, lane_lines)
        vehicle, time = rows[:, 0], (rows[:, 1] - rows[:, 1].min()) / 1000
        place = np.column_stack([rows[:, 3], (lines[-1] + lines[-2]) / 2 - rows[:, 2]]) * FOOT
        sizes = rows[:, -2:]
        if "v_Length" in table:  # NGSIM's position is the front bumper's
            place[:, 0] -= sizes[:, 0] / 2
        follows, gaps = _continuity(vehicle, time, rows[:, 4])
        velocity = np.diff(place, axis=0)[follows] / np.diff(time)[follows, np.newaxis]
        _check_speeds(velocity)
    notes = [f"lane lines {source}: {','.join(f'{x:.1f}' for x in lines)} ft"] if source else []
    notes += [f"{gaps} gaps in tracks; each starts a new track"] if gaps else []
    notes += [f"{periods} recording periods, read one after another"] if periods > 1 else []
    track = np.cumsum(~follows)[follows]
    moving = np.column_stack(
        [time[1:][follows], track, place[1:][follows], velocity, sizes[1:][follows]]
    )
    return Recording(_road(lines), _snapshots(moving), tuple(notes))


def _one_site(table: Table, site: str | None) -> dict[str, Floats]:
    sites = [name.lower() for name in table.labels["Location"]]
    if not sites or (site is None and len(set(sites)) == 1):
        return table.columns
    if site is None:
        raise InputError(f"Location: choose one of {', '.join(dict.fromkeys(sites))} with --site")
    if site.lower() not in sites:
        raise unknown("site", site, dict.fromkeys(sites))
    kept = (np.array(sites) == site.lower())[table.columns["Location"].astype(int)]
    return {name: column[kept] for name, column in table.columns.items()}


def _part_periods(table: dict[str, Floats]) -> int:
    """Give each recording period its own ids and its own time, and return how many there are.

    NGSIM starts Frame_ID and Vehicle_ID afresh in each, and one begins before the last has ended.
    """
    if "Frame_ID" not in table or not np.isfinite(table["Frame_ID"]).all():
        return 1
    starts = table["Global_Time"] - FRAME * table["Frame_ID"]
    known = np.unique(starts)
    firsts = known[np.r_[True, np.diff(known) > PAUSE]]
    if len(firsts) == 1 or len(known) > MOST_PERIODS:
        return 1
    period, time = firsts.searchsorted(starts, side="right") - 1, table["Global_Time"].copy()
    for later in range(1, len(firsts)):
        overlap = time[period < later].max() + PAUSE - time[period == later].min()
        time[period == later] += max(overlap, 0.0)
    table["Global_Time"] = time
    table["Vehicle_ID"] = table["Vehicle_ID"] + period * (table["Vehicle_ID"].max() + 1)
    return len(firsts)


def _sizes(table: dict[str, Floats]) -> list[Floats]:
    """Each row's length and width [m]. Where the file has none that can be, a car's."""
    given = (table.get(name, 0 * table["line"]) * FOOT for name in SIZES)
    return [
        np.where((size > 0) & (size <= MAX_SIZE), size, usual)
        for size, usual in zip(given, CAR, strict=True)
    ]


def _continuity(vehicle: Floats, time: Floats, line: Floats) -> tuple[Flags, int]:
    """Whether each later row follows on from the one before, and how many gaps there are."""
    same, steps = np.diff(vehicle) == 0, np.diff(time)
    if len(clashes := np.flatnonzero(same & (steps == 0))):
        first, second = line[clashes[0]], line[clashes[0] + 1]
        raise InputError(
            f"lines {first:.0f} and {second:.0f}: one vehicle in two places at one Global_Time; "
            "has a spreadsheet rounded the times?"
        )
    if not same.any():
        raise InputError("no vehicle has two rows")
    if not 0.005 <= (period := float(np.median(steps[same]))) <= 1.0:
        raise InputError(f"Global_Time: rows are {period:g} s apart if it is in milliseconds")
    follows = same & (steps < 1.9 * period)
    return follows, int((same & ~follows).sum())


def _check_speeds(velocity: Floats) -> None:
    if (fast := np.percentile(np.hypot(*velocity.T), 95)) > FASTEST:
        raise InputError(f"speeds reach {fast:.0f} m/s if Local_Y is in feet and Global_Time in ms")
    if np.median(velocity[:, 0]) < -0.5:
        raise InputError("Local_Y must grow in the direction of travel")


def _lane_lines(table: dict[str, Floats], given: Sequence[float] | None) -> tuple[Floats, str]:
    """From left to right [ft], and where they came from unless they were given."""
    across = table["Local_X"]
    if given:
        lines, source = np.sort(given), ""
    elif "Lane_ID" in table:
        lines, source = _lines_between_lanes(across, table["Lane_ID"]), "from Lane_ID"
    else:
        lines, source = _lines_from_density(across), "estimated from the tracks"
    widths = np.diff(lines)
    if not len(widths) or widths.min() < LANE_WIDTHS[0] or widths.max() > LANE_WIDTHS[1]:
        found = ", ".join(f"{width:.1f}" for width in widths)
        raise InputError(
            f"lanes {found or 0} ft wide cannot be; Local_X and the lane lines must be in feet"
        )
    if np.mean((across > lines[0]) & (across < lines[-1])) < 0.5:
        raise InputError("most of Local_X is outside the lane lines; both must be in feet")
    if (
        len(widths) > 2
        and across.max() < lines[-1] * FOOT * 1.1
        and _lane_period(across / FOOT)[1] > 0.3
    ):
        raise InputError("Local_X fits the lane lines only if it is in metres; it must be in feet")
    return lines, source


def _lines_between_lanes(across: Floats, lane: Floats) -> Floats:
    centres = np.sort([np.median(across[lane == one]) for one in np.unique(lane)])
    if len(centres) < 2:
        raise InputError("Lane_ID: only one lane; pass --lane-lines")
    spacing = np.median(np.diff(centres)[: max(len(centres) - 3, 1)])
    centres = centres[np.r_[True, np.diff(centres) > 0.6 * spacing]]  # ramps share a position
    return np.r_[
        centres[0] - spacing / 2, (centres[1:] + centres[:-1]) / 2, centres[-1] + spacing / 2
    ]


def _lane_period(across: Floats) -> tuple[float, float, float]:
    """The lane width that the positions repeat at, how clearly (0..1), and a lane's centre."""
    sample, widths = across[:: len(across) // 20_000 + 1], np.arange(9.0, 15.0, 0.05)
    phases = np.exp(2j * np.pi * sample / widths[:, np.newaxis]).mean(axis=1)
    best = np.abs(phases).argmax()
    return widths[best], abs(phases[best]), np.angle(phases[best]) * widths[best] / (2 * np.pi)


def _lines_from_density(across: Floats) -> Floats:
    width, clarity, centre = _lane_period(across)
    first, last = np.round((np.percentile(across, [0.2, 99.8]) - centre) / width)
    if clarity < 0.3 or not 0 < last - first < MAX_LANES:
        raise InputError(
            "no Lane_ID, and Local_X shows no lanes 9 to 15 ft wide; pass --lane-lines, in feet"
        )
    return centre + width * (np.arange(first, last + 2) - 0.5)


def _road(lines: Floats) -> Carriageway:
    widths = np.diff(lines)[::-1] * FOOT
    centres = np.cumsum(widths) - widths / 2 - widths[0] / 2
    stretches = [
        Stretch(lane, np.array([[0.0, centre], [1.0, centre]]), width, FASTEST)
        for lane, (centre, width) in enumerate(zip(centres, widths, strict=True))
    ]
    return Carriageway(stretches, endless=True)


def _snapshots(rows: Floats) -> Iterator[Snapshot]:
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    for first, end in itertools.pairwise([0, *np.flatnonzero(np.diff(rows[:, 0])) + 1, len(rows)]):
        states = rows[first:end].tolist()
        yield (
            states[0][0],
            [Vehicle(f"{track:.0f}", *state) for _, track, *state in states],
        )
