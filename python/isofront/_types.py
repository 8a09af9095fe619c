"""What the calls give back, and what they raise."""
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _plots

Array = NDArray[np.float64]
Indices = NDArray[np.int64]


class InputError(ValueError):
    """A mistake in what was given. The message names the cause."""


class RunError(RuntimeError):
    """A failure during a run. The message says where and when it happened."""


class RunWarning(UserWarning):
    """A reason to doubt a result, or why a run is slow."""


@dataclass(eq=False, repr=False)
class _Simplices:
    points: Array
    cells: Indices
    fields: dict[str, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        if name not in self.fields:
            raise KeyError(f"there is no field '{name}', only: {', '.join(self.fields)}")
        return self.fields[name]

    def __repr__(self) -> str:
        return (f"<{type(self).__name__} of {len(self.points)} points and {len(self.cells)} cells, "
                f"with the fields {list(self.fields)}>")

    def plot(self, name: str | None = None, axes: Any = None) -> Any:
        """Draws it with matplotlib, coloured by the field `name`, and returns the axes."""
        return _plots.draw(self.points, self.cells, self[name] if name else None, name, axes)


@dataclass(eq=False, repr=False)
class Front(_Simplices):
    """Segments or triangles: `points`, `cells`, and `fields` at the points, as front["kappa"].

    The fields include the outward "normal", and the number of each point's "component".
    """


@dataclass(eq=False, repr=False)
class Mesh(_Simplices):
    """Triangles or tetrahedra: `points`, `cells`, and `fields` at the points, as mesh["phi"].

    By the names of the physical groups, `regions` has the numbers of their cells, and `faces` the
    vertices of their faces.
    """
    regions: dict[str, Indices] = field(default_factory=dict)
    faces: dict[str, Indices] = field(default_factory=dict)
