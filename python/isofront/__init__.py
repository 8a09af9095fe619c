"""Level set methods on unstructured meshes.

`signed_distance`, `arrival_time`, `extend`, `advect`, `curvature`, `front` and `fitted_mesh` go
from arrays to arrays. `run`, `Case` and `study` take all that a parameter file can describe.

phi is negative inside, the normal points outward, and kappa is its divergence.
"""
from ._cases import Case, Study, run, study
from ._core import version as __version__
from ._operations import (advect, arrival_time, curvature, extend, fitted_mesh, front,
                          set_thread_count, signed_distance)
from ._types import Front, InputError, Mesh, RunError, RunWarning

__all__ = [
    "Case", "Front", "InputError", "Mesh", "RunError", "RunWarning", "Study", "__version__",
    "advect", "arrival_time", "curvature", "extend", "fitted_mesh", "front", "run",
    "set_thread_count", "signed_distance", "study",
]
