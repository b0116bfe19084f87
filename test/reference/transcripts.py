"""The decisions that replaying each reference drive gives. Run this to write them again.

To add a drive, name a bag from `ccssp sim --record` as the argument.
"""

import itertools
import sys
from pathlib import Path

from mcap.reader import make_reader
from mcap.writer import Writer

from ccssp_planner.replay import replay

HERE = Path(__file__).parent
INPUTS = ("/ccssp_planner/setup", "/ego/odometry", "/agents/tracks")


def drives():
    return sorted(HERE.glob("*.mcap"))


def add_drive(bag):
    """Only its inputs are kept, compressed."""
    with bag.open("rb") as source, (HERE / bag.name).open("xb") as target:
        writer, channels = Writer(target), {}
        writer.start("ros2")
        for schema, channel, message in make_reader(source).iter_messages(INPUTS):
            if channel.topic not in channels:
                kind = writer.register_schema(schema.name, schema.encoding, schema.data)
                channels[channel.topic] = writer.register_channel(
                    channel.topic, channel.message_encoding, kind, channel.metadata
                )
            time = message.log_time
            writer.add_message(channels[channel.topic], time, message.data, time)
        writer.finish()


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
    for name in sys.argv[1:]:
        add_drive(Path(name))
    for drive in drives():
        drive.with_suffix(".txt").write_text(transcript(drive))
