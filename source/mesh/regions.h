#pragma once

#include <isofront/mesh/mesh.h>

#include <set>

namespace isofront {

/// Each member has `n_own` labels, which are numbered member after member, and knows some `links`
/// between labels. This numbers the sets that all links make, replaces the `labels` by those
/// numbers, and returns their count. Collective.
Index united(const Team& team, std::size_t n_own, const std::set<std::array<Index, 2>>& links,
             std::vector<Index>& labels);

/// Sets of vertices that edges connect. All members of a team number them alike.
struct Regions {
  std::vector<Index> of_vertices;  ///< Valid at the owned vertices and the ghosts.
  Index count = 0;
};

/// Those in which `phi` has one sign; or, without it, the separate parts of the mesh. Collective.
template <int dim>
Regions connected_regions(const Mesh<dim>& mesh, std::span<const double> phi = {});

}  // namespace isofront
