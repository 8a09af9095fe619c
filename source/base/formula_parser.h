#pragma once

#include "base/formula_program.h"

namespace isofront {

/// The names that a formula may use. Constants hide definitions, and those hide fields.
struct FormulaNames {
  const Constants& constants;
  const Fields& fields;
  const Definitions& definitions;
  const std::vector<Formula::Variable>& offered;  ///< For the error about an unknown name.
};

/// Adds one component to the results of `program`. Throws InputError.
void parse_formula(const std::string& text, const FormulaNames& names, FormulaProgram& program);

/// Throws InputError, which shows the circle.
void check_not_circular(const Definitions& definitions);

}  // namespace isofront
