#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// For each point of a description, the vertex of the root mesh that was made from it; no_index
/// for one that no cell uses.
template <int dim>
std::vector<Index> vertices_of_points(const Mesh<dim>& mesh,
                                      const MeshDescription<dim>& description) {
  std::vector<Index> vertices(description.points.size(), no_index);
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (const Index point : description.cells[mesh.root_cell(c)])
      if (vertices[point] == no_index)
        vertices[point] = std::ranges::min(mesh.cell(c), {}, [&](Index vertex) {
          return mesh.offset(vertex, description.points[point]).norm_square();
        });
  return vertices;
}

/// For each vertex of a root mesh, a number that it has in the description.
template <int dim>
std::vector<Index> described_points(const Mesh<dim>& mesh,
                                    const MeshDescription<dim>& description) {
  const std::vector<Index> vertices = vertices_of_points(mesh, description);
  std::vector<Index> numbers(mesh.n_vertices());
  for (Index point = 0; point < vertices.size(); ++point)
    if (vertices[point] != no_index)
      numbers[vertices[point]] = point;
  return numbers;
}

}  // namespace isofront
