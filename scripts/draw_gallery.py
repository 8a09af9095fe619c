"""Writes docs/gallery.md and its pictures from the results that scripts/validate leaves."""
import re
import sys
from itertools import takewhile
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]
import meshio  # type: ignore[import]
import numpy as np
from matplotlib.collections import LineCollection, PolyCollection  # type: ignore[import]

from draw_fields import SHOWN_FIELDS, draw_field
from draw_pictures import draw_space
from frames import Frame, frame_times, read_file, read_frame

SECTIONS = {"osher-sethian": "Curvature-dependent speeds",
            "sethian": "Pinching, etching, masks and materials",
            "hamiltonians": "Hamiltonians",
            "meshes": "Boundary-layer meshes",
            "arrival": "Arrival times",
            "shapes": "Shapes from files",
            "fields": "Fields and reactions",
            "ersatz": "Equations on the moving domain",
            "optimization": "Shape optimization",
            "phases": "Many phases",
            "process": "Etching and deposition",
            "geometry": "Minimal surfaces, self-similar shapes and grids",
            "images": "Images"}
INTRODUCTION = """# Gallery

`scripts/validate` writes this page. Curves go from dark to light in time, and tall surfaces are
drawn flattened. [Examples](examples.md) has the run times, and [Speed laws](speed-laws.md) explains
the parameters.
"""


def draw_curves(case: Path) -> Any:
    figure, axes = plt.subplots(figsize=(4.6, 4.2), layout="constrained")
    times = frame_times(case)
    for number, time in enumerate(times):
        front = read_frame(case, "front", number)
        colour = plt.get_cmap("viridis")(0.9 * time / times[-1])
        axes.add_collection(LineCollection(front["points"][front["cells"]][:, :, :2],
                                           color=colour, lw=1.2, capstyle="round"))
    axes.autoscale()
    if np.ptp(axes.get_ylim()) < 2 * np.ptp(axes.get_xlim()):
        axes.set_aspect(1)
    return figure


def draw_on_mesh(case: Path) -> Any:
    figure = draw_curves(case)
    figure.set_size_inches(7.5, 5)
    mesh = read_frame(case, "solution", -1)
    figure.axes[0].triplot(mesh["points"][:, 0], mesh["points"][:, 1], mesh["cells"],
                           color="0.75", lw=0.3, zorder=0)
    return figure


def draw_contours(case: Path) -> Any:
    figure, axes = plt.subplots(figsize=(4.8, 4.2), layout="constrained")
    mesh = read_frame(case, "solution", -1)
    x, y = mesh["points"][:, 0], mesh["points"][:, 1]
    figure.colorbar(axes.tricontourf(x, y, mesh["cells"], mesh["phi"], 24), shrink=0.8)
    axes.set_aspect(1)
    return figure


def draw_geodesics(case: Path) -> Any:
    """From above, where the lower half of a surface is hidden."""
    figure, axes = plt.subplots(figsize=(4.8, 4.2), layout="constrained")
    mesh, paths = read_frame(case, "solution", 0), read_file(case / "paths.vtu")
    upper = mesh["cells"][mesh["points"][mesh["cells"], 2].mean(1) > 0]
    x, y = mesh["points"][:, 0], mesh["points"][:, 1]
    figure.colorbar(axes.tricontourf(x, y, upper, mesh["T"], 24), shrink=0.8)
    axes.add_collection(LineCollection(paths["points"][paths["cells"]][:, :, :2], color="red"))
    axes.set_aspect(1)
    return figure


def draw_solution(case: Path) -> Any:
    """The size of the last solution, in the domain."""
    figure, axes = plt.subplots(figsize=(5.6, 3.4), layout="constrained")
    mesh = read_frame(case, "solution", -1)
    name = next(name for name in ("u", "displacement", "flow") if name in mesh)
    size = np.linalg.norm(mesh[name].reshape(len(mesh["phi"]), -1), axis=1)
    is_outside = re.search(r"set Domain *= outside", (case / "parameters.prm").read_text())
    level = -mesh["phi"] if is_outside else mesh["phi"]
    x, y = mesh["points"][:, 0], mesh["points"][:, 1]
    shades = axes.tripcolor(x, y, mesh["cells"], size, shading="gouraud",
                            vmax=size[level < 0].max())
    axes.tricontourf(x, y, mesh["cells"], level, [0, 2 * level.max()], colors="white")
    figure.colorbar(shades, shrink=0.8, label=name)
    axes.set_aspect(1)
    return figure


