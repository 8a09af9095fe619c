"""Works out the figures of the manual from the results of the cases under prm/.

A variant of a case is named CASE+VARIANT, and is measured like the case.
"""
import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image  # type: ignore[import]

from frames import Frame, frame_times, read_frame
from make_images import plane_shapes, stack_shapes, true_colours

Figures = dict[str, float]


def table_of(case: Path) -> Any:
    return np.atleast_1d(np.genfromtxt(case / "statistics.csv", delimiter=",", names=True))


def last_of(*columns: str) -> Callable[[Path], Figures]:
    return lambda case: {column: table_of(case)[column][-1] for column in columns}


def resting_drop(case: Path) -> Figures:
    table = table_of(case)
    return {"pressure jump": table["pressure_jump"][-1], "last step": table["dt"][-1],
            "largest velocity": table["largest_velocity"].max()}


def bubble(case: Path) -> Figures:
    table, up = table_of(case), "z" if case.name.endswith("3d") else "y"
    return {"least roundness": table["roundness"].min(),
            "first peak of velocity": table[f"velocity_{up}"][table["time"] < 1.2].max(),
            "last centre": table[f"centre_{up}"][-1],
            "change of volume": abs(table["volume"] / table["volume"][0] - 1).max()}


def marangoni_drop(case: Path) -> Figures:
    last = table_of(case)[-1]
    return {"mean speed": last["centre_z"] / last["time"]}


def sloshing(case: Path) -> Figures:
    table = table_of(case)
    time, swing = table["time"], table["centre_x"] - 1
    k = np.flatnonzero(swing[:-1] * swing[1:] < 0)
    zeros = time[k] + (time[k + 1] - time[k]) * swing[k] / (swing[k] - swing[k + 1])
    return {"period": 2 * np.diff(zeros).mean()}


def surfactant(case: Path) -> Figures:
    table = table_of(case)
    return {"change of mass": abs(table["mass"] / table["mass"][0] - 1).max(),
            "corrections": table["mass_correction"].sum() / table["mass"][-1]}


def dendrite(case: Path) -> Figures:
    table = table_of(case)
    start = np.interp(table["time"][-1] - 5000, table["time"], table["tip_distance"])
    return {"tip speed": (table["tip_distance"][-1] - start) / 5000}


def latent_heat(case: Path) -> Figures:
    table = table_of(case)
    return {"solid share": 4 * float(np.interp(0.0012, table["time"], table["volume"]))}


def expanding_flame(case: Path) -> Figures:
    last = table_of(case)[-1]
    return {"speed": (np.sqrt(last["volume"] / np.pi) - 0.25) / last["time"]}


def wave_height(case: Path, number: int, mode: int = 1) -> float:
    """A cosine part of a front over half a unit wave."""
    points = read_frame(case, "front", number)["points"]
    x, y = points[np.argsort(points[:, 0])].T[:2]
    return float(4 * np.trapz((y - 2 * np.trapz(y, x)) * np.cos(2 * np.pi * mode * x), x))


def wrinkled_flame(case: Path) -> Figures:
    """By t = 0.4, the short wrinkles are no longer linear."""
    return {name: np.log(wave_height(case, 3, mode) / wave_height(case, 2, mode)) / 0.1
            for name, mode in (("growth rate", 1), ("rate of mode 6", 6))}


def shrinking_grain(case: Path) -> Figures:
    table = table_of(case)
    share = table["volume_centre"] / table["volume_centre"][0]
    rows = table[(0.4 < share) & (share < 0.8)]
    return {"rate": np.polyfit(rows["time"], rows["volume_centre"], 1)[0]}


def interfaces(front: Frame) -> dict[tuple[int, int], Any]:
    """The points between each pair of phases."""
    pairs = np.sort(np.stack([front["phase_inside"], front["phase_outside"]], 1)).astype(int)
    return {(a, b): front["points"][(pairs == (a, b)).all(1), :2]
            for a, b in np.unique(pairs, axis=0)}


