"""The signed distance to a ball, from a function that is far from being one."""
import time
from typing import Any, Callable

import numpy as np
import skfmm  # type: ignore[import]

from bench import Bench, Curve, Run, Settings, print_head, print_row
from frames import read_frame


def redistance(bench: Bench, dim: int, mesh: Settings) -> tuple[Run, float]:
    """The run, and its mean error at the vertices."""
    square = " + ".join(f"({name} - 0.5)^2" for name in "xyz"[:dim])
    run = bench.isofront("", {
        **mesh, "Level set/Narrow band": "false", "Time/End": 0, "Output/Report": "false",
        "Level set/Initial function": f"({square} - 0.25^2) * (1.5 + sin(5*x) * cos(3*y))"})
    frame = read_frame(run.folder, "solution", 0)
    exact = np.linalg.norm(frame["points"][:, :dim] - 0.5, axis=1) - 0.25
    return run, float(np.mean(abs(frame["phi"] - exact)))


def on_same_mesh(bench: Bench) -> None:
    print_head("", "Vertices", "FreeFEM's error", "Ours", "FreeFEM's seconds", "Ours", "Ratio")
    for dim, cells in ((2, 512), (3, 50)):
        mesh = bench.unit_box(dim, cells)
        turns = [(bench.freefem("distance.edp", mesh, dim=dim),
                  *redistance(bench, dim, {"Mesh/File": mesh})) for _ in range(3)]
        theirs = min(peer["seconds"] for peer, _, _ in turns)
        ours = min(run.stages("initialise") for _, run, _ in turns)
        peer, run, error = turns[0]
        print_row(f"{dim}D", run.summary["vertices"], peer["error"], error, theirs, ours,
                  theirs / ours)


def with_scikit(dim: int, cells: int) -> tuple[float, float]:
    axes: Any = np.meshgrid(*[np.linspace(0, 1, cells + 1)] * dim)
    radius = np.sqrt(sum((axis - 0.5)**2 for axis in axes))
    phi = (radius**2 - 0.25**2) * (1.5 + np.sin(5 * axes[0]) * np.cos(3 * axes[1]))
    start = time.perf_counter()
    distance = skfmm.distance(phi, dx=1 / cells, order=2)
    return time.perf_counter() - start, float(np.mean(abs(distance - (radius - 0.25))))


def refine_until(goal: float, solve: Callable[[int], tuple[float, float]]) -> tuple[int, Curve]:
    """The first count of cells that reaches the goal, and the best of three times up to it."""
    curve: Curve = []
    cells = 7
    while not curve or curve[-1][1] > goal:
        cells = round(1.25 * cells)
        curve.append(min(solve(cells) for _ in range(3)))
    return cells, curve


def to_same_error(bench: Bench) -> None:
    def with_isofront(dim: int, cells: int) -> tuple[float, float]:
        box = ", ".join("0" * dim) + " : " + ", ".join("1" * dim)
        run, error = redistance(bench, dim, {"Mesh/Box": box, "Mesh/Cell size": 1 / cells})
        return run.stages("read", "initialise"), error

    curves: dict[str, Curve] = {}
    print_head("", "Goal", "h", "Mean error", "Seconds")
    for dim, goal in ((2, 1e-4), (3, 1e-3)):
        for name, solve in (("isofront", with_isofront), ("scikit-fmm", with_scikit)):
            cells, curve = refine_until(goal, lambda cells: solve(dim, cells))
            curves[f"{name}, {dim}D"] = curve
            print_row(f"{name}, {dim}D", goal, f"1/{cells}", curve[-1][1], curve[-1][0])
    bench.plot("distance", "Signed distance", "mean error", curves)
