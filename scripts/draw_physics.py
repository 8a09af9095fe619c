"""Draws the benchmarks of flows, crystals and flames."""
import sys
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]
import numpy as np
from matplotlib.collections import LineCollection  # type: ignore[import]

from draw_gallery import draw_curves, draw_surfaces
from frames import frame_times, read_frame

LATENT_HEATS = ("latent-heat+0.75", "latent-heat+0.833", "latent-heat+0.916", "latent-heat")
REVOLVED = ("spreading-drop", "dripping-tap", "soluble-surfactant")
FIELDS = {"resting-drop": "pressure", "v-flame": "vorticity"}


def segments(front: Any) -> Any:
    return front["points"][front["cells"]][:, :, :2]


def draw_field(case: Path, name: str) -> Any:
    figure, axes = plt.subplots(figsize=(5.2, 4.2), layout="constrained")
    mesh = read_frame(case, "solution", -1)
    x, y = mesh["points"][:, 0], mesh["points"][:, 1]
    shades = axes.tripcolor(x, y, mesh["cells"], mesh[name], shading="gouraud", cmap="coolwarm")
    axes.add_collection(LineCollection(segments(read_frame(case, "front", -1)), color="k", lw=1))
    figure.colorbar(shades, shrink=0.8, label=name)
    axes.set_aspect(1)
    return figure


def draw_surfactant(case: Path) -> Any:
    figure, axes = plt.subplots(figsize=(5.6, 3.2), layout="constrained")
    front = read_frame(case, "front", -1)
    lines = LineCollection(segments(front), array=front["G"][front["cells"]].mean(1), lw=4,
                           cmap="plasma", capstyle="round")
    figure.colorbar(axes.add_collection(lines), shrink=0.8, label="G")
    axes.autoscale()
    axes.set_aspect(1)
    return figure


def draw_crystals(cases: dict[str, Path]) -> Any:
    """Each quarter with its mirror images."""
    figure, row = plt.subplots(1, len(cases), figsize=(3.2 * len(cases), 3.4), layout="constrained",
                               sharex=True, sharey=True)
    for axes, (title, case) in zip(row, cases.items()):
        times = frame_times(case)
        for number, time in enumerate(times):
            quarter = segments(read_frame(case, "front", number))
            whole = np.concatenate([quarter * [a, b] for a in (-1, 1) for b in (-1, 1)])
            colour = plt.get_cmap("viridis")(0.9 * time / times[-1])
            axes.add_collection(LineCollection(whole, color=colour, lw=0.7))
        axes.autoscale()
        axes.set(aspect=1, title=title)
    return figure


def draw_revolved(case: Path) -> Any:
    """The section with its image beyond the axis."""
    figure = draw_curves(case)
    [axes] = figure.axes
    for half in list(axes.collections):
        axes.add_collection(LineCollection(np.array(half.get_segments()) * [-1, 1],
                                           color=half.get_color(), lw=1.2, capstyle="round"))
    axes.autoscale()
    axes.set_aspect(1)
    axes.locator_params(nbins=3)
    if np.ptp(axes.get_xlim()) < np.ptp(axes.get_ylim()) / 3:
        axes.set_xticks([0])
    return figure


def draw(case: Path) -> Any:
    if case.name == "dendrite":
        return draw_crystals({"turn = 0": case, "turn = pi/4": case.with_name("dendrite+turned")})
    if case.name == "latent-heat":
        return draw_crystals({f"H = {name[12:] or 1}": case.with_name(name)
                              for name in LATENT_HEATS})
    if case.name in REVOLVED:
        return draw_revolved(case)
    if case.name in FIELDS:
        return draw_field(case, FIELDS[case.name])
    if case.name == "surfactant-drop":
        return draw_surfactant(case)
    if case.name == "sloshing":
        figure = draw_curves(case)
        figure.axes[0].set_aspect(20)
        return figure
    if read_frame(case, "front", 0)["cells"].shape[1] == 2:
        return draw_curves(case)
    figure = draw_surfaces(case)
    for axes in figure.axes:
        axes.set_box_aspect(np.ptp([axes.get_xlim(), axes.get_ylim(), axes.get_zlim()], axis=1))
        axes.view_init(15, -60 if case.name != "marangoni-drop" else 45)
    return figure


def main(results: Path, images: Path) -> None:
    images.mkdir(exist_ok=True)
    for case in sorted(results.iterdir()):
        if "+" not in case.name:
            figure = draw(case)
            figure.savefig(images / f"{case.name}.png", dpi=80, bbox_inches="tight")
            plt.close(figure)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
