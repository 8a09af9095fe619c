#pragma once

#include "fields/bulk_store.h"
#include "fields/term_values.h"

namespace isofront {

/// A measure in the present scene, or nothing if it has no place there. The fields must have been
/// accepted and their readings renewed. Throws RunError.
template <int dim>
std::optional<double> measured(Stage<dim>& stage, const PlannedMeasure<dim>& measure);

/// Of a field against its exact solution.
struct FieldErrors {
  double measure = 0;  ///< Of its domain.
  double l2 = 0;
  double h1 = 0;  ///< The L2 norm of the error of the gradient.
  double max = 0;
};

/// Throws RunError.
template <int dim>
FieldErrors errors_of(Stage<dim>& stage, std::size_t field);

}  // namespace isofront
