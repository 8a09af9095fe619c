#pragma once

#include <isofront/io/parameters.h>
#include <isofront/simulation/simulation.h>

namespace isofront {

/// The sections Fields and Measures.
void declare_field_set(Parameters& parameters);

/// From those sections to the fields of a problem. All errors are InputErrors.
template <int dim>
class FieldSetSetup {
 public:
  /// Lets all later formulas use the fields, their fluxes, the measures and the front's size.
  explicit FieldSetSetup(Parameters& parameters);

  /// To follow the reading of all other formulas that bear on the problem.
  void complete(const Parameters& parameters, const Mesh<dim>& mesh, Problem<dim>& problem) const;

 private:
  FieldLaw<dim> law(const Parameters& parameters, const std::string& path) const;
  FieldOptions<dim> field(const Parameters& parameters, const std::string& section,
                          const Mesh<dim>& mesh) const;
  MeasureOptions<dim> measure(const Parameters& parameters, const std::string& section,
                              const Mesh<dim>& mesh) const;
  void complete_quantity(const Parameters& parameters, Problem<dim>& problem) const;

  FieldReadings<dim> readings_;
  std::vector<std::string> variables_;
};

}  // namespace isofront
