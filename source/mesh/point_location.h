#pragma once

#include <isofront/mesh/mesh.h>

// Points are found by walking from a nearby vertex. That needs no search tree for a mesh that keeps
// changing, and never jumps across a thin wall.
namespace isofront {

template <int dim>
struct Location {
  Point<dim> point;
  Index cell;
  std::array<double, dim + 1> weights;  ///< Barycentric coordinates.

  // On a mesh in parts, a point may lie beyond the rim. The cell is then only the last on the way.
  // See remote_values.h.
  static constexpr int here = -1;
  static constexpr int beyond_rim = -2;       ///< The walk has yet to approach the point.
  static constexpr int just_beyond_rim = -3;  ///< It had begun to cross cells.
  int holder = here;                          ///< Or else a member that has the point.
  Index holders_vertex = no_index;            ///< One beside the point, as that numbers them.
};

/// The other cell at face k of `cell`; no_index on the boundary.
template <int dim>
Index cell_across(const Mesh<dim>& mesh, Index cell, int k);

/// Follows edges from `vertex` for as long as that comes closer to `x`.
template <int dim>
Index approach(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex);

/// The vertex that lies at `x`.
template <int dim>
Index vertex_at(const Mesh<dim>& mesh, const Point<dim>& x);

/// Walks from `vertex`, which approach() has found, to `x`. If the boundary is in the way, `x` is
/// projected onto it.
template <int dim>
Location<dim> locate_from_nearest(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex);

/// The same from any vertex.
template <int dim>
Location<dim> locate(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex) {
  return locate_from_nearest(mesh, x, approach(mesh, x, vertex));
}

/// Whether `x` is reached from `vertex` by approach() and then a straight line within the mesh.
/// That passes a wall that bends away, but not one that stands between. What lies beyond the rim
/// of a mesh in parts counts as in sight.
template <int dim>
bool is_in_sight(const Mesh<dim>& mesh, const Point<dim>& x, Index vertex);

/// The image or the nearest point in a mesh's bounding box. Formulas need not be defined beyond it.
template <int dim>
inline Point<dim> within_bounds(const Mesh<dim>& mesh, Point<dim> point) {
  point = mesh.periodicity().wrap(point);
  for (int d = 0; d < dim; ++d)
    point[d] = std::clamp(point[d], mesh.bounds()[0][d], mesh.bounds()[1][d]);
  return point;
}

}  // namespace isofront
