#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// Where a point of a straight edge or face truly lies.
template <int dim>
struct ShapePoint {
  std::array<Point<dim>, 3> corners;  ///< Vertices of the mesh.
  std::array<double, 3> weights;      ///< On an edge, the last is 0.
  Point<dim> place;
};

/// The same as the public function, but the edges and faces with `known` points pass through those.
/// They must be the inner points of a lattice on each, or be repeats of such.
template <int dim>
Mesh<dim> with_curved_boundary(const Mesh<dim>& mesh, const std::vector<ShapePoint<dim>>& known);

}  // namespace isofront
