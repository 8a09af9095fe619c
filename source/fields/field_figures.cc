#include "fields/field_figures.h"

namespace isofront {

template <int dim>
void FieldFigures<dim>::measure(Stage<dim>& stage, bool has_fluxes) {
  for (const std::size_t m : plan_.measure_order) {
    const auto is_flux = [](const FieldVariable& variable) {
      return variable.kind == FieldVariable::Kind::flux;
    };
    if (!has_fluxes && std::ranges::any_of(plan_.measures[m].law.variables, is_flux))
      continue;
    const std::optional<double> value = measured(stage, plan_.measures[m]);
    measures_[m] = value.value_or(NAN);
    stage.uniforms[FieldVariable::first_measure + m] = value.value_or(0);
  }
}

template <int dim>
void FieldFigures<dim>::take_errors(Stage<dim>& stage) {
  for (std::size_t f = 0; f < errors_.size(); ++f) {
    if (!plan_.fields[f].options.exact)
      continue;
    const FieldErrors now = errors_of(stage, f);
    std::array<double, 5>& norms = errors_[f];
    norms[rms] = now.measure > 0 ? now.l2 / std::sqrt(now.measure) : NAN;
    norms[max] = now.measure > 0 ? now.max : NAN;
    norms[linf_l2] = std::max(norms[linf_l2], now.l2);
    norms[l2_h1_square] +=
        stage.sites.scene.taken.length * (norms[h1_square] + now.h1 * now.h1) / 2;
    norms[h1_square] = now.h1 * now.h1;
  }
}

// The surface quantity has released columns of its own for the rest.
template <int dim>
Figures FieldFigures<dim>::figures(
    const std::vector<std::unique_ptr<DiscreteField<dim>>>& fields) const {
  const auto present = [](double value) {
    return std::isnan(value) ? std::nullopt : std::optional(value);
  };
  Figures columns;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const PlannedField<dim>& field = plan_.fields[f];
    const std::string& name = field.options.name;
    const bool is_quantity = f == 0 && plan_.has_quantity;
    const bool is_global = field.is(FieldDomain::global);
    if (!is_quantity)
      columns.emplace_back(is_global ? name : "total_" + name, fields[f]->total);
    if (!is_quantity && !is_global && !field.options.is_steady)
      columns.emplace_back(name + "_correction", std::abs(fields[f]->correction));
    if (!field.options.exact)
      continue;
    if (!is_quantity)
      columns.insert(columns.end(), {{name + "_error_rms", present(errors_[f][rms])},
                                     {name + "_error_max", present(errors_[f][max])}});
    columns.emplace_back(name + "_error_linf_l2", errors_[f][linf_l2]);
    if (!is_global)
      columns.emplace_back(name + "_error_l2_h1", std::sqrt(errors_[f][l2_h1_square]));
  }
  for (std::size_t m = 0; m < measures_.size(); ++m)
    columns.emplace_back(plan_.measures[m].options.name, present(measures_[m]));
  return columns;
}

template class FieldFigures<2>;
template class FieldFigures<3>;

}  // namespace isofront
