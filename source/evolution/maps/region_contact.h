#pragma once

#include "evolution/characteristics/flow_step_control.h"

namespace isofront {

/// For how long, from the start of a `step`, the front stays out of the mask and the source. Until
/// then they bound nothing. Collective.
template <int dim>
double time_before_contact(const Mesh<dim>& mesh, const Front<dim>& front,
                           const Motion<dim>& motion, const FlowStep<dim>& step);

}  // namespace isofront
