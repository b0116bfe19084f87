"""What goes to a node's log, and so to /rosout and the log files."""

import logging
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from rclpy.node import Node

from ccssp_planner.stack.notices import kind_of
from ccssp_planner.version import version

QUIET_TIME = 30.0  # [s] that a notice must have been gone for, before it is logged again


def log_version(node: Node) -> None:
    node.get_logger().info(f"ccssp_planner {version()}")


class NoticeLog:
    """Logs each warning and assumption when it first appears, and not in every cycle."""

    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._last_true: dict[str, float] = {}

    def update(self, warnings: Iterable[str], assumed: Iterable[str]) -> None:
        now = time.monotonic()
        known = {kind: when for kind, when in self._last_true.items() if now - when < QUIET_TIME}
        for text in (*warnings, *(f"assumed: {one}" for one in assumed)):
            if kind_of(text) not in known:
                self._logger.warning(text)
            known[kind_of(text)] = now
        self._last_true = known


class _ToNode(logging.Handler):
    def __init__(self, node: Node) -> None:
        super().__init__(logging.WARNING)
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        # rclpy allows each line of source one severity.
        if record.levelno >= logging.ERROR:
            self._logger.error(self.format(record))
        else:
            self._logger.warning(self.format(record))


@contextmanager
def logging_to(node: Node) -> Iterator[None]:
    logger, handler = logging.getLogger("ccssp_planner"), _ToNode(node)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
