#pragma once

#include <isofront/io/parameters.h>

#include "base/formula_program.h"

namespace isofront {

/// A scalar parameter whose formula may use one more number, which a solver gives at each place.
class DependentFormula {
 public:
  /// A name that the user has defined hides the `argument`, which may be empty. Throws InputError.
  DependentFormula(const Parameters& parameters, const std::string& path,
                   const std::string& argument)
      : argument_(parameters.has_name(argument) ? "" : argument),
        formula_(parameters.formula_in(path, parameters.text(path),
                                       argument_.empty() ? Fields() : Fields{{argument_, {}}})) {
    formula_.check_scalar();
  }

  bool uses_argument() const { return formula_.uses_field(argument_); }

  /// Its value, if it uses nothing.
  std::optional<double> constant() const {
    return formula_.program().constant_value(formula_.program().results()[0]);
  }

  /// Its values need not be finite.
  template <int dim>
  DependentFunction<dim> function() const {
    return [self = *this](std::span<const Point<dim>> points, std::span<const double> arguments,
                          double time, std::span<double> results) {
      const auto load = [&](Formula::Variable axis, std::size_t first, std::span<double> values) {
        const int d = static_cast<int>(axis);
        for (std::size_t i = 0; i < values.size(); ++i)
          values[i] = d < dim ? points[first + i][d] : 0;
      };
      self.formula_.evaluate(load, time, results, [&](const std::string& field) {
        return field == self.argument_ ? arguments : std::span<const double>();
      });
    };
  }

 private:
  std::string argument_;
  Formula formula_;
};

}  // namespace isofront
