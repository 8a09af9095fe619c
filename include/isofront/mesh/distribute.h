#pragma once

#include <isofront/mesh/adapt.h>

// A distributed mesh is shared out among a team. Each member owns the vertices in one box of space,
// and holds a conforming mesh of the whole domain. That is the true mesh at its own vertices and a
// few rings of ghosts around them. Farther away it is about as coarse as the root mesh allows, and
// the values of fields mean nothing. A mesh *in parts* ends a few cells of the root mesh beyond
// the ghosts, at a rim that is no boundary.
//
// All members must make the same calls on such a mesh, here and in the rest of the library.
namespace isofront {

/// Shares out a mesh that each member holds whole. Stencils need three `rings` of ghosts. With a
/// team of one, the mesh stays whole.
template <int dim>
Adaptation<dim> distribute(const Mesh<dim>& mesh, const Team& team, int rings = 3);

/// The same in parts, unless the root mesh is to be `held`. All that is made from it stays so.
template <int dim>
Adaptation<dim> distribute(const Mesh<dim>& mesh, const Team& team, int rings, Held held);

/// Moves vertices between members to even out their `weights`. Returns nothing if the heaviest
/// member is within a tenth of the mean, or the mesh is not distributed.
template <int dim>
std::optional<Adaptation<dim>> rebalance(const Mesh<dim>& mesh,
                                         const std::function<double(Index vertex)>& weight);

/// The same distributed mesh with another number of rings.
template <int dim>
Adaptation<dim> with_rings(const Mesh<dim>& mesh, int rings);

/// Gives the leader the whole of a distributed mesh, for a single file. The others' meshes and
/// values are of no use. None of the meshes is distributed.
template <int dim>
Adaptation<dim> gather(const Mesh<dim>& mesh);

}  // namespace isofront
