#pragma once

#include <algorithm>

namespace isofront {

/// Calls `visit(vertex)` wherever a MeshDescription names a point.
template <typename Description, typename Visit>
void for_used_vertices(Description& mesh, const Visit& visit) {
  for (auto& cell : mesh.cells)
    std::ranges::for_each(cell, visit);
  for (auto& face : mesh.faces)
    std::ranges::for_each(face.vertices, visit);
  for (auto& face : mesh.curving.faces)
    std::ranges::for_each(face.first, visit);
  for (auto& edge : mesh.curving.edges)
    std::ranges::for_each(edge.first, visit);
}

}  // namespace isofront
