"""Fronts that a flow draws out and restores: beside FreeFEM in 2D, and OpenVDB in 3D."""
from typing import Any

import numpy as np

from bench import Bench, Curve, Settings, print_head, print_row
from frames import read_frame

# Of programs that Debian lacks. A yardstick is the time of FreeFEM's vortex at h = 1/128.
BASILISK_ERROR, BASILISK_YARDSTICKS = 1.0e-3, 11
ISOADVECTOR_ERRORS = {"isoAdvector, 128³": 5.4e-4, "isoAdvector, 256³": 1.2e-4}


def exact_vortex(time: float) -> Any:
    """The segments of the front, from markers that follow the flow."""
    def velocity(p: Any) -> Any:
        x, y = np.pi * p.T
        return np.stack([-np.sin(x)**2 * np.sin(2 * y), np.sin(y)**2 * np.sin(2 * x)], 1)

    angles = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    points = np.stack([0.5 + 0.15 * np.cos(angles), 0.75 + 0.15 * np.sin(angles)], 1)
    count = 400
    step = 8 / np.pi * np.sin(np.pi * time / 8) / count
    for _ in range(count):
        first = velocity(points)
        second = velocity(points + step / 2 * first)
        third = velocity(points + step / 2 * second)
        points += step / 6 * (first + 2 * second + 2 * third + velocity(points + step * third))
    return np.stack([points, np.roll(points, 1, 0)], 1)


def symmetric_difference(segments: Any, others: Any) -> float:
    """The area inside just one of two closed fronts. Along a line, each crossing toggles that."""
    n_lines = 100_000
    both = np.concatenate([segments, others])
    x, height = both[:, :, 0], both[:, :, 1] * n_lines - 0.382
    first, end = np.ceil(height.min(1)).astype(int), np.ceil(height.max(1)).astype(int)
    segment = np.repeat(np.arange(len(both)), end - first)
    line = end[segment] + np.arange(len(segment)) - np.cumsum(end - first)[segment]
    share = (line - height[segment, 0]) / (height[segment, 1] - height[segment, 0])
    crossings = x[segment, 0] + share * (x[segment, 1] - x[segment, 0])
    crossings = crossings[np.lexsort((crossings, line))]
    return float(np.sum(crossings[1::2] - crossings[::2]) / n_lines)


def vortex(bench: Bench) -> None:
    exact = [exact_vortex(4), exact_vortex(8)]
    curves: dict[str, Curve] = {"isofront": [], "FreeFEM": []}

    def report(name: str, size: str, steps: int, fronts: list[Any], seconds: float) -> None:
        errors = [symmetric_difference(*pair) for pair in zip(fronts, exact)]
        curves[name].append((seconds, errors[1]))
        print_row(name, size, steps, *errors, seconds)

    print_head("", "Mesh", "Steps", "Error at t = 4", "At t = 8", "Seconds")
    for cells in (128, 180, 256):
        peer = bench.freefem("vortex.edp", bench.unit_box(2, cells), 128)
        fronts = [np.loadtxt(bench.scratch / f"front-{t}.txt").reshape(-1, 2, 2) for t in (4, 8)]
        report("FreeFEM", f"h = 1/{cells}", 128, fronts, peer["seconds"])
    for tolerance in (5e-4, 1e-4, 2e-5):
        run = bench.isofront("single-vortex.prm",
                             {"Adaptivity/Tolerance": tolerance, "Output/Interval": 4})
        frames = [read_frame(run.folder, "front", number) for number in (1, 2)]
        fronts = [frame["points"][frame["cells"]][:, :, :2] for frame in frames]
        report("isofront", f"tolerance {tolerance:g}", run.summary["step"], fronts, run.seconds)
    bench.plot("vortex", "Single vortex", "symmetric difference at t = 8", curves)


def difference_from_sphere(triangles: Any) -> float:
    """The volume between Enright's sphere and a front near it, by the midpoints of its sides."""
    midpoints = (triangles + np.roll(triangles, 1, 1)) / 2
    gaps = np.abs(np.linalg.norm(midpoints - 0.35, axis=2) - 0.15).mean(1)
    sides = triangles[:, 1:] - triangles[:, :1]
    return float(gaps @ np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2)


def enright(bench: Bench) -> None:
    curves: dict[str, Curve] = {"isofront": [], "OpenVDB": []}

    def report(name: str, size: str, error: float, seconds: float, sheet: str = "") -> None:
        curves[name].append((seconds, error))
        print_row(name, size, error, sheet, seconds)

    print_head("", "Mesh", "Error at t = 3", "The sheet at t = 1.5", "Seconds")
    for cells in (80, 128):
        peer = bench.figures(bench.build / "openvdb_peer", "enright", cells)
        report("OpenVDB", f"h = 1/{cells}", peer["error"], peer["seconds"])
    meshes: dict[str, Settings] = {
        f"h = 1/{cells}": {"Adaptivity/Tolerance": 0, "Adaptivity/Finest cell size": 1 / cells}
        for cells in (40, 80)}
    meshes["`prm/enright.prm`"] = {}
    for size, settings in meshes.items():
        run = bench.isofront("enright.prm", settings | {"Output/Interval": 1.5})
        sheet, sphere = (read_frame(run.folder, "front", number) for number in (1, 2))
        is_whole = (len(sheet["points"]) - len(sheet["cells"]) // 2 == 2
                    and not sheet["component"].any())
        report("isofront", size, difference_from_sphere(sphere["points"][sphere["cells"]]),
               run.seconds, "whole" if is_whole else "drawn with holes")
    yardstick = bench.freefem("vortex.edp", bench.unit_box(2, 128), 128)["seconds"]
    curves["Basilisk, 128³"] = [(BASILISK_YARDSTICKS * yardstick, BASILISK_ERROR)]
    print(f"\nA yardstick is {yardstick:.3g} s")
    bench.plot("enright", "Enright's deformation", "symmetric difference at t = 3", curves,
               ISOADVECTOR_ERRORS)
