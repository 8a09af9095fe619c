#pragma once

#include <isofront/evolution/motion.h>

namespace isofront {

/// Loads `variable`, which is a component of the vector whose first one is `start`.
template <int dim, typename VectorAt>
void load_component(Formula::Variable variable, Formula::Variable start, std::span<double> values,
                    const VectorAt& vector_at) {
  const int d = static_cast<int>(variable) - static_cast<int>(start);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = d < dim ? vector_at(i)[d] : 0;
}

/// Fills the values of a formula's variable from the first of the states.
template <int dim>
void load_from_states(std::span<const FrontState<dim>> states, Formula::Variable variable,
                      std::span<double> values) {
  using enum Formula::Variable;
  using State = FrontState<dim>;
  if (variable <= z)
    return load_component<dim>(variable, x, values, [&](std::size_t i) { return states[i].point; });
  if (variable <= nz)
    return load_component<dim>(variable, nx, values,
                               [&](std::size_t i) { return states[i].normal; });
  const auto member =
      variable == kappa ? &State::kappa : (variable == gauss ? &State::gauss : &State::quantity);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = states[i].*member;
}

}  // namespace isofront
