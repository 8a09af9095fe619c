#pragma once

#include "geometry/cutting/editable_mesh.h"

namespace isofront {

/// How parts divide a mesh. Each has a turn, and takes what it holds of that which is left.
template <int dim>
struct PartRule {
  Index n_parts;

  /// The first part from `first` on that holds a point.
  std::function<Index(const Point<dim>& point, Index first)> part_at;

  /// If given, these serve for part 0 in place of a search: whether it holds a vertex of the
  /// original mesh, and the share of an edge from such a vertex at which it ends.
  std::function<bool(Index vertex)> first_holds{};
  std::function<double(Index held, Index other)> first_reach{};
};

/// Cuts the cells along the interfaces, which become borders, and gives each cell its part.
///
/// To avoid slivers, a vertex close to an interface moves onto it. Where that would change a
/// border, or flatten a cell, the interface moves instead, by at most a tenth of an edge.
template <int dim>
void cut_into_parts(EditableMesh<dim>& mesh, const PartRule<dim>& rule);

}  // namespace isofront
