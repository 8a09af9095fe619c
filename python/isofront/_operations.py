"""One call from arrays to arrays.

Each takes `points, cells`, or one mesh of meshio's or ours in their place. Values at the points
are an array, a function of the points, or the name of one of the mesh's arrays.
"""
import functools
import inspect
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._inputs import Geometry, number, numbers, warn
from ._types import Array, Front, InputError, Mesh

Values = ArrayLike | Callable[..., Any]
Rest = ParamSpec("Rest")
Result = TypeVar("Result", covariant=True)


class AnyMesh(Protocol):
    """Such as meshio's."""

    @property
    def points(self) -> Any: ...

    @property
    def cells(self) -> Any: ...


class Operation(Protocol[Rest, Result]):
    """A function of a mesh, which is given in either way."""

    @overload
    def __call__(self, mesh: AnyMesh, *args: Rest.args, **kwargs: Rest.kwargs) -> Result: ...

    @overload
    def __call__(self, points: ArrayLike, cells: ArrayLike, *args: Rest.args,
                 **kwargs: Rest.kwargs) -> Result: ...


def _on_mesh(function: Callable[Concatenate[Geometry, Rest], Result]) -> Operation[Rest, Result]:
    own = inspect.signature(function)
    first = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD)
             for name in ("points", "cells")]
    signature = own.replace(parameters=first + [*own.parameters.values()][1:])

    @functools.wraps(function)
    def call(*args: Any, **kwargs: Any) -> Any:
        arrays: dict[str, Any] = {}
        if "mesh" in kwargs:
            args = (kwargs.pop("mesh"), *args)
        if args and hasattr(args[0], "points") and hasattr(args[0], "cells"):
            arrays = getattr(args[0], "point_data", getattr(args[0], "fields", {}))
            args = (args[0].points, args[0].cells, *args[1:])
        given = signature.bind(*args, **kwargs).arguments
        geometry = Geometry(given.pop("points"), given.pop("cells"), arrays)
        return cast(Any, function)(geometry, **given)

    setattr(call, "__signature__", signature)
    return cast(Any, call)  # type: ignore[no-any-return]


def set_thread_count(count: int) -> None:
    """Limits the threads; 0 means all cores. No result depends on their number."""
    if not isinstance(count, int) or not 0 <= count <= 4096:
        raise InputError("the number of threads must be a whole number from 0 to 4096")
    _core.set_thread_count(count)


@_on_mesh
def signed_distance(mesh: Geometry, phi: Values) -> Array:
    """The signed distance to the zero set of phi, within the mesh, at second order."""
    return mesh.core().signed_distance(mesh.scalar(phi, "phi"))


@_on_mesh
def arrival_time(mesh: Geometry, sources: ArrayLike = (), speed: Values = 1,
                 phi: Values | None = None) -> Array:
    """T with speed |grad T| = 1, from points anywhere in the mesh, or from the zero set of phi.

    A speed of zero is a wall, and T is infinite where it never arrives. The mesh may be a surface
    in space, and T is then the geodesic time.
    """
    starts = np.atleast_2d(numbers(sources, "sources"))
    if starts.size:
        if starts.ndim != 2 or starts.shape[1] not in (mesh.dimension, 3):
            raise InputError(f"sources must have the shape (n, {mesh.dimension})")
    core: _core.Surface | _core.Plane = (
        _core.Surface(mesh.points, mesh.blocks) if mesh.is_surface else mesh.core())
    return core.arrival_time(starts[:, :mesh.dimension], mesh.coefficient(phi, "phi"),
                             mesh.coefficient(speed, "speed"))


@_on_mesh
def extend(mesh: Geometry, phi: Values, values: Values | None = None,
           on_front: ArrayLike | None = None) -> Array:
    """Extends a quantity from the zero set of phi, so that it is constant along the normals.

    Give either `values` at the mesh's points, of which only those at the front count; or those
    `on_front`, at the points of `front`. They may have several columns.
    """
    if (values is None) == (on_front is None):
        raise InputError("give either values or on_front")
    given = mesh.columns(values, "values") if on_front is None else numbers(on_front, "on_front")
    if given.ndim not in (1, 2) or not given.size:
        raise InputError(f"on_front has the shape {given.shape}")
    columns = mesh.core().extend(mesh.scalar(phi, "phi"), [*given.reshape(len(given), -1).T],
                                 on_front is not None)
    return np.column_stack(columns) if len(columns) > 1 else columns[0]


@_on_mesh
def advect(mesh: Geometry, phi: Values, velocity: Values | None = None, time: float = 1,
           speed: Values | None = None, curvature: float = 0, start: float = 0) -> Array:
    """phi after a span of `time` from `start`, in steps of its own choice.

    Its front moves with the velocity, and along its normal at  speed - curvature * kappa.  A
    velocity alone carries all of phi; otherwise the result is a signed distance.
    """
    begin = number(start, "start")
    moved, warnings = mesh.core().advect(
        mesh.scalar(phi, "phi"), mesh.coefficient(velocity, "velocity", is_vector=True),
        mesh.coefficient(speed, "speed"), number(curvature, "curvature"), begin,
        begin + number(time, "time"))
    warn(warnings)
    return moved


@_on_mesh
def curvature(mesh: Geometry, phi: Values) -> Array:
    """At each point, kappa of the zero set of phi where that is nearest, at second order."""
    return mesh.core().curvature(mesh.scalar(phi, "phi"))


@_on_mesh
def front(mesh: Geometry, phi: Values) -> Front:
    """The zero set of the cubic reconstruction of phi, with its normals and curvatures."""
    return Front(**mesh.core().front(mesh.scalar(phi, "phi")))


@_on_mesh
def fitted_mesh(mesh: Geometry, phi: Values) -> Mesh:
    """A mesh that is cut along the zero set of phi.

    It has the regions "inside" and "outside", and the faces "front".
    """
    return Mesh(**mesh.core().fitted_mesh(mesh.scalar(phi, "phi")))
