#pragma once

#include <isofront/geometry/front.h>

#include "base/message.h"

// For the public calls, whose arguments may be left over from before a step. All throw InputError.
namespace isofront {

inline void check_count(std::size_t count, std::size_t wanted, const char* places) {
  if (count != wanted)
    throw InputError(message("there are ", count, " values for ", wanted, ' ', places));
}

template <int dim>
void check_values_fit(const Mesh<dim>& mesh, std::span<const double> phi) {
  check_count(phi.size(), mesh.n_vertices(), "vertices");
  for (Index vertex = 0; vertex < phi.size(); ++vertex)
    if (!std::isfinite(phi[vertex]) && mesh.owns(vertex))
      throw InputError("phi has a value that is not finite");
}

/// Checks the edges that a front is said to cut.
template <int dim>
void check_front_fits(const Mesh<dim>& mesh, std::span<const double> phi, const Front<dim>& front) {
  const auto fits = [&](const CutEdge& edge) {
    return std::max(edge.inside, edge.outside) < phi.size() && phi[edge.inside] < 0 &&
           phi[edge.outside] >= 0;
  };
  if (phi.size() != mesh.n_vertices() || !std::ranges::all_of(front.cut_edges, fits))
    throw InputError("phi and its front do not fit the mesh");
}

}  // namespace isofront
