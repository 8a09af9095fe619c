#pragma once

#include <isofront/mesh/distribute.h>

#include "mesh/root_cells.h"

// Distributed meshes of whose root each member holds only a part: the cells that touch its box, and
// as many layers around those as it has rings of ghosts. All these calls are collective.
namespace isofront {

/// Shares out the cells that the members bring, however many each has.
template <int dim>
Mesh<dim> mesh_in_parts(detail::RootCells<dim> cells, const Team& team);

/// Makes the vertices of some `ancestries` on the root cells that hold them, and passes both to the
/// owners that the `cuts` name. Those vertices count as the old ones. Without `rings`, the result
/// is not distributed.
template <int dim>
Adaptation<dim> restored(detail::RootCells<dim> cells,
                         const std::vector<std::vector<Index>>& ancestries, const Team& team,
                         Cuts<dim> cuts, int rings, Held held = Held::halo);

/// The same for the vertices that this member owns of a mesh, or will own of one that is whole.
template <int dim>
Adaptation<dim> moved_in_parts(const Mesh<dim>& mesh, const Team& team, Cuts<dim> cuts, int rings);

/// Shares a mesh out with that many `rings`, unless it is in parts and has them, or has no team.
template <int dim>
std::optional<Adaptation<dim>> fitted_to_team(const Mesh<dim>& mesh, const Team& team, int rings,
                                              Held held) {
  if (team.is_alone() || (mesh.root_part() != nullptr && mesh.n_rings() == rings))
    return std::nullopt;
  return mesh.root_part() != nullptr ? with_rings(mesh, rings)
                                     : distribute(mesh, team, rings, held);
}

/// The whole of a root mesh in parts, on each member. Any other mesh is just copied.
template <int dim>
Mesh<dim> whole_root(const Mesh<dim>& mesh);

/// Halves each edge of a straight root mesh in parts that many times. Throws InputError.
template <int dim>
Mesh<dim> subdivided_in_parts(Mesh<dim> mesh, int times);

}  // namespace isofront