def shade_phases(axes: Any, mesh: Frame) -> None:
    """A cell gets the phase of most of its corners."""
    phases = np.median(mesh["phase"][mesh["cells"]], axis=1).astype(int)
    axes.add_collection(PolyCollection(mesh["points"][mesh["cells"]][:, :, :2], lw=0.3,
                                       color=plt.get_cmap("Set3")(phases % 12)))


def draw_phases(case: Path) -> Any:
    times = frame_times(case)
    numbers = sorted({round(k * (len(times) - 1) / 3) for k in range(4)})
    figure, row = plt.subplots(1, len(numbers), figsize=(2.8 * len(numbers), 3),
                               layout="constrained")
    for axes, number in zip(row, numbers):
        shade_phases(axes, read_frame(case, "solution", number))
        front = read_frame(case, "front", number)
        axes.add_collection(LineCollection(front["points"][front["cells"]][:, :, :2],
                                           color="0.15", lw=1))
        axes.autoscale()
        axes.set(aspect=1, title=f"t = {times[number]:g}")
        axes.set_axis_off()
    return figure


def draw_grid(case: Path) -> Any:
    figure, axes = plt.subplots(figsize=(5.6, 5.6), layout="constrained")
    grid = meshio.read(case / "layers.msh", "gmsh")
    axes.triplot(grid.points[:, 0], grid.points[:, 1], grid.cells_dict["triangle"], lw=0.4)
    axes.set_aspect(1)
    return figure


def draw_on_image(case: Path) -> Any:
    """The image beside what denoising has made of it, or under the fronts."""
    files = re.findall(r"^ *set Files = (.+)", (case / "parameters.prm").read_text(), re.MULTILINE)
    images = [plt.imread(file) for file in [*files, *case.glob("denoised.png")]]
    if len(images) == 1:
        figure = draw_curves(case)
        figure.axes[0].imshow(images[0], cmap="gray",
                              extent=(0, images[0].shape[1], 0, images[0].shape[0]))
        return figure
    figure, row = plt.subplots(1, 2, figsize=(7.6, 3.1), layout="constrained")
    for axes, image in zip(row, images):
        axes.imshow(image, cmap="gray", vmin=0, vmax=1)
        axes.set_axis_off()
    return figure


def draw_surfaces(case: Path) -> Any:
    times = dict(enumerate(frame_times(case)))
    if len(times) > 6:
        times = {n: times[n] for n in (0, len(times) // 3, len(times) - 1)}
    points = np.concatenate([read_frame(case, "front", n)["points"] for n in times])
    figure = plt.figure(figsize=(3.4 * len(times), 3.4), layout="constrained")
    for place, (number, time) in enumerate(times.items()):
        draw_space(figure.add_subplot(1, len(times), place + 1, projection="3d"), case, number,
                   f"t = {time:g}", np.array([points.min(0), points.max(0)]))
    return figure


def entry(root: Path, results: Path, file: Path) -> str:
    case = results / file.stem
    if file.parent.name == "hamiltonians":
        figure = draw_contours(case)
    elif file.parent.name == "meshes":
        figure = draw_on_mesh(case)
    elif file.stem in SHOWN_FIELDS:
        figure = draw_field(case, *SHOWN_FIELDS[file.stem])
    elif (case / "paths.vtu").exists():
        figure = draw_geodesics(case)
    elif read_frame(case, "front", 0)["cells"].shape[1] == 3:
        figure = draw_surfaces(case)
    elif (case / "layers.msh").exists():
        figure = draw_grid(case)
    elif (case / "denoised.png").exists() or (case / "inside.png").exists():
        figure = draw_on_image(case)
    elif file.parent.name == "phases":
        figure = draw_phases(case)
    elif file.parent.name == "optimization" or len(frame_times(case)) == 1:
        figure = draw_solution(case)
    else:
        figure = draw_curves(case)
    picture = f"images/gallery/{file.stem}.png"
    figure.savefig(root / "docs" / picture, dpi=80)
    plt.close(figure)
    comments = takewhile(lambda line: line.startswith("#"), file.read_text().splitlines())
    description = "\n".join(line[2:] for line in comments)
    return (f"\n### {file.stem}\n\n{description}\n\n![{file.stem}]({picture})\n\n"
            f"```\nscripts/run {file.relative_to(root)}\n```\n")


def main(root: Path, results: Path) -> None:
    (root / "docs/images/gallery").mkdir(parents=True, exist_ok=True)
    page = INTRODUCTION
    for folder, title in SECTIONS.items():
        page += f"\n## {title}\n"
        for file in sorted((root / "prm" / folder).glob("*.prm"), key=lambda path: path.stem):
            page += entry(root, results, file)
    (root / "docs/gallery.md").write_text(page)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
