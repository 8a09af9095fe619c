"""Checks a caller's arrays, meshes and functions, and gives them the form that the core takes."""
import inspect
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._types import Array, Indices, InputError, RunWarning

# The corners of meshio's cells, which come before any further nodes.
SOLIDS = {"tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}
FACES = {"triangle": 3, "quad": 4}


def warn(texts: Iterable[str]) -> None:
    """In the name of the first caller outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    for text in texts:
        warnings.warn(text, RunWarning, stacklevel=level)


def numbers(given: Any, name: str, must_be_finite: bool = True) -> Array:
    try:
        array = np.asanyarray(given)
    except ValueError as error:
        raise InputError(f"{name} must be an array with rows of one length") from error
    if array.dtype.kind not in "biuf" or np.ma.is_masked(array):  # type: ignore[no-untyped-call]
        raise InputError(f"{name} must be real numbers")
    if must_be_finite and not np.isfinite(array).all():
        raise InputError(f"{name} has a value that is not finite")
    return np.asarray(array, np.float64)


def number(given: Any, name: str) -> float:
    array = numbers(given, name)
    if array.ndim > 0 or array < 0:
        raise InputError(f"{name} must be one number that is not negative")
    return float(array)


def takes_time(function: Callable[..., Any], name: str) -> bool:
    """Whether it is f(x, t), and not f(x). A parameter with a default is no time, unless named so.
    """
    try:
        signature = inspect.signature(function)
    except ValueError:
        return True
    second = [*signature.parameters.values()][1:2]
    is_timed = any(p.name in ("t", "time") or (p.default is p.empty and p.kind <= p.VAR_POSITIONAL)
                   for p in second) or not _accepts(signature, 1)
    if not _accepts(signature, 2 if is_timed else 1):
        raise InputError(f"{name}: a function must take the points x, or x and the time t")
    return is_timed


def _accepts(signature: inspect.Signature, count: int) -> bool:
    try:
        signature.bind(*range(count))
    except TypeError:
        return False
    return True


def batched(function: Callable[..., Any], name: str) -> Callable[[Array, float], Array]:
    """It may give one number, a row for each point, or a tuple of components."""
    is_timed = takes_time(function, name)

    def rows(given: Any, count: int) -> Array:
        values = numbers(given, f"{name}: the function's values", must_be_finite=False)
        if values.ndim == 0:
            return np.full((count, 1), values)
        if values.ndim > 2 or len(values) != count:
            raise InputError(f"{name}: the function gives the shape {values.shape} for {count} "
                             "points; give a row for each point, or a tuple of components")
        return values.reshape(count, -1)

    def call(points: Array, time: float) -> Array:
        result = function(points, time) if is_timed else function(points)
        if isinstance(result, tuple) and result:
            return np.hstack([rows(part, len(points)) for part in result])
        return rows(result, len(points))

    return call


def _block(given: Any) -> Indices:
    cells = numbers(given, "cells")
    if cells.ndim != 2 or (cells != np.round(cells)).any() or (abs(cells) > 2**32).any():
        raise InputError("cells must be whole numbers, in the shape (n, vertices of a cell)")
    return cells.astype(np.int64)


def _blocks_of(cells: Any) -> tuple[list[Indices], bool]:
    """Those of the highest dimension in a meshio mesh, and whether they are solid."""
    for kinds in (SOLIDS, FACES):
        blocks = []
        for block in cells:
            kind = block.type.rstrip("0123456789")
            if kind in kinds:
                blocks.append(_block(block.data)[:, :kinds[kind]])
            elif kind not in (*FACES, "line", "vertex"):
                raise InputError(f"cells of the type '{block.type}' are not supported")
        if blocks:
            return blocks, kinds is SOLIDS
    raise InputError("the mesh has neither triangles, quadrilaterals nor solid cells")


class Geometry:
    """A caller's points and cells, and the arrays that came with them."""

    def __init__(self, points: Any, cells: Any, arrays: dict[str, Any]) -> None:
        self.arrays = arrays
        self.points = numbers(points, "points")
        if self.points.ndim != 2 or self.points.shape[1] not in (2, 3) or not self.points.size:
            raise InputError(f"points must have the shape (n, 2) or (n, 3), not {np.shape(points)}")
        if isinstance(cells, list) and cells and hasattr(cells[0], "type"):
            self.blocks, is_solid = _blocks_of(cells)
        else:
            self.blocks = [_block(cells)]
            is_solid = self.blocks[0].shape[1] > 3
        extents = np.ptp(self.points, axis=0)
        self.is_plane = len(extents) == 2 or extents[2] <= 1e-12 * extents.max()
        self.is_surface = not (self.is_plane or is_solid)
        self.dimension = 2 if self.is_plane else 3
        self.points = self.points[:, :self.dimension]

    def core(self) -> _core.Plane:
        if self.is_surface:
            raise InputError("the cells lie on a surface in space, where there are only arrival "
                             "times; mesh the volume")
        return (_core.Plane if self.is_plane else _core.Solid)(self.points, self.blocks)

    def columns(self, given: Any, name: str) -> Array:
        """From an array, the name of one of the mesh's, or a function."""
        if isinstance(given, str):
            if given not in self.arrays:
                raise InputError(f"{name}: the mesh has no array '{given}' at its points")
            given = self.arrays[given]
        elif callable(given):
            given = batched(given, name)(self.points.copy(), 0)
        values = numbers(given, name)
        if values.ndim not in (1, 2) or len(values) != len(self.points) or not values.size:
            raise InputError(f"{name} has the shape {values.shape}, for {len(self.points)} points")
        return values.reshape(len(values), -1)

    def scalar(self, given: Any, name: str) -> Array:
        values = self.columns(given, name)
        if values.shape[1] != 1:
            raise InputError(f"{name} must have one value for each point, not {values.shape[1]}")
        return values[:, 0]

    def vectors(self, values: Array, name: str) -> Array:
        """In the plane, a third component of zero is dropped."""
        if values.shape[-1] not in (self.dimension, 3) or values[..., self.dimension:].any():
            raise InputError(f"{name} must have {self.dimension} components")
        return values[..., :self.dimension]

    def coefficient(self, given: Any, name: str, is_vector: bool = False) -> "_core.Given":
        """Also from a constant. A function stays one."""
        if given is None:
            return None
        if callable(given):
            return batched(given, name)
        if not isinstance(given, str) and (array := numbers(given, name)).ndim == int(is_vector):
            return tuple(self.vectors(array, name).tolist()) if is_vector else (float(array),)
        if is_vector:
            return self.vectors(self.columns(given, name), name)
        return self.scalar(given, name)
