"""The CC-SSP of one cycle: the ego's lattice, times the chains of the branching drivers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccssp_planner.arrays import Floats
from ccssp_planner.planning.config import PlannerConfig
from ccssp_planner.planning.cost.headway import cost_terms, wants_of
from ccssp_planner.planning.cost.own import OwnCosts, own_costs, risk_prices
from ccssp_planner.planning.cruising import cruising_speed
from ccssp_planner.planning.lattice.commitment import Commitment
from ccssp_planner.planning.lattice.courses import Course, Steerer, swerve_aside
from ccssp_planner.planning.lattice.lateral import (
    LatActions,
    LateralLattice,
    LatStates,
    present_course,
)
from ccssp_planner.planning.lattice.longitudinal import LonActions, longitudinal_actions
from ccssp_planner.planning.lattice.product import Grid, Lattice, combine, grid_of
from ccssp_planner.planning.lattice.response import Nodes, driven_nodes
from ccssp_planner.planning.lattice.terms import Terms
from ccssp_planner.planning.risk.branching import Watched, branching_drivers, observe
from ccssp_planner.planning.risk.escapes import Escapes
from ccssp_planner.planning.risk.evasion import Physics
from ccssp_planner.planning.risk.exposure import risk_terms
from ccssp_planner.planning.risk.followers import hit_from_behind, nearest_follower
from ccssp_planner.planning.risk.giving_way import Asked, with_giving_way
from ccssp_planner.planning.risk.hazards import hazards_around
from ccssp_planner.planning.risk.paths import Heading, present_threat
from ccssp_planner.planning.risk.surroundings import Surroundings
from ccssp_planner.planning.risk.threats import Threats
from ccssp_planner.planning.risk.unseen import unseen_rates
from ccssp_planner.planning.risk.weights import ON_PATH, weights_of
from ccssp_planner.planning.situation import Situation, openings_in
from ccssp_planner.planning.tables import action_tables
from ccssp_planner.prediction.driver_model import DriverModel
from ccssp_planner.ssp.graph import Graph
from ccssp_planner.world.carriageway import Carriageway

# Escapes join the lattice once braking with this share of full_braking would fail with this chance.
IN_HAND, THREATENED = 0.8, 0.02


class Choices(NamedTuple):
    """What the ego can do."""

    lon: LonActions
    lat: LatActions
    nodes: Nodes
    states: LatStates
    lattice: Lattice
    grid: Grid


@dataclass(frozen=True)
class HighwayModel:
    """The graph, and what its parts stand for. The first driver is a mode's leading digit."""

    graph: Graph
    choices: Choices
    surroundings: Surroundings
    drivers: list[Watched]  # that the policy reacts to
    asked: Asked | None
    threats: Threats
    hazard_words: tuple[str, ...]  # [row of the hazards]
    risks: Terms
    unseen: Floats  # [longitudinal node] the risk in a step from what no obstacle stands for
    costs: Terms
    own_costs: OwnCosts
    prices: Floats  # [layer] of a certain collision


