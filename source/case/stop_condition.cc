#include "case/stop_condition.h"

#include "io/text.h"

#include <cmath>

namespace isofront {

bool meets_stop_condition(const Parameters& parameters, const Figures& row, double time) {
  const std::string path = "Time/Stop when";
  if (!parameters.has(path))
    return false;
  Fields columns;
  for (const auto& [name, value] : row)
    if (std::isdigit(static_cast<unsigned char>(name[0])) == 0)
      columns[as_identifier(name)] = {
          .function =
              pointwise([number = value.value_or(NAN)](const auto&, double) { return number; }),
          .is_uniform = true};
  const Formula formula(parameters.text(path), parameters.constants(), parameters.name_of(path),
                        columns, {}, parameters.definitions());
  formula.check_scalar();
  for (const auto variable : {Formula::Variable::x, Formula::Variable::y, Formula::Variable::z})
    if (formula.uses(variable))
      throw parameters.error(
          path, "this is a formula of the columns, which have no place; use a measure");
  double result = 0;
  formula.evaluate({}, time, {&result, 1});
  return result != 0 && !std::isnan(result);
}

}  // namespace isofront
