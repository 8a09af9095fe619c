#pragma once

#include <isofront/mesh/mesh.h>

#include <optional>

namespace isofront {

/// Bisection stops with a cell's longest edge a little below the limit. A limit of this times a
/// size brings the median edge close to that size.
inline constexpr double longest_over_median = 1.5;

/// The longest edge wanted at `point`, which lies close to vertex `near` of the mesh being adapted.
/// It is called from several threads at once.
template <int dim>
using SizeFunction = std::function<double(const Point<dim>& point, Index near)>;

/// An adapted mesh, and how its vertices relate to those of the old one.
template <int dim>
struct Adaptation {
  /// A new vertex, halfway between two others that are old or come earlier in the list. On a
  /// curved boundary it lies a little beside their middle.
  struct Midpoint {
    Index vertex;
    std::array<Index, 2> parents;
  };

  Mesh<dim> mesh;
  std::vector<Index> old_vertex;  ///< For each vertex; no_index for a new one.
  std::vector<Index> new_vertex;  ///< For each old vertex; no_index for a removed one.
  std::vector<bool> changed;      ///< For each vertex, whether the cells around it changed.
  std::vector<Midpoint> midpoints;

  /// For the library's own use. On a distributed mesh: from the members that have the values of
  /// vertices to their owners.
  Routes to_owners{};

  /// Completes a field on a distributed mesh, which each member has worked out in the old cells
  /// around its own old vertices.
  template <typename Values>
  void complete(Values& values, std::size_t width = 1) const {
    to_owners.copy(values, width);
    mesh.share().update_ghosts(values, width);
  }

  /// A field of the old mesh on the new one, if the members have only passed vertices around.
  template <typename Values>
  auto carried(const Values& values, std::size_t width = 1) const {
    std::vector<typename Values::value_type> result(mesh.n_vertices() * width);
    for (std::size_t i = 0; i < result.size(); ++i)
      if (const Index old = old_vertex[i / width]; old != no_index)
        result[i] = values[old * width + i % width];
    complete(result, width);
    return result;
  }
};

/// Bisects each edge that is longer than the mean of `size` at its ends, and undoes the earlier
/// bisections that are no longer needed. Returns nothing if the mesh stays as it is.
///
/// A cell is only ever cut through its longest edge, together with all cells around that edge. So
/// the mesh stays conforming, and cells keep their quality. Throws RunError past vertex_limit().
template <int dim>
std::optional<Adaptation<dim>> adapt(const Mesh<dim>& mesh,
                                     const std::type_identity_t<SizeFunction<dim>>& size);

/// A coarser level of the same mesh, given the longest edge wanted at each vertex. Nothing is
/// refined. The order of its cells does not depend on what was removed.
template <int dim>
Mesh<dim> coarsened(const Mesh<dim>& mesh, std::span<const double> longest);

}  // namespace isofront
