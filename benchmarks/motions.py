"""Normal speeds in 3D, beside OpenVDB. The error is the mean distance from the exact front,
where the computed one crosses the edges of the mesh or the grid."""
from typing import Any, Callable

import numpy as np

from bench import Bench, Curve, Settings, print_head, print_row
from frames import read_frame


def beside_openvdb(bench: Bench, name: str, settings: Settings, exact: Callable[[Any], Any],
                   theirs: list[int], ours: list[int]) -> None:
    curves: dict[str, Curve] = {"isofront": [], "OpenVDB": []}

    def report(program: str, cells: int, error: float, seconds: float) -> None:
        curves[program].append((seconds, error))
        print_row(program, f"1/{cells}", error, seconds)

    print_head("", "h", "Mean error", "Seconds")
    for cells in theirs:
        peer = bench.figures(bench.build / "openvdb_peer", name, cells)
        report("OpenVDB", cells, peer["error"], peer["seconds"])
    for cells in ours:
        run = bench.isofront("", {**settings, "Mesh/Box": "0, 0, 0 : 1, 1, 1",
                                  "Mesh/Cell size": 1 / cells, "Output/Report": "false"})
        points = read_frame(run.folder, "front", 1)["points"]
        report("isofront", cells, float(np.mean(abs(exact(points)))),
               run.stages("initialise", "move", "band", "redistance"))
    bench.plot(name, name.capitalize(), "mean error of the front", curves)


def growth(bench: Bench) -> None:
    """Two balls grow at unit speed, and merge."""
    balls = ("min(sqrt((x-0.36)^2 + (y-0.45)^2 + (z-0.5)^2), "
             "sqrt((x-0.64)^2 + (y-0.55)^2 + (z-0.5)^2)) - 0.1")
    centres = np.array([[[0.36, 0.45, 0.5]], [[0.64, 0.55, 0.5]]])
    beside_openvdb(bench, "growth",
                   {"Level set/Initial function": balls, "Motion/Normal speed": 1, "Time/End": 0.2},
                   lambda points: np.linalg.norm(points - centres, axis=2).min(0) - 0.3,
                   [32, 64, 128], [24, 32, 48])


def curvature(bench: Bench) -> None:
    """A sphere shrinks by its mean curvature."""
    ball = "sqrt((x-0.5)^2 + (y-0.5)^2 + (z-0.5)^2) - 0.3"
    beside_openvdb(bench, "curvature", {"Level set/Initial function": ball,
                                        "Motion/Normal speed": "-kappa", "Time/End": 0.0125},
                   lambda points: np.linalg.norm(points - 0.5, axis=1) - 0.2,
                   [16, 32, 64], [16, 24, 32, 48])
