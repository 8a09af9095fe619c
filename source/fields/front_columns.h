#pragma once

#include "fields/term_values.h"

namespace isofront {

/// Gives the readings the values and the fluxes of all fields on the front, and the `travel` of its
/// points through the fluid. The fluxes are zero unless the fields have been assembled. Returns
/// whether a flux feeds the curvature back to the motion, so that steps may only grow slowly.
template <int dim>
bool renew_front_readings(Stage<dim>& stage, std::span<const double> travel, bool has_fluxes,
                          detail::Readings<dim>& readings);

}  // namespace isofront
