"""How the start from a surface follows the numbers of its facets, its bodies and the vertices."""
from typing import Any

import numpy as np

from bench import Bench, print_head, print_row


def cylinder(sides: int) -> Any:
    """The triangles of an oblique one, as CAD programs export it: all are slivers."""
    angles = np.linspace(0, 2 * np.pi, sides + 1)[:-1]
    low = np.stack([0.2 * np.cos(angles), 0.2 * np.sin(angles), np.full(sides, -0.3)], 1)
    high = low + [0, 0, 0.6]
    low_next, high_next = np.roll(low, -1, 0), np.roll(high, -1, 0)
    centre = np.tile([0, 0, 0.3], (sides, 1))
    corners = [(low, low_next, high), (low_next, high_next, high), (centre, high, high_next),
               (-centre, low_next, low)]
    turn = np.array([[2, -1, 2], [2, 2, -1], [-1, 2, 2]]) / 3
    return np.concatenate([np.stack(triangle, 1) for triangle in corners]) @ turn + 0.5


def grains(across: int) -> Any:
    """Small cylinders on a lattice."""
    places = np.stack(np.meshgrid(*[np.arange(across)] * 3), -1).reshape(-1, 1, 1, 3)
    return ((cylinder(8) + places) / across).reshape(-1, 3, 3)


def start(bench: Bench) -> None:
    print_head("Surface", "Facets", "Vertices", "Seconds to read", "To start",
               "Microseconds for each facet and vertex")
    file = bench.scratch / "surface.stl"
    cases = [("a cylinder", cylinder(sides), cells)
             for sides, cells in ((250, 64), (2500, 64), (25000, 64), (2500, 192))]
    cases += [(f"{across**3} bodies", grains(across), 48) for across in (7, 15)]
    for name, triangles, cells in cases:
        records = np.zeros(len(triangles), [("normal", "<3f4"), ("corners", "<(3,3)f4"),
                                            ("spare", "<u2")])
        records["corners"] = triangles
        file.write_bytes(bytes(80) + len(triangles).to_bytes(4, "little") + records.tobytes())
        run = bench.isofront("", {
            "Mesh/Box": "0, 0, 0 : 1, 1, 1", "Mesh/Cell size": 1 / 12, "Time/End": 0,
            "Adaptivity/Finest cell size": 1 / cells, "Level set/Initial surface": file,
            "Output/Report": "false"})
        vertices = run.summary["vertices"]
        print_row(name, len(triangles), vertices, run.stages("read"), run.stages("initialise"),
                  1e6 * run.stages("read", "initialise") / (len(triangles) + vertices))
