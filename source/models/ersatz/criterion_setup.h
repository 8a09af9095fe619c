#pragma once

#include "models/ersatz/equations.h"
#include "physics/optimization/criteria.h"

namespace isofront {

void declare_criteria(Parameters& parameters);

/// Throws InputError.
template <int dim>
Merit<dim> read_merit(const Parameters& parameters, const Mesh<dim>& mesh,
                      const Equation<dim>& equation);

}  // namespace isofront
