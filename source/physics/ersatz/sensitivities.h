#pragma once

#include "fem/ersatz_terms.h"

namespace isofront {

/// A solution at one place: its components, and then their gradients.
template <int dim>
struct LocalSolution {
  Tensor<1, dim> value;
  Tensor<2, dim> gradient;
};

/// What the derivatives by the shape need of a linear, symmetric equation. The solutions are given
/// for each load case. It refers to the bridge and the problem from which it was made.
template <int dim>
struct Sensitivities {
  using Solutions = std::vector<NodalField<dim>>;
  using Loads = std::function<void(LinearSystem<dim>&)>;

  /// By how much the compliance rises for each volume that the domain gains at the front, and for
  /// each that it loses to a small round hole. Both are a quadratic and a linear form in the
  /// solutions, with the loads' work counted twice.
  std::function<Density<dim>(Solutions)> at_front;
  std::function<Density<dim>(Solutions)> of_hole;

  /// For these loads alone, with all given values zero.
  std::function<Solutions(const Loads&)> adjoints;

  /// The numbers that formulas know by the names of the equation, one list for each name.
  std::function<std::vector<std::vector<double>>(const CellValues<dim>&,
                                                 std::span<const LocalSolution<dim>>)>
      variables;
};

template <int dim>
std::vector<std::string> elastic_variables();

inline std::vector<std::string> diffusion_variables() {
  return {"u", "energy", "u_x", "u_y", "u_z"};
}

template <int dim>
Sensitivities<dim> sensitivities_of(const Bridge<dim>& bridge, const ElasticProblem<dim>& problem,
                                    const ErsatzOptions& options);

template <int dim>
Sensitivities<dim> sensitivities_of(const Bridge<dim>& bridge, const DiffusionProblem<dim>& problem,
                                    const ErsatzOptions& options);

/// The same conditions with all values and loads zero.
template <int dim>
std::vector<BoundaryCondition<dim>> homogeneous(std::vector<BoundaryCondition<dim>> conditions) {
  for (BoundaryCondition<dim>& condition : conditions)
    for (ScalarFunction<dim>& component : condition.components)
      if (component)
        component = pointwise([](const Point<dim>&, double) { return 0.0; });
  return conditions;
}

}  // namespace isofront
