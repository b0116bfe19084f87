"""All that the planner carries from one cycle to the next."""

import math
from typing import NamedTuple

from ccssp_planner.motion.motion import Motion
from ccssp_planner.planning.decision import LANE_UNKNOWN
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.lattice.ego import Commands
from ccssp_planner.planning.risk.account import Account
from ccssp_planner.planning.route.merging import Negotiation
from ccssp_planner.planning.route.navigation import Place, Trip
from ccssp_planner.prediction.tracking.tracks import Tracks


class Memory(NamedTuple):
    """Never changed in place, so a copy of a Planner shares nothing that changes."""

    tracks: Tracks = Tracks()
    commitment: Commitment = Commitment()
    seen: float = -math.inf  # [s] when the ego was last located
    carriageway: int | None = None  # then; the lanes here are its
    station: float = 0.0  # [m] then
    lane: int = LANE_UNKNOWN  # then
    speed: float = 0.0  # [m/s] then
    planned: float = -math.inf  # [s] when a policy was last found
    planned_from: tuple[float, float] = (0.0, 0.0)  # [m] the ego's position then
    acceleration: float = 0.0  # [m/s^2] that it asked for
    acceleration_before: float = 0.0  # [m/s^2] that full braking, if asked for, builds up from
    pending: Commands = ()  # earlier ones that had yet to take effect then
    account: Account = Account()
    price: float = 0.0  # what the whole risk bound was worth to that plan, in its costs
    negotiation: Negotiation = Negotiation()
    trip: Trip = Trip()
    offset: float = 0.0  # [m] to the left of its lane's centre, that the ego keeps to
    rejections: int = 0  # cycles in which the monitor has rejected a trajectory
    motion: Motion | None = None  # the last trajectory

    @property
    def place(self) -> Place:
        return Place(self.carriageway or 0, self.station, self.lane)

    @property
    def target_lane(self) -> int:
        return self.commitment.lane_from(self.lane)
