"""A decision in sentences. They follow from its fields alone, so a recorded one has them too."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from ccssp_planner.planning.decision import (
    Alternative,
    Decision,
    Maneuver,
    Observation,
    RiskSource,
    Status,
    percent,
)
from ccssp_planner.planning.risk.road_ends import EDGES
from ccssp_planner.planning.risk.unseen import UNSEEN, UNSEEN_BEHIND

NEGLIGIBLE_RISK = 1e-8  # which `percent` prints as 0%
SAME_COST = 0.05  # a smaller difference is printed as 0.0
LANE_CHANGES = (Maneuver.LEFT_LANE, Maneuver.RIGHT_LANE)
ENDS_OF_LANES = ("end of lane ", "start of lane ")  # how their ids begin


class Mention(NamedTuple):
    """A vehicle within a phrase, which a report shows by its short name."""

    id: str


Phrase = list[str | Mention]


def joined(phrase: Phrase) -> str:
    """With each vehicle by its id."""
    return "".join([part if isinstance(part, str) else part.id for part in phrase])


def condition_of(observations: Sequence[Observation], step_time: float | None = None) -> Phrase:
    """Times are in steps, or in seconds if the `step_time` [s] is given."""
    phrase: Phrase = []
    last: Observation | None = None
    for step, together in itertools.groupby(observations, lambda one: one.step):
        link = ", then " if phrase else ""
        for one in together:
            if last and last.id == one.id:
                still = "still " if last.behaviour == one.behaviour else ""
                phrase.append(f"{link}{still}{one.behaviour}")
            else:
                phrase += [link, Mention(one.id), f" {one.behaviour}"]
            link, last = " and ", one
        when = f"step {step}" if step_time is None else f"{step * step_time:g}\N{NO-BREAK SPACE}s"
        phrase.append(f" at {when}")
    return phrase


def event_of(source: RiskSource) -> Phrase:
    """Who does what, as a clause. A source that an old file or a message gave has no surprise."""
    subject: str | Mention = Mention(source.id)
    if source.id in (UNSEEN, UNSEEN_BEHIND):
        subject = f"something {source.id}"
    elif source.id.startswith(ENDS_OF_LANES) or source.id in EDGES:
        subject = f"the {source.id}"
    return [subject, f" {source.surprise}"] if source.surprise else ["the ego hits ", subject]


def what_carries_the_risk(decision: Decision) -> Phrase:
    """Empty where no policy was evaluated."""
    if not decision.alternatives or decision.status is Status.INVALID_INPUT:
        return []
    if decision.risk < NEGLIGIBLE_RISK or not decision.risk_sources:
        return ["No surprise carries any risk to speak of."]
    return ["The main risk is that ", *event_of(decision.risk_sources[0]), "."]


def why_it_won(decision: Decision) -> str:
    is_only_signalled = (
        decision.maneuver in LANE_CHANGES
        and decision.plan
        and decision.plan[0].maneuvers[0] is not decision.maneuver
    )
    return _verdict(decision) + (" So far the ego only signals." if is_only_signalled else "")


def _verdict(decision: Decision) -> str:
    name = decision.maneuver.name
    chosen = next((a for a in decision.alternatives if a.maneuver is decision.maneuver), None)
    if chosen is None:
        return f"{name} is a fallback, since this cycle has no plan."
    if decision.status is Status.INVALID_INPUT:
        return f"{name} was chosen among the manoeuvres that slow down, since a track is unusable."
    rivals = sorted((a for a in decision.alternatives if a is not chosen), key=lambda a: a.cost)
    if decision.risk > decision.risk_bound:
        return _over_the_bound(decision, rivals)
    if not rivals:
        return f"{name} is the only manoeuvre that is open."
    best, saving = rivals[0], chosen.cost - rivals[0].cost
    rival, is_too_risky = best.maneuver.name, best.risk > decision.risk_bound
    if saving <= -SAME_COST:
        risk = f", and {_flaw(decision, best)}" if is_too_risky else ""
        return f"{name} wins on cost: the next best, {rival}, costs {-saving:.1f} more{risk}."
    if saving < SAME_COST and not is_too_risky:
        return f"{name} wins a near tie in cost with {rival}."
    cheaper = f"{saving:.1f} less" if saving >= SAME_COST else "the same"
    return f"{name} wins: {rival} would cost {cheaper}, but {_flaw(decision, best)}."


def _over_the_bound(decision: Decision, rivals: list[Alternative]) -> str:
    start = f"No plan meets the bound of {100 * decision.risk_bound:g}%"
    if decision.maneuver is Maneuver.BRAKE and any(a.risk < decision.risk for a in rivals):
        return f"{start}, and BRAKE gives the lowest impact speed at nearly the least risk."
    return f"{start}, and {decision.maneuver.name} starts the least risky one that is allowed."


def _flaw(decision: Decision, rival: Alternative) -> str:
    """What speaks against a manoeuvre, apart from its cost."""
    if rival.risk > decision.risk_bound:
        bound = f"{100 * decision.risk_bound:g}%"
        return f"its risk of {percent(rival.risk)} is over the bound of {bound}"
    if rival.maneuver in LANE_CHANGES:
        return "the plan that the solver settled on does not start that change yet"
    if decision.maneuver in LANE_CHANGES:
        return "the plan that the solver settled on changes lane"
    return "it would break the trip's risk budget or the comfort bound"
