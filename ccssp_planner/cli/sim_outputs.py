"""Saves one simulated drive as an animation, a report or a bag."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ccssp_planner.extras import needs

if TYPE_CHECKING:
    from ccssp_planner.planning.explain.wording import Phrase
    from ccssp_planner.sim.simulator import Setup


class Drafts(NamedTuple):
    animation: Path | None = None
    report: Path | None = None
    bag: Path | None = None


def open_drafts(stack: ExitStack, options: Any) -> Drafts:
    """Before the work, so that a bad path fails at once."""
    from ccssp_planner.files.output_file import output_file

    names = options.animation, options.report, options.record
    return Drafts(*(n and stack.enter_context(output_file(n, options.force)) for n in names))


def save_drive(setup: "Setup", drafts: Drafts, shown_from: float = -math.inf) -> dict[str, Any]:
    """Returns the episode's result. A bag holds all of it, so that it replays the same."""
    from ccssp_planner.report.html_report import Report
    from ccssp_planner.sim.episode import Episode

    episode, frames = Episode(setup), []
    has_classes = bool(setup.script and setup.script.has_classes)
    with ExitStack() as stack:
        if drafts.bag:
            from ccssp_planner.replay.recorder import recording

            recorder = stack.enter_context(recording(drafts.bag))
        for frame in episode.drive():
            if frame.scene.time >= shown_from:
                frames.append(frame)
            if drafts.bag:
                now = round(frame.scene.time * 1e9)
                recorder.add_scene(now, frame.scene, has_classes)
                recorder.add_decision(now, "map", frame.decision, frame.scene, episode.planner)
    if drafts.report:
        report = Report()
        for frame in frames:
            report.add(*frame, episode.planner.carriageway, setup.config)
        name = setup.script.name if setup.script else Path(setup.scene).name or setup.simulator
        title = f"{name}, seed {setup.seed}"
        report.save(title, _story(episode, frames[0].scene.time), drafts.report)
    if drafts.animation:
        with needs("plot"):
            from ccssp_planner.report.animation import save_animation
        save_animation(episode.simulator.road, frames, drafts.animation)
    return episode.result()


def _story(episode: Any, start: float) -> list["Phrase"]:
    """The last mistakes and the collisions, in the report's own time."""
    from ccssp_planner.planning.explain.wording import Mention

    lines: list[Phrase] = [[episode.setup.script.description]] if episode.setup.script else []
    for one in episode.drivers.made[-3:]:
        if one.time >= start:
            kind = one.mistake.kind.replace("_", " ")
            lines.append([f"{one.time - start:.1f} s: {kind} by ", Mention(one.mistake.driver)])
    for one in episode.meter.collisions:
        other = Mention(one.other) if one.other else "the end of the lane"
        when = f"{one.time - start:.1f} s"
        lines.append([f"{when}: collision with ", other, f" at {one.impact_speed:.1f} m/s"])
    return lines
