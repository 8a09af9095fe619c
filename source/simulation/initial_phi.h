#pragma once

#include <isofront/simulation/simulation.h>

namespace isofront {

/// For what is only ever read at time 0: `function` at the true time of the start.
template <int dim>
ScalarFunction<dim> frozen_at(double time, ScalarFunction<dim> function) {
  if (!function || time == 0)
    return function;
  return [time, function = std::move(function)](auto points, double, auto values) {
    function(points, time, values);
  };
}

/// A function that is negative where the inside starts, given the mask and the source.
template <int dim>
ScalarFunction<dim> constrained_function(const Problem<dim>& problem);

/// Whether the initial function is made a distance.
template <int dim>
bool redistances_at_start(const Problem<dim>& problem) {
  const Redistancing rule = problem.level_set.redistancing;
  return rule == Redistancing::always ||
         (rule == Redistancing::automatic && !problem.starts_as_distance);
}

template <int dim>
struct InitialPhi {
  std::vector<double> values;
  double slope = 1;  ///< See TransportSetup.
};

/// From `values` at the vertices, which the user has given or else are those of the initial
/// function. It is put within its mask and around its source. Fronts that lie on the boundary, and
/// seeds that lie between the vertices, are given an inside.
template <int dim>
InitialPhi<dim> initial_phi(const Mesh<dim>& mesh, const Problem<dim>& problem,
                            std::vector<double> values, bool is_given);

}  // namespace isofront
