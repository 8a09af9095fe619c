import meshio
import numpy as np
import pytest

import isofront
from conftest import box


def test_distances_and_times_come_in_the_callers_order(mesh):
    points, cells, r, h = mesh
    strided = np.asfortranarray(points), cells.astype(np.int32)[::-1]
    assert abs(isofront.signed_distance(*strided, r**2 - 0.09) - r + 0.3).mean() < 0.01 * h
    centre = [0.5] * points.shape[1]
    assert abs(isofront.arrival_time(points, cells, [centre], speed=2) - r / 2).max() < 0.02 * h
    for speed in (1 + r, lambda x: 1 + np.linalg.norm(x - 0.5, axis=1)):
        times = isofront.arrival_time(points, cells, speed=speed, phi=r - 0.2)
        assert abs(times - abs(np.log((1 + r) / 1.2))).mean() < 0.05 * h


def test_what_is_not_reached_is_infinite(square):
    points, cells = square
    times = isofront.arrival_time(points, cells, [0.1, 0.5], lambda x: abs(x[:, 0] - 0.5) > 0.1)
    assert np.isinf(times[points[:, 0] > 0.5]).all()
    assert np.isfinite(times[points[:, 0] < 0.3]).all()


def test_geodesics_on_a_rolled_sheet(square):
    flat, cells = square
    rolled = np.column_stack([np.cos(flat[:, 0]), np.sin(flat[:, 0]), flat[:, 1]])
    times = isofront.arrival_time(rolled, cells, [[1, 0, 0]], speed=np.full(len(flat), 2))
    assert abs(times - np.linalg.norm(flat, axis=1) / 2).max() < 2e-3
    with pytest.raises(ValueError, match="surface"):
        isofront.signed_distance(rolled, cells, flat[:, 0] - 0.5)


def test_the_front_its_curvature_and_extensions(mesh):
    points, cells, r, h = mesh
    dim = points.shape[1]
    front = isofront.front(points, cells, r**2 - 0.09)
    assert abs(np.linalg.norm(front.points - 0.5, axis=1) - 0.3).max() < 0.01 * h
    assert abs(front["normal"] - (front.points - 0.5) / 0.3).max() < 0.01
    assert abs(isofront.curvature(points, cells, r**2 - 0.09) * 0.3 / (dim - 1) - 1).max() < 0.01
    exact = 0.3 * (points - 0.5) / r[:, None]
    for given in ({"values": points - 0.5}, {"on_front": front.points - 0.5}):
        assert abs(isofront.extend(points, cells, r**2 - 0.09, **given) - exact).mean() < 0.05 * h


def test_advection_by_any_kind_of_velocity(mesh):
    points, cells, r, h = mesh
    way = np.eye(points.shape[1])[0]
    exact = np.linalg.norm(points - 0.5 - 0.1 * way, axis=1) - 0.3
    for velocity in (way, np.tile(way, (len(points), 1)), lambda x, t: (20 * (t - 2), *way[1:])):
        moved = isofront.advect(points, cells, r - 0.3, velocity, time=0.1, start=2)
        assert abs(moved - exact)[abs(exact) < h].max() < 0.05 * h


def test_motion_along_the_normal(mesh):
    points, cells, r, h = mesh
    moved = isofront.advect(points, cells, r - 0.4, time=0.01, speed=-10)
    assert abs(moved - r + 0.3)[abs(r - 0.3) < h].max() < 0.05 * h


@pytest.mark.parametrize("dim, coarse", [(2, 40), (3, 14)])
def test_motion_by_curvature_is_second_order(dim, coarse):
    def error(count):
        points, cells = box(dim, count)
        r = np.linalg.norm(points - 0.5, axis=1)
        moved = isofront.advect(points, cells, r - 0.3, time=0.01 / (dim - 1), curvature=1)
        radii = np.linalg.norm(isofront.front(points, cells, moved).points - 0.5, axis=1)
        return abs(radii - np.sqrt(0.07)).mean()

    errors = error(coarse), error(2 * coarse)
    assert errors[0] < 0.05 / coarse
    assert np.log2(errors[0] / errors[1]) > 1.7


