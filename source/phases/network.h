#pragma once

#include <isofront/geometry/fitted_mesh.h>
#include <isofront/phases/phase_simulation.h>

#include "phases/tiling.h"

namespace isofront {

/// Joins the walls between each pair of phases at their common corners.
template <int dim>
Network<dim> network_of(const Mesh<dim>& mesh, const Tiling<dim>& tiling);

/// A network in parts becomes whole on the leader. Collective.
template <int dim>
Network<dim> gathered_on_leader(const Network<dim>& network);

/// The phases as the parts that a network divides. Without any interface, the largest fills all.
template <int dim>
MeshParts<dim> parts_of(Network<dim> network, std::vector<std::string> names,
                        const std::vector<double>& volumes);

}  // namespace isofront
