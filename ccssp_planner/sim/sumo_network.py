"""The SUMO scenario: 4 km of motorway with an on-ramp and a lane drop, as in sumo_road.yaml."""

import subprocess
from pathlib import Path

from ccssp_planner.extras import needs

WIDTH, SPEED_LIMIT = 3.7, 30.0  # [m], [m/s]
LATERAL_SPEED = WIDTH / 4  # [m/s] so that a lane change takes 4 s

# name: (from x, to x, number of its rightmost lane in sumo_road.yaml, lanes)
EDGES = {
    "start": (0, 1000, 1, 3),
    "merge": (1000, 1300, 0, 4),
    "middle": (1300, 3000, 1, 3),
    "end": (3000, 4400, 1, 2),
}
FLOW, RAMP_FLOW = 2400, 400  # [vehicles/h] at a density of 1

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


def write_scenario(
    folder: Path, density: float, length: float, width: float, speed: float
) -> list[str]:
    """Write the files, and return SUMO's arguments for them."""
    with needs("sumo"):
        import sumo

    places = sorted({x for first, last, _, _ in EDGES.values() for x in (first, last)})
    nodes = "".join(f'<node id="{x}" x="{x}" y="0" radius="0"/>' for x in places)
    edges = f'<edge id="ramp" from="ramp" to="1000" speed="24" width="{WIDTH}" '
    edges += f'shape="700,-16 1000,{-WIDTH / 2}"/>'
    for name, (first, last, rightmost, lanes) in EDGES.items():
        left = (rightmost + lanes - 1.5) * WIDTH  # SUMO lays lanes to the right of an edge's shape
        edges += (
            f'<edge id="{name}" from="{first}" to="{last}" numLanes="{lanes}" '
            f'speed="{SPEED_LIMIT}" width="{WIDTH}" shape="{first},{left} {last},{left}"/>'
        )
    links = [("ramp", "merge", 0, 0), *(("middle", "end", i, i) for i in range(2))]
    links += [
        link
        for i in range(3)
        for link in (("start", "merge", i, i + 1), ("merge", "middle", i + 1, i))
    ]
    flows = "".join(
        f'<route id="{name}" edges="{name} merge middle end"/><flow id="{name}" route="{name}" '
        f'type="traffic" period="exp({flow * density / 3600})" departLane="free" '
        'departSpeed="avg"/>'
        for name, flow in (("start", FLOW), ("ramp", RAMP_FLOW))
    )
    types = TYPES.format(
        length=length,
        width=width,
        factor=speed / SPEED_LIMIT,
        sideways=f'maxSpeedLat="{LATERAL_SPEED}"',
    )
    files = {
        "nodes": f'<node id="ramp" x="700" y="-16"/>{nodes}',
        "edges": edges,
        "connections": "".join(
            '<connection from="{}" to="{}" fromLane="{}" toLane="{}"/>'.format(*link)
            for link in links
        ),
        "routes": types + flows,
    }
    for name, text in files.items():
        (folder / f"{name}.xml").write_text(f"<{name}>{text}</{name}>")
    command = [str(Path(sumo.SUMO_HOME, "bin/netconvert")), "-n", "nodes.xml", "-e", "edges.xml"]
    command += ["-x", "connections.xml", "-o", "net.xml", "--no-internal-links"]
    command += ["--offset.disable-normalization", "--xml-validation", "never"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [
        "-n",
        str(folder / "net.xml"),
        "-r",
        str(folder / "routes.xml"),
        "--xml-validation",
        "never",
    ]
