"""A small motorway in OpenDRIVE, with an exit, and the same as lanelets."""

import numpy as np

from ccssp_planner.world import Road
from ccssp_planner.world.lane_graph import Lanelet
from ccssp_planner.world.road_map import RoadMap

WIDTH = 3.5
FORK = 500.0  # [m]
RADIUS = 300.0  # [m] of the ramp, which turns right
MAIN_END, RAMP_END = (690.0, -WIDTH / 2), (FORK + 137.6, -43.7)


def _lane(number, links="", mark="broken", change="both", speed=""):
    return (
        f'<lane id="{number}" type="driving" level="false"><link>{links}</link>\n'
        f'<width sOffset="0" a="{WIDTH}" b="0" c="0" d="0"/>\n'
        f'<roadMark sOffset="0" type="{mark}" laneChange="{change}"/>{speed}</lane>\n'
    )


def _road(name, junction, links, start, length, shape, lanes, limit=""):
    return (
        f'<road id="{name}" junction="{junction}" length="{length}"><link>{links}</link>\n{limit}'
        f'<planView><geometry s="0" x="{start[0]}" y="{start[1]}" hdg="0" length="{length}">\n'
        f'{shape}</geometry></planView>\n<lanes><laneSection s="0">'
        f'<center><lane id="0" type="none"/></center>\n<right>{lanes}</right></laneSection></lanes>'
        "</road>\n"
    )


def write_opendrive(folder, change="both"):
    """Three lanes along +x at 90 km/h. At the fork the rightmost leaves, limited to 15 m/s."""
    limit = '<type s="0" type="motorway"><speed max="90" unit="km/h"/></type>\n'
    back = '<predecessor elementType="road" elementId="main" contactPoint="end"/>'
    approach = "".join(_lane(-n, change=change) for n in (1, 2, 3))
    through = "".join(_lane(-n, f'<predecessor id="{-n}"/>') for n in (1, 2))
    ramp = _lane(-1, '<predecessor id="-3"/>', "solid", speed='<speed sOffset="0" max="15"/>')
    into = '<successor elementType="junction" elementId="fork"/>'
    bend = f'<arc curvature="{-1 / RADIUS}"/>'
    text = '<?xml version="1.0"?>\n<OpenDRIVE><header revMajor="1" revMinor="4"/>\n'
    text += _road("main", -1, into, (0, 0), FORK, "<line/>", approach, limit)
    text += _road("on", "fork", back, (FORK, 0), 200, "<line/>", through)
    text += _road("off", "fork", back, (FORK, -2 * WIDTH), 150, bend, ramp)
    text += (
        '<junction id="fork">\n'
        '<connection id="0" incomingRoad="main" connectingRoad="on" contactPoint="start">\n'
        '<laneLink from="-1" to="-1"/><laneLink from="-2" to="-2"/></connection>\n'
        '<connection id="1" incomingRoad="main" connectingRoad="off" contactPoint="start">\n'
        '<laneLink from="-3" to="-1"/></connection></junction></OpenDRIVE>\n'
    )
    (folder / "exit.xodr").write_text(text)
    return folder / "exit.xodr"


def motorway(exits=1, spacing=FORK, lanes=3):
    """Along +x, with lane 1 centred on y = 0. Before each exit, a lane opens for the last 200 m.

    Lanelet 100 k + n is lane n before the k-th exit's lane opens, and 100 k + 10 + n beside it.
    Lanelet 100 k + 20 is that exit's ramp.
    """
    lanelets = {}

    def add(name, points, lane, least, following):
        may_change = lane < lanes, lane > least
        left = name + 1 if lane < lanes else None
        lanelets[name] = Lanelet(np.array(points, float), WIDTH, 25.0, left, may_change, following)

    for k in range(1, exits + 2):
        start, opens, fork = (k - 1) * spacing, k * spacing - 200, k * spacing
        for lane in range(lanes + 1):
            y, beside = (lane - 1) * WIDTH, 100 * k + 10 + lane
            if lane:
                add(100 * k + lane, [(start, y), (opens, y)], lane, 1, (beside,) * (k <= exits))
            if k <= exits:
                onwards = 100 * (k + 1) + lane if lane else 100 * k + 20
                add(beside, [(opens, y), (fork, y)], lane, 0, (onwards,))
        if k <= exits:
            angles = np.linspace(0, 0.5, 30)
            arc = [fork + RADIUS * np.sin(angles), -WIDTH - RADIUS * (1 - np.cos(angles))]
            lanelets[100 * k + 20] = Lanelet(
                np.column_stack(arc), WIDTH, 20, None, (False,) * 2, ()
            )
    return Road(*RoadMap.of_lanelets(lanelets))


def end_of(road, lanelet):
    return tuple(road.graph.lanelets[lanelet].centerline[-2:].mean(axis=0).tolist())
