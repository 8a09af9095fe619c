#include <isofront/surface/field_law.h>

#include "evolution/state_loader.h"

namespace isofront {

template <int dim>
FieldLaw<dim> law_of(ScalarFunction<dim> function) {
  if (!function)
    return {};
  return {[function = std::move(function)](const typename FieldLaw<dim>::Inputs& inputs,
                                           std::span<double> results) {
    std::vector<Point<dim>> points(results.size());
    std::ranges::transform(inputs.states, points.begin(), &FrontState<dim>::point);
    function(points, inputs.time, results);
  }};
}

template <int dim>
FieldLaw<dim> law_of(const Formula& formula, const std::vector<std::string>& variables) {
  using enum Formula::Variable;
  formula.check_scalar({nx, ny, nz, kappa, gauss, G});
  FieldLaw<dim> law{.uses_normal = formula.uses(nx) || formula.uses(ny) || formula.uses(nz),
                    .uses_curvature = formula.uses(kappa) || formula.uses(gauss),
                    .uses_place = formula.uses(x) || formula.uses(y) || formula.uses(z),
                    .has_jumps = formula.has_jumps(),
                    .name = formula.name()};
  if (formula.uses(G))
    law.reads.emplace_back("G");
  for (const std::string& name : variables)
    if (formula.uses_field(name))
      law.reads.push_back(name);

  law.function = [formula, reads = law.reads](const typename FieldLaw<dim>::Inputs& inputs,
                                              std::span<double> results) {
    const auto load = [&](Formula::Variable variable, std::size_t first, std::span<double> values) {
      if (variable == G)
        std::copy_n(&inputs.values[0][first], values.size(), values.begin());
      else
        load_from_states(inputs.states.subspan(first), variable, values);
    };
    formula.evaluate(load, inputs.time, results, [&](const std::string& field) {
      const auto read = std::ranges::find(reads, field);
      return read == reads.end() ? std::span<const double>() : inputs.values[read - reads.begin()];
    });
  };
  return law;
}

template FieldLaw<2> law_of<2>(ScalarFunction<2>);
template FieldLaw<3> law_of<3>(ScalarFunction<3>);
template FieldLaw<2> law_of<2>(const Formula&, const std::vector<std::string>&);
template FieldLaw<3> law_of<3>(const Formula&, const std::vector<std::string>&);

}  // namespace isofront
