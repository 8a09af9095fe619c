"""Draws the last state of a named field, on its own domain."""
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt  # type: ignore[import]
import numpy as np
from matplotlib.collections import LineCollection  # type: ignore[import]
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import]

from frames import frame_times, read_frame

# For each case, the field and its domain.
SHOWN_FIELDS = {"tumour": ("c", "inside"), "copper-plating": ("V", "outside"),
                "icing": ("I", "inside"), "polarisation": ("A", "front"),
                "turing-sphere": ("A", "front"), "binary-alloy": ("C", "outside"),
                "atomic-layers": ("cover", "front")}


def draw_field(case: Path, name: str, domain: str) -> Any:
    front = read_frame(case, "front", -1)
    facets = front["points"][front["cells"]]
    is_plane = facets.shape[1] == 2
    figure = plt.figure(figsize=(5.4, 4.2), layout="constrained")
    axes = figure.add_subplot(projection=None if is_plane else "3d")
    if not is_plane:
        shades = axes.add_collection3d(Poly3DCollection(facets, lw=0, antialiased=False))
        limits = front["points"].min(), front["points"].max()
        axes.set(xlim=limits, ylim=limits, zlim=limits)
        axes.set_box_aspect((1, 1, 1), zoom=1.3)
        axes.set_axis_off()
    elif domain == "front":
        shades = axes.add_collection(LineCollection(facets[:, :, :2], lw=6, capstyle="round"))
    else:
        mesh = read_frame(case, "solution", -1)
        level = mesh["phi"] if domain == "inside" else -mesh["phi"]
        x, y, own = mesh["points"][:, 0], mesh["points"][:, 1], mesh[name][level < 0]
        shades = axes.tripcolor(x, y, mesh["cells"], mesh[name], shading="gouraud",
                                vmin=own.min(), vmax=own.max())
        axes.tricontourf(x, y, mesh["cells"], level, [0, 2 * level.max()], colors="white")
        for number in range(len(frame_times(case))):
            old = read_frame(case, "front", number)
            axes.add_collection(LineCollection(old["points"][old["cells"]][:, :, :2],
                                               color="0.3", lw=0.6))
    if domain == "front":
        shades.set_array(np.mean(front[name][front["cells"]], axis=1))
    if is_plane:
        axes.autoscale()
        axes.set_aspect(1)
    figure.colorbar(shades, ax=axes, shrink=0.8, label=name)
    return figure
