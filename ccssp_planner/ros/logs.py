"""Sends this package's Python logging to a node's log, and so to /rosout and the log files."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from rclpy.node import Node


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
