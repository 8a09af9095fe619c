#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// Sets of vertices that edges connect. All members of a team number them alike.
struct Regions {
  std::vector<Index> of_vertices;  ///< Valid at the owned vertices and the ghosts.
  Index count = 0;
};

/// Those in which `phi` has one sign; or, without it, the separate parts of the mesh. Collective.
template <int dim>
Regions connected_regions(const Mesh<dim>& mesh, std::span<const double> phi = {});

}  // namespace isofront
