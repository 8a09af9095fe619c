#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// For each vertex of a root mesh without periodic sides, its number in the description.
template <int dim>
std::vector<Index> described_points(const Mesh<dim>& mesh,
                                    const MeshDescription<dim>& description) {
  std::vector<Index> numbers(mesh.n_vertices());
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (const Index vertex : mesh.cell(c))
      for (const Index point : description.cells[mesh.root_cell(c)])
        if (description.points[point] == mesh.point(vertex))
          numbers[vertex] = point;
  return numbers;
}

}  // namespace isofront
