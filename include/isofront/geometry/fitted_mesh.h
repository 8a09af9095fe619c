#pragma once

#include <isofront/geometry/front.h>
#include <isofront/mesh/mesh.h>

namespace isofront {

/// Parts that fill a space, such as phases or layers of materials.
template <int dim>
struct MeshParts {
  /// A name may come more than once.
  std::vector<std::string> names;

  /// The first part from `first` on that holds a point; the last holds all that is left. It is
  /// called from several threads at once.
  std::function<Index(const Point<dim>& point, Index first)> part_at;
};

/// A conforming mesh that is cut along the front of `phi`. Beside the old physical groups it has
/// "inside", "outside" and "front"; an old one of such a name gets the ending "_original". If the
/// mesh has several regions, there is also a group such as "inside_steel" for each pair.
///
/// To avoid slivers, a vertex close to the front is moved onto it. Where that would change a
/// boundary or a region, or flatten a cell, the front moves instead, by at most a tenth of an edge.
/// Poor cells are then improved by swaps and smoothing. Throws InputError for a distributed mesh.
template <int dim>
Mesh<dim> fitted_mesh(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front);

/// The same with the inside cut into parts. Each name is a group, and so are their "interfaces".
template <int dim>
Mesh<dim> fitted_mesh(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front,
                      const MeshParts<dim>& inside);

/// The same for parts that fill the whole mesh.
template <int dim>
Mesh<dim> fitted_mesh(const Mesh<dim>& mesh, const MeshParts<dim>& parts);

}  // namespace isofront