def grains(case: Path) -> Figures:
    """The mean rates of the areas, over pi/3, of grains that keep their number of sides."""
    table, times = table_of(case), frame_times(case)
    names = [name for name in table.dtype.names if name.startswith("volume_grain")]
    areas = np.array([np.interp(times, table["time"], table[name]) for name in names]).T
    sides = np.array([np.bincount(np.ravel(list(interfaces(read_frame(case, "front", number)))),
                                  minlength=len(names)) for number in range(len(times))])
    rates = np.diff(areas, axis=0) / np.diff(times)[:, None] / (np.pi / 3)
    # The first interval also holds the turning of the junctions to 120 degrees.
    return {f"{n} sides": rates[1:][(sides[1:-1] == n) & (sides[2:] == n)].mean()
            for n in range(4, 9)}


def junction_of(arms: dict[tuple[int, int], Any]) -> Any:
    """Where three interfaces meet."""
    first, *others = arms.values()
    gaps = sum(np.linalg.norm(first[:, None] - other, axis=2).min(1) for other in others)
    return first[np.argmin(gaps)]


def t_junction(case: Path) -> Figures:
    """From parabolas through the arms, at 3 to 12 cells from the junction."""
    arms = interfaces(read_frame(case, "front", -1))
    headings = []
    for arm in arms.values():
        cells = 128 * (arm - junction_of(arms)) @ [1, 1j]
        near = cells[(3 < abs(cells)) & (abs(cells) < 12)]
        axis = near.mean() / abs(near.mean())
        slope = np.polyfit((near / axis).real, (near / axis).imag, 2)[1]
        headings.append(np.angle(axis * (1 + 1j * slope), deg=True))
    angles = np.diff(np.sort(headings), append=min(headings) + 360)
    return {"least angle": angles.min(), "largest angle": angles.max()}


def meeting_discs(case: Path) -> Figures:
    border = interfaces(read_frame(case, "front", -1))[0, 1]
    return {"cells from the line": 128 * abs(border[:, 0] - 0.5).max()}


def spiral(case: Path) -> Figures:
    first, last = (junction_of(interfaces(read_frame(case, "front", n))) for n in (0, -1))
    return {"drift in cells": 98 * float(np.linalg.norm(last - first))}


def cell_size(case: Path) -> float:
    return 1 / int(case.name.rpartition("-")[2])


def lost_particles(case: Path) -> float:
    last = table_of(case)[-1]
    return float(abs(last["stuck"] + last["escaped"] - 1))


def trench(case: Path) -> Figures:
    """It is 0.4 wide and deep. The fluxes are view factors, and the layer is 0.1 thick."""
    front, h = read_frame(case, "front", -1), cell_size(case)
    x, y = abs(front["points"][:, 0]), front["points"][:, 1]
    if "conformal" in case.name:
        distance = np.minimum(y + 0.4, np.hypot(np.maximum(y, 0), np.maximum(0.2 - x, 0)))
        return {"error in cells": abs(distance - 0.1)[np.hypot(x - 0.1, y + 0.3) > 2 * h].max() / h}
    floor, walls = x < 0.2 - 4 * h, abs(y + 0.2) < 0.2 - 4 * h
    exact = np.where(floor, sum(gap / np.hypot(gap, 0.4) for gap in (0.2 - x, 0.2 + x)),
                     1 + y / np.hypot(y, 0.4)) / 2
    return {"error of the flux": abs(front["flux"] / exact - 1)[floor | walls].max(),
            "lost particles": lost_particles(case)}


def round_hole(case: Path) -> Figures:
    front = read_frame(case, "front", -1)
    radius = np.hypot(*front["points"].T[:2])
    exact = (1 - (0.12 + radius ** 2) / np.sqrt((0.2 + radius ** 2) ** 2 - 0.16 * radius ** 2)) / 2
    floor = radius < 0.2 - 4 * cell_size(case)
    return {"error of the flux": abs(front["flux"] / exact - 1)[floor].max(),
            "lost particles": lost_particles(case)}


def undercut(case: Path) -> Figures:
    (x, y, _), h = read_frame(case, "front", -1)["points"].T, cell_size(case)
    distance = np.hypot(np.maximum(abs(x) - 0.103, 0), y)
    return {"error in cells": abs(distance - 0.25)[y < -h].max() / h}


def catenoid(case: Path) -> Figures:
    x, y, z = read_frame(case, "front", -1)["points"].T
    return {"error of the radius": abs(np.hypot(y, z) / (0.4 * np.cosh(x / 0.4)) - 1).max()}


