#pragma once

#include "physics/flow/particles.h"

namespace isofront {

/// The cell sizes at which Kelly's estimate of the error in the velocity's gradient is `tolerance`
/// times that gradient, down to `finest`. A gradient below `least_rate` counts as that, so that
/// the noise in a fluid at rest is not resolved. Collective.
template <int dim>
NodalField<dim> sizes_for_flow(const Bridge<dim>& bridge, const VelocityHistory<dim>& history,
                               double tolerance, double finest, double least_rate);

}  // namespace isofront
