#pragma once

#include <isofront/mesh/surface_mesh.h>

namespace isofront {

/// Throws InputError if a mesh of about that many vertices would not fit in memory.
void check_vertex_count(double vertices, int dim);

/// A new root mesh, in which each edge has been halved that many times. Triangles keep their
/// shapes, and so do the cells of a box. A curved boundary is followed. Throws InputError.
template <int dim>
Mesh<dim> subdivided(const Mesh<dim>& mesh, int times);

SurfaceMesh subdivided(SurfaceMesh surface, int times);

}  // namespace isofront
