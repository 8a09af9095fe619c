"""Pictures, for which matplotlib is loaded when it is needed."""
from typing import Any

import numpy as np


def _outer_faces(tetrahedra: Any) -> Any:
    faces = np.sort(tetrahedra[:, [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]]].reshape(-1, 3))
    distinct, counts = np.unique(faces, axis=0, return_counts=True)
    return distinct[counts == 1]


def _in_space(points: Any, cells: Any, axes: Any) -> Any:
    from mpl_toolkits.mplot3d import art3d  # type: ignore

    if cells.shape[1] == 2:
        artist = art3d.Line3DCollection(points[cells])
    else:
        artist = art3d.Poly3DCollection(points[cells], edgecolor=(0, 0, 0, 0.3), linewidth=0.2)
    axes.add_collection(artist, autolim=False)
    axes.auto_scale_xyz(*points.T, had_data=True)
    axes.set_aspect("equal")
    return artist


def draw(points: Any, cells: Any, values: Any, name: str | None, axes: Any) -> Any:
    """Of a vector it shows the length, and of tetrahedra their boundary."""
    import matplotlib.pyplot as plt  # type: ignore
    from matplotlib.collections import LineCollection  # type: ignore

    if axes is None:
        axes = plt.figure().add_subplot(projection="3d" if points.shape[1] == 3 else None)
    if len(cells) == 0:
        return axes
    if values is not None and values.ndim == 2:
        values = np.linalg.norm(values, axis=1)
    if points.shape[1] == 3:
        cells = _outer_faces(cells) if cells.shape[1] == 4 else cells
        artist = _in_space(points, cells, axes)
    elif cells.shape[1] == 2:
        lines = LineCollection(list(points[cells]), color="black" if values is None else None)
        artist = axes.add_collection(lines)
    elif values is None:
        artist = axes.triplot(*points.T, cells, color="silver", linewidth=0.3)
    else:
        artist = axes.tripcolor(*points.T, cells, values, shading="gouraud")
    if points.shape[1] == 2:
        axes.autoscale_view()
        axes.set_aspect("equal")
    if values is not None:
        if points.shape[1] == 3 or cells.shape[1] == 2:
            artist.set_array(values[cells].mean(axis=1))
        axes.figure.colorbar(artist, ax=axes).set_label(name, parse_math=False)
    return axes
