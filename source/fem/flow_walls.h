#pragma once

#include "fem/boundary_conditions.h"

namespace isofront {

/// How the fluid meets the faces at whose centres no condition holds. By default it sticks.
struct WallRules {
  /// By entity; infinite for free slip. A given velocity along such an entity is that of its wall.
  std::map<int, double> slip_lengths{};

  /// Whether the caller imposes all finite slip lengths, 0 among them, by terms of its own.
  bool sticks_weakly = false;
};

/// A face whose nodes are held only along their normals.
template <int dim>
struct FlowWall {
  CellFace face;
  double slip_length;
  const BoundaryCondition<dim>* motion;  ///< Null at rest.
};

template <int dim>
struct FlowBoundary {
  std::vector<FlowWall<dim>> walls;
  std::vector<CellFace> openings;  ///< The own faces through which the fluid can leave freely.
  Regions closed_parts;            ///< See LinearSystem::solve_constrained().
};

/// Applies the `given` conditions, which must outlive the result, to a quadratic velocity. The
/// fluid slips along an axis. Throws InputError.
template <int dim>
FlowBoundary<dim> apply_flow_conditions(const Bridge<dim>& bridge,
                                        const std::vector<BoundaryCondition<dim>>& given,
                                        const WallRules& rules, const ErsatzOptions& options,
                                        LinearSystem<dim>& system);

}  // namespace isofront
