"""The decisions that replaying each reference drive gives. Run this to write them again.

The drives were made once, by `ccssp sim scenario NAME --record` and `ccssp sim sumo --record`.
"""

import itertools
from pathlib import Path

from ccssp_planner.replay import replay

DRIVES = sorted(Path(__file__).parent.glob("*.mcap"))


def transcript(bag):
    """A line for each spell of like decisions, with its hardest command and its highest risk."""

    def kind(cycle):
        return cycle["maneuver"], cycle["target_lane"], cycle["turn_signal"], cycle["status"]

    cycles = replay(bag).cycles
    lines = ["   from  manoeuvre   lane  signal  status       m/s^2   risk"]
    for (maneuver, lane, signal, status), group in itertools.groupby(cycles, kind):
        spell = list(group)
        hardest = round(max((cycle["acceleration"] for cycle in spell), key=abs), 1) + 0.0
        risk = max(1e-6, *(cycle["risk"] for cycle in spell))
        lines.append(
            f"{spell[0]['time'] - cycles[0]['time']:5.1f} s  {maneuver:<11} {lane:>4}  {signal:<7} "
            f"{status:<12}{hardest:6.1f}  {risk:.0e}"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    for drive in DRIVES:
        drive.with_suffix(".txt").write_text(transcript(drive))
