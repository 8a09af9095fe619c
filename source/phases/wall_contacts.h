#pragma once

#include <isofront/mesh/mesh.h>

#include "geometry/front/tense_mesh.h"
#include "mesh/box.h"

// The nodes at which walls under tension meet the boundary. A member of a team has the walls within
// its `box`. Both calls are collective.
namespace isofront {

/// Lets the nodes on the boundary only slide along it. `nodes` are those of the walls' `corners`.
template <int dim>
void hold_on_boundary(const Mesh<dim>& mesh, const std::vector<Index>& labels, const Box<dim>& box,
                      const std::vector<Point<dim>>& corners, const std::vector<Index>& nodes,
                      TenseMesh<dim>& walls);

/// A node slides in the plane of its face, which leads into the mesh past a hole or a re-entrant
/// corner. Each one whose way goes that far is led only to where it has just left the boundary. So
/// corners pin walls, as they should. Returns whether any node was stopped.
template <int dim>
bool stop_at_dents(const Mesh<dim>& mesh, const Box<dim>& box, double cell,
                   const std::vector<Tensor<1, dim>>& ways, TenseMesh<dim>& walls);

}  // namespace isofront
