"""Logs the traceback of each way in which planning fails, without flooding the log."""

import logging
import threading
import traceback
from collections import Counter

logger = logging.getLogger(__name__)


class FailureLog:
    """A failure that repeats is logged the 1st, 10th, 100th... time. No clock is read."""

    def __init__(self) -> None:
        self._counts: Counter[tuple[object, ...]] = Counter()
        self._lock = threading.Lock()  # threads that were left behind report here too

    def report(self, what: str, error: BaseException) -> None:
        # Not by its message, which may hold a number that changes every cycle.
        frames = traceback.walk_tb(error.__traceback__)
        kind = type(error), tuple((frame.f_code.co_filename, line) for frame, line in frames)
        with self._lock:
            self._counts[kind] += 1
            count = self._counts[kind]
        if count == 1:
            logger.error("%s", what, exc_info=error)
        elif str(count).rstrip("0") == "1":
            logger.error("%s (%d times in this way)", what, count, exc_info=error)