def test_a_fitted_mesh_has_the_inside_as_a_region(mesh):
    points, cells, r, h = mesh
    dim = points.shape[1]
    fitted = isofront.fitted_mesh(points, cells, r - 0.3)
    corners = fitted.points[fitted.cells[fitted.regions["inside"]]]
    volume = np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / (2 if dim == 2 else 6)
    assert volume == pytest.approx(np.pi * (0.09 if dim == 2 else 0.036), rel=10 * h * h)
    faces = fitted.faces["front"]
    assert len(np.unique(np.sort(faces), axis=0)) == len(faces) > 30
    assert abs(np.linalg.norm(fitted.points[faces] - 0.5, axis=2) - 0.3).max() < 0.2 * h


@pytest.mark.parametrize("kind", ["quad", "hexahedron", "wedge"])
def test_meshio_meshes_are_taken_as_they_are(kind):
    n, layers = 13, 1 if kind == "quad" else 13
    points = np.indices((n, n, layers)).reshape(3, -1).T / 12
    v = np.arange(len(points)).reshape(n, n, layers)
    cells = np.stack([v[:-1, :-1], v[1:, :-1], v[1:, 1:], v[:-1, 1:]], axis=-1)
    if kind != "quad":
        cells = np.concatenate([cells[:, :, :-1], cells[:, :, 1:]], axis=-1)
    cells = cells.reshape(-1, cells.shape[-1])
    if kind == "wedge":
        cells = np.vstack([cells[:, [0, 1, 2, 4, 5, 6]], cells[:, [0, 2, 3, 4, 6, 7]]])
    points = np.vstack([points, [0.13, 0.21, 0]])  # As Gmsh leaves the centre of an arc.
    r = np.linalg.norm(points - [0.5, 0.5, 0], axis=1)
    given = meshio.Mesh(points, [("line", [[0, 1]]), (kind, cells)], {"level": r**2 - 0.09})
    assert abs(isofront.signed_distance(given, "level") - r + 0.3).mean() < 2e-3
    assert abs(isofront.signed_distance(mesh=given, phi="level")[-1] - r[-1] + 0.3) < 5e-3


def changed(array, place, value):
    array = array.astype(float)
    array[place] = value
    return array


@pytest.mark.parametrize("spoil, cause", [
    (lambda p, c, f: (p, c, f[:-1]), "shape"),
    (lambda p, c, f: (p, c, changed(f, 3, np.nan)), "not finite"),
    (lambda p, c, f: (p, c, f + 1j), "real numbers"),
    (lambda p, c, f: (p, c, None), "real numbers"),
    (lambda p, c, f: (p, c, f + 5), "no front"),
    (lambda p, c, f: (p, c, "phi"), "no array"),
    (lambda p, c, f: (p, c + 1, f), "counted from 0"),
    (lambda p, c, f: (p, c - 1, f), "vertex -1"),
    (lambda p, c, f: (p, c + 0.5, f), "whole numbers"),
    (lambda p, c, f: (p, c[:, :2], f), "shape"),
    (lambda p, c, f: (p, c[:, [0, 1, 1]], f), "twice"),
    (lambda p, c, f: (p, c[:0], f), "no cells"),
    (lambda p, c, f: (p, np.vstack([c, c, c]), f), "manifold"),
    (lambda p, c, f: (p, [[0, 1, 2], [0, 1]], f), "cells"),
    (lambda p, c, f: (p * [1, 0], c, f), "flat"),
    (lambda p, c, f: (p.T, c, f), "points"),
    (lambda p, c, f: (changed(p, 0, np.inf), c, f), "not finite"),
])
@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
def test_bad_arrays_name_their_cause(square, spoil, cause):
    points, cells = square
    with pytest.raises(ValueError, match=cause):
        isofront.signed_distance(*spoil(points, cells, points[:, 0] - 0.4))


def test_a_functions_exception_and_its_mistakes_reach_the_caller(square):
    points, cells = square
    phi = points[:, 0] - 0.4
    with pytest.raises(ZeroDivisionError):
        isofront.advect(points, cells, phi, lambda x, t: 1 // 0)
    for velocity in (lambda x: x[:, 0], lambda x: x.T, lambda x: x * np.nan, lambda: 1, [1, 2, 3]):
        with pytest.raises(ValueError):
            isofront.advect(points, cells, phi, velocity)
