#pragma once

#include "app/study_table.h"

namespace isofront {

/// With all digits.
std::string as_csv(const StudyTable& table);

/// A tabular with the sizes, and the errors or changes with their orders. It needs no package.
std::string as_latex(const StudyTable& table);

/// The last row, for the terminal.
std::string last_line(const StudyTable& table);

}  // namespace isofront
