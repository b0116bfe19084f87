"""Small Lanelet2 maps."""

import itertools


def write_map(
    folder, sections, place=lambda s, d: (s, d), info="projector_type: Local", ring=False
):
    """Each section is (length, its lanes, line subtype, km/h). Every other way runs backwards."""
    nodes, ways, lanelets, ids, start = {}, {}, [], itertools.count(1), 0
    total = sum(section[0] for section in sections)
    for length, lanes, subtype, limit in sections:
        for line in range(min(lanes), max(lanes) + 2):
            stations = [s % total if ring else s for s in range(start, start + length + 1, 10)]
            points = [nodes.setdefault((s, line), next(ids)) for s in stations]
            ways[start, line] = next(ids), points[:: (-1) ** line], subtype
        lanelets += [(next(ids), ways[start, i + 1][0], ways[start, i][0], limit) for i in lanes]
        start += length
    text = '<?xml version="1.0" encoding="UTF-8"?>\n<osm>\n'
    for (s, line), name in nodes.items():
        x, y = place(s, 3.7 * (line - 0.5))
        tags = f'<tag k="local_x" v="{x}"/><tag k="local_y" v="{y}"/>'
        text += f'<node id="{name}" lat="{49 + y / 111209}" lon="{8.4 + x / 73171}">{tags}</node>\n'
    for name, points, subtype in ways.values():
        tags = f'<tag k="type" v="line_thin"/><tag k="subtype" v="{subtype}"/>'
        text += (
            f'<way id="{name}">' + "".join(f'<nd ref="{p}"/>' for p in points) + f"{tags}</way>\n"
        )
    for name, left, right, limit in lanelets:
        text += (
            f'<relation id="{name}"><member type="way" role="left" ref="{left}"/>'
            f'<member type="way" role="right" ref="{right}"/><tag k="type" v="lanelet"/>'
            f'<tag k="subtype" v="highway"/><tag k="speed_limit" v="{limit}"/></relation>\n'
        )
    (folder / "map.osm").write_text(text + "</osm>\n")
    (folder / "map_projector_info.yaml").write_text(info)
    return folder / "map.osm"
