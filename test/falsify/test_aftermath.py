"""What the judges are told of the time after a drive."""

import numpy as np
import pytest

from ccssp_planner.falsify.scenes import setup_of
from ccssp_planner.sim.episode import Episode
from ccssp_planner.sim.judging.trial import Trial


@pytest.mark.parametrize("cycles", [5, 11], ids=["broken off", "driven to its end"])
def test_things_carry_on_without_skipping_a_frame(cycles):
    scene = {
        "road": {"lanes": 2, "speed_limit": 20},
        "seconds": 1,
        "ego": {"lane": 0, "speed": 20},
        "vehicles": [{"name": "other", "lane": 1, "at": 50, "speed": 20}],
    }
    episode = Episode(setup_of(scene, ["false_ok"]))
    for _ in range(cycles):
        episode.step()
    assert episode.done == (cycles == 11)
    assert np.diff(Trial(episode).drive.things.position[:, 0].real) == pytest.approx(2.0)
