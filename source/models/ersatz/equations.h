#pragma once

#include <isofront/fem/ersatz.h>
#include <isofront/models/model.h>

#include "physics/ersatz/sensitivities.h"

namespace isofront {

/// What a solve gives to a model.
template <int dim>
struct Outcome {
  std::vector<std::pair<std::string, NodalField<dim>>> fields;  ///< The main one comes first.
  std::vector<OutputField> on_front;                            ///< As in Equation::front_names.
  ShapeValue objective;
  unsigned int iterations = 0;
};

/// A problem of ersatz.h, as a parameter file describes it.
template <int dim>
struct Equation {
  std::function<Outcome<dim>(const Bridge<dim>&, const ErsatzOptions&)> solve;
  std::string objective_name;

  /// Of the scalars that formulas may read on the front.
  std::vector<std::string> front_names;

  bool fills_mesh = false;  ///< Whether the solution also has a meaning beyond the front.
  int n_components = dim;

  /// Empty for Stokes flow. The result refers to this object, and has variables of these names.
  std::function<Sensitivities<dim>(const Bridge<dim>&, const ErsatzOptions&)> sensitivities{};
  std::vector<std::string> variable_names{};
  std::size_t n_load_cases = 1;
};

/// Declares the parameters of all three.
void declare_equations(Parameters& parameters);

// If `is_objective`, they refuse what has no shape gradient. All throw InputError.

template <int dim>
Equation<dim> diffusion_equation(const Parameters& parameters, const Mesh<dim>& mesh,
                                 bool is_objective);

template <int dim>
Equation<dim> elastic_equation(const Parameters& parameters, const Mesh<dim>& mesh,
                               bool is_objective);

template <int dim>
Equation<dim> stokes_equation(const Parameters& parameters, const Mesh<dim>& mesh,
                              bool is_objective);

}  // namespace isofront
