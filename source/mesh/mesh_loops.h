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

/// The mean over the vertices of the lengths of their edges.
template <int dim>
double mean_size(const Mesh<dim>& mesh) {
  return sum_over_vertices(mesh, [&](Index v) { return mesh.size_at(v); }) /
         static_cast<double>(mesh.total_vertices());
}

/// The vertices that fit in the memory of all machines.
template <int dim>
double total_vertex_limit(const Mesh<dim>& mesh) {
  const Team& team = mesh.team();
  return team.sum(static_cast<double>(vertex_limit<dim>()) / team.size_on_machine());
}

}  // namespace isofront
