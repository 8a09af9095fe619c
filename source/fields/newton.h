#pragma once

#include "fields/term_values.h"

namespace isofront {

/// What the solve of a group of fields has found.
template <int dim>
struct GroupSolution {
  std::vector<typename DiscreteField<dim>::Outcome> outcomes{};  ///< For each field of the group.
  int substeps =
      1;  ///< More if the step was too long, and was taken as backward steps of first order.
  std::size_t unknowns = 0;
};

/// Solves a step of the fields in a group together, by Newton's method. They must have carried
/// their values, unless the step has no length and all are steady. Throws RunError, which names a
/// field.
template <int dim>
GroupSolution<dim> solve_group(Stage<dim>& stage, const std::vector<std::size_t>& group,
                               const ImplicitStep& step);

}  // namespace isofront
