#pragma once

#include "fem/flow_walls.h"
#include "physics/flow/flow_step.h"

namespace isofront {

/// The weak form of a step. Each side has Taylor-Hood elements of its own in the cut cells, which
/// Nitsche's method joins (Hansbo, Larson and Zahedi 2014). So the pressure jumps, the velocity has
/// its kink, and the shear layer of a light fluid need not be resolved for the heavy one's sake.
template <int dim>
class FlowForm {
 public:
  using Local = typename LinearSystem<dim>::Local;

  /// Both must outlive this object.
  FlowForm(const FlowStepStart<dim>& step, const Fluids<dim>& fluids);

  /// The two velocities, and then the two pressures.
  std::vector<Block> blocks() const;

  /// This must come before add_cell().
  void take_walls(std::vector<FlowWall<dim>> walls);

  void add_cell(Index cell, Local& local) const;
  void add_pair(std::size_t block, const CellPair& pair, Local& local) const;
  void add_schur(Index cell, bool is_at_opening, Local& local) const;

  /// See FlowState.
  double inner_part() const { return flux_parts_[1]; }

 private:
  static constexpr int n_nodes = n_cell_nodes<dim>(2);
  static constexpr int n_velocities = n_nodes * dim;

  static int first_velocity(Side side) { return number_of(side) * n_velocities; }
  static int first_pressure(Side side) { return 2 * n_velocities + number_of(side) * (dim + 1); }

  /// The stress 2 e(u) n  of the shape function of a node, in one direction.
  static Tensor<1, dim> traction(const Tensor<1, dim>& gradient, int direction,
                                 const Tensor<1, dim>& normal) {
    Tensor<1, dim> result = normal[direction] * gradient;
    result[direction] += gradient * normal;
    return result;
  }

  /// The pressure that a unit of divergence takes within a cell.
  double resistance(const Fluid& of, double h_square) const {
    return of.viscosity + of.density * step_.inertia * h_square / 30;
  }

  double share(Side side, Index cell) const {
    return side == Side::inside ? inner_shares_[cell] : 1 - inner_shares_[cell];
  }

  /// Nitsche's penalty for a unit of viscosity. The ghost penalty stands in for a small share.
  double penalty(Side side, Index cell, const CellMap<dim>& map) const {
    constexpr double factor = 20;
    return factor / (map.lowest_altitude() * std::max(share(side, cell), 0.25));
  }

  void add_fluid(Side side, Index cell, const CellMap<dim>& map, Local& local) const;
  void add_inertia(Side side, Index cell, const CellValues<dim>& values,
                   const std::vector<double>& densities, Local& local) const;
  void hold_specks(Index cell, const CellMap<dim>& map, Local& local) const;
  void add_wall(Side side, const FlowWall<dim>& wall, const CellMap<dim>& map, Local& local) const;
  void add_nitsche(Index cell, const CellMap<dim>& map, const FrontValues<dim>& values,
                   Local& local) const;
  void add_front_forces(const CellMap<dim>& map, const FrontValues<dim>& values,
                        Local& local) const;
  void add_look_ahead(Index cell, const FrontValues<dim>& values, Local& local) const;
  struct VectorForm;
  void add_for_mean(const VectorForm& form, Local& local) const;

  const FlowStepStart<dim>& step_;
  const Fluids<dim>& fluids_;
  const Bridge<dim>& bridge_;
  const Mesh<dim>& mesh_;
  std::vector<double> inner_shares_;
  std::array<double, 2> flux_parts_{};  // Of each side in the mean stress on the front.
  std::vector<FlowWall<dim>> walls_;    // By cell.
  std::optional<FrontLocator<dim>> locator_;
};

}  // namespace isofront
