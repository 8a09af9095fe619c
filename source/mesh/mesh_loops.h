#pragma once

#include <isofront/mesh/mesh.h>

#include "base/owned_loops.h"

// Sums over the true mesh, to which each member brings what it owns.
namespace isofront {

template <int dim, typename Term>
double sum_over_cells(const Mesh<dim>& mesh, const Term& term) {
  return mesh.team().sum(parallel_sum(
      mesh.n_cells(), [&](Index cell) -> double { return mesh.owns_cell(cell) ? term(cell) : 0; }));
}

template <int dim, typename Term>
double sum_over_vertices(const Mesh<dim>& mesh, const Term& term) {
  return owned_sum(mesh.share(), mesh.n_vertices(), term);
}

template <int dim>
std::vector<Index> owned_vertices(const Mesh<dim>& mesh) {
  return parallel_collect<Index>(mesh.n_vertices(), [&](Index vertex, auto& found) {
    if (mesh.owns(vertex))
      found.push_back(vertex);
  });
}

/// The mean over the vertices of the lengths of their edges.
template <int dim>
double mean_size(const Mesh<dim>& mesh) {
  return sum_over_vertices(mesh, [&](Index v) { return mesh.size_at(v); }) /
         static_cast<double>(mesh.total_vertices());
}

/// The vertices that fit in the memory of all machines.
template <int dim>
double total_vertex_limit(const Team& team) {
  return team.sum(static_cast<double>(vertex_limit<dim>()) / team.size_on_machine());
}

template <int dim>
double total_vertex_limit(const Mesh<dim>& mesh) {
  return total_vertex_limit<dim>(mesh.team());
}

/// The same for a root mesh, whose cells all members number alike, with 32 bits.
template <int dim>
std::size_t root_vertex_limit(const Team& team) {
  return static_cast<std::size_t>(std::min(total_vertex_limit<dim>(team), 5e8));
}

}  // namespace isofront
