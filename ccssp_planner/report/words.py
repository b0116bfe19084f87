"""What the page says about a decision, with each vehicle in it marked for its short name."""

import re
from typing import Any

from ccssp_planner.planning import Decision
from ccssp_planner.planning.explain import wording
from ccssp_planner.planning.explain.wording import Mention, Phrase
from ccssp_planner.report.names import ShortNames
from ccssp_planner.report.packing import Table, brief

QUOTED_TRACK = re.compile(r"(?<=track )'([^'\\]*)'")  # as reasons and warnings name one


class Words:
    """The page's phrases. A part of one is a text, or the number of a vehicle."""

    def __init__(self, names: ShortNames) -> None:
        self._names, self.phrases = names, Table[tuple[str | int, ...]]()

    def place_of(self, phrase: Phrase) -> int:
        parts = (p if isinstance(p, str) else self._names.number_of(p.id) for p in phrase if p)
        return self.phrases.place_of(tuple(parts))

    def about(self, decision: Decision) -> dict[str, Any]:
        """Why the manoeuvre won, what the others would have cost, and where the risk is from."""
        notice = "; ".join(filter(None, [decision.reason, *decision.warnings]))
        return {
            "why": self.place_of([wording.why_it_won(decision)]),
            "fear": self.place_of(wording.what_carries_the_risk(decision)),
            "notice": self.place_of(self._with_mentions(notice)),
            "alt": [
                [one.maneuver.value, round(one.cost, 1), brief(one.risk)]
                for one in decision.alternatives
            ],
            "src": [
                [self.place_of(wording.event_of(one)), brief(one.risk)]
                for one in decision.risk_sources
            ],
        }

    def _with_mentions(self, text: str) -> Phrase:
        """A track that was never placed has no name, and keeps its id."""
        phrase: Phrase = []
        done = 0
        for quoted in QUOTED_TRACK.finditer(text):
            if quoted[1] in self._names.numbers:
                phrase += [text[done : quoted.start()], Mention(quoted[1])]
                done = quoted.end()
        return [*phrase, text[done:]]
