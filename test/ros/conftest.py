import itertools

import pytest

NAMESPACES = (f"/test{number}" for number in itertools.count())


@pytest.fixture(scope="package")
def ros():
    from ccssp_planner.ros.isolation import isolate
    from ccssp_planner.ros.runtime import ros_context

    isolate()
    with ros_context([]):
        yield


@pytest.fixture
def probe(ros):
    from live import Probe

    probe = Probe(next(NAMESPACES))
    yield probe
    probe.node.destroy_node()