def two_discs(case: Path) -> Figures:
    x, y, z = read_frame(case, "front", -1)["points"].T
    cells, radii = abs(abs(x) - 0.36) / 0.05, np.hypot(y, z)
    return {"cells from the planes": cells[radii < 0.3].max(),
            "cells from the planes near the wires": cells[radii < 0.5].max()}


def angenent_torus(case: Path) -> Figures:
    figures = {"scale": table_of(case)["scale"][-1]}
    for number, time in ((2, 0.5), (4, 1)):
        x, y, z = read_frame(case, "front", number)["points"].T
        radii = np.hypot(x, y)[z < 1e-9]
        figures[f"inner radius at {time}"] = radii[radii < 2].mean()
        figures[f"outer radius at {time}"] = radii[radii > 2].mean()
    return figures


def pixels(file: Path) -> Any:
    """From 0 to 1, with the lowest row first."""
    return np.asarray(Image.open(file))[::-1] / 255


def denoised(case: Path) -> Figures:
    result, objects = pixels(case / "denoised.png"), np.any(plane_shapes(), axis=0)
    if case.name == "min-max":
        return {"right share": ((result > 0.5) == objects).mean()}
    truth = true_colours() if case.name == "min-max-colour" else 0.25 + 0.5 * objects
    return {"mean error": abs(result - truth).mean()}


def segmented(case: Path) -> Figures:
    if case.name == "segment-stack":
        truth = stack_shapes()
        found = np.array([pixels(file) for file in sorted((case / "inside").iterdir())])
    else:
        truth, found = np.any(plane_shapes(), axis=0), pixels(case / "inside.png")
    return {"Dice score": 2 * (found * truth).sum() / (found.sum() + truth.sum())}


def study_rows(case: Path) -> list[dict[str, str]]:
    with open(case / "study.csv", newline="") as table:
        return list(csv.DictReader(table))


def scheme_errors(case: Path) -> Figures:
    return {f"{row['Level set/Scheme']} {row['level']}": float(row["front_error_mean"])
            for row in study_rows(case)}


def tutorial_errors(case: Path) -> Figures:
    exact_area = 0.5459110
    return {f"error {row['level']}": abs(float(row["volume"]) - exact_area)
            for row in study_rows(case)}


MEASURES: dict[str, Callable[[Path], Figures]] = {
    "resting-drop": resting_drop, "rising-bubble": bubble, "skirted-bubble": bubble,
    "merging-bubbles": bubble, "rising-bubble-3d": bubble, "marangoni-drop": marangoni_drop,
    "surfactant-drop": surfactant, "quickstart": surfactant,
    "dam-break": last_of("toe"), "sloshing": sloshing, "spreading-drop": last_of("height"),
    "dripping-tap": last_of("fallen"), "soluble-surfactant": last_of("velocity_y"),
    "sliding-drop": last_of("velocity_x"),
    "frank-disc": last_of("front_error_mean"), "frank-sphere": last_of("front_error_mean"),
    "dendrite": dendrite, "latent-heat": latent_heat,
    "expanding-flame": expanding_flame, "wrinkled-flame": wrinkled_flame,
    "shrinking-grain": shrinking_grain, "grains": grains, "t-junction": t_junction,
    "meeting-discs": meeting_discs, "spiral": spiral,
    "trench-deposition": trench, "contact-hole": round_hole, "undercut": undercut,
    "catenoid": catenoid, "two-discs": two_discs, "angenent-torus": angenent_torus,
    "burnback": last_of("perimeter_error"), "copper-plating": last_of("faraday_error"),
    "polarisation": last_of("pinning_error"), "tumour": last_of("c_error_linf_l2"),
    "cantilever": last_of("compliance"), "l-bracket": last_of("stress"),
    "grains-3d": last_of("area"),
    "inverter": last_of("output"), "melting-wall": last_of("front_error_max"),
    "double-bubble": last_of("area"),
    "min-max": denoised, "min-max-colour": denoised, "total-variation": denoised,
    "segment-edges": segmented, "segment-regions": segmented, "segment-stack": segmented,
    "worked-study": scheme_errors, "tutorial-study": tutorial_errors}


def figures_of(case: Path) -> Figures:
    return MEASURES[case.name.partition("+")[0]](case)
