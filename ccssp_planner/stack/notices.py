"""What was dropped, ignored or assumed on the way from the messages to the scene."""

import re

WARNING_TIME = 1.0  # [s] for which a passing fault stays in the warnings
MOST_KEPT = 50  # texts of each sort, since a broken publisher can make up any number of frames


def kind_of(text: str) -> str:
    """The same for all texts that differ only in their numbers."""
    return re.sub(r"\d+(\.\d+)?", "#", text)


class Notices:
    """Warnings pass, and go into each decision meanwhile. Assumptions stand, and are told once."""

    def __init__(self) -> None:
        self.assumed: list[str] = []
        self._warned: dict[str, float] = {}  # [s] when each was last true

    def warn(self, text: str, now: float) -> None:
        self._warned.pop(text, None)
        self._warned[text] = now
        if len(self._warned) > MOST_KEPT:
            del self._warned[next(iter(self._warned))]

    def assume(self, text: str) -> None:
        if text not in self.assumed and len(self.assumed) < MOST_KEPT:
            self.assumed.append(text)

    def warnings(self, now: float) -> list[str]:
        return sorted(text for text, when in self._warned.items() if 0 <= now - when < WARNING_TIME)
