#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// Whether values of one mesh hold on the other as they are, as on one that was saved and loaded.
/// All members must call it.
template <int dim>
bool have_same_cells(const Mesh<dim>& a, const Mesh<dim>& b) {
  if (a.identity() == b.identity())
    return true;
  if (a.is_distributed() != b.is_distributed())
    return false;
  bool are_same = a.n_rings() == b.n_rings() && a.cells() == b.cells() && a.points() == b.points();
  for (Index vertex = 0; vertex < a.n_vertices() && are_same; ++vertex)
    are_same = a.ring(vertex) == b.ring(vertex);
  return !a.team().any(!are_same);
}

}  // namespace isofront
