#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront::detail {

/// Where a root cell keeps the patch of its face k, for j = k, or of the edge between its faces j
/// and k, for j < k.
constexpr int patch_slot(int j, int k) {
  return k * (k + 1) / 2 + j;
}

/// Moves the points from `first_new` on onto the curved faces and edges that they belong to.
template <int dim>
void move_to_patches(MeshDescription<dim>& mesh, Index first_new);

}  // namespace isofront::detail
