#pragma once

#include <isofront/fem/two_phase_flow.h>

#include <map>

namespace isofront {

/// What a surface tension does to a front.
template <int dim>
struct Capillarity {
  /// The force on a point of a contact line is  force - friction velocity.
  struct Line {
    Tensor<1, dim> force;
    Tensor<2, dim> friction;
  };

  /// The `velocities` at the points of the front are those of the last step. `firmness` is a
  /// friction for each length that the flow cannot overcome. Throws RunError.
  Capillarity(const Scene<dim>& scene, const FlowProblem<dim>& problem,
              const std::vector<Tensor<1, dim>>& velocities, double firmness);

  // At the points of the front.
  std::vector<double> kappa;
  std::vector<double> tension;
  std::vector<double> stiffness;  ///< The tension, and what stretching adds to it.

  /// By a facet that has the point, and its corner there.
  std::map<std::pair<Index, int>, Line> lines;
};

}  // namespace isofront
