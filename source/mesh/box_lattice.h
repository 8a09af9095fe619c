#pragma once

#include <isofront/mesh/mesh.h>

namespace isofront {

/// The blocks of box_mesh(), and their vertices, both numbered with x running fastest.
template <int dim>
class BoxLattice {
 public:
  /// With each block halved so many times. Throws InputError, also if the mesh would not fit in the
  /// memory of the `team`.
  BoxLattice(const Point<dim>& lower, const Point<dim>& upper, double cell_size, int halvings = 0,
             const Team& team = {});

  Mesh<dim> mesh() const;

  /// The same box with at most three blocks along each axis.
  BoxLattice coarse() const;

  /// Each member makes its share of a root mesh in parts. That has the periodic sides, the mirrors
  /// and the axis of a `model`, which is a mesh of the same box. Collective.
  Mesh<dim> mesh_in_parts(const Mesh<dim>& model, const Team& team) const;

 private:
  Index stride(int d) const { return d == 0 ? 1 : stride(d - 1) * (blocks_[d - 1] + 1); }
  Index position(Index vertex, int d) const { return vertex / stride(d) % (blocks_[d] + 1); }
  Point<dim> point(Index vertex) const;
  Index n_blocks() const;

  /// Calls `visit(cell, sides)` with the number of the side that each face lies in, or 0.
  template <typename Visit>
  void for_cells_of(Index block, const Visit& visit) const;

  Point<dim> lower_;
  Point<dim> upper_;
  std::array<Index, dim> blocks_{};
};

}  // namespace isofront
