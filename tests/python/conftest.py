import itertools

import numpy as np
import pytest


def box(dim, cells, seed=1):
    """Shaken simplices of [0, 1]^dim, with their points in a random order."""
    random = np.random.default_rng(seed)
    grid = np.indices([cells + 1] * dim).reshape(dim, -1).T
    number = random.permutation(len(grid)).reshape([cells + 1] * dim)
    points = np.empty(grid.shape)
    shake = random.uniform(-0.15, 0.15, grid.shape) * (grid % cells > 0)
    points[number.ravel()] = (grid + shake) / cells
    corners = np.indices([cells] * dim).reshape(dim, -1).T
    steps = np.eye(dim, dtype=int)
    simplices = [np.column_stack([number[tuple((corners + steps[list(order[:k])].sum(0)).T)]
                                  for k in range(dim + 1)])
                 for order in itertools.permutations(range(dim))]
    return points, np.vstack(simplices)


@pytest.fixture(params=[(2, 40), (3, 14)], ids=["2D", "3D"])
def mesh(request):
    """Points, cells, the distances from the centre, and the cell size."""
    dim, cells = request.param
    points, simplices = box(dim, cells)
    return points, simplices, np.linalg.norm(points - 0.5, axis=1), 1 / cells


@pytest.fixture
def square():
    return box(2, 16)


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
