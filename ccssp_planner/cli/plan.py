"""Decide what to do in one scene."""

import argparse

from ccssp_planner.cli.console import add_goal, labelled, refuse, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scene", help="YAML or JSON file with a road, an ego and agents; try cut_in"
    )
    parser.add_argument("--config", metavar="F", help="parameter file")
    add_goal(parser)


def run(options: argparse.Namespace) -> None:
    from ccssp_planner.errors import within
    from ccssp_planner.files.documents import mapping, read_document
    from ccssp_planner.files.resources import find
    from ccssp_planner.planning import Planner
    from ccssp_planner.planning.config import layered_config
    from ccssp_planner.planning.decision import as_json, percent
    from ccssp_planner.planning.explain import wording
    from ccssp_planner.planning.planner import load_kernels
    from ccssp_planner.replay import cycle_file
    from ccssp_planner.world.formats.scene_file import load_scene

    with within(options.scene):
        document = mapping(read_document(find(options.scene, "example")), "")
    if cycle_file.KEY in document:
        refuse(options, "a saved cycle, which has its own", goal=None)
        load_kernels()
        decision = cycle_file.answer_saved_cycle(options.scene, document, options.config)
    else:
        road, scene = load_scene(options.scene, document)
        planner = Planner(road, layered_config("", options.config))
        planner.goal = options.goal
        load_kernels()
        decision = planner.plan(scene)
    rows = {
        "maneuver": decision.maneuver.name,
        "target": f"lane {decision.target_lane}, {decision.target_speed:.1f} m/s "
        f"at {decision.acceleration:+.1f} m/s^2",
        "turn signal": decision.turn_signal.name,
        "risk": f"{percent(decision.risk)} (bound {100 * decision.risk_bound:g}%)",
        "status": f"{decision.status.name} {decision.reason}".strip(),
    }
    lines = labelled(rows) + [f"warning: {warning}" for warning in decision.warnings]
    if decision.risk_sources:
        lines.append(
            "risk from    " + ", ".join(f"{s.id} {percent(s.risk)}" for s in decision.risk_sources)
        )
    lines += ["", wording.why_it_won(decision)]
    if risk_sentence := wording.what_carries_the_risk(decision):
        lines.append(wording.joined(risk_sentence))
    lines += ["", "maneuver        cost       risk"] if decision.alternatives else []
    lines += [
        f"{a.maneuver.name:<10} {a.cost:9.1f} {percent(a.risk):>10}" for a in decision.alternatives
    ]
    lines += ["", "plan, one manoeuvre a step:"] if decision.plan else []
    for branch in decision.plan:
        steps = " ".join(f"{maneuver.name:<10}" for maneuver in branch.maneuvers)
        condition = f" if {branch.condition}" if branch.condition else ""
        lines.append(f"{branch.probability:7.1%}  {steps}{condition}".rstrip())
    show(options, as_json(decision), lines)
