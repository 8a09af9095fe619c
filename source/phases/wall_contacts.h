#pragma once

#include <isofront/mesh/mesh.h>

#include "geometry/front/tense_mesh.h"
#include "geometry/search/facet_tree.h"
#include "mesh/box.h"

// The nodes at which walls under tension meet the boundary. A member of a team has the walls within
// its `box`. All calls are collective.
namespace isofront {

/// Lets the nodes on the boundary only slide along it. `nodes` are those of the walls' `corners`.
template <int dim>
void hold_on_boundary(const Mesh<dim>& mesh, const std::vector<Index>& labels, const Box<dim>& box,
                      const std::vector<Point<dim>>& corners, const std::vector<Index>& nodes,
                      TenseMesh<dim>& walls);

/// A node slides in the plane of its face, which leads into the mesh past a hole or a re-entrant
/// corner. Each one whose way goes that far is led only to where it has just left the boundary. So
/// corners pin walls, as they should.
template <int dim>
class DentStop {
 public:
  DentStop(const Mesh<dim>& mesh, const Box<dim>& box, double cell);

  /// Returns whether any node was stopped.
  bool stop(const std::vector<Tensor<1, dim>>& ways, TenseMesh<dim>& walls) const;

 private:
  const Mesh<dim>& mesh_;
  bool has_dents_;
  double depth_;
  std::optional<FacetTree<dim>> boundary_;  // Within the box.
};

}  // namespace isofront
