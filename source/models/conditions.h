#pragma once

#include <isofront/fem/ersatz.h>
#include <isofront/io/parameters.h>

namespace isofront {

/// The subsections "Boundary NAME" of one equation.
struct ConditionKeys {
  std::string section;
  std::array<std::string, 3> kinds;  ///< In the order of BoundaryCondition::Kind.
  bool is_vector = true;
  bool has_load_cases = false;
  bool has_domain = true;  ///< Whether the equation holds on one side only.
};

void declare_conditions(Parameters& parameters, const ConditionKeys& keys);

/// Throws InputError. A shape gradient needs conditions that do not move with the front.
template <int dim>
std::vector<BoundaryCondition<dim>> read_conditions(const Parameters& parameters,
                                                    const ConditionKeys& keys,
                                                    const Mesh<dim>& mesh, bool is_objective);

}  // namespace isofront