def build_model(
    situation: Situation, commitment: Commitment, road: Carriageway, model: DriverModel
) -> HighwayModel:
    ego, config = situation.ego, situation.config
    around, asked = with_giving_way(situation.around, situation.merge.request, ego.speed, config)
    bodies, obstacles = around.bodies, around.obstacles
    drivers = branching_drivers(
        around, asked, ego, road.centres[commitment.lane_from(ego.lane)], config
    )
    beliefs, mode_transition = observe(around, drivers, asked)
    hazard_words, hazards = hazards_around(around, ego.lateral, model, config)
    threats = Threats(bodies, obstacles, weights_of(obstacles, beliefs, model.assumptions), hazards)

    physics = Physics.of(ego, around.clock, obstacles.s.shape[1], model, config)
    width = float(road.widths[ego.lane])
    steerer = Steerer.of(width, ego.speed, around.clock, config)
    choices = _choices(situation, commitment, road, threats, steerer, physics)
    lon, lat, nodes, states, lattice, grid = choices

    follower = nearest_follower(bodies, ego.lateral)
    aside = (
        swerve_aside(width, config.reaction_time, steerer)
        if config.swerve_acceleration
        else np.empty(0)
    )
    escapes = Escapes(road.centres, aside, hit_from_behind(bodies, follower, physics))
    risks = risk_terms(threats, nodes, states, grid, escapes, physics)
    unseen = config.step * unseen_rates(
        nodes, around.sight, model.surprises.obstacle_rate / 1000, physics
    )

    wants = wants_of(ego, around, follower, model.surprises, config)
    costs = cost_terms(
        bodies, obstacles, threats.weights, nodes, states, grid, around.clock.per_step, wants
    )
    own, prices = own_costs(ego, lon, lat, config), risk_prices(config)

    risk, value = action_tables(
        threats,
        (risks, costs),
        lattice,
        grid,
        len(drivers),
        unseen,
        own.by_action(lattice),
        prices,
        config.step,
    )
    graph = _graph(lattice, mode_transition, risk, value, config)
    return HighwayModel(
        graph, choices, around, drivers, asked, threats, hazard_words,
        risks, unseen, costs, own, prices,
    )  # fmt: skip


def _choices(
    situation: Situation,
    commitment: Commitment,
    road: Carriageway,
    threats: Threats,
    steerer: Steerer,
    physics: Physics,
) -> Choices:
    ego, config = situation.ego, situation.config
    cruising = cruising_speed(ego, threats.bodies, config)
    lon = longitudinal_actions(ego.speed, cruising, ego.desired_speed, config)
    nodes = driven_nodes(lon, ego, config)
    is_swerving = situation.scene.time < commitment.swerves_until
    present = present_course(
        ego,
        road.centres,
        commitment.lane_from(ego.lane),
        is_swerving,
        config.reaction_time,
        steerer,
    )
    openings = openings_in(situation, commitment, road)
    if openings.may_escape and not _is_threatened(
        situation.around, threats, nodes, present, physics
    ):
        openings = openings._replace(may_escape=False)
    states, lat = LateralLattice(ego, road.centres, commitment, steerer, config).build(
        present, openings
    )
    lattice = combine(lon, lat, config.harsh_limit)
    return Choices(lon, lat, nodes, states, lattice, grid_of(lattice, lon, len(states.lane)))


def _is_threatened(
    around: Surroundings, threats: Threats, nodes: Nodes, present: Course, physics: Physics
) -> bool:
    """Only to keep the lattice small. A possible ghost gets braking, but no swerve."""
    is_sure = np.zeros(len(around.names))
    is_sure[: len(around.traffic.ids)] = (around.traffic.existence > 0.5) > around.traffic.is_sudden
    body = threats.obstacles.body
    weights = threats.weights.value[:, ON_PATH, 0, 0] * is_sure[body]
    heading = Heading(present.rows, 0, np.inf, present.swerves)
    physics = physics._replace(braking=IN_HAND * physics.braking)
    threat = present_threat(threats.bodies, threats.obstacles, weights, nodes, heading, physics)
    return threat > THREATENED


def _graph(
    lattice: Lattice, mode_transition: Floats, risk: Floats, value: Floats, config: PlannerConfig
) -> Graph:
    edges, harsh_steps = len(lattice.successor), lattice.parts[lattice.layer_start[-2] :, 2]
    too_harsh = np.zeros((int(config.harsh_limit >= 0), *value.shape))
    too_harsh[..., edges:] = harsh_steps > config.harsh_limit
    return Graph(
        layer_start=lattice.layer_start,
        action_start=lattice.action_start,
        edge_start=np.minimum(np.arange(len(lattice.lon) + 1, dtype=np.int32), edges),
        successor=lattice.successor,
        probability=np.ones(edges),
        mode_transition=mode_transition,
        value=value,
        risk=risk[np.newaxis],
        cost=too_harsh,
        bounds=np.array([config.risk_bound, config.harsh_probability][: 1 + len(too_harsh)]),
    )
