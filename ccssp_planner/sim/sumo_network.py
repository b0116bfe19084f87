"""SUMO's two motorways: one with an on-ramp and a lane drop, and one with an exit."""

import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ccssp_planner.extras import needs
from ccssp_planner.files.resources import shipped_config
from ccssp_planner.world import Road
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.road_map import RoadMap

WIDTH, SPEED_LIMIT = 3.7, 30.0  # [m], [m/s]
LATERAL_SPEED = WIDTH / 4  # [m/s] so that a lane change takes 4 s


class Edge(NamedTuple):
    """Straight along x. Lane 1 is centred on y = 0, and lane 0 is to its right."""

    first: int  # [m]
    last: int
    lanes: range
    following: tuple[str, ...] = ()  # each lane goes on in the edge that has its number


class Network(NamedTuple):
    edges: Mapping[str, Edge]
    flows: Mapping[str, float]  # [vehicles/h] on each route, at a density of 1
    finish: float  # [m]
    ego_lane: str = "free"  # on the first edge, in SUMO's terms
    ego_start: str = "base"


ON_RAMP = "ramp"  # the one edge that runs at a slant
ON_RAMP_FROM, ON_RAMP_LIMIT = -16, 24  # y [m], [m/s]

# As in sumo_road.yaml.
WITH_LANE_DROP = Network(
    edges={
        ON_RAMP: Edge(700, 1000, range(1), ("merge",)),
        "start": Edge(0, 1000, range(1, 4), ("merge",)),
        "merge": Edge(1000, 1300, range(4), ("middle",)),
        "middle": Edge(1300, 3000, range(1, 4), ("end",)),
        "end": Edge(3000, 4400, range(1, 3)),
    },
    flows={"start merge middle end": 2400, "ramp merge middle end": 400},
    finish=3900.0,
)
# The ego starts in the leftmost lane, 1.5 km before the fork. The exit's lane is 250 m long.
WITH_EXIT = Network(
    edges={
        "start": Edge(0, 1550, range(1, 4), ("leaving",)),
        "leaving": Edge(1550, 1800, range(4), ("end", "exit")),
        "end": Edge(1800, 2300, range(1, 4)),
        "exit": Edge(1800, 2300, range(1)),
    },
    flows={"start leaving end": 2800, "start leaving exit": 500},
    finish=1850.0,
    ego_lane="2",
    ego_start="300",
)
EXIT_GOAL = (2200.0, -WIDTH)

# What is not set here has SUMO's default.
TYPES = """
<vType id="ego" length="{length}" width="{width}" speedFactor="{factor}" speedDev="0" {sideways}/>
<vTypeDistribution id="traffic">
  <vType id="car" probability="0.73" speedFactor="normc(0.93,0.1,0.7,1.15)" {sideways}/>
  <vType id="truck" probability="0.15" vClass="truck" length="15" width="2.5"
         maxSpeed="24" {sideways}/>
  <vType id="fast" probability="0.12" speedFactor="normc(1.25,0.08,1.1,1.45)" {sideways}/>
</vTypeDistribution>
"""


def road_of(network: Network) -> Road:
    """The planner's map of it."""
    if network is WITH_LANE_DROP:
        return Road.load(shipped_config("sumo_road.yaml"))
    places = [(name, lane) for name, edge in network.edges.items() for lane in edge.lanes]
    ids, lanelets = {place: number for number, place in enumerate(places, 1)}, {}
    for (name, lane), number in ids.items():
        edge, y = network.edges[name], (lane - 1) * WIDTH
        lanelets[number] = Lanelet(
            centerline=np.array([[edge.first, y], [edge.last, y]]),
            width=WIDTH,
            speed_limit=SPEED_LIMIT,
            left=ids.get((name, lane + 1)),
            may_change=(lane + 1 in edge.lanes, lane - 1 in edge.lanes),
            following=tuple(ids[one, lane] for one in edge.following if (one, lane) in ids),
        )
    return Road(*RoadMap.of_lanelets(lanelets))


def write_scenario(
    folder: Path, network: Network, density: float, size: Sequence[float], speed: float
) -> list[str]:
    """Write the files for an ego of that length, width and speed. Returns SUMO's arguments."""
    with needs("sumo"):
        import sumo

    sideways = f'maxSpeedLat="{LATERAL_SPEED}"'
    types = TYPES.format(
        length=size[0], width=size[1], factor=speed / SPEED_LIMIT, sideways=sideways
    )
    files = {
        "nodes": "".join(_nodes(network)),
        "edges": "".join(_edges(network)),
        "connections": "".join(_connections(network)),
        "routes": types + "".join(_flows(network, density)),
    }
    for name, text in files.items():
        (folder / f"{name}.xml").write_text(f"<{name}>{text}</{name}>")
    unchecked = ["--xml-validation", "never"]
    command = [str(Path(sumo.SUMO_HOME, "bin/netconvert")), "-n", "nodes.xml", "-e", "edges.xml"]
    command += ["-x", "connections.xml", "-o", "net.xml", "--no-internal-links"]
    command += ["--offset.disable-normalization", *unchecked]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return ["-n", str(folder / "net.xml"), "-r", str(folder / "routes.xml"), *unchecked]


def _nodes(network: Network) -> Iterator[str]:
    for x in sorted({x for edge in network.edges.values() for x in (edge.first, edge.last)}):
        is_ramp = ON_RAMP in network.edges and x == network.edges[ON_RAMP].first
        yield f'<node id="{x}" x="{x}" y="{ON_RAMP_FROM * is_ramp}" radius="0"/>'


def _edges(network: Network) -> Iterator[str]:
    for name, (first, last, lanes, _) in network.edges.items():
        left = (lanes[-1] - 0.5) * WIDTH  # SUMO lays lanes to the right of an edge's shape
        start, limit = (ON_RAMP_FROM, ON_RAMP_LIMIT) if name == ON_RAMP else (left, SPEED_LIMIT)
        yield (
            f'<edge id="{name}" from="{first}" to="{last}" numLanes="{len(lanes)}" '
            f'speed="{limit}" width="{WIDTH}" shape="{first},{start} {last},{left}"/>'
        )


def _connections(network: Network) -> Iterator[str]:
    for name, edge in network.edges.items():
        for other in edge.following:
            onwards = network.edges[other].lanes
            for lane in sorted(set(edge.lanes) & set(onwards)):
                lanes = f'fromLane="{edge.lanes.index(lane)}" toLane="{onwards.index(lane)}"'
                yield f'<connection from="{name}" to="{other}" {lanes}/>'


def _flows(network: Network, density: float) -> Iterator[str]:
    """The first route is called start, and is the ego's."""
    for index, (edges, flow) in enumerate(network.flows.items()):
        name = ("start", "ramp")[index]
        yield (
            f'<route id="{name}" edges="{edges}"/><flow id="{name}" route="{name}" type="traffic" '
            f'period="exp({flow * density / 3600})" departLane="free" departSpeed="avg"/>'
        )
