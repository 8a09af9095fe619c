#pragma once

#include <isofront/fem/two_phase_flow.h>

#include "fem/two_sides.h"

namespace isofront {

/// The densities and viscosities in the cells of a bridge, at one time. All throws RunError for one
/// that is not positive.
template <int dim>
class Fluids {
 public:
  /// The rates of shear are those of the first components of each side's `velocities`, which lie on
  /// the bridge's mesh, or are empty if no law needs them. The rest must outlive this object.
  Fluids(const Bridge<dim>& bridge, const FlowProblem<dim>& problem, double time,
         std::array<NodalField<dim>, 2> velocities);

  /// At the points of a quadrature with quadratic shapes.
  std::vector<double> densities(Side side, const CellValues<dim>& values) const;
  std::vector<double> viscosities(Side side, Index cell, const CellValues<dim>& values) const;

  /// The means over a side's part of a cell, and over the whole side.
  const Fluid& in_cell(Side side, Index cell) const {
    return in_cells_[number_of(side)].empty() ? mean(side) : in_cells_[number_of(side)][cell];
  }
  const Fluid& mean(Side side) const { return means_[number_of(side)]; }

  /// Whether the viscosities are those of `other` in the same cells, as far as an iteration needs.
  bool is_close_to(const Fluids& other) const;

 private:
  const FluidLaws<dim>& laws(Side side) const {
    return side == Side::inside ? problem_.inner_laws : problem_.outer_laws;
  }
  void find_means(Side side);

  const Bridge<dim>& bridge_;
  const FlowProblem<dim>& problem_;
  double time_;
  std::array<NodalField<dim>, 2> velocities_;
  std::array<Fluid, 2> means_;
  std::array<std::vector<Fluid>, 2> in_cells_;  // Empty for a fluid without laws.
};

}  // namespace isofront
