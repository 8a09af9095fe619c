#pragma once

#include <isofront/geometry/fitted_mesh.h>
#include <isofront/phases/phase_simulation.h>

#include "phases/tiling.h"

namespace isofront {

/// Joins the walls between each pair of phases at their common corners.
template <int dim>
Network<dim> network_of(const Mesh<dim>& mesh, const std::vector<Wall<dim>>& walls);

/// The phases as the parts that a network divides. Without any interface, the largest fills all.
template <int dim>
MeshParts<dim> parts_of(Network<dim> network, std::vector<std::string> names,
                        const std::vector<double>& volumes);

}  // namespace isofront
