#pragma once

#include <isofront/mesh/mesh.h>

#include "mesh/cuts.h"

namespace isofront::detail {

/// How a distributed mesh is shared out.
template <int dim>
struct Partition {
  /// Names a vertex that is owned or a ghost, alike on all members.
  std::uint64_t name(Index vertex) const {
    return static_cast<std::uint64_t>(owners[vertex]) << 32 | numbers[vertex];
  }

  Cuts<dim> cuts;
  std::vector<int> owners;
  std::vector<Index> numbers;   ///< In the owner's mesh; no_index for a distant vertex.
  std::vector<bool> is_border;  ///< Whether another member owns it, or one of its neighbours.
  Box<dim> box;                 ///< This member's, within the bounds of the mesh.
};

/// The part of a root mesh that one member holds. See root_parts.h.
template <int dim>
struct RootPart {
  std::vector<Index> cell_numbers;    ///< Those in the whole mesh, in ascending order.
  std::vector<Index> vertex_numbers;  ///< For the vertices of the root, in their order.
  std::vector<Index> by_number;       ///< The places in that list, sorted by its entries.
  std::vector<bool> is_at_rim;        ///< For each cell: whether cells beside it may be missing.

  /// How far beyond its box each member holds all cells, at least.
  double depth = std::numeric_limits<double>::infinity();
  bool is_all =
      false;  ///< Whether each member's part is all of it, as that of a coarse mesh may be.
};

/// Whether some members lack some cells of the root.
template <int dim>
bool has_rim(const Mesh<dim>& mesh) {
  return mesh.root_part() != nullptr && !mesh.root_part()->is_all;
}

}  // namespace isofront::detail
