#pragma once

#include <isofront/base/figures.h>
#include <isofront/io/parameters.h>
#include <isofront/simulation/simulation.h>

namespace isofront {

/// The columns of statistics.csv that every run has, and those of the surface quantity.
Figures figures_of(const Statistics& statistics);

/// Measures a simulation against the formulas under "Exact solution".
template <int dim>
class ExactSolution {
 public:
  explicit ExactSolution(const Parameters& parameters);

  /// The values are missing once the front has vanished.
  Figures errors(const Simulation<dim>& simulation) const;

 private:
  ScalarFunction<dim> level_set_;
  ScalarFunction<dim> surface_quantity_;
};

}  // namespace isofront
